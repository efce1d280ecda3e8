//! Runs the recursive bands on the stream's newest samples, and transforms what they change.
//!
//! The change is added to the frame. So the filters cost no latency, and mix, delta and the effects after the
//! equaliser meet them like any other band.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex;

use super::bank::Bank;
use super::curve::Bands;
use super::design::Design;
use crate::dsp::{Biquad, flushed};
use crate::stream::{Frame, NewestHop, StreamConfig, SynthesisWindow};
use crate::transform::{Buffer, FrameCodec, Planes, Sample, zeroed};

pub(super) struct Recursive {
    config: StreamConfig,
    /// After a change both run, and the sound fades from the old to the new.
    old: Bank,
    new: Bank,
    fade_hops: u32,
    hops_left: u32,
    /// How many more frames hold a change, once no filter is left.
    ringing_hops: usize,
    input: Planes<f64>,
    /// Rings of one window: the filtered samples less the input.
    change: Planes<f32>,
    position: usize,
    has_change: bool,
    codec: FrameCodec<f32>,
    bins: Buffer<Complex<f32>>,
}

impl Recursive {
    /// None for a stream that has no recursive bands.
    pub fn new(config: &StreamConfig) -> Option<Self> {
        let transform = config.transform();
        (config.synthesis_window() == SynthesisWindow::Matched).then(|| Self {
            config: *config,
            old: Bank::new(config.channels(), transform.hop()),
            new: Bank::new(config.channels(), transform.hop()),
            fade_hops: 0,
            hops_left: 0,
            ringing_hops: 0,
            input: Planes::new(config.channels(), transform.hop()),
            change: Planes::new(config.channels(), transform.window_length()),
            position: 0,
            has_change: false,
            codec: FrameCodec::new(&transform),
            bins: zeroed(transform.bins()),
        })
    }

    pub fn reset(&mut self) {
        self.new.clear();
        self.change.fill(0.0);
        (self.hops_left, self.ringing_hops, self.position, self.has_change) = (0, 0, 0, false);
    }

    pub fn is_fading(&self) -> bool {
        self.hops_left > 0
    }

    pub fn is_running(&self) -> bool {
        self.ringing_hops > 0
    }

    pub fn has_change(&self) -> bool {
        self.has_change
    }

    /// Starts a fade to those of the bands that are recursive, and says whether they differ from the last.
    pub fn set(&mut self, bands: &Bands, fade_hops: u32) -> bool {
        let wanted = bands.map(|band| band.filter(|band| band.is_recursive_in(&self.config)));
        if self.new.bands().eq(wanted) {
            return false;
        }
        std::mem::swap(&mut self.old, &mut self.new);
        self.new.succeed(&self.old, wanted, |band| Design::new(band, self.config.sample_rate_hz()));
        (self.fade_hops, self.hops_left) = (fade_hops, fade_hops);
        true
    }

    pub fn hear<T: Sample>(&mut self, newest: &NewestHop<T>) {
        for (input, newest) in self.input.iter_mut().zip(newest.channels()) {
            input.iter_mut().zip(newest).for_each(|(slot, sample)| *slot = sample.as_f64());
        }
    }

    /// Filters the hop that was heard last, less each channel's offset.
    pub fn filter(&mut self, offsets: &[f32]) {
        let (length, hop) =
            (self.config.transform().window_length(), self.config.transform().hop());
        let has_filters = self.is_fading() || self.new.bands().any(|band| band.is_some());
        self.ringing_hops =
            if has_filters { length / hop + 1 } else { self.ringing_hops.saturating_sub(1) };
        self.has_change = self.is_running();
        if !self.has_change {
            return;
        }
        for (input, &offset) in self.input.iter_mut().zip(offsets).filter(|it| *it.1 != 0.0) {
            input.iter_mut().for_each(|sample| *sample -= f64::from(offset));
        }
        self.new.run(&self.input, hop, Biquad::run);
        if self.is_fading() {
            self.old.run(&self.input, hop, Biquad::run);
            let (done, total) =
                ((self.fade_hops - self.hops_left) as usize * hop, self.fade_hops as usize * hop);
            for n in 0..hop {
                let share = (FRAC_PI_2 * (done + n) as f64 / total as f64).sin().powi(2);
                for (new, old) in self.new.samples.iter_mut().zip(self.old.samples.iter()) {
                    new[n] = old[n] + share * (new[n] - old[n]);
                }
            }
            self.hops_left -= 1;
        }
        for (channel, ring) in self.change.iter_mut().enumerate() {
            let pairs = self.new.samples[channel].iter().zip(self.input[channel].iter());
            for (change, (filtered, input)) in ring[self.position..].iter_mut().zip(pairs) {
                *change = flushed(filtered - input) as f32;
            }
        }
        self.position = (self.position + hop) % length;
    }

    pub fn add_change<T: Sample>(&mut self, frame: &mut Frame<T>) {
        if !std::mem::take(&mut self.has_change) {
            return;
        }
        for (channel, ring) in self.change.iter().enumerate() {
            self.codec.analyze(ring, self.position, frame.bin_grid(), &mut self.bins);
            for (bin, change) in frame.channel_mut(channel).iter_mut().zip(self.bins.iter()) {
                *bin += Complex::new(T::cast(change.re.into()), T::cast(change.im.into()));
            }
        }
    }
}
