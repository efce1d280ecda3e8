//! Runs a file's sound through the effects, as a stream or as a whole.

use std::path::Path;

use fustft::io::{AudioSpec, SampleFormat};
use fustft::{
    ConfigError, Control, EngineBuilder, Group, Preset, Sample, Solver, StreamConfig,
    TransformType, limits,
};

use super::args::Args;
use super::inputs::{Block, Inputs, append};
use super::pipeline::{self, Sink};
use super::process::process_blocks;
use super::report::ExactError;
use crate::usage::{config_error, usage_error};
use crate::workload::{check_memory, check_stream};

/// The whole-signal inverse's sums and results, for each sample.
const EXACT_BYTES_PER_SAMPLE: usize = 24;
/// With more, the findings that wait for the engine would take too much memory.
const MAX_SCOUTED_CHANNELS: usize = 8;
const MUSIC_ADVICE: &str = "the input sounds like music, and the denoiser for voices has removed much \
                            of it; use --preset music";

/// What a run found out on the way.
#[derive(Default)]
pub struct Observations {
    pub exact_error: Option<ExactError>,
    pub warnings: Vec<String>,
}

pub struct Effects<'a> {
    args: &'a Args,
    preset: &'a Preset,
    pub config: StreamConfig,
    /// How many cores this file has to itself.
    cores: usize,
}

impl<'a> Effects<'a> {
    pub fn new(
        args: &'a Args,
        preset: &'a Preset,
        input: &Path,
        spec: AudioSpec,
        sidechain_channels: usize,
        cores: usize,
    ) -> anyhow::Result<Self> {
        let mut rate_hz = f64::from(spec.sample_rate_hz);
        if is_neutral(args, preset) {
            // Without an effect the rate plays no part, and any file can be converted.
            rate_hz = rate_hz.clamp(*limits::SAMPLE_RATE_HZ.start(), *limits::SAMPLE_RATE_HZ.end());
        }
        let configure = || -> Result<_, ConfigError> {
            let stream = preset.transform.stream_config(rate_hz, spec.channels)?;
            if !args.exact {
                return Ok(stream);
            }
            // The stream may use a matched pair of windows, which the paper's inverse does not have.
            StreamConfig::new(rate_hz, spec.channels, preset.transform.transform(rate_hz)?)?
                .with_look_ahead(stream.look_ahead())
        };
        let config = configure().map_err(|cause| config_error(input, cause))?;
        Ok(Self { args, preset, config: config.with_sidechain(sidechain_channels)?, cores })
    }

    pub fn is_neutral(&self) -> bool {
        is_neutral(self.args, self.preset)
    }

    /// f32 holds 24 bits, but its rounding errors would change the last of them.
    pub fn needs_f64(&self, format: SampleFormat) -> bool {
        matches!(format, SampleFormat::S32 | SampleFormat::F64)
            || format == SampleFormat::S24 && self.is_neutral()
    }

    pub fn names(&self) -> Vec<String> {
        let settings = &self.preset.settings;
        let is_on = |group| match group {
            Group::Freeze => self.args.freeze_at.is_some(),
            Group::Output => false,
            group => settings.is_active(group),
        };
        let effects = Group::ALL.iter().filter(|group| is_on(**group)).map(|group| group.name());
        let output =
            [("delta", Control::Delta), ("mix", Control::MixPercent), ("gain", Control::GainDb)]
                .into_iter()
                .filter(|(_, control)| settings.get(*control) != control.info().default)
                .map(|(name, _)| name);
        let loudness = self.args.loudness.target().map(|target| target.name());
        effects.chain(output).chain(loudness).map(str::to_lowercase).collect()
    }

    /// Refuses what cannot be run, before anything is written.
    pub fn check<T: Sample>(&self, frames: Option<u64>) -> anyhow::Result<()> {
        check_stream(&self.config, frames, size_of::<T>())?;
        // For an STFT the stream is the exact inverse already, and what it refuses would be as noisy.
        if !self.args.exact || self.config.transform().transform_type() == TransformType::Stft {
            Solver::<T>::new(&self.config).map_err(usage_error)?;
        }
        Ok(())
    }

    pub fn run<T: Sample>(
        &self,
        inputs: &mut Inputs<T>,
        sink: Sink<T>,
    ) -> anyhow::Result<Observations> {
        if self.args.exact {
            let input = inputs.read_all()?;
            let output = self.exact(&input)?;
            sink(&output)?;
            let warnings = amplification_warning(&input.audio, &output).into_iter().collect();
            return Ok(Observations { exact_error: None, warnings });
        }
        let mut engine = self.builder().build().map_err(usage_error)?;
        let host_frames = self.args.block.map(|frames| frames as usize);
        let may_scout = self.cores > 1
            && host_frames.is_none()
            && self.config.channels() <= MAX_SCOUTED_CHANNELS;
        let scout = if may_scout { engine.split_off_scout() } else { None };
        inputs.recording = self.args.compare_exact.then(Block::default);
        let mut streamed = Vec::new();
        pipeline::run(
            inputs,
            engine.latency_samples(),
            host_frames.unwrap_or(1),
            scout,
            |blocks, processed| process_blocks(&mut engine, host_frames, blocks, processed),
            &mut |block| {
                if self.args.compare_exact {
                    append(&mut streamed, block);
                }
                sink(block)
            },
        )?;
        let mut observations = Observations::default();
        if engine.sounds_like_music() {
            observations.warnings.push(MUSIC_ADVICE.to_owned());
        }
        if let Some(input) = inputs.recording.take() {
            let window_length = self.config.transform().window_length();
            observations.exact_error =
                Some(ExactError::measure(&streamed, &self.exact(&input)?, window_length));
        }
        Ok(observations)
    }

    fn builder<T: Sample>(&self) -> EngineBuilder<T> {
        let (rate_hz, channels) = (self.config.sample_rate_hz(), self.config.channels());
        let builder = EngineBuilder::new(self.preset, rate_hz, channels).stream(&self.config);
        self.args.freeze_at.into_iter().fold(builder, EngineBuilder::freeze_at)
    }

    fn exact<T: Sample>(&self, input: &Block<T>) -> anyhow::Result<Vec<Vec<T>>> {
        let samples = input.frames() * input.audio.len();
        check_memory(EXACT_BYTES_PER_SAMPLE * samples, "the whole-signal inverse")?;
        Ok(self.builder().process_exact(&input.audio, &input.sidechain)?.0)
    }
}

fn is_neutral(args: &Args, preset: &Preset) -> bool {
    preset.settings.is_neutral() && args.freeze_at.is_none()
}

/// Near a hop of half the window, the exact inverse can make a small edit dangerously loud.
fn amplification_warning<T: Sample>(input: &[Vec<T>], output: &[Vec<T>]) -> Option<String> {
    const SUSPICIOUS_RATIO: f64 = 4.0;
    let peak = |audio: &[Vec<T>]| {
        audio.iter().flatten().fold(0.0, |peak, sample| sample.as_f64().abs().max(peak))
    };
    let (before, after) = (peak(input), peak(output));
    (after > 1.0 && after > SUSPICIOUS_RATIO * before).then(|| {
        format!(
            "the output peaks at {:+.0} dBFS; unless you asked for that gain, \
             --exact needs a smaller --hop or a wider --window",
            20.0 * after.log10()
        )
    })
}
