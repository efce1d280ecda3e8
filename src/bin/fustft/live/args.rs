//! The options of `fustft live`.

use std::path::PathBuf;
use std::time::Duration;

use crate::options::EngineOptions;

const EXAMPLES: &str = "\
Examples:
  fustft live                                   Clean the default microphone. Wear headphones
  fustft live --virtual-mic                     Give calls a cleaned microphone
  fustft live --install-service                 The same, from every login on
  fustft live --input yeti --output 2           Choose devices from `fustft devices`
  fustft live --mode low-latency                Hear yourself sooner
  fustft live --channels 1 --record take.wav    Record input 1 of an interface

Keys:
  b bypass   d hear what is removed   up/down noise reduction   r, left/right dereverb
  l learn the noise   n neural or classic denoiser   i next input   q quit";

/// Options that make no sense in a run without an end.
const NOT_FOR_A_SERVICE: [&str; 6] =
    ["output", "duration", "record", "report", "save_profile", "save_preset"];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The sound system, such as pulseaudio, alsa or jack
    #[arg(long, value_name = "NAME")]
    pub(super) host: Option<String>,
    /// The input device: its number, or part of its name
    #[arg(long, value_name = "NAME")]
    pub(super) input: Option<String>,
    /// The output device: its number, or part of its name
    #[arg(long, value_name = "NAME")]
    pub(super) output: Option<String>,
    /// Send the sound to a microphone that calls and other programs can choose
    #[arg(long, conflicts_with = "output")]
    pub(super) virtual_mic: bool,
    /// Wait for a sound server or a device that is not there yet
    #[arg(long)]
    pub(super) wait: bool,
    /// Start the virtual microphone now and at each login, with these options (systemd)
    #[arg(long, conflicts_with_all = NOT_FOR_A_SERVICE)]
    pub(super) install_service: bool,
    /// Stop that service and remove it
    #[arg(long, conflicts_with = "install_service")]
    pub(super) remove_service: bool,
    /// The input channels to use, such as 1 or 3,4 [default: the first two]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    pub(super) channels: Vec<u16>,
    /// Frames per callback: fewer for less delay, more against dropouts [default: 3 to 11 ms]
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(16..=16384))]
    pub(super) buffer: Option<u32>,
    /// Stop after this many seconds
    #[arg(long, value_name = "S", value_parser = parse_duration, allow_negative_numbers = true)]
    pub(super) duration: Option<Duration>,
    /// Write the processed sound to a WAV or FLAC file
    #[arg(long, value_name = "FILE")]
    pub(super) record: Option<PathBuf>,
    /// Write latency, dropouts and callback times at the end
    #[arg(long, value_name = "FILE.json")]
    pub(super) report: Option<PathBuf>,
    /// Save the noise profile each time the l key has learned one
    #[arg(long, value_name = "PROFILE.json")]
    pub(super) save_profile: Option<PathBuf>,
    /// Replace existing files
    #[arg(long)]
    pub(super) force: bool,
    /// Print plain lines even on a terminal
    #[arg(long)]
    pub(super) plain: bool,
    #[command(flatten)]
    pub(super) engine: EngineOptions,
}

fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = fustft::Quantity::Seconds.parse(text).filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds above 0")
}
