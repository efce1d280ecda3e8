//! Runs a file's sound through the effects, as a stream or as a whole.

use std::path::Path;

use super::error::{RenderError, Result};
use super::inputs::{Block, Files, Inputs, Watchers};
use super::levels::ExactError;
use super::options::Options;
use super::pipeline::{self, Sink};
use super::report::Repairs;
use super::warning::WarningKind;
use crate::io::{Resampler, SampleFormat};
use crate::recording::{Method, Observations, RecordingBuilder, append, mix};
use crate::repair::Inspector;
use crate::workload::{check_memory, check_stream};
use crate::{
    ConfigError, Control, DenoiseMethod, Group, Readings, Sample, SignalPath, Solver, StreamConfig,
    TransformType, limits,
};

/// For each sample, the whole-signal inverse holds its sums, and so many copies.
const EXACT_SUM_BYTES: usize = 16;
const EXACT_COPIES: usize = 7;

/// What a run found out on the way.
pub struct Outcome {
    /// One for each recording.
    pub observations: Vec<Observations>,
    pub exact_error: Option<ExactError>,
    pub warnings: Vec<WarningKind>,
}

pub struct Processing {
    pub options: Options,
    pub path: SignalPath,
    speakers: Option<u32>,
}

impl Processing {
    pub fn new(options: Options, input: &Path, files: &Files) -> Result<Self> {
        let (spec, transform) = (files.spec(), options.preset.transform);
        let [_, channels, sidechain_channels] = files.layout();
        let mut rate_hz = f64::from(spec.sample_rate_hz);
        if is_neutral(&options) {
            // Without an effect the rate plays no part, and any file can be converted.
            rate_hz = rate_hz.clamp(*limits::SAMPLE_RATE_HZ.start(), *limits::SAMPLE_RATE_HZ.end());
        }
        let configure = || -> std::result::Result<_, ConfigError> {
            let stream = transform.stream_config(rate_hz, channels)?;
            if !options.is_exact {
                return Ok(stream);
            }
            // The stream may use a matched pair of windows, which the paper's inverse does not have.
            StreamConfig::new(rate_hz, channels, transform.transform(rate_hz)?)?
                .with_look_ahead(stream.look_ahead())
        };
        let config = configure().map_err(|cause| RenderError::configuring(input, cause))?;
        let mut preset = options.preset.clone();
        preset.settings.switch(Control::FreezeHold, options.freeze_at_s.is_some());
        let path = SignalPath::on_stream(&preset, &config.with_sidechain(sidechain_channels)?);
        Ok(Self { options, path, speakers: files.audio.speakers().or(Some(0)) })
    }

    pub fn is_neutral(&self) -> bool {
        is_neutral(&self.options)
    }

    /// f32 holds 24 bits, but its rounding errors would change the last of them.
    pub fn needs_f64(&self, format: SampleFormat) -> bool {
        matches!(format, SampleFormat::S32 | SampleFormat::F64)
            || format == SampleFormat::S24 && self.is_neutral()
    }

    /// Then faults that are usual in recordings of voices are worth telling.
    pub fn is_for_a_voice(&self) -> bool {
        use Group::{Declick, Declip, Dehum, Depop, Dereverb, Level};
        self.path.denoiser() == Some(DenoiseMethod::Neural)
            || [Declip, Declick, Dehum, Depop, Dereverb, Level]
                .into_iter()
                .any(|it| self.path.runs(it))
    }

    /// Looks for the faults whose repair is off, in a recording that is being cleaned.
    pub fn inspector(&self, channels: usize) -> Option<Inspector> {
        let is_cleaned =
            !self.is_neutral() && (self.is_for_a_voice() || self.path.runs(Group::Denoise));
        let repairs_all =
            [Group::Declip, Group::Declick, Group::Dehum].map(|it| self.path.runs(it)) == [true; 3];
        (is_cleaned && !repairs_all)
            .then(|| Inspector::new(self.path.config().sample_rate_hz(), channels))
    }

    pub fn unrepaired(&self, inspector: &Inspector) -> impl Iterator<Item = WarningKind> {
        let faults = inspector.faults();
        let found = [
            (Group::Declip, faults.is_clipped.then_some(WarningKind::InputClipped)),
            (Group::Declick, faults.has_clicks.then_some(WarningKind::Clicks)),
            (Group::Dehum, faults.hum_hz.map(|hum_hz| WarningKind::Hum { hum_hz })),
        ];
        found
            .into_iter()
            .filter(|(repair, _)| !self.path.runs(*repair))
            .filter_map(|(_, kind)| kind)
    }

    pub fn names(&self) -> Vec<String> {
        let settings = &self.options.preset.settings;
        let output =
            [("delta", Control::Delta), ("mix", Control::MixPercent), ("gain", Control::GainDb)]
                .into_iter()
                .filter(|(_, control)| settings.get(*control) != control.info().default)
                .map(|(name, _)| name);
        let loudness = self.options.target().map(|target| target.name());
        self.path
            .stage_names()
            .into_iter()
            .chain(output.chain(loudness).map(str::to_owned))
            .collect()
    }

    /// Refuses what cannot be run, before anything is written.
    pub fn check<T: Sample>(&self, frames: Option<u64>) -> Result<()> {
        check_stream::<T>(self.path.config(), frames)?;
        // For an STFT the stream is the exact inverse already, and what it refuses would be as noisy.
        let is_stft = self.path.config().transform().transform_type() == TransformType::Stft;
        if !self.options.is_exact || is_stft {
            Solver::<T>::new(self.path.config())?;
        }
        Ok(())
    }

    /// Of the readings, those of the effects that ran.
    pub fn repairs(&self, readings: Readings) -> Repairs {
        Repairs {
            hum_hz: readings.hum_hz,
            declipped_samples: self.path.runs(Group::Declip).then_some(readings.declipped_samples),
            clicks: self.path.runs(Group::Declick).then_some(readings.clicks),
            pops: self.path.runs(Group::Depop).then_some(readings.pops),
            level_range_db: readings.level_range_db,
            headroom_gain_db: None,
        }
    }

    /// `None` unless the rate is to change.
    pub fn resampler(&self, files: &Files) -> Result<Option<Resampler>> {
        let (spec, channels) =
            (files.spec(), if self.options.is_mix { 1 } else { files.audio.spec().channels });
        let rate_hz = self.options.sample_rate_hz.filter(|it| *it != spec.sample_rate_hz);
        Ok(rate_hz.map(|it| Resampler::new(spec.sample_rate_hz, it, channels)).transpose()?)
    }

    /// Gives `sink` the processed sound at the output's rate.
    pub fn run<T: Sample>(
        &self,
        files: &mut Files,
        watchers: &mut Watchers,
        sink: Sink<T>,
    ) -> Result<Outcome> {
        let Some(mut resampler) = self.resampler(files)? else {
            return self.run_recording(files, watchers, sink);
        };
        let outcome =
            self.run_recording(files, watchers, &mut |block| sink(&resampler.push(block)))?;
        sink(&resampler.finish()).map(|()| outcome)
    }

    fn run_recording<T: Sample>(
        &self,
        files: &mut Files,
        watchers: &mut Watchers,
        sink: Sink<T>,
    ) -> Result<Outcome> {
        let Options { is_exact, is_real_time, compares_exact, .. } = self.options;
        let ([count, ..], file_channels) = (files.layout(), files.audio.spec().channels);
        if is_exact {
            let mut inputs = Inputs { files, watchers, recording: None };
            let input = inputs.read_all()?;
            let (output, observations) = self.exact(&input)?;
            sink(&output)?;
            let warnings = amplification_warning(&input.audio, &output).into_iter().collect();
            return Ok(Outcome { observations: vec![observations], exact_error: None, warnings });
        }
        if self.is_neutral()
            && self.options.target().is_some()
            && !compares_exact
            && files.microphones.is_none()
        {
            pipeline::copy(&mut Inputs { files, watchers, recording: None }, sink)?;
            return Ok(Outcome {
                observations: vec![Observations::default()],
                exact_error: None,
                warnings: Vec::new(),
            });
        }
        let builder = self.builder(if is_real_time { Method::RealTime } else { Method::LookAhead });
        let mut recordings =
            (0..count).map(|_| builder.parts()).collect::<std::result::Result<Vec<_>, _>>()?;
        if recordings[0].preview_frames > 0
            && !compares_exact
            && let Some(files) = &mut files.open_again(&self.options)?
        {
            pipeline::preview(
                &mut Inputs { files, watchers: &mut Watchers::default(), recording: None },
                &mut recordings,
            )?;
        }
        let mut inputs = Inputs { files, watchers, recording: compares_exact.then(Block::default) };
        let mut streamed = Vec::new();
        let observations = pipeline::run(&mut inputs, recordings, &mut |block| {
            if compares_exact {
                append(&mut streamed, block);
            }
            match block {
                _ if self.options.is_mix => sink(&[mix(block, &vec![1.0; count])]),
                [once] if file_channels > 1 => sink(&vec![once.clone(); file_channels]),
                _ => sink(block),
            }
        })?;
        let exact = inputs.recording.map(|input| self.exact(&input)).transpose()?;
        let window_length = self.path.config().transform().window_length();
        let exact_error =
            exact.map(|(exact, _)| ExactError::measure(&streamed, &exact, window_length));
        Ok(Outcome { observations, exact_error, warnings: Vec::new() })
    }

    fn builder(&self, method: Method) -> RecordingBuilder {
        let options = &self.options;
        // The whole-signal inverse keeps no music, and would differ by that.
        let mut builder = RecordingBuilder::new(&options.preset, Ok(*self.path.config()))
            .keep_music(!options.removes_music && !options.compares_exact);
        (builder.method, builder.freeze_at_s, builder.host_frames) =
            (method, options.freeze_at_s, options.block_frames);
        builder.speakers = self.speakers;
        builder
    }

    fn exact<T: Sample>(&self, input: &Block<T>) -> Result<(Vec<Vec<T>>, Observations)> {
        let samples = input.frames() * input.audio.len();
        check_memory(
            (EXACT_SUM_BYTES + EXACT_COPIES * size_of::<T>()) * samples,
            "the whole-signal inverse",
        )?;
        let mut parts = self.builder(Method::Exact).parts()?;
        parts.push(&input.audio, &input.sidechain);
        Ok(parts.finish()?)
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
