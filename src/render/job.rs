//! One file on its way.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::builder::Options;
use super::destination::{Destination, Output, Written};
use super::effects::{Effects, Observations};
use super::error::{RenderError, Result};
use super::inputs::{Files, Watchers};
use super::is_pipe;
use super::levels::{Levels, Meter};
use super::master::Master;
use super::pipeline::Sink;
use super::progress::{Stage, Watch};
use super::report::{LoudnessReport, Report};
use super::spool::Spool;
use super::warning::{Warning, WarningKind};
use crate::io::{FileType, WriterOptions};
use crate::loudness::{LoudnessMeter, Target};
use crate::{Sample, StreamConfig};

/// A render whose files are open and whose settings are valid. Dropping it leaves the output as it was.
#[must_use]
pub struct Job<'a> {
    work: Work<'a>,
    output: Output,
    needs_f64: bool,
}

struct Work<'a> {
    input: PathBuf,
    files: Files,
    watchers: Watchers,
    effects: Effects,
    destination: Destination,
    watch: Watch<'a>,
    start: Instant,
}

struct Done {
    written: Written,
    observations: Observations,
    loudness: Option<LoudnessReport>,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        options: Options,
        watch: Watch<'a>,
        input: &Path,
        output: &Path,
    ) -> Result<Self> {
        let start = Instant::now();
        let files = Files::open(&options, input, output)?;
        let effects = Effects::new(options, input, &files)?;
        let (options, spec) = (&effects.options, files.audio.spec());

        let format = options.format.unwrap_or(spec.format);
        let is_changed = !effects.is_neutral() || options.target().is_some();
        let writer = WriterOptions::like(&files.audio)
            .format(format)
            .bitrate_kbps(options.bitrate_kbps)
            .overwrite(options.overwrite)
            .dither(is_changed || format.bits() < spec.format.bits());
        let measures_levels = options.measures_levels;
        let destination = Destination { path: output.to_owned(), options: writer, measures_levels };

        let format = FileType::for_path_with_ffmpeg(output)?.nearest_format(format);
        let needs_f64 = options.target().is_none()
            && (effects.needs_f64(spec.format) || effects.needs_f64(format));
        match needs_f64 {
            true => effects.check::<f64>(spec.frames)?,
            false => effects.check::<f32>(spec.frames)?,
        }
        let loudness = options.target().map(|_| LoudnessMeter::like(&files.audio)).transpose();
        let loudness = loudness.map_err(|cause| RenderError::configuring(input, cause))?;
        let watchers = Watchers {
            levels: measures_levels.then(Meter::default),
            loudness: loudness.map(|meter| meter.dual_mono(options.is_dual_mono)),
        };
        if let Some(folder) = output.parent().filter(|_| options.creates_folders) {
            std::fs::create_dir_all(folder)
                .map_err(|source| RenderError::Folder { path: folder.to_owned(), source })?;
        }
        let (input, output) = (input.to_owned(), destination.start()?);
        let work = Work { input, files, watchers, effects, destination, watch, start };
        Ok(Self { work, output, needs_f64 })
    }

    /// The stream of the spectral stage, at the input's rate.
    pub fn config(&self) -> &StreamConfig {
        &self.work.effects.config
    }

    /// Does the work, and gives the output its name.
    pub fn run(self) -> std::result::Result<Report, RenderError> {
        let Self { mut work, output, needs_f64 } = self;
        let done = match work.effects.options.target() {
            Some(target) => work.in_two_passes(output, target),
            None if needs_f64 => work.in_one_pass::<f64>(output),
            None => work.in_one_pass::<f32>(output),
        }?;
        work.conclude(done)
    }
}

impl Work<'_> {
    fn process<T: Sample>(&mut self, sink: Sink<T>) -> Result<Observations> {
        let spec = self.files.audio.spec();
        let mut advance = self.watch.begin(Stage::Processing, spec.frames, spec.sample_rate_hz);
        self.effects.run(&mut self.files, &mut self.watchers, &mut |block| {
            advance(block[0].len())?;
            sink(block)
        })
    }

    fn in_one_pass<T: Sample>(&mut self, mut output: Output) -> Result<Done> {
        let observations = self.process::<T>(&mut |block| output.write(block))?;
        Ok(Done { written: output.close(&self.files.audio)?, observations, loudness: None })
    }

    /// The gain is known only once all has been processed, so the result waits on disk.
    fn in_two_passes(&mut self, output: Output, target: Target) -> Result<Done> {
        let is_dual_mono = self.effects.options.is_dual_mono;
        let mut meter = LoudnessMeter::like(&self.files.audio)?.dual_mono(is_dual_mono);
        let is_file = |path: &Path| !is_pipe(path) && path.is_file();
        let can_read_again =
            is_file(&self.input) && self.effects.options.sidechain.as_deref().is_none_or(is_file);
        let mut spool = Spool::beside(&self.destination.path, can_read_again)?;
        let mut observations = self.process(&mut |block| {
            meter.add(block);
            spool.write(block)
        })?;

        let Self { input, files, watchers, effects, destination, watch, .. } = self;
        let replay = &mut |sink: Sink<f32>| match spool.is_whole() {
            true => spool.replay(sink),
            false => {
                let mut files = Files::open(&effects.options, input, &destination.path)?;
                effects.run(&mut files, &mut Watchers::default(), sink).map(drop)
            }
        };
        let mut master = Master { target, input: &files.audio, replay, is_dual_mono, watch };
        let (written, mastered) = master.write(&meter, destination, output)?;
        observations.warnings.extend(WarningKind::of_shortfall(target, mastered.reading));
        let before = watchers.loudness.as_ref().map(LoudnessMeter::reading);
        let loudness = before.map(|before| LoudnessReport::new(before, mastered));
        Ok(Done { written, observations, loudness })
    }

    /// Gives the output its name, and tells what there is to tell.
    fn conclude(mut self, done: Done) -> Result<Report> {
        let Done { written, observations, loudness } = done;
        let (effects, input, output) = (&self.effects, self.input, self.destination.path);
        let (options, audio) = (&effects.options, &self.files.audio);
        let (spec, track) = (audio.spec(), audio.track());
        let mut warnings = Vec::new();
        let mut warn = |path: &Path, kind| warnings.push(Warning { path: path.to_owned(), kind });
        WarningKind::of_reader(audio).for_each(|kind| warn(&input, kind));
        if let (Some(path), Some(reader)) = (&options.sidechain, &self.files.sidechain) {
            WarningKind::of_reader(reader.source()).for_each(|kind| warn(path, kind));
        }
        // Windows cannot replace a file that is open, and the output may be the input.
        drop(self.files);
        self.watch.check()?;
        let summary = written.file.commit()?;

        let duration_s = summary.frames as f64 / f64::from(spec.sample_rate_hz);
        let left_out = written.omissions.into_iter().map(|what| WarningKind::LeftOut { what });
        left_out
            .chain(effects.transform_warnings())
            .chain(observations.warnings)
            .for_each(|kind| warn(&output, kind));
        if summary.clipped_samples > 0 {
            warn(&output, WarningKind::OutputClipped { samples: summary.clipped_samples });
        }
        if options.freeze_at_s.is_some_and(|seconds| seconds >= duration_s) {
            warn(&input, WarningKind::EndsBeforeFreeze { duration_s });
        }

        let (config, latency_samples) = (&effects.config, observations.latency_samples);
        let (transform, elapsed_s) = (config.transform(), self.start.elapsed().as_secs_f64());
        let levels = self.watchers.levels.zip(written.levels);
        Ok(Report {
            input,
            output,
            track: track.number,
            tracks: track.count,
            sample_rate_hz: spec.sample_rate_hz,
            channels: spec.channels,
            frames: summary.frames,
            duration_s,
            format: written.format,
            codec: written.codec,
            effects: effects.names(),
            denoiser: effects.denoiser(),
            transform_type: transform.transform_type(),
            window: transform.window(),
            window_length: transform.window_length(),
            hop: transform.hop(),
            look_ahead: config.look_ahead(),
            exact: options.is_exact,
            latency_samples,
            latency_ms: 1000.0 * latency_samples as f64 / config.sample_rate_hz(),
            levels: levels.map(|(input, output)| Levels::new(&input, &output)),
            loudness,
            clipped_samples: summary.clipped_samples,
            exact_error: observations.exact_error,
            elapsed_s,
            times_real_time: duration_s / elapsed_s,
            warnings,
        })
    }
}
