//! Two devices with clocks of their own, and a bridge between them.

use std::f64::consts::TAU;

use crate::live::bridge::{Bridge, Cadence, Dropouts, Receiver, Sender};

pub const AMPLITUDE: f64 = 0.5;
/// As a share of the output's rate. A slip of one sample then makes a jolt of 0.03.
const TONE_CYCLES_PER_FRAME: f64 = 0.01;

pub fn cadence(sample_rate_hz: u32, block_frames: usize) -> Cadence {
    Cadence { sample_rate_hz: sample_rate_hz.into(), block_frames }
}

/// The microphone hears a tone on one channel, and the time of day modulo 1 s on the other. So
/// clicks and the true delay can both be read from the output alone.
pub struct Simulation {
    pub receiver: Receiver,
    sender: Sender,
    input: Cadence,
    output: Cadence,
    true_input_rate_hz: f64,
    /// Each callback comes up to this much late.
    pub jitter_seconds: f64,
    /// The input delivers this many blocks at once.
    pub burst_blocks: usize,
    random: fastrand::Rng,
    captured_frames: usize,
    input_at: f64,
    input_held_until: f64,
    output_due: f64,
    last_samples: [f64; 2],
    pub dropouts: Dropouts,
    /// The furthest that a sample lay from where the two before it would put the tone.
    pub worst_jolt: f64,
    /// Of the latest output block.
    pub peak: f64,
    /// From capture to the callback's due time, as last read from the output.
    pub delay_seconds: f64,
}

impl Simulation {
    pub fn new(input: Cadence, output: Cadence, drift_ppm: f64) -> Self {
        let (bridge, sender) = Bridge::new(input, 2);
        Self {
            receiver: Receiver::new(bridge.outlet().unwrap(), input, output).unwrap(),
            sender,
            input,
            output,
            true_input_rate_hz: input.sample_rate_hz * (1.0 + drift_ppm * 1e-6),
            jitter_seconds: 0.0,
            burst_blocks: 1,
            random: fastrand::Rng::with_seed(5),
            captured_frames: 0,
            input_at: input.block_seconds(),
            input_held_until: 0.0,
            output_due: 0.0013,
            last_samples: [0.0; 2],
            dropouts: Dropouts::default(),
            worst_jolt: 0.0,
            peak: 0.0,
            delay_seconds: f64::NAN,
        }
    }

    pub fn run(&mut self, seconds: f64) {
        let end = self.output_due + seconds;
        while self.output_due < end {
            self.play(self.output.block_seconds());
        }
    }

    /// The input delivers nothing for a while, and then all that it held back.
    pub fn delay_input(&mut self, seconds: f64) {
        self.input_held_until = self.output_due + seconds;
    }

    /// The input loses what it hears for a while.
    pub fn drop_input(&mut self, seconds: f64) {
        self.captured_frames += (seconds * self.true_input_rate_hz) as usize;
        self.input_at += seconds;
    }

    /// The output device runs dry, and plays silence of its own.
    pub fn stall_output(&mut self, seconds: f64) {
        self.output_due += seconds;
        self.last_samples = [0.0; 2];
    }

    /// The output stops calling, but has enough queued to play on.
    pub fn pause_output(&mut self, seconds: f64) {
        self.play(2.0 * seconds);
        self.output_due += seconds;
    }

    fn capture(&mut self) {
        let frames = self.input.block_frames * self.burst_blocks;
        let tone_hz = TONE_CYCLES_PER_FRAME * self.output.sample_rate_hz;
        let mut samples = Vec::with_capacity(2 * frames);
        for frame in self.captured_frames..self.captured_frames + frames {
            let time = frame as f64 / self.true_input_rate_hz;
            let tone = AMPLITUDE * (TAU * (tone_hz * time).fract()).sin();
            samples.extend([tone as f32, time.fract() as f32]);
        }
        self.sender.send(&samples, self.input_at.max(self.input_held_until));
        self.captured_frames += frames;
        let due = (self.captured_frames + frames) as f64 / self.true_input_rate_hz;
        self.input_at = due + self.jitter_seconds * self.random.f64();
    }

    fn play(&mut self, queued_seconds: f64) {
        let now = self.output_due + self.jitter_seconds * self.random.f64();
        while self.input_at.max(self.input_held_until) <= now {
            self.capture();
        }
        let frames = self.output.block_frames;
        let mut block = Vec::with_capacity(2 * frames);
        let deliver = |piece: &[f32]| block.extend_from_slice(piece);
        let dropouts = self.receiver.receive(frames, now, queued_seconds, &mut [0.0; 512], deliver);
        assert_eq!(block.len(), 2 * frames);
        self.dropouts.underruns += dropouts.underruns;
        self.dropouts.overruns += dropouts.overruns;

        let twice_cosine = 2.0 * (TAU * TONE_CYCLES_PER_FRAME).cos();
        self.peak = 0.0;
        for sample in block.iter().step_by(2).map(|&sample| f64::from(sample)) {
            let [before, last] = self.last_samples;
            self.worst_jolt = self.worst_jolt.max((sample - twice_cosine * last + before).abs());
            self.peak = self.peak.max(sample.abs());
            self.last_samples = [last, sample];
        }
        // Far from the sawtooth's jump, where the resampler rings.
        if (0.4..0.6).contains(&self.output_due.fract()) {
            self.delay_seconds = self.output_due.fract() - f64::from(block[1]);
        }
        self.output_due += self.output.block_seconds();
    }
}
