//! Renders one file.

use std::path::Path;
use std::time::Instant;

use anyhow::Context;
use fustft::io::{
    AudioReader, FileType, Overwrite, ReaderOptions, ResamplingReader, WriterOptions,
};
use fustft::{Preset, Sample};

use super::args::Args;
use super::console::{Console, FileProgress};
use super::destination::{Destination, Output, Written};
use super::effects::{Effects, Observations};
use super::inputs::Inputs;
use super::master::Master;
use super::pipeline::Sink;
use super::report::{Levels, LoudnessReport, Meter, Outcome};
use super::routes::Route;
use super::spool::Spool;
use crate::interrupt::stop_if_interrupted;
use crate::loudness::{LoudnessMeter, Target};
use crate::messages::{input_flaws, warning};
use crate::options::takeover_notice;
use crate::paths::{is_pipe, open_input};

/// What all the files of a run share.
pub struct Job<'a> {
    pub args: &'a Args,
    pub preset: &'a Preset,
    pub console: &'a Console,
    pub cores: usize,
    pub files: usize,
}

/// One file on its way.
struct Work<'a> {
    job: &'a Job<'a>,
    route: &'a Route,
    effects: Effects<'a>,
    destination: Destination<'a>,
    start: Instant,
}

struct Files {
    audio: AudioReader,
    sidechain: Option<ResamplingReader>,
}

impl Job<'_> {
    pub fn render(&self, route: &Route) -> anyhow::Result<Outcome> {
        let start = Instant::now();
        let mut progress = self.console.file_progress();
        let files = self.open(route)?;
        let spec = files.audio.spec();
        progress.begin(&spec);
        let keys = files.sidechain.as_ref().map_or(0, |reader| reader.source().spec().channels);
        let cores = self.cores / self.files;
        let effects = Effects::new(self.args, self.preset, &route.input, spec, keys, cores)?;

        let target = self.args.loudness.target();
        let format = self.args.format.unwrap_or(spec.format);
        let is_changed = !effects.is_neutral() || target.is_some();
        let options = WriterOptions::like(&files.audio)
            .format(format)
            .bitrate_kbps(self.args.bitrate.map(|kbps| kbps.round() as u32))
            .overwrite(Overwrite::if_forced(self.args.force))
            .dither(is_changed || format.bits() < spec.format.bits());
        let measures_levels = self.args.report.is_some();
        let destination = Destination { path: &route.output, options, measures_levels };
        let format = FileType::for_path_with_ffmpeg(&route.output)
            .map_or(format, |t| t.nearest_format(format));
        let needs_f64 = effects.needs_f64(spec.format) || effects.needs_f64(format);

        let work = Work { job: self, route, effects, destination, start };
        match target {
            Some(target) => work.render_to_loudness(files, target, &mut progress),
            None if needs_f64 => work.render::<f64>(files, &mut progress),
            None => work.render::<f32>(files, &mut progress),
        }
    }

    fn open(&self, route: &Route) -> anyhow::Result<Files> {
        let holds_video =
            FileType::for_path_with_ffmpeg(&route.output).is_ok_and(FileType::holds_video);
        let audio =
            open_input(&route.input, self.args.track.options().keep_other_tracks(holds_video))?;
        let Some(path) = &self.args.sidechain else { return Ok(Files { audio, sidechain: None }) };
        let sidechain = open_input(path, ReaderOptions::new())?;
        let sidechain = ResamplingReader::new(sidechain, audio.spec().sample_rate_hz)
            .with_context(|| format!("cannot use {} as the sidechain", path.display()))?;
        Ok(Files { audio, sidechain: Some(sidechain) })
    }
}

impl Files {
    fn into_inputs<T>(self, levels: Option<Meter>, loudness: Option<LoudnessMeter>) -> Inputs<T> {
        Inputs { audio: self.audio, sidechain: self.sidechain, levels, loudness, recording: None }
    }
}

/// What the writer knows from the start.
struct Encoding {
    format: String,
    codec: Option<&'static str>,
    omissions: Vec<String>,
}

impl Work<'_> {
    /// Starts the output and saves the preset, once the run is known to be valid.
    fn prepare<T: Sample>(&self, files: &Files) -> anyhow::Result<(Output, Encoding)> {
        let Job { args, preset, .. } = self.job;
        self.effects.check::<T>(files.audio.spec().frames)?;
        if let Some(folder) = self.route.output.parent().filter(|_| args.out_dir.is_some()) {
            std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot create {}", folder.display()))?;
        }
        let output = self.destination.start()?;
        // A batch has saved it before its first file.
        if args.out_dir.is_none() {
            args.engine.save_preset(preset, args.force)?;
        }
        if let Some(notice) = takeover_notice(&self.effects.config, preset) {
            self.job.console.inform(&notice);
        }
        let writer = &output.writer;
        let (format, omissions) = (writer.format().to_string(), writer.omissions().to_vec());
        let encoding = Encoding { format, codec: writer.codec(), omissions };
        Ok((output, encoding))
    }

    fn input_levels(&self) -> Option<Meter> {
        self.destination.measures_levels.then(Meter::default)
    }

    fn render<T: Sample>(
        &self,
        files: Files,
        progress: &mut FileProgress,
    ) -> anyhow::Result<Outcome> {
        let (mut output, encoding) = self.prepare::<T>(&files)?;
        let mut inputs = files.into_inputs::<T>(self.input_levels(), None);
        let observations = self.effects.run(&mut inputs, &mut |block| {
            progress.advance(block[0].len());
            output.write(block)
        })?;
        let written = output.close(&inputs.audio)?;
        self.conclude(inputs, written, encoding, observations, None)
    }

    /// The gain is known only once all has been processed, so the result waits on disk.
    fn render_to_loudness(
        &self,
        files: Files,
        target: Target,
        progress: &mut FileProgress,
    ) -> anyhow::Result<Outcome> {
        let (output, encoding) = self.prepare::<f32>(&files)?;
        let (before, mut meter) =
            (LoudnessMeter::new(&files.audio)?, LoudnessMeter::new(&files.audio)?);
        let mut inputs = files.into_inputs(self.input_levels(), Some(before));
        let mut sources = self.job.args.sidechain.iter().chain([&self.route.input]);
        let can_read_again = sources.all(|path| !is_pipe(path) && path.is_file());
        let mut spool = Spool::beside(&self.route.output, can_read_again)?;
        let mut observations = self.effects.run(&mut inputs, &mut |block| {
            progress.advance(block[0].len());
            meter.add(block)?;
            spool.write(block)
        })?;

        let mut replay = |sink: Sink<f32>| match spool.is_whole() {
            true => spool.replay(sink),
            false => {
                let mut inputs = self.job.open(self.route)?.into_inputs(None, None);
                self.effects.run(&mut inputs, sink).map(drop)
            }
        };
        let mut master = Master { target, input: &inputs.audio, replay: &mut replay, progress };
        let (written, mastered) = master.write(&meter, &self.destination, output)?;
        observations.warnings.extend(target.shortfall(mastered.reading));
        let before = inputs.loudness.as_ref().map(LoudnessMeter::reading);
        let report = before.map(|before| LoudnessReport::new(before, mastered));
        self.conclude(inputs, written, encoding, observations, report)
    }

    /// Gives the output its name, and tells what there is to tell.
    fn conclude<T>(
        &self,
        inputs: Inputs<T>,
        written: Written,
        encoding: Encoding,
        observations: Observations,
        loudness: Option<LoudnessReport>,
    ) -> anyhow::Result<Outcome> {
        let (args, Route { input, output }) = (self.job.args, self.route);
        let (spec, track) = (inputs.audio.spec(), inputs.audio.track());
        let mut warnings: Vec<(&Path, String)> =
            input_flaws(&inputs.audio).map(|flaw| (&**input, flaw)).collect();
        if let (Some(path), Some(reader)) = (&args.sidechain, &inputs.sidechain) {
            warnings.extend(input_flaws(reader.source()).map(|flaw| (&**path, flaw)));
        }
        // Windows cannot replace a file that is open, and the output may be the input.
        drop((inputs.audio, inputs.sidechain));
        stop_if_interrupted();
        let summary = written.file.commit()?;

        let duration_s = summary.frames as f64 / f64::from(spec.sample_rate_hz);
        let omissions = encoding
            .omissions
            .iter()
            .map(|what| format!("{what} does not fit in it, and is left out"));
        warnings.extend(omissions.chain(observations.warnings).map(|text| (&**output, text)));
        if summary.clipped_samples > 0 {
            let count = summary.clipped_samples;
            let text = format!("{count} samples clipped; lower --gain, or use --format f32");
            warnings.push((output, text));
        }
        if args.freeze_at.is_some_and(|seconds| seconds >= duration_s) {
            warnings.push((input, format!("it ends at {duration_s:.2} s, before --freeze-at")));
        }
        warnings.iter().for_each(|(path, text)| self.job.console.alert(&warning(path, text)));

        let config = &self.effects.config;
        let (transform, elapsed_s) = (config.transform(), self.start.elapsed().as_secs_f64());
        Ok(Outcome {
            input: input.display().to_string(),
            output: output.display().to_string(),
            track: track.number,
            tracks: track.count,
            sample_rate_hz: spec.sample_rate_hz,
            channels: spec.channels,
            frames: summary.frames,
            duration_s,
            format: encoding.format,
            codec: encoding.codec,
            effects: self.effects.names(),
            transform_type: transform.transform_type().to_string(),
            window: transform.window().to_string(),
            window_length: transform.window_length(),
            hop: transform.hop(),
            look_ahead: config.look_ahead(),
            exact: args.exact,
            latency_samples: config.latency_samples(),
            latency_ms: config.latency_ms(),
            levels: inputs
                .levels
                .zip(written.levels)
                .map(|(input, output)| Levels::new(&input, &output)),
            loudness,
            clipped_samples: summary.clipped_samples,
            exact_error: observations.exact_error,
            elapsed_s,
            times_real_time: duration_s / elapsed_s,
            warnings: warnings.into_iter().map(|(_, text)| text).collect(),
        })
    }
}
