//! A gain and the limiter, for a file.

use super::limiter::StreamLimiter;

const ATTACK_S: f64 = 0.005;

pub struct Limiter {
    gain: f32,
    stream: StreamLimiter,
    channels: usize,
    frames_to_drop: usize,
}

impl Limiter {
    pub fn new(gain_db: f64, ceiling_db: f64, sample_rate_hz: u32, channels: usize) -> Self {
        let stream = StreamLimiter::new(ceiling_db, ATTACK_S, sample_rate_hz.into(), channels);
        Self {
            gain: 10_f64.powf(gain_db / 20.0) as f32,
            frames_to_drop: stream.latency_samples(),
            stream,
            channels,
        }
    }

    /// The output is in time with the input, so the first blocks come out short.
    pub fn process(&mut self, block: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let amplified = |samples: &Vec<f32>| samples.iter().map(|it| it * self.gain).collect();
        let mut output: Vec<Vec<f32>> = block.iter().map(amplified).collect();
        self.stream.process(&mut output);
        let dropped = self.frames_to_drop.min(block[0].len());
        self.frames_to_drop -= dropped;
        output.iter_mut().for_each(|samples| drop(samples.drain(..dropped)));
        output
    }

    /// The frames that are still inside.
    pub fn finish(mut self) -> Vec<Vec<f32>> {
        self.process(&vec![vec![0.0; self.stream.latency_samples()]; self.channels])
    }
}
