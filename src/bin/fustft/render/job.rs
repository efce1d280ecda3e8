//! Renders one file.

use std::path::Path;
use std::time::Instant;

use anyhow::Context;
use fustft::io::{
    AudioReader, AudioWriter, Overwrite, ResamplingReader, SampleFormat, WriterOptions,
};
use fustft::offline::process_exact;
use fustft::{Control, Group, Preset, Processor, Sample, Solver, StreamConfig, TransformType};

use super::Args;
use super::console::Console;
use super::engine::TimedChain;
use super::report::{ExactError, Levels, Meters, Outcome};
use super::routes::Route;
use super::stream::{Ports, Recording};
use crate::interrupt::stop_if_interrupted;
use crate::messages::warning;
use crate::paths::{is_pipe, open_input};
use crate::usage::{config_error, usage_error};

/// What all the files of a run share.
pub struct Job<'a> {
    pub args: &'a Args,
    pub preset: &'a Preset,
    pub console: &'a Console,
}

impl Job<'_> {
    pub fn render(&self, route: &Route) -> anyhow::Result<Outcome> {
        let start = Instant::now();
        let mut progress = self.console.file_progress();
        let input = open_input(&route.input)?;
        let spec = input.spec();
        progress.begin(&input);
        let config =
            self.preset.transform.stream_config(f64::from(spec.sample_rate_hz), spec.channels);
        let config = config.map_err(|cause| config_error(&route.input, cause))?;
        let sidechain = self.open_sidechain(spec.sample_rate_hz)?;
        let config = config.with_sidechain(
            sidechain.as_ref().map_or(0, |reader| reader.source().spec().channels),
        )?;
        let output = self.create_output(&route.output, &input)?;
        let format = output.format();

        let meters = self.args.report.is_some().then(Meters::default);
        let mut ports = Ports { input, sidechain, output, meters, progress };
        let exact_error = if self.needs_f64(spec.format) || self.needs_f64(format) {
            self.process::<f64>(&config, &mut ports)?
        } else {
            self.process::<f32>(&config, &mut ports)?
        };

        let mut warnings: Vec<_> =
            ports.input.warnings().iter().map(|flaw| (&*route.input, flaw.to_string())).collect();
        if let (Some(path), Some(reader)) = (&self.args.sidechain, &ports.sidechain) {
            warnings.extend(
                reader.source().warnings().iter().map(|flaw| (path.as_path(), flaw.to_string())),
            );
        }
        ports.output.update_metadata(&ports.input);
        // Windows cannot replace a file that is open, and the output may be the input.
        drop((ports.input, ports.sidechain));
        stop_if_interrupted();
        let written = ports.output.finish()?;

        let duration_s = written.frames as f64 / config.sample_rate_hz();
        if written.clipped_samples > 0 {
            let count = written.clipped_samples;
            warnings.push((
                &route.output,
                format!("{count} samples clipped; lower --gain, or use --format f32"),
            ));
        }
        if self.args.freeze_at.is_some_and(|seconds| seconds >= duration_s) {
            warnings
                .push((&route.input, format!("it ends at {duration_s:.2} s, before --freeze-at")));
        }
        warnings.iter().for_each(|(path, text)| self.console.alert(&warning(path, text)));

        let (transform, elapsed_s) = (config.transform(), start.elapsed().as_secs_f64());
        Ok(Outcome {
            input: route.input.display().to_string(),
            output: route.output.display().to_string(),
            sample_rate_hz: spec.sample_rate_hz,
            channels: spec.channels,
            frames: written.frames,
            duration_s,
            format: format.to_string(),
            effects: self.effect_names(),
            transform_type: transform.transform_type().to_string(),
            window: transform.window().to_string(),
            window_length: transform.window_length(),
            hop: transform.hop(),
            look_ahead: config.look_ahead(),
            exact: self.args.exact,
            latency_samples: config.latency_samples(),
            latency_ms: config.latency_ms(),
            levels: ports.meters.map(Levels::from),
            clipped_samples: written.clipped_samples,
            exact_error,
            elapsed_s,
            times_real_time: duration_s / elapsed_s,
            warnings: warnings.into_iter().map(|(_, text)| text).collect(),
        })
    }

    /// Waits until the run is known to be valid. A batch has saved it before its first file.
    fn save_preset(&self) -> anyhow::Result<()> {
        match self.args.out_dir {
            Some(_) => Ok(()),
            None => self.args.engine.save_preset(self.preset, self.args.force),
        }
    }

    /// Near a hop of half the window, the exact inverse can make a small edit dangerously loud.
    fn warn_if_amplified<T: Sample>(&self, input: &[Vec<T>], output: &[Vec<T>]) {
        const SUSPICIOUS_RATIO: f64 = 4.0;
        let peak = |audio: &[Vec<T>]| {
            audio.iter().flatten().fold(0.0, |peak, sample| sample.as_f64().abs().max(peak))
        };
        let (before, after) = (peak(input), peak(output));
        if after > 1.0 && after > SUSPICIOUS_RATIO * before {
            self.console.alert(&format!(
                "fustft: warning: the output peaks at {:+.0} dBFS; unless you asked for that gain, \
                 --exact needs a smaller --hop or a wider --window",
                20.0 * after.log10()
            ));
        }
    }

    fn is_neutral(&self) -> bool {
        self.preset.settings.is_neutral() && self.args.freeze_at.is_none()
    }

    /// f32 holds 24 bits, but its rounding errors would change the last of them.
    fn needs_f64(&self, format: SampleFormat) -> bool {
        matches!(format, SampleFormat::S32 | SampleFormat::F64)
            || format == SampleFormat::S24 && self.is_neutral()
    }

    fn effect_names(&self) -> Vec<String> {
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
        effects.chain(output).map(str::to_lowercase).collect()
    }

    fn open_sidechain(&self, sample_rate_hz: u32) -> anyhow::Result<Option<ResamplingReader>> {
        let Some(path) = &self.args.sidechain else { return Ok(None) };
        let reader = ResamplingReader::new(open_input(path)?, sample_rate_hz);
        Ok(Some(reader.with_context(|| format!("cannot use {} as the sidechain", path.display()))?))
    }

    fn create_output(&self, path: &Path, input: &AudioReader) -> anyhow::Result<AudioWriter> {
        let source_format = input.spec().format;
        let format = self.args.format.unwrap_or(source_format);
        let options = WriterOptions::like(input)
            .format(format)
            .overwrite(Overwrite::if_forced(self.args.force))
            .dither(!self.is_neutral() || format.bits() < source_format.bits());
        Ok(if is_pipe(path) { options.stream(std::io::stdout()) } else { options.create(path) }?)
    }

    fn process<T: Sample>(
        &self,
        config: &StreamConfig,
        ports: &mut Ports,
    ) -> anyhow::Result<Option<ExactError>> {
        let chain = || TimedChain::new(config, self.preset, self.args.freeze_at);
        let exact = |audio: &Recording<T>| {
            process_exact(config, &mut chain(), &audio.input, Some(&audio.sidechain))
        };
        if self.args.exact {
            if config.transform().transform_type() == TransformType::Stft {
                // Here the stream is the exact inverse already, and what it refuses would be as noisy.
                Solver::<T>::new(config).map_err(usage_error)?;
            }
            self.save_preset()?;
            let recording = ports.read_all()?;
            let output = exact(&recording)?;
            self.warn_if_amplified(&recording.input, &output);
            ports.write(&output)?;
            return Ok(None);
        }
        let mut processor = Processor::<_, T>::new(config, chain()).map_err(usage_error)?;
        self.save_preset()?;
        let mut recording = self.args.compare_exact.then(Recording::default);
        ports.stream(
            &mut processor,
            self.args.block.map(|frames| frames as usize),
            recording.as_mut(),
        )?;
        let Some(recording) = recording else { return Ok(None) };
        Ok(Some(ExactError::measure(
            &recording.output,
            &exact(&recording)?,
            config.transform().window_length(),
        )))
    }
}
