//! Turns the options into a render of one file.

use std::path::PathBuf;

use fustft::io::Overwrite;
use fustft::render::{Render, Report};
use fustft::{DenoiseMethod, Group, Notice, Preset};

use super::args::Args;
use super::console::Console;
use super::routes::Route;
use crate::interrupt::is_interrupted;
use crate::messages::warning;
use crate::paths::refuse_terminal_input;
use crate::usage::render_error;

/// What all the files of a run share.
pub struct Job<'a> {
    pub args: &'a Args,
    pub preset: &'a Preset,
    pub console: &'a Console,
    pub microphones: &'a [PathBuf],
}

impl Job<'_> {
    pub fn save_preset(&self) -> anyhow::Result<()> {
        // A run that goes on from another has saved it before.
        self.args.engine.save_preset(self.preset, self.args.force || self.args.skip_existing)
    }

    /// Prints the closing line, and points to a choice that the options may have made unawares.
    pub fn finish(&self, line: &str) {
        self.console.finish(line);
        let Preset { settings, profile, .. } = self.preset;
        if self.args.engine.names_preset_or_denoiser() || self.args.multitrack || profile.is_some()
        {
            return;
        }
        if !settings.is_active(Group::Denoise) {
            self.console.inform(
                "  noise was left in, as only the named effects run; --preset voice removes it too",
            );
        } else if settings.denoise_method() == DenoiseMethod::Classic {
            self.console.inform("  the classic denoiser suits steady noise in any sound; for a voice, try --denoiser neural");
        }
    }

    pub fn render(&self, route: &Route) -> anyhow::Result<Report> {
        let Self { args, preset, console, .. } = *self;
        let mut progress = console.file_progress();
        args.sidechain.iter().chain([&route.input]).try_for_each(|it| refuse_terminal_input(it))?;
        let render = Render::new(preset)
            .track(args.track.number)
            .freeze_at(args.freeze_at)
            .block_frames(args.block.map(|frames| frames as usize))
            .real_time(args.real_time)
            .exact(args.exact)
            .compare_exact(args.compare_exact)
            .loudness_lufs(args.loudness)
            .true_peak_dbtp(args.true_peak)
            .standard(args.standard)
            .multitrack(self.microphones)
            .dual_mono(args.dual_mono)
            .sample_rate_hz(args.rate)
            .mono(args.mono)
            .format(args.format)
            .bitrate_kbps(args.bitrate.map(|kbps| kbps.round() as u32))
            .overwrite(Overwrite::if_forced(args.force))
            .create_folders(args.out_dir.is_some())
            .measure_levels(args.report.is_some())
            .keep_music(!args.no_keep_music)
            .on_progress(|now| progress.show(now))
            .cancel_when(is_interrupted);
        let render = args.sidechain.iter().fold(render, Render::sidechain);

        let job = match args.multitrack && args.out_dir.is_none() {
            true => render.prepare_mix(&route.output),
            false => render.prepare(&route.input, &route.output),
        };
        let job = job.map_err(render_error)?;
        // A batch has saved it before its first file.
        if args.out_dir.is_none() {
            self.save_preset()?;
        }
        // The other notices come as warnings.
        if let [notice @ (Notice::ClassicForProfile | Notice::ClassicForTransform), ..] =
            job.signal_path().notices()
        {
            console.inform(&format!("fustft: {notice}"));
        }
        let report = job.run().map_err(render_error)?;
        report.warnings.iter().for_each(|it| console.alert(&warning(&it.path, &it.kind)));
        Ok(report)
    }
}
