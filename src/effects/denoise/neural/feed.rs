//! Readings that another thread has made ahead of time.

use std::sync::mpsc::Receiver;

use super::reader::Reading;

pub(in crate::effects) struct Feed {
    batches: Receiver<Vec<Reading>>,
    batch: Vec<Reading>,
    taken: usize,
}

impl Feed {
    pub fn new(batches: Receiver<Vec<Reading>>) -> Self {
        Self { batches, batch: Vec::new(), taken: 0 }
    }

    /// They come in the order of frames, then channels. None if the other thread has not got this far.
    pub(super) fn take(&mut self) -> Option<&Reading> {
        while self.taken == self.batch.len() {
            (self.batch, self.taken) = (self.batches.try_recv().ok()?, 0);
        }
        self.taken += 1;
        Some(&self.batch[self.taken - 1])
    }
}
