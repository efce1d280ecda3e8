//! Integrated loudness and true peak, in memory that does not grow with the length.

use ebur128::{Channel, EbuR128, Mode};

use crate::io::AudioReader;
use crate::limits::MAX_CHANNELS;
use crate::{ConfigError, Sample};

/// Bits of a WAV channel mask.
const LOW_FREQUENCY: u32 = 0x8;
const BACK_PAIR: u32 = 0x30;
const SIDE_PAIR: u32 = 0x600;
/// Larger samples are damage, as they are in the engine.
const LARGEST_SAMPLE: f64 = 1e10;

/// What a [`LoudnessMeter`] has measured. Silence has negative infinity for both.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loudness {
    /// The gated loudness of the whole.
    pub lufs: f64,
    /// The highest peak, counting those between samples.
    pub true_peak_dbtp: f64,
}

/// Measures a programme of any length.
///
/// ```
/// let tone: Vec<f32> = (0..48_000).map(|n| 0.1 * (n as f32 * 0.13).sin()).collect();
/// let mut meter = fustft::loudness::LoudnessMeter::new(48_000, 1)?;
/// meter.add(&[tone]);
/// assert!((meter.reading().lufs + 23.0).abs() < 0.1);
/// # Ok::<(), fustft::ConfigError>(())
/// ```
pub struct LoudnessMeter {
    meter: EbuR128,
    frames: u64,
    interleaved: Vec<f32>,
}

impl LoudnessMeter {
    /// Every channel counts the same.
    pub fn new(sample_rate_hz: u32, channels: usize) -> Result<Self, ConfigError> {
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(ConfigError::Channels(channels));
        }
        let mode = Mode::I | Mode::TRUE_PEAK | Mode::HISTOGRAM;
        let meter = EbuR128::new(channels as u32, sample_rate_hz, mode)
            .map_err(|_| ConfigError::SampleRate(sample_rate_hz.into()))?;
        Ok(Self { meter, frames: 0, interleaved: Vec::new() }.speakers(None))
    }

    /// For sound with the rate and the speakers of a file.
    pub fn like(reader: &AudioReader) -> Result<Self, ConfigError> {
        let spec = reader.spec();
        Ok(Self::new(spec.sample_rate_hz, spec.channels)?.speakers(reader.speakers()))
    }

    /// Whether mono is measured as it sounds on two loudspeakers, which is 3 LU louder (EBU Tech 3343).
    #[must_use]
    pub fn dual_mono(self, is_dual: bool) -> Self {
        match is_dual && self.meter.channels() == 1 {
            true => self.weighted(|| Channel::DualMono),
            false => self,
        }
    }

    /// Weights the channels by a WAV channel mask.
    pub(crate) fn speakers(self, mask: Option<u32>) -> Self {
        let mask = mask.filter(|_| self.meter.channels() > 2).unwrap_or(0);
        // Only speakers from 60° to 120° weigh more. The back pair is there if there are no sides.
        let surrounds = if mask & SIDE_PAIR == 0 { BACK_PAIR } else { SIDE_PAIR };
        let mut speakers = (0..u32::BITS).map(|bit| 1 << bit).filter(|bit| mask & bit != 0);
        self.weighted(|| match speakers.next().unwrap_or(0) {
            LOW_FREQUENCY => Channel::Unused,
            speaker if speaker & surrounds != 0 => Channel::LeftSurround,
            _ => Channel::Left,
        })
    }

    fn weighted(mut self, mut next: impl FnMut() -> Channel) -> Self {
        for index in 0..self.meter.channels() {
            self.meter.set_channel(index, next()).expect("the meter has this channel");
        }
        self
    }

    /// Takes one buffer per channel.
    ///
    /// # Panics
    /// If the number of buffers is not the number of channels.
    pub fn add<T: Sample>(&mut self, channels: &[impl AsRef<[T]>]) {
        assert_eq!(channels.len(), self.meter.channels() as usize, "one buffer per channel");
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        self.interleaved.resize(channels.len() * frames, 0.0);
        for (index, channel) in channels.iter().enumerate() {
            let samples = channel.as_ref().iter().map(|sample| sample.as_f64());
            for (frame, sample) in self.interleaved.chunks_exact_mut(channels.len()).zip(samples) {
                frame[index] = if sample.abs() <= LARGEST_SAMPLE { sample as f32 } else { 0.0 };
            }
        }
        self.frames += frames as u64;
        self.meter.add_frames_f32(&self.interleaved).expect("the frames are whole");
    }

    pub(crate) fn frames(&self) -> u64 {
        self.frames
    }

    /// The figures of all that has been added.
    pub fn reading(&self) -> Loudness {
        let peaks = (0..self.meter.channels()).filter_map(|index| self.meter.true_peak(index).ok());
        Loudness {
            lufs: self.meter.loudness_global().unwrap_or(f64::NEG_INFINITY),
            true_peak_dbtp: 20.0 * peaks.fold(0.0, f64::max).log10(),
        }
    }
}
