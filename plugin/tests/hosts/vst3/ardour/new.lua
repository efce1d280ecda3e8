-- Makes the session "s", with a mono track and a stereo track.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session(os.getenv("PWD") .. "/s", "s", 48000)
-- With strict I/O, a mono track runs the stereo layout with a silent right side.
for channels, name in ipairs{"mono", "stereo"} do
  session:new_audio_track(channels, channels, nil, 1, name, ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false)
  local track = session:route_by_name(name)
  assert(track:set_strict_io(true))
  for channel = 1, channels do track:output():audio(channel - 1):connect("Master/audio_in " .. channel) end
end
session:save_state("", false, false, false, false, false)
close_session()
