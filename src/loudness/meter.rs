//! Integrated loudness and true peak, in memory that does not grow with the length.

use super::true_peak::{INTERPOLATOR, REACH, raise_to_peaks};
use super::weighting::{Tick, Ticker};
use crate::dsp::{Sliding, copy_sanitized, peak};
use crate::limits::MAX_CHANNELS;
use crate::transform::{ConfigError, Sample};

const CHUNK: usize = 1024;
/// A gating block is four steps of 100 ms.
const STEP_TICKS: usize = 20;
const ABSOLUTE_GATE_LUFS: f64 = -70.0;
const RELATIVE_GATE_LU: f64 = -10.0;
const BINS_PER_LU: f64 = 20.0;
const BINS: usize = 2000;

/// What a [`LoudnessMeter`] has measured. Silence has negative infinity for each.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loudness {
    /// The gated loudness of the whole.
    pub lufs: f64,
    /// The highest peak, counting those between samples.
    pub true_peak_dbtp: f64,
    /// The level of the whole, with no weighting and no gate.
    pub rms_dbfs: f64,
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
    ticker: Ticker,
    gate: Gate,
    /// Each channel's newest chunk, after the samples that its true peaks depend on.
    history: Vec<Sliding<f32>>,
    true_peak: f32,
    /// Every tick, if they are kept.
    pub(crate) trace: Option<Vec<Tick>>,
}

impl LoudnessMeter {
    /// Every channel counts the same.
    pub fn new(sample_rate_hz: u32, channels: usize) -> Result<Self, ConfigError> {
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(ConfigError::Channels(channels));
        }
        // Below this the weighting's shelf lies beyond the sound.
        if sample_rate_hz < 4000 {
            return Err(ConfigError::SampleRate(sample_rate_hz.into()));
        }
        Ok(Self {
            ticker: Ticker::new(sample_rate_hz.into(), channels),
            gate: Gate::new(),
            history: (0..channels).map(|_| Sliding::new(2 * REACH + CHUNK)).collect(),
            true_peak: 0.0,
            trace: None,
        })
    }

    /// Whether mono is measured as it sounds on two loudspeakers, which is 3 LU louder (EBU Tech 3343).
    #[must_use]
    pub fn dual_mono(mut self, is_dual: bool) -> Self {
        if let ([weight], true) = (&mut self.ticker.weights[..], is_dual) {
            *weight = 2.0;
        }
        self
    }

    /// Weights the channels by a WAV channel mask.
    #[cfg(feature = "io")]
    pub(crate) fn speakers(mut self, mask: Option<u32>) -> Self {
        self.ticker.weights = super::weighting::channel_weights(self.history.len(), mask);
        self
    }

    /// Takes one buffer per channel.
    ///
    /// # Panics
    /// If the number of buffers is not the number of channels.
    pub fn add<T: Sample>(&mut self, channels: &[impl AsRef<[T]>]) {
        assert_eq!(channels.len(), self.history.len(), "one buffer per channel");
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        for start in (0..frames).step_by(CHUNK) {
            let count = CHUNK.min(frames - start);
            for (history, channel) in self.history.iter_mut().zip(channels) {
                copy_sanitized(&channel.as_ref()[start..], history.advance(count));
            }
            self.measure_newest(count);
        }
    }

    fn measure_newest(&mut self, count: usize) {
        let newest: Vec<_> = self.history.iter().map(|history| history.newest(count)).collect();
        self.ticker.add(&newest, |tick| {
            self.gate.add(tick);
            self.trace.iter_mut().for_each(|trace| trace.push(tick));
        });
        for history in &self.history {
            self.true_peak = true_peak(history.newest(count + 2 * REACH - 1), self.true_peak);
        }
    }

    /// The figures of all that has been added.
    pub fn reading(&self) -> Loudness {
        // The last samples ring on into the silence after them.
        let ending =
            |history: &Sliding<f32>| [history.newest(2 * REACH), &[0.0; 2 * REACH]].concat();
        let peak =
            self.history.iter().fold(self.true_peak, |peak, it| true_peak(&ending(it), peak));
        self.gate.reading(20.0 * f64::from(peak).log10())
    }
}

/// Oversamples only near what could exceed the `known` peak.
fn true_peak(samples: &[f32], known: f32) -> f32 {
    let (known, peaks) =
        (known.max(peak(samples)), &mut [0.0; CHUNK][..samples.len() + 1 - 2 * REACH]);
    raise_to_peaks(samples, &INTERPOLATOR, known, peaks);
    known.max(peak(peaks))
}

/// The gating of ITU-R BS.1770, on a histogram of the blocks' loudness.
pub(crate) struct Gate {
    ticks: usize,
    power_sum: f64,
    /// The sums of the last four steps, the one under way first.
    steps: [f64; 4],
    /// How many blocks have each loudness, and the sum of their powers.
    bins: Vec<[f64; 2]>,
}

pub(crate) fn lufs_of(power: f64) -> f64 {
    10.0 * power.log10() - 0.691
}

impl Gate {
    pub fn new() -> Self {
        Self { ticks: 0, power_sum: 0.0, steps: [0.0; 4], bins: vec![[0.0; 2]; BINS] }
    }

    pub fn add(&mut self, tick: Tick) {
        self.steps[0] += f64::from(tick.weighted);
        self.power_sum += f64::from(tick.power);
        self.ticks += 1;
        if !self.ticks.is_multiple_of(STEP_TICKS) {
            return;
        }
        let power = self.steps.iter().sum::<f64>() / (4 * STEP_TICKS) as f64;
        if self.ticks >= 4 * STEP_TICKS && lufs_of(power) > ABSOLUTE_GATE_LUFS {
            let [count, sum] = &mut self.bins[Self::bin_of(lufs_of(power))];
            (*count, *sum) = (*count + 1.0, *sum + power);
        }
        self.steps = [0.0, self.steps[0], self.steps[1], self.steps[2]];
    }

    fn bin_of(lufs: f64) -> usize {
        (((lufs - ABSOLUTE_GATE_LUFS) * BINS_PER_LU).round() as usize).min(BINS - 1)
    }

    pub fn reading(&self, true_peak_dbtp: f64) -> Loudness {
        // The bin that the gate falls into goes by its mean.
        let mean_above = |gate_lufs: f64| {
            let passes =
                |[count, sum]: &&[f64; 2]| *count > 0.0 && lufs_of(sum / count) > gate_lufs;
            let [count, sum] = self
                .bins
                .iter()
                .filter(passes)
                .fold([0.0; 2], |all, bin| [all[0] + bin[0], all[1] + bin[1]]);
            lufs_of(sum / count.max(1.0))
        };
        let rms_dbfs = 10.0 * (self.power_sum / self.ticks.max(1) as f64).log10();
        Loudness {
            lufs: mean_above(mean_above(ABSOLUTE_GATE_LUFS) + RELATIVE_GATE_LU),
            true_peak_dbtp,
            rms_dbfs,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_reference_meter_at_any_rate_and_block_size() {
        let mut random = fastrand::Rng::with_seed(1);
        for rate_hz in [8000, 22_050, 44_100, 48_000, 192_000] {
            let (mut low, mut level) = (0.0, 0.0);
            let mut sample = |n: u32| {
                level = if n.is_multiple_of(rate_hz / 3) { random.f32().powi(4) } else { level };
                low += 0.2 * (random.f32() - 0.5 - low);
                level * low
            };
            let sound: [Vec<f32>; 2] =
                [(); 2].map(|()| (0..7 * rate_hz).map(&mut sample).collect());
            let mut reference =
                ebur128::EbuR128::new(2, rate_hz, ebur128::Mode::I | ebur128::Mode::TRUE_PEAK)
                    .unwrap();
            reference.add_frames_planar_f32(&[&sound[0], &sound[1]]).unwrap();
            let mut meter = LoudnessMeter::new(rate_hz, 2).unwrap();
            sound[0]
                .chunks(777)
                .zip(sound[1].chunks(777))
                .for_each(|(left, right)| meter.add(&[left, right]));
            let peak_db =
                20.0 * reference.true_peak(0).unwrap().max(reference.true_peak(1).unwrap()).log10();
            assert!(
                (meter.reading().lufs - reference.loudness_global().unwrap()).abs() < 0.02,
                "{rate_hz}"
            );
            assert!((-0.1..0.3).contains(&(meter.reading().true_peak_dbtp - peak_db)), "{rate_hz}");
        }
    }
}
