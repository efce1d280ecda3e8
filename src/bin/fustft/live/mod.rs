//! `fustft live`.

mod console;
mod keys;
mod outputs;
mod readings;
mod signals;
mod terminal;
mod view;

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use fustft::Mode;
use fustft::io::Overwrite;
use fustft::live::{Session, SessionOptions};

use crate::options::{EngineOptions, Named};
use console::Console;
use outputs::Outputs;

const EXAMPLES: &str = "\
Examples:
  fustft live                                   Clean the default microphone. Wear headphones
  fustft live --virtual-mic                     Give calls a cleaned microphone
  fustft live --input yeti --output 2           Choose devices from `fustft devices`
  fustft live --mode low-latency                Hear yourself sooner
  fustft live --channels 1 --record take.wav    Record input 1 of an interface

Keys:
  b bypass   l learn the noise   d hear what is removed   up/down reduction   q quit";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The sound system, such as pulseaudio, alsa or jack
    #[arg(long, value_name = "NAME")]
    host: Option<String>,
    /// The input device: its number, or part of its name
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// The output device: its number, or part of its name
    #[arg(long, value_name = "NAME")]
    output: Option<String>,
    /// Send the sound to a microphone that calls and other programs can choose
    #[arg(long, conflicts_with = "output")]
    virtual_mic: bool,
    /// The input channels to use, such as 1 or 3,4 [default: the first two]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    channels: Vec<u16>,
    /// Frames per callback: fewer for less delay, more against dropouts [default: 3 to 11 ms]
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(16..=16384))]
    buffer: Option<u32>,
    /// Stop after this many seconds
    #[arg(long, value_name = "S", value_parser = parse_duration, allow_negative_numbers = true)]
    duration: Option<Duration>,
    /// Write the processed sound to a WAV or FLAC file
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Write latency, dropouts and callback times at the end
    #[arg(long, value_name = "FILE.json")]
    report: Option<PathBuf>,
    /// Save the noise profile each time the l key has learned one
    #[arg(long, value_name = "PROFILE.json")]
    save_profile: Option<PathBuf>,
    /// Replace existing files
    #[arg(long)]
    force: bool,
    /// Print plain lines even on a terminal
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = fustft::Quantity::Seconds.parse(text).filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds above 0")
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let overwrite = Overwrite::if_forced(args.force);
    let side_files: Vec<_> =
        [&args.report, &args.save_profile].into_iter().flatten().map(PathBuf::as_path).collect();
    args.engine.check_clashes(args.record.as_deref(), &side_files)?;
    let outputs = Outputs::check(&args, overwrite)?;
    let preset = args.engine.resolve(Mode::Voice, Named::default())?;

    let mut options = SessionOptions::default();
    options.host = args.host;
    options.input = args.input;
    options.output = args.output;
    options.virtual_mic = args.virtual_mic;
    options.channels = args.channels.into_iter().map(usize::from).collect();
    options.buffer_frames = args.buffer;
    options.record = args.record;
    options.overwrite = overwrite;

    let interrupted = signals::watch()?;
    let settings = preset.settings;
    let session = signals::shielded(|| Session::start(&options, preset.clone()));
    let save_preset = || args.engine.save_preset(&preset, args.force);
    let use_terminal = !args.plain && terminal::is_available();
    Console::new(session, settings, outputs, use_terminal).run(
        args.duration,
        || interrupted.load(Ordering::Relaxed),
        save_preset,
    )
}
