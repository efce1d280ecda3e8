-- Opens the session anew, and prints the plugin's latency on the stereo track.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = load_session(os.getenv("PWD") .. "/s", "s")
print(session:route_by_name("stereo"):nth_plugin(0):signal_latency())
close_session()
