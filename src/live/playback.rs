//! The output callback.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::bridge::Receiver;
use super::description::{StreamFormat, StreamInfo};
use super::meters::RecentMean;
use super::shared::{Shared, Timing};

const PIECE_FRAMES: usize = 256;

/// Reads the bridge and spreads its channels over the device's.
pub struct Playback {
    receiver: Receiver,
    format: StreamFormat,
    piece: Vec<f32>,
    device_delay: RecentMean,
    shared: Arc<Shared>,
}

impl Playback {
    pub fn new(receiver: Receiver, output: &StreamInfo, shared: Arc<Shared>) -> Self {
        Self {
            piece: vec![0.0; PIECE_FRAMES * receiver.channels()],
            receiver,
            format: output.format.clone(),
            device_delay: RecentMean::default(),
            shared,
        }
    }

    /// Fills interleaved `data`. Real-time safe.
    pub fn run<S>(&mut self, data: &mut [S], write: impl Fn(f32) -> S, timing: Timing) {
        if self.shared.stopping.load(Relaxed) || self.shared.fading.load(Relaxed) {
            self.receiver.stop();
        }
        let meters = &self.shared.meters;
        let channels = self.receiver.channels();
        let frames = data.len() / self.format.channels;
        let mut device_frames = data.chunks_exact_mut(self.format.channels);
        let deliver = |piece: &[f32]| {
            for (frame, device_frame) in piece.chunks_exact(channels).zip(&mut device_frames) {
                let device_channels = device_frame.len();
                for (channel, sample) in device_frame.iter_mut().enumerate() {
                    *sample = write(route(frame, channel, device_channels));
                }
            }
        };
        let now = self.shared.seconds_at(timing.started);
        let queued_seconds = timing.device_delay_seconds;
        let dropouts = self.receiver.receive(frames, now, queued_seconds, &mut self.piece, deliver);

        let seconds = frames as f64 / f64::from(self.format.sample_rate_hz);
        meters.underruns.fetch_add(dropouts.underruns, Relaxed);
        meters.overruns.fetch_add(dropouts.overruns, Relaxed);
        meters.output_delay_seconds.set(self.device_delay.add(queued_seconds + seconds, seconds));
        meters.bridge_delay_seconds.set(self.receiver.delay_seconds());
        meters.drift_ppm.set(self.receiver.drift_ppm());
        meters.output_times.add(timing.started.elapsed());
    }
}

/// Mono goes to both ears. Channels beyond the device's wrap around and are averaged in.
fn route(frame: &[f32], device_channel: usize, device_channels: usize) -> f32 {
    if let ([mono], 0 | 1) = (frame, device_channel) {
        return *mono;
    }
    let sources = frame.iter().skip(device_channel).step_by(device_channels);
    let count = sources.len().max(1);
    sources.sum::<f32>() / count as f32
}

#[cfg(test)]
mod tests {
    use super::route;

    #[test]
    fn channels_are_spread_and_folded() {
        let spread = |frame: &[f32], channels| -> Vec<f32> {
            (0..channels).map(|channel| route(frame, channel, channels)).collect()
        };
        assert_eq!(spread(&[0.5], 4), [0.5, 0.5, 0.0, 0.0]);
        assert_eq!(spread(&[0.5, 0.25], 1), [0.375]);
        assert_eq!(spread(&[0.5, 0.25], 3), [0.5, 0.25, 0.0]);
        assert_eq!(spread(&[0.5, 0.25, 1.0], 2), [0.75, 0.25]);
    }
}
