//! One file on its way.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::destination::{Destination, Output, Written};
use super::error::{RenderError, Result};
use super::inputs::{Files, Watchers};
use super::levels::{Levels, Meter};
use super::master::{Master, Shape};
use super::options::Options;
use super::paths::is_pipe;
use super::pipeline::Sink;
use super::processing::{Outcome, Processing};
use super::progress::{Stage, Watch};
use super::report::{LoudnessReport, Repairs, Report};
use super::spool::Spool;
use super::warning::{Warning, WarningKind};
use crate::io::{Changes, FileType, WriterOptions};
use crate::loudness::LoudnessMeter;
use crate::recording::{Balance, mix};
use crate::{Control, Group, Sample, SignalPath, StreamConfig};

/// Dither and rounding need a little room below full scale.
const HEADROOM_DB: f64 = 0.1;

/// A render whose files are open and whose settings are valid. Dropping it leaves the output as it was.
#[must_use]
pub struct Job<'a> {
    work: Work<'a>,
    output: Output,
    route: Route,
}

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Direct,
    DirectInF64,
    /// The gain or the mix is known only once all has been processed, so the result waits on disk.
    TwoPasses,
}

struct Work<'a> {
    input: PathBuf,
    files: Files,
    watchers: Watchers,
    processing: Processing,
    changes: Changes,
    shape: Shape,
    destination: Destination,
    watch: Watch<'a>,
    start: Instant,
}

struct Done {
    written: Written,
    outcome: Outcome,
    loudness: Option<LoudnessReport>,
    headroom_gain_db: Option<f64>,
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
        let processing = Processing::new(options, input, &files)?;
        let (options, spec) = (&processing.options, files.audio.spec());

        let format = options.format.unwrap_or(spec.format);
        let is_mixed_to_mono = options.is_mono && spec.channels > 1;
        let has_effect = !processing.is_neutral() || options.target().is_some();
        let is_changed = processing.resampler(&files)?.is_some() || has_effect || is_mixed_to_mono;
        let rates_hz = options.sample_rate_hz.map(|rate_hz| (spec.sample_rate_hz, rate_hz));
        let changes = Changes { level: is_changed, rates_hz, is_mixed_to_mono };
        let shape = Shape {
            sample_rate_hz: options.sample_rate_hz.unwrap_or(spec.sample_rate_hz),
            channels: if is_mixed_to_mono { 1 } else { spec.channels },
            speakers: files.audio.speakers(),
            is_dual_mono: options.is_dual_mono,
        };
        let writer = WriterOptions::like(&files.audio)
            .changed(changes)
            .format(format)
            .bitrate_kbps(options.bitrate_kbps)
            .overwrite(options.overwrite)
            .dither(is_changed || format.bits() < spec.format.bits());
        let measures_levels = options.measures_levels;
        let destination = Destination { path: output.to_owned(), options: writer, measures_levels };

        let file_type = FileType::for_path_with_ffmpeg(output)?;
        let format = file_type.nearest_format(format);
        // The leveller has a limiter of its own.
        let needs_headroom = processing.path.runs(Group::Declip)
            && !processing.path.runs(Group::Level)
            && (!format.is_float() || file_type.needs_ffmpeg());
        let route = if options.target().is_some() || is_mixed_to_mono || needs_headroom {
            Route::TwoPasses
        } else if processing.needs_f64(spec.format) || processing.needs_f64(format) {
            Route::DirectInF64
        } else {
            Route::Direct
        };
        match route {
            Route::DirectInF64 => processing.check::<f64>(spec.frames)?,
            _ => processing.check::<f32>(spec.frames)?,
        }
        let loudness = options.target().map(|_| LoudnessMeter::like(&files.audio)).transpose();
        let loudness = loudness.map_err(|cause| RenderError::configuring(input, cause))?;
        let checks_balance = is_mixed_to_mono || spec.channels == 2 && processing.is_for_a_voice();
        let watchers = Watchers {
            inspector: processing.inspector(),
            balance: checks_balance.then(|| Balance::new(spec.channels)),
            levels: measures_levels.then(Meter::default),
            loudness: loudness.map(|meter| meter.dual_mono(options.is_dual_mono)),
        };
        if let Some(folder) = output.parent().filter(|_| options.creates_folders) {
            std::fs::create_dir_all(folder)
                .map_err(|source| RenderError::Folder { path: folder.to_owned(), source })?;
        }
        let (input, output) = (input.to_owned(), destination.start()?);
        let work =
            Work { input, files, watchers, processing, changes, shape, destination, watch, start };
        Ok(Self { work, output, route })
    }

    /// The stream of the spectral stage, at the input's rate.
    pub fn config(&self) -> &StreamConfig {
        self.signal_path().config()
    }

    /// What is going to run.
    pub fn signal_path(&self) -> &SignalPath {
        &self.work.processing.path
    }

    /// Does the work, and gives the output its name.
    pub fn run(self) -> std::result::Result<Report, RenderError> {
        let Self { mut work, output, route } = self;
        let done = match route {
            Route::Direct => work.in_one_pass::<f32>(output),
            Route::DirectInF64 => work.in_one_pass::<f64>(output),
            Route::TwoPasses => work.in_two_passes(output),
        }?;
        work.conclude(done)
    }
}

impl Work<'_> {
    fn process<T: Sample>(&mut self, sink: Sink<T>) -> Result<Outcome> {
        let frames = self.files.audio.spec().frames.map(|frames| self.changes.frames(frames));
        let mut advance = self.watch.begin(Stage::Processing, frames, self.shape.sample_rate_hz);
        self.processing.run(&mut self.files, &mut self.watchers, &mut |block| {
            advance(block[0].len())?;
            sink(block)
        })
    }

    fn in_one_pass<T: Sample>(&mut self, mut output: Output) -> Result<Done> {
        let outcome = self.process::<T>(&mut |block| output.write(block))?;
        Ok(Done {
            written: output.close(&self.files.audio)?,
            outcome,
            loudness: None,
            headroom_gain_db: None,
        })
    }

    fn in_two_passes(&mut self, mut output: Output) -> Result<Done> {
        let (shape, target) = (self.shape, self.processing.options.target());
        let is_mixed = self.changes.is_mixed_to_mono;
        let mut meter = target.map(|_| shape.meter()).transpose()?;
        meter.iter_mut().for_each(|meter| meter.trace = Some(Vec::new()));
        let (mut levels, mut frames) = (Meter::default(), 0);
        let is_file = |path: &Path| !is_pipe(path) && path.is_file();
        let can_read_again = is_file(&self.input)
            && self.processing.options.sidechain.as_deref().is_none_or(is_file);
        let mut spool = Spool::beside(&self.destination.path, can_read_again)?;
        let mut outcome = self.process(&mut |block| {
            match &mut meter {
                Some(meter) if !is_mixed => meter.add(block),
                Some(_) => {}
                None => levels.add(block),
            }
            frames += block[0].len() as u64;
            spool.write(block)
        })?;

        let Self { input, files, watchers, processing, destination, watch, .. } = self;
        let gains = watchers
            .balance
            .as_ref()
            .filter(|_| is_mixed)
            .map(|it| it.mono_gains(files.audio.speakers(), files.audio.is_ambisonic()));
        let replay = &mut |sink: Sink<f32>| {
            let sink: Sink<f32> = &mut |block| match &gains {
                Some(gains) => sink(&[mix(block, gains)]),
                None => sink(block),
            };
            if spool.is_whole() {
                return spool.replay(sink);
            }
            let mut files = Files::open(&processing.options, input, &destination.path)?;
            processing.run(&mut files, &mut Watchers::default(), sink).map(drop)
        };

        let Some((target, mut meter)) = target.zip(meter) else {
            // What the user's own gain adds is the user's to take back.
            let user_gain_db = f64::from(processing.options.preset.settings.get(Control::GainDb));
            let excess_db = levels.peak_dbfs() + HEADROOM_DB - user_gain_db.max(0.0);
            let has_rebuilt_peaks = outcome.observations.readings.declipped_samples > 0;
            let headroom_gain_db = (has_rebuilt_peaks && excess_db > 0.0).then_some(-excess_db);
            let gain = 10_f64.powf(headroom_gain_db.unwrap_or(0.0) / 20.0) as f32;
            let mut advance = watch.begin(Stage::Writing, Some(frames), shape.sample_rate_hz);
            replay(&mut |block| {
                advance(block[0].len())?;
                let scaled = |channel: &Vec<f32>| channel.iter().map(|it| gain * it).collect();
                output.write(&block.iter().map(scaled).collect::<Vec<Vec<f32>>>())
            })?;
            let written = output.close(&files.audio)?;
            return Ok(Done { written, outcome, loudness: None, headroom_gain_db });
        };
        if is_mixed {
            let mut advance = watch.begin(Stage::FindingGain, Some(frames), shape.sample_rate_hz);
            replay(&mut |block| {
                meter.add(block);
                advance(block[0].len())
            })?;
        }
        let mut master = Master { target, input: &files.audio, replay, shape, watch };
        let (written, mastered) = master.write(&meter, frames, destination, output)?;
        outcome.warnings.extend(WarningKind::of_shortfall(target, mastered.reading));
        let before = watchers.loudness.as_ref().map(LoudnessMeter::reading);
        let loudness = before.map(|before| LoudnessReport::new(before, mastered));
        Ok(Done { written, outcome, loudness, headroom_gain_db: None })
    }

    /// Gives the output its name, and tells what there is to tell.
    fn conclude(mut self, done: Done) -> Result<Report> {
        let Done { written, outcome, loudness, headroom_gain_db } = done;
        let observations = outcome.observations;
        let (processing, input, output) = (&self.processing, self.input, self.destination.path);
        let (options, audio) = (&processing.options, &self.files.audio);
        let (spec, track) = (self.shape, audio.track());
        let mut warnings = Vec::new();
        let mut warn = |path: &Path, kind| warnings.push(Warning { path: path.to_owned(), kind });
        WarningKind::of_reader(audio).for_each(|kind| warn(&input, kind));
        if let (Some(path), Some(reader)) = (&options.sidechain, &self.files.sidechain) {
            WarningKind::of_reader(reader.source()).for_each(|kind| warn(path, kind));
        }
        if let Some(balance) = self.watchers.balance.as_ref().filter(|_| !options.is_mono) {
            balance.wiring().into_iter().for_each(|it| warn(&input, it.into()));
        }
        if let Some(inspector) = &self.watchers.inspector {
            processing.unrepaired(inspector).for_each(|kind| warn(&input, kind));
        }
        // Windows cannot replace a file that is open, and the output may be the input.
        drop(self.files);
        self.watch.check()?;
        let omissions = written.file.omissions.clone();
        let summary = written.file.commit()?;

        let duration_s = summary.frames as f64 / f64::from(spec.sample_rate_hz);
        let left_out = omissions.into_iter().map(|what| WarningKind::LeftOut { what });
        left_out
            .chain(processing.path.notices().iter().filter_map(WarningKind::of_notice))
            .chain(observations.losses.into_iter().map(WarningKind::from))
            .chain(outcome.warnings)
            .for_each(|kind| warn(&output, kind));
        if summary.clipped_samples > 0 {
            warn(&output, WarningKind::OutputClipped { samples: summary.clipped_samples });
        }
        if options.freeze_at_s.is_some_and(|seconds| seconds >= duration_s) {
            warn(&input, WarningKind::EndsBeforeFreeze { duration_s });
        }

        let (config, latency_samples) =
            (processing.path.config(), processing.path.latency_samples());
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
            effects: processing.names(),
            denoiser: processing.path.denoiser(),
            transform_type: transform.transform_type(),
            window: transform.window(),
            window_length: transform.window_length(),
            hop: transform.hop(),
            look_ahead: config.look_ahead(),
            exact: options.is_exact,
            latency_samples,
            latency_ms: processing.path.latency_ms(),
            levels: levels.map(|(input, output)| Levels::new(&input, &output)),
            loudness,
            repairs: Repairs { headroom_gain_db, ..processing.repairs(observations.readings) },
            kept_music_s: observations.kept_music_s,
            clipped_samples: summary.clipped_samples,
            exact_error: outcome.exact_error,
            elapsed_s,
            times_real_time: duration_s / elapsed_s,
            warnings,
        })
    }
}
