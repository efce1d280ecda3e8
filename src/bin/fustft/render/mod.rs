//! `fustft render`.

mod batch;
mod console;
mod engine;
mod job;
mod report;
mod routes;
mod stream;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use fustft::Mode;
use fustft::io::{FileType, OutputFile, Overwrite, SampleFormat};

use crate::options::{EngineOptions, Named};
use crate::paths::is_pipe;
use crate::usage::{parse_seconds, usage_error};
use console::Console;
use job::Job;

const MAX_BLOCK_FRAMES: i64 = 1 << 20;

const EXAMPLES: &str = "\
Examples:
  fustft render noisy.wav clean.wav
  fustft render song.flac out.flac --preset music --eq bell:3000:-2:1
  fustft render takes/*.wav --out-dir clean --denoise 12 --profile room.json
  fustft render music.wav ducked.wav --compress -30:4 --sidechain voice.wav
  ffmpeg -i talk.mkv -f wav - | fustft render - - | lame - talk.mp3";

#[derive(clap::Args)]
#[command(
    override_usage = "fustft render [OPTIONS] <IN> <OUT>\n       fustft render [OPTIONS] <IN>... --out-dir <DIR>",
    after_help = EXAMPLES
)]
pub struct Args {
    /// The input and the output (.wav or .flac), or with --out-dir only inputs. `-` is WAV on a pipe
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Process every file into this folder, across all cores
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,

    /// The type of the files in --out-dir [default: flac for .flac inputs, otherwise wav]
    #[arg(long, requires = "out_dir", value_parser = ["wav", "flac"])]
    extension: Option<String>,

    /// The output's sample format: u8, s16, s24, s32, f32 or f64 [default: the input's]
    #[arg(long)]
    format: Option<SampleFormat>,

    /// Replace outputs that exist
    #[arg(long)]
    force: bool,

    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,

    /// Let this file drive the gate and the compressor
    #[arg(long, value_name = "FILE")]
    sidechain: Option<PathBuf>,

    /// Hold the sound at this time until the end of the file
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = parse_seconds)]
    freeze_at: Option<f64>,

    /// Feed the engine this many frames at a time, as a host would. The output is the same
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_BLOCK_FRAMES))]
    block: Option<u32>,

    /// Use the whole-signal inverse, which allows a hop of half the window. Holds the file in memory
    #[arg(long)]
    exact: bool,

    /// Write latency, peaks, level change and speed as JSON
    #[arg(long, value_name = "FILE.json")]
    report: Option<PathBuf>,

    /// Add the stream's error against the whole-signal inverse to the report. Holds the file in memory
    #[arg(long, requires = "report", conflicts_with = "exact")]
    compare_exact: bool,

    #[command(flatten)]
    engine: EngineOptions,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let routes = match (&args.out_dir, args.files.as_slice()) {
        (Some(folder), inputs) => routes::routes_into(folder, inputs, args.extension.as_deref())?,
        (None, [input, output]) => {
            vec![routes::Route { input: input.clone(), output: output.clone() }]
        }
        (None, _) => {
            return Err(usage_error(
                "give one input and one output, or any inputs and --out-dir DIR",
            ));
        }
    };
    routes::check_clashes(&routes, args.sidechain.as_deref(), args.report.as_deref())?;
    let audio = routes.iter().flat_map(|route| [&*route.input, &*route.output]);
    args.engine
        .check_clashes(audio.chain(args.sidechain.as_deref()), args.report.as_deref().as_slice())?;
    for route in &routes {
        check_output(&route.output, args.format)?;
    }

    let named = Named { freeze: args.freeze_at.is_some(), sidechain: args.sidechain.is_some() };
    let preset = args.engine.resolve(Mode::Studio, named)?;
    if let Some(folder) = &args.out_dir {
        std::fs::create_dir_all(folder).map_err(|cause| {
            anyhow::Error::new(cause).context(format!("cannot create {}", folder.display()))
        })?;
    }
    // Made first, so that a report that cannot be written is refused before the work.
    let overwrite = Overwrite::if_forced(args.force);
    let report_file =
        args.report.as_ref().map(|path| OutputFile::create(path, overwrite)).transpose()?;

    let console = Console::new(routes.len(), args.quiet);
    let job = Job { args: &args, preset: &preset, console: &console };
    if args.out_dir.is_some() {
        args.engine.save_preset(&preset, args.force)?;
        return batch::render_all(&job, &routes, report_file);
    }
    let outcome = job.render(&routes[0])?;
    if let Some(file) = report_file {
        file.commit_with(report::to_json(&outcome)?)?;
    }
    console.finish(&outcome.summary());
    Ok(())
}

fn check_output(output: &Path, format: Option<SampleFormat>) -> anyhow::Result<()> {
    if is_pipe(output) && std::io::stdout().is_terminal() {
        return Err(usage_error(
            "standard output is a terminal; redirect it, or name an output file",
        ));
    }
    if output.is_dir() {
        // Left to the writer, so that in a batch it fails this file alone.
        return Ok(());
    }
    let file_type = FileType::for_path(output).map_err(usage_error)?;
    match format {
        Some(format) if file_type.nearest_format(format) != format => Err(usage_error(format!(
            "{} cannot hold {format} samples; use s24 or less, or .wav",
            output.display()
        ))),
        _ => Ok(()),
    }
}
