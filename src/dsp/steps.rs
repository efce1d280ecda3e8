//! Cuts blocks of any length at the ends of steps of one length, so that no result depends on the blocks.

use std::ops::Range;

#[derive(Clone, Copy)]
pub(crate) struct Steps {
    pub length: usize,
    done: usize,
}

/// A part of a block that lies within one step.
pub(crate) struct Piece {
    pub in_block: Range<usize>,
    pub in_step: Range<usize>,
    pub ends_step: bool,
}

impl Steps {
    pub fn new(length: usize) -> Self {
        Self { length: length.max(1), done: 0 }
    }

    pub fn reset(&mut self) {
        self.done = 0;
    }

    /// The pieces of the next block.
    pub fn cut(&mut self, block_length: usize) -> impl Iterator<Item = Piece> + use<> {
        let (Self { length, mut done }, mut start) = (*self, 0);
        self.done = (done + block_length) % length;
        std::iter::from_fn(move || {
            let count = (length - done).min(block_length - start);
            let (in_block, in_step) = (start..start + count, done..done + count);
            let ends_step = in_step.end == length;
            (start, done) = (in_block.end, 0);
            (count > 0).then_some(Piece { in_block, in_step, ends_step })
        })
    }
}
