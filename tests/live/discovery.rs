//! Finding the server, and reading its lists.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::symlink;

use crate::pulse::{Pulse, STEREO, Server, on_every_server};
use crate::sandbox::{FUSTFT, Sandbox, wait_for};
use crate::signal::{LEFT, RIGHT};
use crate::virtual_mic::{self, SOURCE};

on_every_server! {
    the_server_is_found_wherever_pactl_finds_it
    an_odd_device_stops_nothing
}

fn the_server_is_found_wherever_pactl_finds_it(server: Server) {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let path = |name: &str| sandbox.path(name).display().to_string();
    let (socket, missing) = (path("socket"), path("missing"));
    // Clients refuse a runtime folder that others can enter.
    sandbox.run("mkdir", "-m 700 run xdg xdg/pulse split.conf.d");
    for folder in ["run", "xdg/pulse"] {
        symlink(&socket, sandbox.path(folder).join("native")).unwrap();
    }
    for (name, text) in [
        (
            "named.conf",
            format!(
                "autospawn = no\n; default-server = {missing}\ndefault-server = {socket} # ours\n"
            ),
        ),
        ("split.conf", format!("autospawn = no\ndefault-server = {missing}\n")),
        ("split.conf.d/ours.conf", format!("default-server=unix:{socket}\n")),
    ] {
        fs::write(sandbox.path(name), text).unwrap();
    }
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let door = format!(
        "load-module module-native-protocol-tcp listen=127.0.0.1 port={port} auth-anonymous=1"
    );
    sandbox.run("pactl", &door);
    let machine = ["/etc/machine-id", "/var/lib/dbus/machine-id"]
        .into_iter()
        .find_map(|path| fs::read_to_string(path).ok().filter(|id| !id.trim().is_empty()))
        .unwrap_or_else(|| sandbox.run("uname", "-n"));

    for (variable, value, is_found) in [
        ("PULSE_SERVER", socket.clone(), true),
        ("PULSE_SERVER", format!("unix:{missing} {socket}"), true),
        ("PULSE_SERVER", format!("{{{}}}unix:{socket}", machine.trim()), true),
        ("PULSE_SERVER", format!("{{elsewhere}}unix:{socket}"), false),
        ("PULSE_SERVER", format!("tcp:127.0.0.1:{port}"), true),
        ("PULSE_SERVER", format!("127.0.0.1:{port}"), true),
        ("PULSE_SERVER", missing.clone(), false),
        ("PULSE_RUNTIME_PATH", path("run"), true),
        ("XDG_RUNTIME_DIR", path("xdg"), true),
        ("PULSE_CLIENTCONFIG", path("named.conf"), true),
        ("PULSE_CLIENTCONFIG", path("split.conf"), true),
    ] {
        let lists_the_speaker = |program, line| {
            let mut command = sandbox.command(program, line);
            let output = command.env_remove("PULSE_SERVER").env(variable, &value).output().unwrap();
            String::from_utf8_lossy(&output.stdout).contains("Test-speaker")
        };
        assert_eq!(lists_the_speaker("pactl", "list sinks"), is_found, "pactl, {variable}={value}");
        assert_eq!(lists_the_speaker(FUSTFT, "devices"), is_found, "{variable}={value}");
    }
}

fn an_odd_device_stops_nothing(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    if server == Server::PulseAudio {
        pulse.plug("receiver", STEREO, "formats=pcm;truehd-iec61937;dtshd-iec61937");
        assert!(sandbox.run("pactl", "list sinks").contains("truehd"));
    } else {
        // A sound card that has gone by the time it is played to.
        fs::write(sandbox.path("alsa.conf"), "pcm.card { type null }").unwrap();
        let node = "{factory.name=api.alsa.pcm.sink,node.name=receiver,media.class=Audio/Sink,\
                    api.alsa.path=card,audio.channels=2,object.linger=true}";
        sandbox.run("pw-cli", &format!("create-node adapter {node}"));
        let is_listed = || sandbox.run("pactl", "list short sinks").contains("receiver");
        wait_for("the card", || is_listed().then_some(()));
        // ALSA notices a new file, but not a change within the same second.
        fs::write(sandbox.path("empty.conf"), "").unwrap();
        fs::rename(sandbox.path("empty.conf"), sandbox.path("alsa.conf")).unwrap();
        let _playing = pulse.play("receiver", &[0.0; 96_000]);
        let has_failed = || sandbox.run("pw-cli", "info receiver").contains("state: \"error\"");
        wait_for("its error state", || has_failed().then_some(()));
    }
    let list = sandbox.run(FUSTFT, "devices");
    assert!(list.contains("[receiver]") && list.contains("[speaker]"), "{list}");
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let _lives = [sandbox.live("--preset flat"), virtual_mic::start(&sandbox, "--preset flat")];
    pulse.listen().expect(&[LEFT, RIGHT]);
    pulse.listen_to(SOURCE, STEREO).expect(&[LEFT, RIGHT]);
}
