//! A private PulseAudio server whose microphone and speaker are null sinks.

use std::fs;

use crate::sandbox::{Process, Sandbox, wait_for};
use crate::signal::{self, Tone};

#[derive(Clone, Copy)]
pub struct Format {
    pub sample_format: &'static str,
    pub rate_hz: u32,
    pub channels: usize,
}

pub const STEREO: Format = Format { sample_format: "float32le", rate_hz: 48_000, channels: 2 };

pub struct Pulse<'a> {
    pub server: Process,
    sandbox: &'a Sandbox,
    mic: Format,
    speaker: Format,
}

impl<'a> Pulse<'a> {
    pub fn start(sandbox: &'a Sandbox, mic: Format, speaker: Format) -> Self {
        let options = "-n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm=yes \
                       --realtime=no --high-priority=no";
        let socket = sandbox.path("socket");
        let mut command = sandbox.command("pulseaudio", options);
        for module in [
            sink("speaker", speaker),
            sink("mic", mic),
            format!("module-native-protocol-unix socket={} auth-anonymous=1", socket.display()),
        ] {
            command.args(["-L", &module]);
        }
        let server = sandbox.spawn(&mut command);
        wait_for("PulseAudio", || sandbox.try_run("pactl", "set-default-source mic.monitor"));
        sandbox.run("pactl", "set-default-sink speaker");
        // It gives up an inherited priority as it starts. Where this is not allowed, the tests
        // merely take longer on a busy machine.
        sandbox.try_run("chrt", &format!("--all-tasks --fifo --pid 20 {}", server.id()));
        Self { server, sandbox, mic, speaker }
    }

    pub fn unplug_mic(&self) {
        let modules = self.sandbox.run("pactl", "list short modules");
        let line = modules.lines().find(|line| line.contains("sink_name=mic")).unwrap();
        let number = line.split_whitespace().next().unwrap();
        self.sandbox.run("pactl", &format!("unload-module {number}"));
    }

    pub fn plug_mic(&self) {
        self.sandbox.run("pactl", &format!("load-module {}", sink("mic", self.mic)));
    }

    /// Plays interleaved `samples`, in the microphone's format, into the sink called `sink`.
    pub fn play(&self, sink: &str, samples: &[f32]) -> Process {
        let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        fs::write(self.sandbox.path("played.raw"), bytes).unwrap();
        let line = format!("-d {sink} {} --latency-msec=500 played.raw", raw(self.mic));
        self.sandbox.spawn(&mut self.sandbox.command("pacat", &line))
    }

    /// Sounds one tone per channel into the microphone.
    pub fn hum(&self, tones: &[Tone]) -> Process {
        assert_eq!(tones.len(), self.mic.channels);
        self.play("mic", &signal::interleaved_tones(tones, self.mic.rate_hz, 60))
    }

    /// Starts to record the speaker.
    pub fn listen(&self) -> Listener {
        let line = format!("-d speaker.monitor {} --latency-msec=50", raw(self.speaker));
        let process = self.sandbox.spawn(&mut self.sandbox.command("parec", &line));
        Listener { process, format: self.speaker }
    }
}

pub struct Listener {
    process: Process,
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

fn sink(name: &str, Format { sample_format, rate_hz, channels }: Format) -> String {
    format!(
        "module-null-sink sink_name={name} format={sample_format} rate={rate_hz} \
         channels={channels} norewinds=1 sink_properties=device.description=Test-{name}"
    )
}

fn raw(format: Format) -> String {
    format!("--raw --format=float32le --rate={} --channels={}", format.rate_hz, format.channels)
}
