//! Brings an engine's latency up to the one that the host knows.

use std::collections::VecDeque;

use fustft::{SampleContext, SampleEffect};

pub struct Padding(Vec<VecDeque<f32>>);

impl Padding {
    pub fn new(channels: usize, samples: usize) -> Self {
        Self(vec![VecDeque::from(vec![0.0; samples]); channels])
    }
}

impl SampleEffect for Padding {
    fn process(&mut self, block: &mut [&mut [f32]], _: &mut SampleContext) {
        for (samples, line) in block.iter_mut().zip(&mut self.0) {
            for sample in samples.iter_mut() {
                // Taking one first leaves room, so the line never grows.
                if let Some(oldest) = line.pop_front() {
                    line.push_back(std::mem::replace(sample, oldest));
                }
            }
        }
    }

    fn reset(&mut self) {
        self.0.iter_mut().flatten().for_each(|sample| *sample = 0.0);
    }

    fn latency_samples(&self) -> usize {
        self.0.first().map_or(0, VecDeque::len)
    }
}
