//! Opens a render's files, and chooses its route.

use std::path::Path;
use std::time::Instant;

use super::conclusion::conclude;
use super::destination::{Destination, Output};
use super::error::{RenderError, Result};
use super::inputs::{Files, Watchers};
use super::levels::Meter;
use super::master::Shape;
use super::options::Options;
use super::processing::Processing;
use super::progress::Watch;
use super::report::Report;
use super::work::Work;
use crate::io::{Changes, FileType, WriterOptions};
use crate::loudness::{FloorMeter, LoudnessMeter};
use crate::recording::{Alignment, Balance, Standard};
use crate::{Group, SignalPath, StreamConfig};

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

impl<'a> Job<'a> {
    pub(super) fn new(
        mut options: Options,
        watch: Watch<'a>,
        input: &Path,
        output: &Path,
    ) -> Result<Self> {
        let start = Instant::now();
        let files = Files::open(&options, input, output)?;
        let (spec, file_type) = (files.spec(), FileType::for_path_with_ffmpeg(output)?);
        if let Some(standard) = options.standard {
            options.sample_rate_hz.get_or_insert(standard.sample_rate_hz(spec.sample_rate_hz));
            options.bitrate_kbps = options
                .bitrate_kbps
                .or(standard.bitrate_kbps().filter(|_| file_type.needs_ffmpeg()));
        }
        let processing = Processing::new(options, input, &files)?;
        let (options, is_multitrack) = (&processing.options, files.microphones.is_some());

        let format = options.format.unwrap_or(spec.format);
        let is_mixed_to_mono = options.is_mix || options.is_mono && files.audio.spec().channels > 1;
        let has_effect = !processing.is_neutral() || options.target().is_some();
        let is_changed = processing.resampler(&files)?.is_some() || has_effect || is_mixed_to_mono;
        let rates_hz = options.sample_rate_hz.map(|rate_hz| (spec.sample_rate_hz, rate_hz));
        let changes = Changes { level: is_changed, rates_hz, is_mixed_to_mono };
        let shape = Shape {
            sample_rate_hz: options.sample_rate_hz.unwrap_or(spec.sample_rate_hz),
            channels: if is_mixed_to_mono { 1 } else { files.audio.spec().channels },
            speakers: files.audio.speakers(),
            is_dual_mono: options.is_dual_mono,
        };
        let writer = WriterOptions::like(&files.audio)
            .changed(changes)
            .lengthened(options.is_mix || options.standard.and_then(Standard::room_tone).is_some())
            .format(format)
            .bitrate_kbps(options.bitrate_kbps)
            .overwrite(options.overwrite)
            .dither(is_changed || format.bits() < spec.format.bits());
        let measures_levels = options.measures_levels;
        let destination = Destination {
            path: output.to_owned(),
            options: writer,
            measures_levels,
            sample_rate_hz: shape.sample_rate_hz,
        };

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
        let loudness = options.target().map(|_| match is_multitrack {
            true => LoudnessMeter::new(spec.sample_rate_hz, spec.channels),
            false => LoudnessMeter::like(&files.audio),
        });
        let loudness =
            loudness.transpose().map_err(|cause| RenderError::configuring(input, cause))?;
        let is_advised =
            (2..=4).contains(&spec.channels) && processing.is_for_a_voice() && !is_multitrack;
        let (checks_balance, rate_hz) =
            (is_mixed_to_mono && !options.is_mix || is_advised, f64::from(spec.sample_rate_hz));
        let watchers = Watchers {
            inspector: processing.inspector(spec.channels),
            balance: checks_balance.then(|| Balance::new(spec.channels, rate_hz)),
            floors: (0..files.layout()[0]).map(|_| FloorMeter::new(rate_hz)).collect(),
            alignment: files
                .microphones
                .as_ref()
                .map(|it| Alignment::new(it.places.len(), rate_hz)),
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
        conclude(work, done)
    }
}
