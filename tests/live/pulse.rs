//! A private PulseAudio or PipeWire server whose microphone and speaker are null sinks.

use std::fs;

use crate::pipewire;
use crate::sandbox::{Process, Sandbox, wait_for};
use crate::signal::{self, Tone};

#[derive(Clone, Copy)]
pub struct Format {
    pub sample_format: &'static str,
    pub rate_hz: u32,
    pub channels: usize,
}

pub const STEREO: Format = Format { sample_format: "float32le", rate_hz: 48_000, channels: 2 };

#[derive(Clone, Copy, PartialEq)]
pub enum Server {
    PulseAudio,
    PipeWire,
    /// 1.x with WirePlumber 0.5, which `scripts/test --all` unpacks where the system has an older one.
    CurrentPipeWire,
}

impl Server {
    /// What we say of a device that is unplugged. Current PipeWire keeps its stream, with nothing behind it.
    pub fn unplugged(self) -> &'static str {
        if self == Self::CurrentPipeWire { "has stalled" } else { "has gone" }
    }
}

/// Makes a test for each server out of each function that takes a [`Server`].
macro_rules! on_every_server {
    ($($name:ident)*) => {$(
        crate::pulse::on_servers!($name: pulseaudio PulseAudio, pipewire PipeWire, current_pipewire CurrentPipeWire);
    )*};
}

macro_rules! on_pipewire {
    ($($name:ident)*) => {$(
        crate::pulse::on_servers!($name: pipewire PipeWire, current_pipewire CurrentPipeWire);
    )*};
}

macro_rules! on_servers {
    ($name:ident: $($test:ident $server:ident),*) => {
        mod $name {$(
            #[test]
            #[ignore = "needs that sound server, pactl, sox and tmux"]
            fn $test() {
                super::$name(crate::pulse::Server::$server);
            }
        )*}
    };
}
pub(crate) use {on_every_server, on_pipewire, on_servers};

pub struct Pulse<'a> {
    pub server: Process,
    helpers: Vec<Process>,
    sandbox: &'a Sandbox,
    mic: Format,
    speaker: Format,
}

impl<'a> Pulse<'a> {
    pub fn start(sandbox: &'a Sandbox, mic: Format, speaker: Format) -> Self {
        Self::start_on(Server::PulseAudio, sandbox, mic, speaker)
    }

    pub fn start_on(kind: Server, sandbox: &'a Sandbox, mic: Format, speaker: Format) -> Self {
        let sinks = [sink("speaker", speaker), sink("mic", mic)];
        let pulse = Self { mic, speaker, ..Self::with_modules(kind, sandbox, &sinks) };
        pulse.set_default("source", "mic.monitor");
        pulse.set_default("sink", "speaker");
        pulse
    }

    pub fn with_modules(kind: Server, sandbox: &'a Sandbox, modules: &[String]) -> Self {
        let (server, helpers) = match kind {
            Server::PulseAudio => (start_pulseaudio(sandbox, modules), Vec::new()),
            _ => pipewire::start(kind, sandbox, modules),
        };
        let pulse = Self { server, helpers, sandbox, mic: STEREO, speaker: STEREO };
        // They give up an inherited priority as they start. Where this is not allowed, the tests
        // merely take longer on a busy machine.
        for process in pulse.helpers.iter().chain([&pulse.server]) {
            sandbox.try_run("chrt", &format!("--all-tasks --fifo --pid 20 {}", process.id()));
        }
        pulse
    }

    /// `kind` is `source` or `sink`.
    pub fn set_default(&self, kind: &str, name: &str) {
        wait_for(&format!("{name} to be the default"), || {
            self.sandbox.try_run("pactl", &format!("set-default-{kind} {name}"))?;
            let default = self.sandbox.try_run("pactl", &format!("get-default-{kind}"))?;
            (default.trim() == name).then_some(())
        });
    }

    pub fn unplug(&self, name: &str) {
        let modules = self.sandbox.run("pactl", "list short modules");
        let line = modules.lines().find(|line| line.contains(&format!("_name={name} ")));
        let number = line.unwrap().split_whitespace().next().unwrap();
        self.sandbox.run("pactl", &format!("unload-module {number}"));
    }

    /// `more` is further arguments of the null sink.
    pub fn plug(&self, name: &str, format: Format, more: &str) {
        self.sandbox.run("pactl", &format!("load-module {} {more}", sink(name, format)));
    }

    /// The numbers of fustft's streams. `kind` is `sink-input` or `source-output`.
    pub fn streams_of(&self, live: &Process, kind: &str) -> Vec<String> {
        let list = self.sandbox.run("pactl", &format!("list {kind}s"));
        let owner = format!("application.process.id = \"{}\"", live.id());
        let number = |entry: &str| Some(entry.lines().next()?.split_once('#')?.1.to_owned());
        list.split("\n\n").filter(|entry| entry.contains(&owner)).filter_map(number).collect()
    }

    /// Plays interleaved `samples`, in the microphone's format, into the sink called `sink`.
    pub fn play(&self, sink: &str, samples: &[f32]) -> Process {
        self.play_as(sink, &raw(self.mic), samples)
    }

    /// `options` tell `pacat` the format.
    pub fn play_as(&self, sink: &str, options: &str, samples: &[f32]) -> Process {
        let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        fs::write(self.sandbox.path(&format!("{sink}.raw")), bytes).unwrap();
        let line = format!("-d {sink} {options} --latency-msec=500 {sink}.raw");
        self.sandbox.spawn(&mut self.sandbox.command("pacat", &line))
    }

    /// Sounds one tone per channel into the microphone.
    pub fn hum(&self, tones: &[Tone]) -> Process {
        assert_eq!(tones.len(), self.mic.channels);
        self.play("mic", &signal::interleaved_tones(tones, self.mic.rate_hz, 60))
    }

    /// Starts to record the speaker.
    pub fn listen(&self) -> Listener {
        self.listen_to("speaker.monitor", self.speaker)
    }

    pub fn listen_to(&self, source: &str, format: Format) -> Listener {
        let line = format!("-d {source} {} --latency-msec=50", raw(format));
        let process = self.sandbox.spawn(&mut self.sandbox.command("parec", &line));
        Listener { process, format }
    }
}

pub struct Listener {
    pub process: Process,
    format: Format,
}

impl Listener {
    /// All that has been heard so far, by channel.
    pub fn heard(&self) -> Vec<Vec<f32>> {
        signal::split_raw(&fs::read(&self.process.stdout).unwrap(), self.format.channels)
    }

    pub fn expect(&self, tones: &[Tone]) {
        let what = format!("an unbroken second of {tones:?}");
        wait_for(&what, || {
            signal::holds_a_clean_second(&self.heard(), self.format.rate_hz, tones).then_some(())
        });
    }
}

fn start_pulseaudio(sandbox: &Sandbox, modules: &[String]) -> Process {
    let options = "-n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm=yes \
                   --realtime=no --high-priority=no";
    let socket = sandbox.path("socket");
    let door = format!("module-native-protocol-unix socket={} auth-anonymous=1", socket.display());
    let mut command = sandbox.command("pulseaudio", options);
    for module in modules.iter().chain([&door]) {
        command.args(["-L", module]);
    }
    sandbox.spawn(&mut command)
}

fn sink(name: &str, Format { sample_format, rate_hz, channels }: Format) -> String {
    format!(
        "module-null-sink sink_name={name} format={sample_format} rate={rate_hz} \
         channels={channels} norewinds=1 sink_properties=device.description=Test-{name}"
    )
}

pub fn raw(format: Format) -> String {
    format!("--raw --format=float32le --rate={} --channels={}", format.rate_hz, format.channels)
}
