//! The input callback.
//!
//! The engine runs on this side of the bridge. It and the recording so get the microphone's own
//! samples, whatever happens to the output.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::balance::Balance;
use super::bridge::Sender;
use super::description::{StreamFormat, StreamInfo};
use super::meters::RecentMean;
use super::recorder::Tap;
use super::shared::{Shared, Timing};
use crate::Engine;

const PIECE_FRAMES: usize = 1024;
/// -40 dBFS.
const QUIET_PEAK: f32 = 0.01;

/// Picks the input's channels, processes them, and passes them to the bridge and the recording.
pub struct Capture {
    engine: Engine,
    format: StreamFormat,
    /// The device channel behind each of the engine's.
    sources: Vec<usize>,
    planar: Vec<Vec<f32>>,
    interleaved: Vec<f32>,
    sender: Sender,
    tap: Option<Tap>,
    balance: Balance,
    device_delay: RecentMean,
    shared: Arc<Shared>,
}

impl Capture {
    pub fn new(
        engine: Engine,
        input: &StreamInfo,
        sources: Vec<usize>,
        sender: Sender,
        tap: Option<Tap>,
        shared: Arc<Shared>,
    ) -> Self {
        Self {
            engine,
            format: input.format.clone(),
            planar: sources.iter().map(|_| Vec::with_capacity(PIECE_FRAMES)).collect(),
            interleaved: vec![0.0; PIECE_FRAMES * sources.len()],
            sources,
            sender,
            tap,
            balance: Balance::default(),
            device_delay: RecentMean::default(),
            shared,
        }
    }

    /// Takes interleaved `data`. Real-time safe.
    pub fn run<S: Copy>(&mut self, data: &[S], read: impl Fn(S) -> f32, timing: Timing) {
        let device_channels = self.format.channels;
        let now = self.shared.seconds_at(timing.started);
        for piece in data.chunks(PIECE_FRAMES * device_channels) {
            for (channel, &source) in self.planar.iter_mut().zip(&self.sources) {
                channel.clear();
                channel.extend(piece.chunks_exact(device_channels).map(|all| read(all[source])));
            }
            self.process(piece.len() / device_channels, now);
        }
        let meters = &self.shared.meters;
        // The bridge counts a block's delay from its last frame, and the device from its first.
        let seconds = (data.len() / device_channels) as f64 / f64::from(self.format.sample_rate_hz);
        let delay_seconds = self.device_delay.add(timing.device_delay_seconds - seconds, seconds);
        meters.input_delay_seconds.set(delay_seconds);
        meters.input_times.add(timing.started.elapsed());
    }

    fn process(&mut self, frames: usize, now: f64) {
        let meters = &self.shared.meters;
        self.planar.iter().for_each(|channel| meters.input_peak.add(channel));
        let seconds = frames as f64 / f64::from(self.format.sample_rate_hz);
        if let [left, right] = &self.planar[..]
            && let Some(index) = self.balance.sole_channel([left, right], seconds)
        {
            meters.sole_channel.store(self.sources[index] + 1, Relaxed);
        }
        self.engine.process(&mut self.planar);

        let channels = self.planar.len();
        let interleaved = &mut self.interleaved[..frames * channels];
        for (index, channel) in self.planar.iter().enumerate() {
            for (frame, &sample) in interleaved.chunks_exact_mut(channels).zip(channel) {
                frame[index] = sample;
            }
        }
        meters.output_peak.add(interleaved);
        let is_quiet = interleaved.iter().all(|sample| sample.abs() < QUIET_PEAK);
        meters.quiet_seconds.set(if is_quiet { meters.quiet_seconds.get() + seconds } else { 0.0 });
        self.sender.send(interleaved, now);
        if let Some(tap) = &mut self.tap
            && !tap.write(interleaved)
        {
            meters.unrecorded_frames.fetch_add(frames as u64, Relaxed);
        }
    }
}
