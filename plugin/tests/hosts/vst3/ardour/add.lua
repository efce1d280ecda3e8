-- add.lua [LABEL VALUE]...: puts FUSTFT on both tracks and the latency probe after one, sets parameters and saves.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = load_session(os.getenv("PWD") .. "/s", "s")
for _, name in ipairs{"mono", "stereo"} do
  local insert = ARDOUR.LuaAPI.new_plugin(session, "FUSTFT", ARDOUR.PluginType.VST3, "")
  assert(not insert:isnil(), "Ardour does not list the plugin")
  session:route_by_name(name):add_processor_by_index(insert, 0, nil, true)
  local plugin, places = insert:to_insert():plugin(0), {}
  for place = 0, plugin:parameter_count() - 1 do places[plugin:parameter_label(place)] = place end
  for a = 1, #arg, 2 do assert(ARDOUR.LuaAPI.set_processor_param(insert, places[arg[a]], tonumber(arg[a + 1]))) end
end
session:route_by_name("stereo"):add_processor_by_index(ARDOUR.LuaAPI.new_luaproc(session, "Latency probe"), 1, nil, true)
ARDOUR.LuaAPI.usleep(500000) -- The plugin gets the values with its next block.
session:save_state("", false, false, false, false, false)
close_session()
