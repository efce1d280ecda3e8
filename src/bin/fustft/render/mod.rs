//! `fustft render`.
//!
//! `routes` pairs inputs with outputs, `job` turns the options into a library render, and `batch` runs many on all cores.

mod args;
mod batch;
mod console;
mod folders;
mod job;
mod routes;
mod summary;

use std::io::IsTerminal;
use std::path::Path;

use fustft::Mode;
use fustft::io::{FileType, OutputFile, Overwrite};

use crate::options::Named;
use crate::paths::is_pipe;
use crate::usage::usage_error;
pub use args::Args;
use console::Console;
use job::Job;

pub fn run(args: Args) -> anyhow::Result<()> {
    let routes::Routes { routes, passed_over, microphones } = routes::plan(&args)?;
    routes::check_clashes(&routes, args.sidechain.as_deref(), args.report.as_deref())?;
    routes::check_microphones(&routes, &microphones, args.report.as_deref())?;
    let audio = routes.iter().flat_map(|route| [&*route.input, &*route.output]);
    args.engine.check_clashes(
        audio.chain(args.sidechain.iter().chain(&microphones).map(|it| &**it)),
        args.report.as_deref().as_slice(),
    )?;
    for route in &routes {
        check_output(&route.output, &args)?;
    }

    let named = Named {
        freeze: args.freeze_at.is_some(),
        sidechain: args.sidechain.is_some(),
        multitrack: args.multitrack,
    };
    let preset = args.engine.preset(Mode::Studio, named)?;
    if let Some(folder) = &args.out_dir {
        std::fs::create_dir_all(folder).map_err(|cause| {
            anyhow::Error::new(cause).context(format!("cannot create {}", folder.display()))
        })?;
    }
    let (finished, routes): (Vec<_>, Vec<_>) = routes
        .into_iter()
        .partition(|route| args.skip_existing && !is_pipe(&route.output) && route.output.is_file());
    // Made first, so that a report that cannot be written is refused before the work.
    let overwrite = Overwrite::if_forced(args.force || args.skip_existing);
    let report_file =
        args.report.as_ref().map(|path| OutputFile::create(path, overwrite)).transpose()?;

    let console = Console::new(routes.len(), args.quiet);
    let job = Job { args: &args, preset: &preset, console: &console, microphones: &microphones };
    if !finished.is_empty() {
        console.inform(&format!("Files skipped, as their outputs exist: {}", finished.len()));
    }
    if routes.is_empty() {
        return Ok(());
    }
    if args.out_dir.is_some() {
        job.save_preset()?;
        if passed_over > 0 {
            console
                .inform(&format!("Files passed over, as they are not recordings: {passed_over}"));
        }
        return batch::render_all(&job, &routes, report_file);
    }
    let outcome = job.render(&routes[0])?;
    if let Some(file) = report_file {
        file.commit_with(summary::to_json(&outcome)?)?;
    }
    job.finish(&summary::summary(&outcome));
    Ok(())
}

fn check_output(output: &Path, args: &Args) -> anyhow::Result<()> {
    if is_pipe(output) && std::io::stdout().is_terminal() {
        return Err(usage_error(
            "standard output is a terminal; redirect it, or name an output file",
        ));
    }
    if output.is_dir() {
        // Left to the writer, so that in a batch it fails this file alone.
        return Ok(());
    }
    let file_type = FileType::for_path_with_ffmpeg(output).map_err(usage_error)?;
    let name = output.display();
    let is_lossy = file_type.needs_ffmpeg() && !file_type.holds_video();
    Err(usage_error(match args.format {
        _ if args.bitrate.is_some() && !file_type.needs_ffmpeg() => {
            format!("{name} is lossless and has no --bitrate; use .mp3, .m4a, .opus or .ogg")
        }
        Some(format) if file_type.nearest_format(format) == format => return Ok(()),
        Some(_) if is_lossy || file_type == FileType::WebM => {
            format!("{name} is lossy and has no --format; use --bitrate, or .wav")
        }
        Some(format) => format!("{name} cannot hold {format} samples; use s24 or less, or .wav"),
        None => return Ok(()),
    }))
}
