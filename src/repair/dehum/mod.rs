//! Finds hum, follows it and subtracts it. There is no look-ahead: each step loses the hum that earlier steps predict.

mod search;
mod spectrum;
mod tracker;

use std::sync::Arc;

use num_complex::Complex;
use realfft::ComplexToReal;

use crate::dsp::{Steps, real_fft};
use crate::effects::math::{lerp, sum_of};
use crate::effects::{SampleContext, SampleEffect};
use crate::settings::Control;
use search::Search;
use spectrum::Spectrum;
use tracker::Tracker;

const STEP_S: f64 = 0.02;
/// The lowest rates at which hum is sought, and followed.
const SEARCH_RATE_HZ: f64 = 2900.0;
const TRACKING_RATE_HZ: f64 = 22_000.0;
/// One period of the hum is drawn at this many points.
const POINTS: usize = 2048;

pub(super) struct Dehum {
    steps: Steps,
    nominal_hz: f32,
    channels: Vec<Channel>,
}

impl Dehum {
    pub fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let fine_stride = ((sample_rate_hz / TRACKING_RATE_HZ) as usize).max(1);
        let coarse_stride = (sample_rate_hz / SEARCH_RATE_HZ) as usize / fine_stride * fine_stride;
        let steps = Steps::new(
            (STEP_S * sample_rate_hz / coarse_stride as f64).round() as usize * coarse_stride,
        );
        let step_s = steps.length as f64 / sample_rate_hz;
        let inverse = real_fft(POINTS).1;
        let channel = |_| Channel {
            step_s,
            search: Search::new(sample_rate_hz, coarse_stride, step_s),
            spectrum: Spectrum::new(sample_rate_hz, fine_stride),
            tracker: Tracker::new(sample_rate_hz, step_s),
            input: vec![0.0; steps.length],
            hum: vec![0.0; steps.length],
            worse_steps: 0,
            oscillator: Oscillator::new(inverse.clone()),
        };
        Self {
            steps,
            nominal_hz: search::MAINS_HZ[0],
            channels: (0..channels).map(channel).collect(),
        }
    }
}

impl SampleEffect for Dehum {
    fn process(&mut self, block: &mut [&mut [f32]], context: &mut SampleContext) {
        for piece in self.steps.cut(block[0].len()) {
            for (samples, channel) in block.iter_mut().zip(&mut self.channels) {
                let samples = &mut samples[piece.in_block.clone()];
                channel.input[piece.in_step.clone()].copy_from_slice(samples);
                samples
                    .iter_mut()
                    .zip(&channel.hum[piece.in_step.clone()])
                    .for_each(|(sample, hum)| *sample -= hum);
            }
            if piece.ends_step {
                let nominal_hz = context.settings.get(Control::DehumFundamentalHz);
                let is_retuned = std::mem::replace(&mut self.nominal_hz, nominal_hz) != nominal_hz;
                self.channels.iter_mut().for_each(|channel| channel.step(nominal_hz, is_retuned));
                let hum_hz = self.channels.iter().find_map(|channel| channel.tracker.hz());
                context.readings.hum_hz = hum_hz.map(|hz| hz as f32);
            }
        }
    }

    fn reset(&mut self) {
        self.steps.reset();
        // The first step meets a change of the control, whatever that is set to.
        self.nominal_hz = 0.0;
        for channel in &mut self.channels {
            channel.spectrum.reset();
            channel.tracker.stop();
            channel.hum.fill(0.0);
            channel.oscillator.silence();
        }
    }
}

struct Channel {
    step_s: f64,
    search: Search,
    spectrum: Spectrum,
    tracker: Tracker,
    oscillator: Oscillator,
    /// This step so far, and the hum that is expected in it.
    input: Vec<f32>,
    hum: Vec<f32>,
    /// Steps in a row that subtracting has made louder.
    worse_steps: u32,
}

impl Channel {
    fn step(&mut self, nominal_hz: f32, is_retuned: bool) {
        self.spectrum.push(&self.input);
        let was_following = self.tracker.hz().is_some();
        if is_retuned || was_following && self.has_added_hum() {
            self.tracker.stop();
        } else if was_following {
            self.spectrum.analyse();
            self.tracker.follow(&self.spectrum);
        }
        if is_retuned || was_following && self.tracker.hz().is_none() {
            self.search.restart(nominal_hz);
            self.worse_steps = 0;
        }
        if self.tracker.hz().is_none()
            && let Some(found) = self.search.listen(&self.input)
        {
            self.spectrum.analyse();
            self.tracker.start(&found, self.search.spectrum(), &self.spectrum);
        }
        let times_s = [0.0, self.step_s].map(|later| self.spectrum.lag_s() + later);
        self.oscillator.play(&self.tracker, times_s, &mut self.hum);
    }

    /// Hum that stops in a pause, or jumps at an edit, shows here at once, long before it has left the spectrum.
    fn has_added_hum(&mut self) -> bool {
        let before = sum_of([&self.input], |[input]| input * input);
        let after = sum_of([&self.input, &self.hum], |[input, hum]| (input - hum).powi(2));
        self.worse_steps = if after > 1.4 * before { self.worse_steps + 1 } else { 0 };
        after > 4.0 * before || self.worse_steps >= 3
    }
}

/// Plays one period over and over, and fades from the last step's to this one's.
struct Oscillator {
    inverse: Arc<dyn ComplexToReal<f32>>,
    bins: Vec<Complex<f32>>,
    scratch: Vec<Complex<f32>>,
    /// Each ends with its first point again.
    periods: [Vec<f32>; 2],
    cycles: f64,
    cycles_per_step: f64,
    is_sounding: bool,
}

impl Oscillator {
    fn new(inverse: Arc<dyn ComplexToReal<f32>>) -> Self {
        Self {
            bins: inverse.make_input_vec(),
            scratch: inverse.make_scratch_vec(),
            inverse,
            periods: [vec![0.0; POINTS + 1], vec![0.0; POINTS + 1]],
            cycles: 0.0,
            cycles_per_step: 0.0,
            is_sounding: false,
        }
    }

    fn silence(&mut self) {
        self.periods[1].fill(0.0);
        self.is_sounding = false;
    }

    /// `times_s` are those of the step's start and end, for the tracker.
    fn play(&mut self, tracker: &Tracker, times_s: [f64; 2], hum: &mut [f32]) {
        let was_sounding = std::mem::replace(&mut self.is_sounding, tracker.hz().is_some());
        if !was_sounding && !self.is_sounding {
            return hum.fill(0.0);
        }
        self.periods.swap(0, 1);
        self.draw(tracker);
        if self.is_sounding {
            let [start, end] = times_s.map(|seconds| tracker.cycles_after(seconds));
            // The phase runs on without a jump, and meets the tracker's at the end of the step.
            let behind = if was_sounding {
                start - self.cycles - (start - self.cycles).round()
            } else {
                0.0
            };
            (self.cycles, self.cycles_per_step) = (start - behind, end - start + behind);
        }
        // A cycle is the whole range of a `u32`.
        let fixed = |cycles: f64| (cycles.rem_euclid(1.0) * 2_f64.powi(32)) as u32;
        let (mut phase, pace) =
            (fixed(self.cycles), fixed(self.cycles_per_step / hum.len() as f64));
        const PER_POINT: u32 = 1 << (u32::BITS - POINTS.ilog2());
        let ([old, new], fade_step) =
            (self.periods.each_ref().map(|it| &it[..=POINTS]), (hum.len() as f32).recip());
        for (n, sample) in (0_i32..).zip(hum) {
            let (point, between) =
                ((phase / PER_POINT) as usize, (phase % PER_POINT) as f32 / PER_POINT as f32);
            let read = |period: &[f32]| lerp(period[point], period[point + 1], between);
            *sample = lerp(read(old), read(new), n as f32 * fade_step);
            phase = phase.wrapping_add(pace);
        }
        self.cycles += self.cycles_per_step;
    }

    fn draw(&mut self, tracker: &Tracker) {
        self.bins.fill(Complex::ZERO);
        self.bins[1..]
            .iter_mut()
            .zip(tracker.sure_sizes())
            .for_each(|(bin, size)| *bin = 0.5 * size);
        let period = &mut self.periods[1];
        // This fails only on buffers of the wrong length.
        let _ = self.inverse.process_with_scratch(
            &mut self.bins,
            &mut period[..POINTS],
            &mut self.scratch,
        );
        period[POINTS] = period[0];
    }
}
