ardour { type = "dsp", name = "Latency probe", description = "Notes the first plugin's latency and the transport's state in the track's comment" }

function dsp_ioconfig() return { { audio_in = -1, audio_out = -1 } } end

local last

function dsp_runmap()
  local transport = Session:transport_rolling() and "rolling" or "stopped"
  local now = string.format("%d %s", self:route():nth_plugin(0):signal_latency(), transport)
  if now ~= last then self:route():set_comment(now, nil) end
  last = now
end
