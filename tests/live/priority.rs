//! Real-time priority for a user who may not take it, from a stand-in for RealtimeKit.

use std::fs;

use crate::pulse::{Pulse, STEREO};
use crate::sandbox::{FUSTFT, Process, Sandbox, wait_for};

/// Runs the program with no right to real-time priority, and with `tool` alone on its `PATH`.
fn start_unprivileged(sandbox: &Sandbox, tool: &str) -> Process {
    let folder = sandbox.path(tool);
    fs::create_dir_all(&folder).unwrap();
    let _ = std::os::unix::fs::symlink(format!("/usr/bin/{tool}"), folder.join(tool));
    let is_root = sandbox.run("id", "-u").trim() == "0";
    let demotion =
        if is_root { "setpriv --bounding-set=-sys_nice --inh-caps=-sys_nice" } else { "" };
    let mut command = sandbox.command("prlimit", &format!("--rtprio=0 {demotion} env"));
    command.arg(format!("PATH={}", folder.display())).arg(FUSTFT);
    let options = "live --preset flat --buffer 1024 --report report.json --force";
    let live = sandbox.spawn(command.args(options.split(' ')));
    live.wait_until_running();
    live
}

#[test]
#[ignore = "needs pulseaudio, dbus-daemon, dbus-send, busctl and Python with jeepney"]
fn realtime_kit_is_asked_and_its_warning_does_not_end_the_run() {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start(&sandbox, STEREO, STEREO);
    assert!(start_unprivileged(&sandbox, "dbus-send").stop("INT").success());
    assert_eq!(sandbox.json("report.json")["priority_refused"], true);

    let _bus = sandbox.start_bus();
    for tool in ["dbus-send", "busctl"] {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/live/realtime_kit.py");
        let kit = sandbox.spawn(sandbox.command("python3", "").arg(script));
        let lines = |count: usize| {
            let text = fs::read_to_string(&kit.stdout).unwrap();
            (text.lines().count() >= count).then_some(text)
        };
        wait_for("the stand-in", || lines(1));
        let mut live = start_unprivileged(&sandbox, tool);
        let granted = wait_for("a request for each audio thread", || lines(3));
        let all_have = |policy: &str| {
            let has = |thread| sandbox.run("chrt", &format!("--pid {thread}")).contains(policy);
            granted.lines().skip(1).all(has)
        };
        assert!(all_have("SCHED_BATCH"));
        live.signal("XCPU");
        wait_for("ordinary threads", || all_have("SCHED_OTHER").then_some(()));
        live.wait_for_message("dropouts");
        assert!(live.stop("INT").success());
        assert_eq!(sandbox.json("report.json")["priority_refused"], false, "{tool}");
    }
}
