//! Runs a file's sound through the effects, as a stream or as a whole.

use std::path::Path;

use super::builder::Options;
use super::error::{RenderError, Result};
use super::inputs::{Block, Files, Inputs, Watchers, append};
use super::levels::ExactError;
use super::pipeline::{self, Sink};
use super::report::Repairs;
use super::warning::WarningKind;
use crate::engine::Scout;
use crate::io::{Resampler, SampleFormat};
use crate::repair::Inspector;
use crate::workload::{check_memory, check_stream};
use crate::{
    ConfigError, Control, DenoiseMethod, EngineBuilder, Group, Mode, Preset, Readings, Sample,
    Solver, StreamConfig, TransformType, limits,
};

/// The whole-signal inverse's sums and results, for each sample.
const EXACT_BYTES_PER_SAMPLE: usize = 24;
/// Less may be a mistake of the network's.
const NOTABLE_MUSIC_S: f64 = 3.0;

/// What a run found out on the way.
#[derive(Default)]
pub struct Observations {
    pub latency_samples: usize,
    pub readings: Readings,
    pub kept_music_s: Vec<[f64; 2]>,
    pub exact_error: Option<ExactError>,
    pub warnings: Vec<WarningKind>,
}

pub struct Effects {
    pub options: Options,
    pub config: StreamConfig,
}

impl Effects {
    pub fn new(options: Options, input: &Path, files: &Files) -> Result<Self> {
        let (spec, transform) = (files.audio.spec(), options.preset.transform);
        let mut rate_hz = f64::from(spec.sample_rate_hz);
        if is_neutral(&options) {
            // Without an effect the rate plays no part, and any file can be converted.
            rate_hz = rate_hz.clamp(*limits::SAMPLE_RATE_HZ.start(), *limits::SAMPLE_RATE_HZ.end());
        }
        let configure = || -> std::result::Result<_, ConfigError> {
            let stream = transform.stream_config(rate_hz, spec.channels)?;
            if !options.is_exact {
                return Ok(stream);
            }
            // The stream may use a matched pair of windows, which the paper's inverse does not have.
            StreamConfig::new(rate_hz, spec.channels, transform.transform(rate_hz)?)?
                .with_look_ahead(stream.look_ahead())
        };
        let config = configure().map_err(|cause| RenderError::configuring(input, cause))?;
        Ok(Self { options, config: config.with_sidechain(files.sidechain_channels())? })
    }

    pub fn is_neutral(&self) -> bool {
        is_neutral(&self.options)
    }

    /// f32 holds 24 bits, but its rounding errors would change the last of them.
    pub fn needs_f64(&self, format: SampleFormat) -> bool {
        matches!(format, SampleFormat::S32 | SampleFormat::F64)
            || format == SampleFormat::S24 && self.is_neutral()
    }

    pub fn runs(&self, group: Group) -> bool {
        let is_active = self.options.preset.settings.is_active(group);
        match group {
            Group::Freeze => self.options.freeze_at_s.is_some(),
            Group::Dereverb => is_active && Mode::with_frames_like(&self.config).is_some(),
            Group::Output => false,
            _ => is_active,
        }
    }

    /// Then faults that are usual in recordings of voices are worth telling.
    pub fn is_for_a_voice(&self) -> bool {
        use Group::{Declick, Declip, Dehum, Depop, Dereverb, Level};
        self.denoiser() == Some(DenoiseMethod::Neural)
            || [Declip, Declick, Dehum, Depop, Dereverb, Level].into_iter().any(|it| self.runs(it))
    }

    /// Looks for the faults whose repair is off, in a recording that is being cleaned.
    pub fn inspector(&self) -> Option<Inspector> {
        let is_cleaned = !self.is_neutral() && (self.is_for_a_voice() || self.runs(Group::Denoise));
        let repairs_all =
            [Group::Declip, Group::Declick, Group::Dehum].map(|it| self.runs(it)) == [true; 3];
        (is_cleaned && !repairs_all)
            .then(|| Inspector::new(self.config.sample_rate_hz(), self.config.channels()))
    }

    pub fn unrepaired(&self, inspector: &Inspector) -> impl Iterator<Item = WarningKind> {
        let faults = inspector.faults();
        let found = [
            (Group::Declip, faults.is_clipped.then_some(WarningKind::InputClipped)),
            (Group::Declick, faults.has_clicks.then_some(WarningKind::Clicks)),
            (Group::Dehum, faults.hum_hz.map(|hum_hz| WarningKind::Hum { hum_hz })),
        ];
        found.into_iter().filter(|(repair, _)| !self.runs(*repair)).filter_map(|(_, kind)| kind)
    }

    pub fn names(&self) -> Vec<String> {
        let settings = &self.options.preset.settings;
        let effects =
            Group::ALL.iter().filter(|group| self.runs(**group)).map(|group| group.name());
        let output =
            [("delta", Control::Delta), ("mix", Control::MixPercent), ("gain", Control::GainDb)]
                .into_iter()
                .filter(|(_, control)| settings.get(*control) != control.info().default)
                .map(|(name, _)| name);
        let loudness = self.options.target().map(|target| target.name());
        effects.chain(output).chain(loudness).map(str::to_lowercase).collect()
    }

    pub fn denoiser(&self) -> Option<DenoiseMethod> {
        let Preset { settings, profile, .. } = &self.options.preset;
        let method = DenoiseMethod::in_effect(&self.config, settings, profile.is_some());
        self.runs(Group::Denoise).then_some(method)
    }

    /// What the choice of transform costs.
    pub fn transform_warnings(&self) -> impl Iterator<Item = WarningKind> {
        let Preset { settings, transform, .. } = &self.options.preset;
        let spectral = [Group::Denoise, Group::Gate, Group::Eq, Group::Tame, Group::Compressor];
        let aliases = spectral.into_iter().any(|group| self.runs(group))
            && transform.aliases_more_than_mode(self.config.sample_rate_hz());
        let lacks_dereverb = settings.is_active(Group::Dereverb) && !self.runs(Group::Dereverb);
        (aliases.then_some(WarningKind::Aliasing).into_iter())
            .chain(lacks_dereverb.then_some(WarningKind::DereverbUnavailable))
    }

    /// Refuses what cannot be run, before anything is written.
    pub fn check<T: Sample>(&self, frames: Option<u64>) -> Result<()> {
        check_stream::<T>(&self.config, frames)?;
        // For an STFT the stream is the exact inverse already, and what it refuses would be as noisy.
        let is_stft = self.config.transform().transform_type() == TransformType::Stft;
        if !self.options.is_exact || is_stft {
            Solver::<T>::new(&self.config)?;
        }
        Ok(())
    }

    /// Of the readings, those of the effects that ran.
    pub fn repairs(&self, readings: Readings) -> Repairs {
        Repairs {
            hum_hz: readings.hum_hz,
            declipped_samples: self.runs(Group::Declip).then_some(readings.declipped_samples),
            clicks: self.runs(Group::Declick).then_some(readings.clicks),
            pops: self.runs(Group::Depop).then_some(readings.pops),
            level_range_db: readings.level_range_db,
            headroom_gain_db: None,
        }
    }

    /// `None` unless the rate is to change.
    pub fn resampler(&self, files: &Files) -> Result<Option<Resampler>> {
        let spec = files.audio.spec();
        let rate_hz = self.options.sample_rate_hz.filter(|it| *it != spec.sample_rate_hz);
        Ok(rate_hz.map(|it| Resampler::new(spec.sample_rate_hz, it, spec.channels)).transpose()?)
    }

    /// Gives `sink` the processed sound at the output's rate.
    pub fn run<T: Sample>(
        &self,
        files: &mut Files,
        watchers: &mut Watchers,
        sink: Sink<T>,
    ) -> Result<Observations> {
        let Some(mut resampler) = self.resampler(files)? else {
            return self.run_engine(files, watchers, sink);
        };
        let observations =
            self.run_engine(files, watchers, &mut |block| sink(&resampler.push(block)))?;
        sink(&resampler.finish()).map(|()| observations)
    }

    fn run_engine<T: Sample>(
        &self,
        files: &mut Files,
        watchers: &mut Watchers,
        sink: Sink<T>,
    ) -> Result<Observations> {
        let Options { is_exact, compares_exact, block_frames, removes_music, .. } = self.options;
        let mut inputs = Inputs { files, watchers, recording: None };
        if is_exact {
            let input = inputs.read_all()?;
            let (output, readings) = self.exact(&input)?;
            sink(&output)?;
            let warnings = amplification_warning(&input.audio, &output).into_iter().collect();
            let latency_samples = self.config.latency_samples();
            return Ok(Observations { latency_samples, readings, warnings, ..Default::default() });
        }
        // The whole-signal inverse keeps none, and would differ by that.
        let keeps_music = !removes_music && !compares_exact;
        let (mut engine, mut scout) = self.builder().build_with_scout(keeps_music)?;
        let latency_samples =
            engine.latency_samples() - scout.as_ref().map_or(0, Scout::lead_samples);
        inputs.recording = compares_exact.then(Block::default);
        let mut streamed = Vec::new();
        let readings =
            pipeline::run(&mut inputs, &mut engine, scout.as_mut(), block_frames, &mut |block| {
                if compares_exact {
                    append(&mut streamed, block);
                }
                sink(block)
            })?;
        let mut observations = Observations { latency_samples, readings, ..Default::default() };
        if let Some(scout) = scout {
            let music = scout.music(&engine);
            if music.alone_s.is_empty()
                && scout.has_heard_a_beat()
                && self.denoiser() == Some(DenoiseMethod::Neural)
            {
                observations.warnings.push(WarningKind::BeatRemoved);
            }
            let duration_s = music.alone_s.iter().map(|it| it.end - it.start).sum();
            if keeps_music {
                observations.kept_music_s =
                    music.alone_s.iter().map(|it| [it.start, it.end]).collect();
            } else if !music.alone_s.is_empty() {
                observations.warnings.push(WarningKind::MusicRemoved { duration_s });
            }
            if music.under_voice_s > NOTABLE_MUSIC_S {
                let duration_s = music.under_voice_s;
                observations.warnings.push(WarningKind::MusicUnderVoiceRemoved { duration_s });
            }
        }
        if let Some(input) = inputs.recording {
            let window_length = self.config.transform().window_length();
            observations.exact_error =
                Some(ExactError::measure(&streamed, &self.exact(&input)?.0, window_length));
        }
        Ok(observations)
    }

    fn builder<T: Sample>(&self) -> EngineBuilder<T> {
        let (rate_hz, channels) = (self.config.sample_rate_hz(), self.config.channels());
        let builder =
            EngineBuilder::new(&self.options.preset, rate_hz, channels).stream(&self.config);
        self.options.freeze_at_s.into_iter().fold(builder, EngineBuilder::freeze_at)
    }

    fn exact<T: Sample>(&self, input: &Block<T>) -> Result<(Vec<Vec<T>>, Readings)> {
        let samples = input.frames() * input.audio.len();
        check_memory(EXACT_BYTES_PER_SAMPLE * samples, "the whole-signal inverse")?;
        Ok(self.builder().process_exact(&input.audio, &input.sidechain)?)
    }
}

fn is_neutral(options: &Options) -> bool {
    options.preset.settings.is_neutral() && options.freeze_at_s.is_none()
}

/// Near a hop of half the window, the exact inverse can make a small edit dangerously loud.
fn amplification_warning<T: Sample>(input: &[Vec<T>], output: &[Vec<T>]) -> Option<WarningKind> {
    const SUSPICIOUS_RATIO: f64 = 4.0;
    let peak = |audio: &[Vec<T>]| {
        audio.iter().flatten().fold(0.0, |peak, sample| sample.as_f64().abs().max(peak))
    };
    let (before, after) = (peak(input), peak(output));
    (after > 1.0 && after > SUSPICIOUS_RATIO * before)
        .then(|| WarningKind::ExactAmplified { peak_dbfs: 20.0 * after.log10() })
}
