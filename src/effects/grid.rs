//! The frequencies at which effects keep their state, and the way between them and a frame's bins.

use std::ops::Range;

use multiversion::multiversion;
use num_complex::Complex;

use super::math::{clamp, log2};
use crate::stream::{Frame, StreamConfig, SynthesisWindow};
use crate::transform::{
    BinGrid, Buffer, Planes, Sample, Transform, TransformType, buffer_from, zeroed,
};

/// Powers stay within these bounds, so that their logarithms, ratios and running means stay normal numbers.
pub(super) const MIN_POWER: f32 = 1e-20;
pub(super) const MAX_POWER: f32 = 1e12;

/// The same bins in every frame. In Type III, whose frames alternate, that is all bins of the window-length DFT.
///
/// Powers on the grid are scaled so that those of a sine add up to its peak value squared.
#[derive(Clone)]
pub(crate) struct Grid {
    pub config: StreamConfig,
    pub layout: BinGrid,
    pub frequencies_hz: Buffer<f32>,
    /// Each bin's distance from 1 kHz.
    pub octaves: Buffer<f32>,
    pub step_hz: f32,
    pub hop_ms: f32,
    /// The window's equivalent noise bandwidth, in bins of the grid.
    pub noise_bandwidth_bins: f32,
    /// How many bins to either side hold nearly all the power of a sine.
    pub lobe_radius_bins: usize,
    /// The same for all of a sine's main lobe.
    pub foot_radius_bins: usize,
    /// From a bin's squared size to its power.
    pub power_scale: f32,
}

impl Grid {
    pub fn new(config: &StreamConfig) -> Self {
        let transform = config.transform();
        let length = transform.window_length();
        let layout = grid_layout(&transform);
        let window = transform.window().samples(length);
        let energy = length as f64 * window.iter().map(|weight| weight * weight).sum::<f64>();
        let noise_bandwidth = energy / window.iter().sum::<f64>().powi(2);
        let frequencies_hz =
            buffer_from(layout.positions().map(|position| config.frequency_hz(position)));
        // A matched pair's lobe is wide at its foot, but three bins hold a sine's power. Five would raise the level of noise.
        let lobe_share =
            if config.synthesis_window() == SynthesisWindow::Matched { 0.6 } else { 0.9 };
        let radius = |share: f64| 2 * (share * noise_bandwidth).round() as usize / layout.step;
        Self {
            config: *config,
            layout,
            octaves: buffer_from(frequencies_hz.iter().copied().map(octaves_from_1_khz)),
            frequencies_hz,
            step_hz: config.frequency_hz(layout.step),
            hop_ms: config.hop_ms() as f32,
            noise_bandwidth_bins: (noise_bandwidth / layout.step as f64) as f32,
            lobe_radius_bins: radius(lobe_share),
            foot_radius_bins: radius(0.9),
            power_scale: (4.0 * layout.step as f64 / energy) as f32,
        }
    }

    pub fn bins(&self) -> usize {
        self.layout.count
    }

    pub fn channels(&self) -> usize {
        self.config.channels()
    }

    /// One value for each bin.
    pub fn buffer(&self) -> Buffer<f32> {
        zeroed(self.bins())
    }

    /// One value for each bin of each channel.
    pub fn planes(&self) -> Planes<f32> {
        Planes::new(self.channels(), self.bins())
    }

    pub fn window_ms(&self) -> f32 {
        (1000.0 * self.config.transform().window_length() as f64 / self.config.sample_rate_hz())
            as f32
    }

    /// The power in a bin for each unit of one-sided spectral density.
    pub fn power_per_density(&self) -> f64 {
        2.0 * f64::from(self.step_hz)
    }

    /// The share of the way that a one-pole smoother with this time constant goes in one hop.
    pub fn step_for_ms(&self, time_ms: f32) -> f32 {
        -(-self.hop_ms / time_ms).exp_m1()
    }

    /// The nearest whole number of hops, but at least one.
    pub fn frames_for_ms(&self, time_ms: f32) -> u32 {
        (time_ms / self.hop_ms).round().max(1.0) as u32
    }

    /// Whether the frame's window lies wholly after the start of the stream.
    pub fn is_whole_frame(&self, frame_index: u64) -> bool {
        let transform = self.config.transform();
        (frame_index + 1) * transform.hop() as u64 >= transform.window_length() as u64
    }

    /// The index on the grid of a frame's first bin, and the distance between its bins there.
    pub fn place_of(&self, frame_grid: BinGrid) -> (usize, usize) {
        (frame_grid.first - self.layout.first, frame_grid.step / self.layout.step)
    }

    /// The bins from one frequency up to another.
    pub fn bins_between(&self, hz: Range<f32>) -> Range<usize> {
        let bin_at = |limit_hz: f32| self.frequencies_hz.partition_point(|&hz| hz < limit_hz);
        bin_at(hz.start)..bin_at(hz.end)
    }

    /// Whether the frame has this stream's channels and bins.
    pub fn fits<T: Sample>(&self, frame: &Frame<T>) -> bool {
        frame.channels() == self.channels()
            && frame.bin_grid() == self.config.transform().bin_grid(frame.index())
    }

    /// The power of every channel of a frame.
    pub fn measure_frame<T: Sample>(&self, frame: &Frame<T>, power: &mut Planes<f32>) {
        for (channel, power) in power.iter_mut().enumerate() {
            self.measure(frame.channel(channel), frame.bin_grid(), power);
        }
    }

    /// The power of one channel of a frame. Bins that the frame lacks get the mean of their neighbours.
    pub fn measure<T: Sample>(&self, bins: &[Complex<T>], frame_grid: BinGrid, power: &mut [f32]) {
        if frame_grid == self.layout {
            return measure_all(bins, self.power_scale, power);
        }
        for (power, bin) in power[frame_grid.first..].iter_mut().step_by(2).zip(bins) {
            *power = power_of(*bin, self.power_scale);
        }
        let last = power.len() - 1;
        for k in (1 - frame_grid.first..=last).step_by(2) {
            power[k] = 0.5 * (power[k.abs_diff(1)] + power[if k == last { k - 1 } else { k + 1 }]);
        }
    }

    /// Multiplies one channel of a frame by a gain for each bin of the grid.
    pub fn apply<T: Sample>(&self, gain: &[f32], frame_grid: BinGrid, bins: &mut [Complex<T>]) {
        if frame_grid == self.layout {
            return apply_all(gain, bins);
        }
        for (bin, &gain) in bins.iter_mut().zip(gain[frame_grid.first..].iter().step_by(2)) {
            *bin *= T::cast(gain.into());
        }
    }

    /// Each bin's power together with its neighbours', so that a sine reads its level wherever it falls.
    pub fn sum_lobes(&self, power: &[f32], sums: &mut [f32]) {
        sum_neighbours(power, self.lobe_radius_bins, sums);
    }
}

pub(super) fn grid_layout(transform: &Transform) -> BinGrid {
    match transform.transform_type() {
        TransformType::III => {
            BinGrid { first: 0, step: 1, count: transform.window_length() / 2 + 1 }
        }
        _ => transform.bin_grid(0),
    }
}

/// Whether these are the powers of digital silence.
pub(super) fn is_silent(power: &[f32]) -> bool {
    power.iter().all(|&power| power <= 2.0 * MIN_POWER)
}

#[inline(always)]
pub(super) fn octaves_from_1_khz(hz: f32) -> f32 {
    log2(clamp(hz * 1e-3, 1e-6, 1e6))
}

#[inline(always)]
fn power_of<T: Sample>(bin: Complex<T>, scale: f32) -> f32 {
    // The square of a faint tail at a window's edge would be subnormal.
    let [re, im] = [bin.re, bin.im].map(|part| part.abs() + T::cast(1e-13));
    clamp((re * re + im * im).as_f32() * scale, MIN_POWER, MAX_POWER)
}

#[multiversion(targets = "simd")]
pub(super) fn narrow<T: Sample>(bins: &[Complex<T>], narrowed: &mut [Complex<f32>]) {
    for (narrowed, bin) in narrowed.iter_mut().zip(bins) {
        *narrowed = Complex::new(bin.re.as_f32(), bin.im.as_f32());
    }
}

#[multiversion(targets = "simd")]
fn measure_all<T: Sample>(bins: &[Complex<T>], scale: f32, power: &mut [f32]) {
    for (power, bin) in power.iter_mut().zip(bins) {
        *power = power_of(*bin, scale);
    }
}

#[multiversion(targets = "simd")]
fn apply_all<T: Sample>(gain: &[f32], bins: &mut [Complex<T>]) {
    for (bin, &gain) in bins.iter_mut().zip(gain) {
        *bin *= T::cast(gain.into());
    }
}

#[multiversion(targets = "simd")]
fn sum_neighbours(values: &[f32], radius: usize, sums: &mut [f32]) {
    sums.copy_from_slice(values);
    for distance in 1..=radius.min(values.len() - 1) {
        sums[distance..].iter_mut().zip(values).for_each(|(sum, below)| *sum += below);
        sums.iter_mut().zip(&values[distance..]).for_each(|(sum, above)| *sum += above);
    }
}
