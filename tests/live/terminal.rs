//! The terminal view, in a private tmux.

use std::fs;

use crate::pulse::{Format, Pulse, STEREO, Server, on_every_server, raw};
use crate::sandbox::{FUSTFT, Sandbox, wait_for};
use crate::signal::{self, LEFT, RIGHT};
use crate::virtual_mic::SOURCE;

on_every_server! {
    learning_names_the_denoiser_and_n_goes_back
    i_changes_the_input_without_ending_the_call
}

struct Window<'a>(&'a Sandbox);

impl<'a> Window<'a> {
    /// Runs `fustft live`, noting its process id and the terminal's state before and after.
    fn open(sandbox: &'a Sandbox, options: &str) -> Self {
        let script = format!(
            "stty -g > before\n\
             sh -c 'echo $$ > pid; exec \"$0\" live {options}' '{FUSTFT}'\n\
             status=$?; stty -g > after; echo status $status; read line"
        );
        let window = Self::run(sandbox, &script);
        window.expect("Latency");
        window
    }

    fn run(sandbox: &'a Sandbox, script: &str) -> Self {
        fs::write(sandbox.path("script.sh"), script).unwrap();
        let window = Self(sandbox);
        window.tmux("-f /dev/null new-session -d -x 80 -y 24 sh script.sh");
        window
    }

    fn tmux(&self, line: &str) -> String {
        self.0.run("tmux", &format!("-S tmux.socket {line}"))
    }

    fn expect(&self, text: &str) {
        wait_for(text, || self.tmux("capture-pane -p").contains(text).then_some(()));
    }

    fn press(&self, key: &str, expected: &str) {
        self.tmux(&format!("send-keys {key}"));
        self.expect(expected);
    }

    fn expect_restored(&self) {
        self.expect("status 0");
        assert_eq!(self.tmux("display-message -p #{alternate_on}#{cursor_flag}").trim(), "01");
        let [before, after] = ["before", "after"].map(|name| fs::read(self.0.path(name)).unwrap());
        assert_eq!(before, after);
    }
}

impl Drop for Window<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            println!("{:?}", self.0.try_run("tmux", "-S tmux.socket capture-pane -p"));
        }
        self.0.try_run("tmux", "-S tmux.socket kill-server");
    }
}

#[test]
#[ignore = "needs pulseaudio and tmux"]
fn the_keys_change_the_sound_and_ctrl_c_restores_the_terminal() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let window = Window::open(&sandbox, "--preset flat --gain -6 --save-profile noise.json");
    window.expect("-14 dB");
    window.press("b", "BYPASS");
    pulse.listen().expect(&[LEFT, RIGHT]);
    window.press("b", "bypass");
    window.press("d", "DELTA");
    window.press("Up Up Up Down", "reduction 4 dB");
    window.press("l", "stay quiet");
    std::thread::sleep(std::time::Duration::from_secs(1));
    window.press("l", "learned the noise");
    assert_eq!(fustft::NoiseProfile::load(sandbox.path("noise.json")).unwrap().channels(), 2);
    window.tmux("send-keys C-c");
    window.expect_restored();
}

#[test]
#[ignore = "needs pulseaudio and tmux"]
fn sigterm_restores_the_terminal() {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let window = Window::open(&sandbox, "");
    sandbox.run("kill", &fs::read_to_string(sandbox.path("pid")).unwrap());
    window.expect_restored();
}

#[test]
#[ignore = "needs pulseaudio and tmux"]
fn a_background_job_runs_with_plain_lines() {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let script =
        format!("set -m; '{FUSTFT}' live --duration 1 & wait $!; echo status $?; read line");
    Window::run(&sandbox, &script).expect("status 0");
}

#[test]
#[ignore = "needs pulseaudio and tmux"]
fn closing_the_terminal_ends_the_run_in_good_order() {
    let sandbox = Sandbox::new();
    let _pulse = Pulse::start(&sandbox, STEREO, STEREO);
    drop(Window::open(&sandbox, "--report report.json"));
    wait_for("the report", || sandbox.path("report.json").exists().then_some(()));
}

fn learning_names_the_denoiser_and_n_goes_back(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let mut random = fastrand::Rng::with_seed(5);
    let noise: Vec<f32> = (0..96_000).map(|_| 0.1 * (random.f32() - 0.5)).collect();
    let _noise = pulse.play("mic", &noise.repeat(60));
    let window = Window::open(&sandbox, "");
    // Only the network tells voice activity, so that shows what the engine runs.
    let (neural, classic) = ("Now  neural  voice ", "Now  classic\n");
    window.expect(neural);
    window.press("l", "stay quiet");
    let speaker = pulse.listen();
    // On a busy machine the noise starts late, and silence teaches nothing.
    let noisy_frames = || speaker.heard()[0].iter().filter(|it| it.abs() > 1e-5).count();
    wait_for("noise to learn", || (noisy_frames() > 2 * 48_000).then_some(()));
    window.press("l", "the classic denoiser runs; press n");
    window.expect(classic);
    window.press("n", neural);
    window.press("n", classic);
}

fn i_changes_the_input_without_ending_the_call(server: Server) {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start_on(server, &sandbox, STEREO, STEREO);
    let _hum = pulse.hum(&[LEFT, RIGHT]);
    let window = Window::open(&sandbox, "--virtual-mic --preset flat --channels 2");
    let call = pulse.listen_to(SOURCE, STEREO);
    call.expect(&[RIGHT, RIGHT]);
    window.press("i", "there is no other microphone");

    let narrow = Format { sample_format: "s16le", rate_hz: 16_000, channels: 1 };
    pulse.plug("headset", narrow, "");
    let tone = signal::interleaved_tones(&[LEFT], 16_000, 60);
    let _headset = pulse.play_as("headset", &raw(narrow), &tone);
    window.press("i", "From Monitor of Test-headset");
    call.expect(&[LEFT, LEFT]);
    pulse.unplug("headset");
    window.expect(server.unplugged());
    window.press("i", "From Monitor of Test-mic");
    pulse.listen_to(SOURCE, STEREO).expect(&[RIGHT, RIGHT]);
}

#[test]
#[ignore = "needs pulseaudio and tmux"]
fn the_view_shows_the_repairs_at_work_and_dereverb_has_its_keys() {
    let sandbox = Sandbox::new();
    let pulse = Pulse::start(&sandbox, STEREO, STEREO);
    let mains = signal::Tone { hz: 50.0, amplitude: 0.05 };
    let _hum = pulse.hum(&[mains, mains]);
    let window = Window::open(&sandbox, "--dehum --declick --declip --depop --level --buffer 2048");
    for text in
        ["voice ", "level ", "hum 50.0 Hz", "clicks ", "pops ", "declipped ", "dereverb off"]
    {
        window.expect(text);
    }
    window.press("Right Right Right Left", "dereverb 4 dB");
    window.press("r", "dereverb off");
    window.press("r", "dereverb 4 dB");
}
