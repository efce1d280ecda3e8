//! `--install-service` and `--remove-service`, with a stand-in for systemctl.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::pulse::{Pulse, STEREO, Server, on_every_server};
use crate::sandbox::{FUSTFT, Sandbox};
use crate::signal::{LEFT, RIGHT};
use crate::virtual_mic::SOURCE;

on_every_server! {
    the_units_command_gives_the_microphone_from_any_folder
}

const UNIT: &str = ".config/systemd/user/fustft-microphone.service";

/// Runs `fustft live` with nothing on its `PATH` but a systemctl that notes its arguments, and that
/// fails while there is a file called `no-bus`. Gives the status, the messages and the notes.
fn run(sandbox: &Sandbox, arguments: &[&str]) -> (i32, String, String) {
    let mock = sandbox.path("mock/systemctl");
    if !mock.exists() {
        fs::create_dir(sandbox.path("mock")).unwrap();
        let script = "#!/bin/sh\necho \"$*\" >> calls\n\
                      if [ -e no-bus ]; then echo 'Failed to connect to bus' >&2; exit 1; fi\n";
        fs::write(sandbox.path("script"), script).unwrap();
        // A file that this process had open for writing can be busy in another test's child.
        sandbox.run("cp", "script mock/systemctl");
        fs::set_permissions(&mock, fs::Permissions::from_mode(0o755)).unwrap();
    }
    fs::write(sandbox.path("calls"), "").unwrap();
    let mut command = sandbox.command(FUSTFT, "live");
    let output = command.args(arguments).env("PATH", sandbox.path("mock")).output().unwrap();
    let calls = fs::read_to_string(sandbox.path("calls")).unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap(), calls)
}

fn command_line(sandbox: &Sandbox) -> String {
    let unit = fs::read_to_string(sandbox.path(UNIT)).unwrap();
    unit.lines().find_map(|line| line.strip_prefix("ExecStart=")).unwrap().to_owned()
}

#[test]
fn it_is_installed_replaced_and_removed() {
    let sandbox = Sandbox::new();
    let (status, _, calls) = run(&sandbox, &["--install-service", "--virtual-mic", "--gain", "-6"]);
    assert_eq!(status, 0);
    assert_eq!(calls, "--user daemon-reload\n--user enable --now fustft-microphone.service\n");
    assert!(command_line(&sandbox).ends_with(" live --virtual-mic --wait --plain --gain -6"));
    assert!(
        fs::read_to_string(sandbox.path(UNIT)).unwrap().contains("\nWantedBy=default.target\n")
    );

    let (status, _, calls) = run(&sandbox, &["--preset=call", "--install-service"]);
    assert!(status == 0 && calls.ends_with("--user restart fustft-microphone.service\n"));
    assert!(command_line(&sandbox).ends_with("--plain --preset call"));

    let (status, _, calls) = run(&sandbox, &["--remove-service"]);
    assert_eq!(status, 0);
    assert_eq!(calls, "--user disable --now fustft-microphone.service\n--user daemon-reload\n");
    assert!(!sandbox.path(UNIT).exists());
    assert_eq!(
        run(&sandbox, &["--remove-service"]),
        (0, "the service is not installed\n".into(), "".into())
    );
}

#[test]
fn a_name_stays_text_in_the_unit() {
    let sandbox = Sandbox::new();
    for (name, written) in [
        ("Jo's \"Mic\" 100% $HOME \\ ; é", r#"--input "Jo's \"Mic\" 100%% $$HOME \\ ; é""#),
        ("a\nUser=b", r#"--input "a\x0aUser=b""#),
        (";", r#"--input ";""#),
        ("--force", "--input=--force"),
    ] {
        assert_eq!(run(&sandbox, &["--install-service", &format!("--input={name}")]).0, 0);
        assert!(command_line(&sandbox).ends_with(written), "{}", command_line(&sandbox));
    }
}

#[test]
fn a_refused_or_failed_installation_changes_nothing() {
    let sandbox = Sandbox::new();
    for (options, status) in [
        ("--record a.wav", 2),
        ("--denoise 999", 2),
        ("--preset gone.toml", 1),
        ("--input 3", 1),
        ("--host oss", 2),
    ] {
        let arguments: Vec<_> = options.split(' ').chain(["--install-service"]).collect();
        let (code, _, calls) = run(&sandbox, &arguments);
        assert_eq!((code, calls.as_str()), (status, ""), "{options}");
    }
    fs::write(sandbox.path("no-bus"), "").unwrap();
    let (status, message, _) = run(&sandbox, &["--install-service"]);
    assert!(status == 1 && message.contains("Failed to connect to bus"), "{message}");
    assert!(!sandbox.path(UNIT).exists());

    fs::write(sandbox.path(UNIT), "the user's own").unwrap();
    for arguments in
        [&["--install-service"][..], &["--remove-service"], &["--install-service", "--force"]]
    {
        assert_eq!(run(&sandbox, arguments).0, 1);
        assert_eq!(fs::read(sandbox.path(UNIT)).unwrap(), b"the user's own");
    }
}

fn the_units_command_gives_the_microphone_from_any_folder(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let mut preset = fustft::FactoryPreset::Flat.preset();
    preset.settings.set(fustft::Control::GainDb, -6.0).unwrap();
    fs::write(sandbox.path("my preset.toml"), preset.to_toml()).unwrap();
    let arguments = ["--install-service", "--preset", "my preset.toml", "--input", "2"];
    assert_eq!(run(&sandbox, &arguments).0, 0);
    let line = command_line(&sandbox);
    assert!(line.ends_with("--input mic.monitor"), "{line}");

    // The shell reads double quotes as systemd does.
    let live = sandbox.spawn(sandbox.command("sh", "-c").arg(format!("cd mock; exec {line}")));
    live.wait_for_message("choose \"FUSTFT Microphone\"");
    pulse.listen_to(SOURCE, STEREO).expect(&[LEFT.with_gain(-6.0), RIGHT.with_gain(-6.0)]);
}
