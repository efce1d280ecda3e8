//! Integrated loudness and true peak, in memory that does not grow with the length.

use ebur128::{Channel, EbuR128, Mode};
use fustft::Sample;
use fustft::io::AudioReader;

/// Bits of a WAV channel mask.
const LOW_FREQUENCY: u32 = 0x8;
const SURROUNDS: u32 = 0x730;
/// Larger samples are damage, as they are in the engine.
const LARGEST_SAMPLE: f64 = 1e10;

/// Silence has negative infinity for both.
#[derive(Clone, Copy)]
pub struct Reading {
    pub lufs: f64,
    pub true_peak_dbtp: f64,
}

pub struct LoudnessMeter {
    meter: EbuR128,
    frames: u64,
    interleaved: Vec<f32>,
}

impl LoudnessMeter {
    /// For sound with the rate and the speakers of `like`.
    pub fn new(like: &AudioReader) -> anyhow::Result<Self> {
        let spec = like.spec();
        let mode = Mode::I | Mode::TRUE_PEAK | Mode::HISTOGRAM;
        let mut meter = EbuR128::new(spec.channels as u32, spec.sample_rate_hz, mode)?;
        let mask = like.speakers().filter(|_| spec.channels > 2).unwrap_or(0);
        let mut speakers = (0..u32::BITS).map(|bit| 1 << bit).filter(|bit| mask & bit != 0);
        for index in 0..spec.channels as u32 {
            // Only the weight matters: none, 1.41 or 1.
            let channel = match speakers.next().unwrap_or(0) {
                LOW_FREQUENCY => Channel::Unused,
                speaker if speaker & SURROUNDS != 0 => Channel::LeftSurround,
                _ => Channel::Left,
            };
            meter.set_channel(index, channel)?;
        }
        Ok(Self { meter, frames: 0, interleaved: Vec::new() })
    }

    pub fn add<T: Sample>(&mut self, channels: &[Vec<T>]) -> anyhow::Result<()> {
        self.interleaved.resize(channels.len() * channels[0].len(), 0.0);
        for (index, channel) in channels.iter().enumerate() {
            let frames = self.interleaved.chunks_exact_mut(channels.len());
            for (frame, sample) in frames.zip(channel.iter().map(|sample| sample.as_f64())) {
                frame[index] = if sample.abs() <= LARGEST_SAMPLE { sample as f32 } else { 0.0 };
            }
        }
        self.frames += channels[0].len() as u64;
        Ok(self.meter.add_frames_f32(&self.interleaved)?)
    }

    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn reading(&self) -> Reading {
        let peaks = (0..self.meter.channels()).filter_map(|index| self.meter.true_peak(index).ok());
        Reading {
            lufs: self.meter.loudness_global().unwrap_or(f64::NEG_INFINITY),
            true_peak_dbtp: 20.0 * peaks.fold(0.0, f64::max).log10(),
        }
    }
}
