//! Blocks of any size in, one frame per hop out.

use std::ops::Range;

use multiversion::multiversion;
use num_complex::Complex;

use super::{Frame, NewestHop, StreamConfig};
use crate::transform::{FrameCodec, Planes, Sample, are_equal};

/// Turns a stream of samples into frames. The stream is taken to be preceded by silence.
///
/// Samples that are not numbers, or larger than 10¹⁰, count as zero. So do missing channels.
///
/// # Realtime Safety
///
/// Only [`new`](Self::new) allocates.
pub struct Analyzer<T: Sample = f32> {
    config: StreamConfig,
    codec: FrameCodec<T>,
    /// Rings of one window: the main channels, then the sidechain's.
    history: Planes<T>,
    /// Where the next sample goes, which is also the oldest one.
    write_position: usize,
    samples_into_hop: usize,
    frames_done: u64,
    frame: Frame<T>,
    is_sidechain_used: bool,
}

impl<T: Sample> Analyzer<T> {
    /// An analyzer for any hop of the transform. The look-ahead plays no part.
    pub fn new(config: &StreamConfig) -> Self {
        let transform = config.transform();
        Self {
            config: *config,
            codec: FrameCodec::new(&transform),
            history: Planes::new(
                config.channels() + config.sidechain_channels(),
                transform.window_length(),
            ),
            write_position: 0,
            samples_into_hop: 0,
            frames_done: 0,
            frame: Frame::new(config),
            is_sidechain_used: true,
        }
    }

    /// Takes one slice per channel, and calls `on_frame` for each hop that they complete.
    /// The shortest slice decides the block's length.
    pub fn push(&mut self, block: &[impl AsRef<[T]>], on_frame: impl FnMut(&mut Frame<T>)) {
        self.push_with_sidechain(block, &[] as &[&[T]], on_frame);
    }

    /// Like [`push`](Self::push). Where the sidechain is shorter than the block it counts as silence.
    pub fn push_with_sidechain(
        &mut self,
        block: &[impl AsRef<[T]>],
        sidechain: &[impl AsRef<[T]>],
        mut on_frame: impl FnMut(&mut Frame<T>),
    ) {
        let length = block.iter().map(|samples| samples.as_ref().len()).min().unwrap_or(0);
        let mut done = 0;
        while done < length {
            let end = length.min(done + self.samples_until_frame());
            if let Some((frame, _)) =
                self.advance(block.iter().map(AsRef::as_ref), sidechain, done..end)
            {
                on_frame(frame);
            }
            done = end;
        }
    }

    /// Ends the stream: gives the remaining frames that overlap it, then resets.
    pub fn finish(&mut self, mut on_frame: impl FnMut(&mut Frame<T>)) {
        for _ in 0..self.config.transform().frame_count(self.samples_into_hop) {
            let silence = 0..self.samples_until_frame();
            if let Some((frame, _)) = self.advance(std::iter::empty(), &[] as &[&[T]], silence) {
                on_frame(frame);
            }
        }
        self.reset();
    }

    /// Forgets all input.
    pub fn reset(&mut self) {
        self.history.fill(T::zero());
        self.write_position = 0;
        self.samples_into_hop = 0;
        self.frames_done = 0;
    }

    /// The stream that this analyzer was built for.
    pub fn config(&self) -> &StreamConfig {
        &self.config
    }

    /// While it is not used, the sidechain's bins are zero. Its samples are still kept.
    pub(super) fn set_sidechain_used(&mut self, is_used: bool) {
        self.is_sidechain_used = is_used;
    }

    pub(super) fn samples_until_frame(&self) -> usize {
        self.config.transform().hop() - self.samples_into_hop
    }

    /// Takes `range` of each channel, which must not reach past the end of the hop.
    #[inline]
    pub(super) fn advance<'a>(
        &mut self,
        mut block: impl Iterator<Item = &'a [T]>,
        sidechain: &[impl AsRef<[T]>],
        range: Range<usize>,
    ) -> Option<(&mut Frame<T>, NewestHop<'_, T>)> {
        let transform = self.config.transform();
        for (channel, ring) in self.history.iter_mut().enumerate() {
            let samples = match channel.checked_sub(self.config.channels()) {
                None => block.next(),
                Some(key) => sidechain.get(key).map(AsRef::as_ref),
            };
            let samples =
                samples.and_then(|samples| samples.get(range.start..)).unwrap_or_default();
            write_ring(samples, range.len(), ring, self.write_position);
        }
        self.write_position += range.len();
        if self.write_position >= transform.window_length() {
            self.write_position -= transform.window_length();
        }
        self.samples_into_hop += range.len();
        if self.samples_into_hop < transform.hop() {
            return None;
        }

        self.samples_into_hop = 0;
        self.frame.set_index(self.frames_done);
        self.frames_done += 1;
        let grid = self.frame.bin_grid();
        let [main, sidechain] = self.frame.analysed_mut();
        let (main_rings, sidechain_rings) = self.history.split_at(self.config.channels());
        for (channel, ring) in main_rings.iter().enumerate() {
            // Much mono sound is stored as stereo.
            match &mut main[..=channel] {
                [.., last, bins] if are_equal(ring, &main_rings[channel - 1]) => {
                    bins.copy_from_slice(last)
                }
                done => self.codec.analyze(ring, self.write_position, grid, &mut done[channel]),
            }
        }
        for (ring, bins) in sidechain_rings.iter().zip(sidechain.iter_mut()) {
            if self.is_sidechain_used {
                self.codec.analyze(ring, self.write_position, grid, bins);
            } else {
                bins.fill(Complex::default());
            }
        }
        let end =
            if self.write_position == 0 { transform.window_length() } else { self.write_position };
        let range = end.saturating_sub(transform.hop())..end;
        Some((&mut self.frame, NewestHop { rings: main_rings, range }))
    }
}

/// Writes `count` samples from `position` on, with silence where `samples` runs out.
#[multiversion(targets = "simd")]
fn write_ring<T: Sample>(mut samples: &[T], count: usize, ring: &mut [T], position: usize) {
    let before_wrap = count.min(ring.len() - position);
    for stretch in [position..position + before_wrap, 0..count - before_wrap] {
        let (slots, silent) = ring[stretch.clone()].split_at_mut(stretch.len().min(samples.len()));
        for (slot, sample) in slots.iter_mut().zip(samples) {
            *slot = sample.sanitized();
        }
        if !silent.is_empty() {
            silent.fill(T::zero());
        }
        samples = &samples[slots.len()..];
    }
}
