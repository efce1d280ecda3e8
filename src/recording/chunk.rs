//! The pieces in which a recording passes from part to part.

use crate::effects::{EncodedFrames, Readings};
use crate::engine::{Span, copy_normal};
use crate::transform::Sample;

/// A stretch of the stream. Its sound lags behind its input by the latency of all that it has been through.
pub(crate) struct Chunk<T> {
    /// The samples before it.
    pub start: u64,
    pub input: Span<T>,
    pub sound: Span<T>,
    /// The sound without the repairs, if that may be needed.
    pub unrepaired: Span<T>,
    pub sidechain: Span<T>,
    /// Whether it is music that was left alone.
    pub is_music: bool,
    /// The first half of the network's work on the frames that it completes.
    pub encoded: Option<EncodedFrames>,
    /// What the effects did to it, and not to earlier ones.
    pub readings: Readings,
}

impl<T> Chunk<T> {
    pub fn len(&self) -> usize {
        self.input[0].len()
    }

    pub fn end(&self) -> u64 {
        self.start + self.len() as u64
    }
}

pub(crate) fn append<T: Sample>(all: &mut Vec<Vec<T>>, block: &[impl AsRef<[T]>]) {
    all.resize(block.len(), Vec::new());
    all.iter_mut().zip(block).for_each(|(all, samples)| all.extend_from_slice(samples.as_ref()));
}

/// Cuts blocks of any length into chunks of one, so that no result depends on the blocks.
pub(super) struct Cutter<T> {
    length: usize,
    start: u64,
    input: Span<T>,
    sidechain: Span<T>,
}

impl<T: Sample> Cutter<T> {
    pub fn new(length: usize, channels: usize, sidechain_channels: usize) -> Self {
        Self {
            length,
            start: 0,
            input: vec![Vec::new(); channels],
            sidechain: vec![Vec::new(); sidechain_channels],
        }
    }

    /// The samples so far.
    pub fn frames(&self) -> u64 {
        self.start + self.input[0].len() as u64
    }

    /// Takes so many frames. Where a channel is missing or ends sooner, they are silence.
    pub fn cut(&mut self, frames: usize, block: &[&[T]], sidechain: &[&[T]]) -> Vec<Chunk<T>> {
        let (mut chunks, mut done) = (Vec::new(), 0);
        while done < frames {
            let count = (frames - done).min(self.length - self.input[0].len());
            for (span, block) in [(&mut self.input, block), (&mut self.sidechain, sidechain)] {
                for (index, samples) in span.iter_mut().enumerate() {
                    let (source, filled) =
                        (block.get(index).and_then(|all| all.get(done..)), samples.len());
                    samples.reserve(self.length - filled);
                    samples.resize(filled + count, T::zero());
                    copy_normal(source.unwrap_or_default(), &mut samples[filled..]);
                }
            }
            done += count;
            if self.input[0].len() == self.length {
                chunks.extend(self.take());
            }
        }
        chunks
    }

    /// The chunk that is under way.
    pub fn take(&mut self) -> Option<Chunk<T>> {
        let start = self.start;
        self.start = self.frames();
        let [input, sidechain] = [&mut self.input, &mut self.sidechain]
            .map(|span| span.iter_mut().map(std::mem::take).collect::<Span<T>>());
        let readings = Readings::default();
        (self.start > start).then(|| Chunk {
            start,
            sound: input.clone(),
            input,
            sidechain,
            unrepaired: Span::new(),
            is_music: false,
            encoded: None,
            readings,
        })
    }
}
