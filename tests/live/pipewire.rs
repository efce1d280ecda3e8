//! A private PipeWire with its session manager and its PulseAudio server, and no hardware.

use std::fs;
use std::path::Path;

use crate::pulse::Server;
use crate::sandbox::{Process, Sandbox, wait_for};

/// Returns the PulseAudio server with `modules` loaded, and the processes behind it.
pub fn start(kind: Server, sandbox: &Sandbox, modules: &[String]) -> (Process, Vec<Process>) {
    // In a virtual machine it would otherwise take no block below 1024 frames.
    let core = "context.properties = { vm.overrides = {} }";
    // The package with the usual configuration would replace a developer's own PulseAudio.
    let pulse = format!(
        r#"context.spa-libs = {{
            audio.convert.* = audioconvert/libspa-audioconvert
            support.* = support/libspa-support
        }}
        context.modules = [
            {{ name = libpipewire-module-protocol-native }}
            {{ name = libpipewire-module-client-node }}
            {{ name = libpipewire-module-adapter }}
            {{ name = libpipewire-module-metadata }}
            {{ name = libpipewire-module-protocol-pulse args = {{ server.address = [ "unix:{}" ] }} }}
        ]"#,
        sandbox.path("socket").display()
    );
    let no_hardware = "wireplumber.profiles = { main = { hardware.audio = disabled \
                       hardware.bluetooth = disabled hardware.video-capture = disabled } }";
    for (name, text) in [
        ("pipewire/pipewire.conf.d/test.conf", core),
        ("pipewire/pulse-server.conf", &pulse),
        // WirePlumber 0.4 reads the first two, and 0.5 the third.
        (
            "wireplumber/main.lua.d/90-enable-all.lua",
            "load_module('metadata') default_access.enable() device_defaults.enable() \
             stream_defaults.enable()",
        ),
        ("wireplumber/bluetooth.lua.d/90-enable-all.lua", ""),
        ("wireplumber/wireplumber.conf.d/test.conf", no_hardware),
    ] {
        let path = sandbox.path(".config").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    if kind == Server::CurrentPipeWire {
        let unpacked = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/target/pipewire"));
        sandbox.prefer_programs_in(&unpacked.join("bin"));
        for name in ["pipewire.conf", "client.conf"] {
            let shipped = unpacked.join("root/usr/share/pipewire").join(name);
            // There is none where the system's own PipeWire is current.
            let _ = fs::copy(shipped, sandbox.path(".config/pipewire").join(name));
        }
        let version = sandbox.run("pipewire", "--version");
        assert!(!version.contains("libpipewire 0."), "run scripts/test --all: {version}");
    }
    let spawn = |program, line| sandbox.spawn(&mut sandbox.command(program, line));
    let bus = sandbox.start_bus();
    let core = spawn("pipewire", "");
    wait_for("PipeWire", || sandbox.try_run("pw-cli", "info 0"));
    let manager = spawn("wireplumber", "");
    let server = spawn("pipewire", "-c pulse-server.conf");
    for module in modules {
        wait_for(module, || sandbox.try_run("pactl", &format!("load-module {module}")));
    }
    (server, vec![manager, core, bus])
}

/// The shipped file for a filter, with a plain copy in place of the plugin.
pub fn start_filter(sandbox: &Sandbox) -> Process {
    let shipped = include_str!("../../bindings/c/fustft-microphone.conf")
        .replace("type = ladspa", "type = builtin")
        .replace("label = fustft_mono", "label = copy");
    let lines: Vec<_> = shipped.lines().filter(|line| !line.contains("control =")).collect();
    let folder = sandbox.path(".config/pipewire/client.conf.d");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("filter.conf"), lines.join("\n")).unwrap();
    let filter = sandbox.spawn(&mut sandbox.command("pipewire", "-c client.conf"));
    let is_there = || sandbox.run("pactl", "list short sources").contains("fustft_filter");
    wait_for("the filter", || is_there().then_some(()));
    fs::remove_dir_all(folder).unwrap();
    filter
}
