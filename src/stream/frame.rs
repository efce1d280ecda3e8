//! One hop's spectrum, for all channels.

use num_complex::Complex;

use super::StreamConfig;
use crate::transform::{BinGrid, Buffer, Planes, Sample, Transform, buffer_from, scale_bins};

/// The bins of every channel at one moment, in rising order of frequency.
///
/// A bin is the plain sum of window × sample × complex exponential, with its phase taken at the frame's first sample.
#[derive(Debug, Clone)]
pub struct Frame<T = f32> {
    transform: Transform,
    index: u64,
    grid: BinGrid,
    main: Planes<Complex<T>>,
    sidechain: Planes<Complex<T>>,
    /// For even and for odd frames.
    frequencies_hz: [Buffer<f32>; 2],
}

impl<T: Sample> Frame<T> {
    /// A silent frame with index 0, to fill and pass to a [`Solver`](super::Solver).
    pub fn new(config: &StreamConfig) -> Self {
        let transform = config.transform();
        Self {
            transform,
            index: 0,
            grid: transform.bin_grid(0),
            main: Planes::new(config.channels(), transform.bins()),
            sidechain: Planes::new(config.sidechain_channels(), transform.bins()),
            frequencies_hz: [0, 1].map(|index| {
                buffer_from(
                    transform
                        .bin_grid(index)
                        .positions()
                        .map(|position| config.frequency_hz(position)),
                )
            }),
        }
    }

    /// How many frames came before this one since the stream began or was reset.
    pub fn index(&self) -> u64 {
        self.index
    }

    /// Moves the frame in time. In Type III that decides its frequencies.
    pub fn set_index(&mut self, index: u64) {
        self.index = index;
        self.grid = self.transform.bin_grid(index);
    }

    /// The number of channels, without the sidechain.
    pub fn channels(&self) -> usize {
        self.main.len()
    }

    /// The number of sidechain channels.
    pub fn sidechain_channels(&self) -> usize {
        self.sidechain.len()
    }

    /// The number of bins in each channel.
    pub fn bins(&self) -> usize {
        self.grid.count
    }

    /// Where the bins lie in the window-length DFT.
    pub fn bin_grid(&self) -> BinGrid {
        self.grid
    }

    /// Each bin's frequency. In Type III these alternate from frame to frame.
    pub fn frequencies_hz(&self) -> &[f32] {
        &self.frequencies_hz[(self.index % 2) as usize]
    }

    /// One channel's bins; none if there is no such channel.
    pub fn channel(&self, channel: usize) -> &[Complex<T>] {
        self.main.get(channel).map_or(&[], |bins| &bins[..self.grid.count])
    }

    /// One channel's bins, to edit; none if there is no such channel.
    pub fn channel_mut(&mut self, channel: usize) -> &mut [Complex<T>] {
        self.main.get_mut(channel).map_or(&mut [], |bins| &mut bins[..self.grid.count])
    }

    /// One sidechain channel's bins; none if there is no such channel.
    pub fn sidechain(&self, channel: usize) -> &[Complex<T>] {
        self.sidechain.get(channel).map_or(&[], |bins| &bins[..self.grid.count])
    }

    /// Multiplies every channel by a gain that depends on the frequency in hertz.
    pub fn apply_gain(&mut self, mut gain_at_hz: impl FnMut(f32) -> T) {
        let frequencies_hz = &self.frequencies_hz[(self.index % 2) as usize];
        for bins in self.main.iter_mut() {
            for (bin, &hz) in bins.iter_mut().zip(frequencies_hz.iter()) {
                *bin *= gain_at_hz(hz);
            }
        }
    }

    /// Multiplies every channel by one gain for each bin, on vector instructions. Bins past the last gain are left alone.
    pub fn apply_gains(&mut self, gains: &[T]) {
        self.main.iter_mut().for_each(|bins| scale_bins(bins, gains));
    }

    /// The first two channels' bins, to edit; none in a mono stream.
    pub(crate) fn pair_mut(&mut self) -> Option<[&mut [Complex<T>]; 2]> {
        let [left, right, ..] = &mut self.main[..] else { return None };
        Some([&mut left[..self.grid.count], &mut right[..self.grid.count]])
    }

    /// For the analyzer to fill: the main channels' bins, and the sidechain's.
    pub(super) fn analysed_mut(&mut self) -> [&mut Planes<Complex<T>>; 2] {
        [&mut self.main, &mut self.sidechain]
    }
}
