//! Measures a recording with what a render uses anyway, and keeps no sound.

use super::balance::{Balance, Wiring};
use super::bandwidth::Bandwidth;
use super::diagnosis::Diagnosis;
use super::standard::Standard;
use super::whole::Recording;
use crate::dsp::narrowed;
use crate::loudness::{FloorMeter, LoudnessMeter, TICK_S, lufs_of};
use crate::repair::Inspector;
use crate::settings::{Control, FactoryPreset, Mode, TransformSettings};
use crate::transform::ConfigError;

/// Noise is worth removing where the voice stands less far above it.
const CLEAN_DB: f64 = 42.0;
/// Echo is worth removing where it is stronger than this against the voice.
const DRY_DB: f64 = -19.0;

/// Finds what is wrong with a recording, as `fustft check` does.
///
/// ```
/// let tone: Vec<f32> = (0..16_000).map(|n| 0.1 * (n as f32 * 0.4).sin()).collect();
/// let mut check = fustft::recording::Check::new(16_000, 1)?;
/// check.push(&[tone]);
/// let diagnosis = check.finish();
/// assert!((diagnosis.rms_dbfs + 23.0).abs() < 0.1);
/// println!("{diagnosis}");
/// # Ok::<(), fustft::ConfigError>(())
/// ```
pub struct Check {
    sample_rate_hz: u32,
    channels: usize,
    pub(crate) frames: u64,
    standard: Option<Standard>,
    pub(crate) bitrate_kbps: Option<f64>,
    pub(crate) loudness: LoudnessMeter,
    floor: FloorMeter,
    inspector: Inspector,
    balance: Balance,
    bandwidth: Bandwidth,
    /// It gives what dereverb removes.
    recording: Recording,
    echo: FloorMeter,
}

impl Check {
    /// For 1 to 64 channels at 8 to 384 kHz.
    pub fn new(sample_rate_hz: u32, channels: usize) -> Result<Self, ConfigError> {
        let (rate_hz, mut preset) = (f64::from(sample_rate_hz), FactoryPreset::Flat.preset());
        preset.transform = Mode::Voice.into();
        for (control, value) in [
            (Control::DereverbEnabled, 1.0),
            (Control::DereverbReductionDb, 60.0),
            (Control::Delta, 1.0),
        ] {
            preset.settings.set_clamped(control, value);
        }
        let recording = Recording::builder(&preset, rate_hz, channels).build()?;
        let (mut loudness, mut inspector) =
            (LoudnessMeter::new(sample_rate_hz, channels)?, Inspector::new(rate_hz, channels));
        (loudness.trace, inspector.is_thorough) = (Some(Vec::new()), true);
        Ok(Self {
            sample_rate_hz,
            channels,
            frames: 0,
            standard: None,
            bitrate_kbps: None,
            loudness,
            floor: FloorMeter::new(rate_hz),
            inspector,
            balance: Balance::new(channels, rate_hz),
            bandwidth: Bandwidth::new(
                &TransformSettings::from(Mode::Studio).stream_config(rate_hz, channels)?,
            ),
            recording,
            echo: FloorMeter::new(rate_hz),
        })
    }

    /// Also holds the recording to a standard's rules.
    #[must_use]
    pub fn standard(self, standard: impl Into<Option<Standard>>) -> Self {
        Self { standard: standard.into(), ..self }
    }

    /// Takes a planar block of any length. The shortest channel decides that, and a missing one is silent.
    pub fn push(&mut self, block: &[impl AsRef<[f32]>]) {
        let frames = block.iter().map(|samples| samples.as_ref().len()).min().unwrap_or(0);
        let mut block: Vec<Vec<f32>> =
            block.iter().map(|samples| narrowed(&samples.as_ref()[..frames])).collect();
        block.resize(self.channels, vec![0.0; frames]);
        self.frames += frames as u64;
        self.loudness.add(&block);
        self.floor.add(&block);
        self.inspector.feed(&block);
        self.balance.add(&block);
        self.bandwidth.add(&block);
        self.echo.add(&self.recording.push(&block));
    }

    /// What was found.
    pub fn finish(mut self) -> Diagnosis {
        let (rest, observations) = self.recording.finish();
        self.echo.add(&rest);
        let (loudness, faults, wiring) =
            (self.loudness.reading(), self.inspector.faults(), self.balance.wiring());
        let (music_s, duration_s) =
            (observations.kept_music_s, self.frames as f64 / f64::from(self.sample_rate_hz));
        let is_talk = |index: &usize| {
            !music_s
                .iter()
                .any(|it| (it[0]..it[1]).contains(&(*index as f64 * FloorMeter::BLOCK_S)))
        };
        let in_talk = |meter: &FloorMeter| {
            (0..meter.powers.len())
                .filter(is_talk)
                .map(|it| f64::from(meter.powers[it]))
                .sum::<f64>()
        };
        let is_music = music_s.iter().map(|it| it[1] - it[0]).sum::<f64>() > 0.8 * duration_s;
        let echo_db = Some(10.0 * (in_talk(&self.echo) / in_talk(&self.floor)).log10())
            .filter(|it| it.is_finite() && !is_music);
        let voice_to_noise_db = self
            .floor
            .programme_dbfs()
            .zip(self.floor.floor_dbfs())
            .map(|(voice, floor)| voice - floor);
        let judge =
            |it: Standard| it.rules(loudness, &self.floor, self.sample_rate_hz, self.bitrate_kbps);
        let rules = self.standard.map(judge);

        let missed = self.standard.filter(|_| rules.iter().flatten().any(|rule| !rule.met));
        let (is_noisy, has_echo) = (
            !is_music && voice_to_noise_db.is_some_and(|db| db < CLEAN_DB),
            echo_db.is_some_and(|db| db > DRY_DB),
        );
        let needs: [(bool, &[&str]); 7] = [
            (faults.is_clipped, &["--declip"]),
            (faults.has_clicks, &["--declick"]),
            (faults.hum_hz.is_some(), &["--dehum"]),
            (has_echo, &["--dereverb", "15"]),
            (wiring == Some(Wiring::Microphones) && !is_music, &["--multitrack"]),
            (wiring.is_some_and(|it| it != Wiring::Microphones), &["--mono"]),
            (missed.is_some(), &["--standard", missed.map_or("", Standard::name)]),
        ];
        let mut advice: Vec<_> =
            needs.into_iter().filter(|it| it.0).flat_map(|it| it.1.iter().copied()).collect();
        if is_noisy || !advice.is_empty() {
            let preset = if missed == Some(Standard::Acx) {
                "audiobook"
            } else if is_noisy {
                "voice"
            } else {
                "flat"
            };
            advice.splice(..0, ["--preset", preset]);
        }
        let ticks = self.loudness.trace.take().unwrap_or_default();
        let moments = ticks.chunks_exact((Diagnosis::MOMENT_S / TICK_S).round() as usize);
        let around = |index: usize| {
            let middle =
                ((index as f64 + 0.5) * Diagnosis::MOMENT_S / FloorMeter::BLOCK_S) as usize;
            &self.floor.powers[middle.saturating_sub(40)..self.floor.powers.len().min(middle + 40)]
        };
        Diagnosis {
            duration_s,
            sample_rate_hz: self.sample_rate_hz,
            channels: self.channels,
            loudness_lufs: loudness.lufs,
            true_peak_dbtp: loudness.true_peak_dbtp,
            rms_dbfs: loudness.rms_dbfs,
            noise_floor_dbfs: self.floor.floor_dbfs(),
            voice_to_noise_db,
            echo_db,
            has_echo,
            bandwidth_hz: self.bandwidth.hz(),
            hum_hz: faults.hum_hz,
            clipped_samples: self.inspector.clipped_samples(),
            clicks_s: self.inspector.clicks_s().collect(),
            dead_channels: self.balance.dead_channels().map(|index| index + 1).collect(),
            opposite_polarity: wiring == Some(Wiring::OppositePolarity),
            several_microphones: advice.contains(&"--multitrack"),
            advice: advice.into_iter().map(str::to_owned).collect(),
            rules,
            floors_dbfs: (0..moments.len())
                .map(|it| FloorMeter::floor_dbfs_of(around(it)))
                .collect(),
            moments_lufs: moments
                .map(|it| {
                    lufs_of(
                        it.iter().map(|tick| f64::from(tick.weighted)).sum::<f64>()
                            / it.len() as f64,
                    )
                })
                .collect(),
            music_s,
        }
    }
}
