//! Turns the options into a render of one file.

use fustft::Preset;
use fustft::io::Overwrite;
use fustft::render::{Render, Report};

use super::args::Args;
use super::console::Console;
use super::routes::Route;
use crate::interrupt::is_interrupted;
use crate::messages::warning;
use crate::options::takeover_notice;
use crate::paths::refuse_terminal_input;
use crate::usage::render_error;

/// What all the files of a run share.
pub struct Job<'a> {
    pub args: &'a Args,
    pub preset: &'a Preset,
    pub console: &'a Console,
    pub cores: usize,
    pub files: usize,
}

impl Job<'_> {
    pub fn render(&self, route: &Route) -> anyhow::Result<Report> {
        let Self { args, preset, console, .. } = *self;
        let mut progress = console.file_progress();
        args.sidechain.iter().chain([&route.input]).try_for_each(|it| refuse_terminal_input(it))?;
        let render = Render::new(preset)
            .track(args.track.number)
            .freeze_at(args.freeze_at)
            .block_frames(args.block.map(|frames| frames as usize))
            .exact(args.exact)
            .compare_exact(args.compare_exact)
            .loudness_lufs(args.loudness)
            .true_peak_dbtp(args.true_peak)
            .dual_mono(args.dual_mono)
            .format(args.format)
            .bitrate_kbps(args.bitrate.map(|kbps| kbps.round() as u32))
            .overwrite(Overwrite::if_forced(args.force))
            .create_folders(args.out_dir.is_some())
            .measure_levels(args.report.is_some())
            .cores(self.cores / self.files)
            .on_progress(|now| progress.show(now))
            .cancel_when(is_interrupted);
        let render = args.sidechain.iter().fold(render, Render::sidechain);

        let job = render.prepare(&route.input, &route.output).map_err(render_error)?;
        // A batch has saved it before its first file.
        if args.out_dir.is_none() {
            args.engine.save_preset(preset, args.force)?;
        }
        if let Some(notice) = takeover_notice(job.config(), preset) {
            console.inform(&notice);
        }
        let report = job.run().map_err(render_error)?;
        report.warnings.iter().for_each(|it| console.alert(&warning(&it.path, &it.kind)));
        Ok(report)
    }
}
