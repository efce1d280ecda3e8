//! The options of `fustft render`.

use std::path::PathBuf;

use fustft::Quantity;
use fustft::io::SampleFormat;
use fustft::recording::Standard;

use crate::options::EngineOptions;
use crate::paths::TrackOption;
use crate::usage::parse_seconds;
use crate::values::{parse_rate, standards, within};

/// As `--extension`, it keeps each input's own.
pub const SAME_EXTENSION: &str = "same";
const EXTENSIONS: [&str; 11] =
    ["wav", "flac", "mp3", "m4a", "opus", "ogg", "mp4", "mov", "mkv", "webm", SAME_EXTENSION];
const MAX_BLOCK_FRAMES: i64 = 1 << 20;

const EXAMPLES: &str = "\
Examples:
  fustft render noisy.wav clean.wav
  fustft render song.flac out.flac --preset music --eq bell:3000:-2:1
  fustft render episode.wav episode.mp3 --preset podcast --loudness -16 --rate 44100 --mono
  fustft render host.wav guest.wav --multitrack --standard podcast -o episode.mp3
  fustft render talk.mp4 clean.mp4
  fustft render takes --out-dir clean --denoise 12 --profile room.wav
  fustft render music.wav ducked.wav --compress -30:4 --sidechain voice.wav
  sox talk.aiff -t wav - | fustft render - - | lame - talk.mp3";

#[derive(clap::Args)]
#[command(
    override_usage = "fustft render [OPTIONS] <IN> <OUT>\n       fustft render [OPTIONS] <IN>... --out-dir <DIR>",
    after_help = EXAMPLES
)]
pub struct Args {
    /// The input and the output, or with --out-dir any files and folders. `-` is WAV on a pipe.
    /// Outputs are .wav or .flac, and with ffmpeg .mp3, .m4a, .opus, .ogg, .mp4, .mov, .mkv or .webm
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The output, in place of a second file
    #[arg(long, short, value_name = "OUT", conflicts_with = "out_dir")]
    pub output: Option<PathBuf>,

    /// Process every file into this folder, across all cores
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,

    /// The type of the files in --out-dir [default: flac for .flac inputs, otherwise wav]
    #[arg(long, requires = "out_dir", value_parser = EXTENSIONS)]
    pub extension: Option<String>,

    /// The output's sample format: u8, s16, s24, s32, f32 or f64 [default: the input's]
    #[arg(long)]
    pub format: Option<SampleFormat>,

    /// The output's sample rate [default: the input's]
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    pub rate: Option<u32>,

    /// Mix the result to one channel, leaving out a dead side and correcting a reversed one
    #[arg(long)]
    pub mono: bool,

    /// The bit rate of a lossy output [default: by its codec and channels]
    #[arg(long, value_name = "KBPS", value_parser = within(Quantity::Kbps, 6.0..=16_384.0))]
    pub bitrate: Option<f64>,

    #[command(flatten)]
    pub track: TrackOption,

    /// Meet a publisher's rules for the level, the peak, the rate and the bit rate, except where an option sets one
    #[arg(long, value_name = "NAME", value_parser = standards())]
    pub standard: Option<Standard>,

    /// Take every channel of every input for one person's microphone: debleed, process each on its own, and mix them
    /// into -o, or write the tracks to --out-dir. With no preset: podcast
    #[arg(long, conflicts_with_all = ["exact", "compare_exact", "sidechain"])]
    pub multitrack: bool,

    /// Bring the result to this loudness: -16 suits podcasts, -14 streaming and -23 broadcast
    #[arg(long, value_name = "LUFS", allow_hyphen_values = true, value_parser = within(Quantity::Lufs, -60.0..=0.0))]
    pub loudness: Option<f64>,

    /// Keep the true peak at or below this [default with --loudness: -1]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = within(Quantity::TruePeakDb, -40.0..=0.0))]
    pub true_peak: Option<f64>,

    /// Measure a mono file as it sounds on two loudspeakers, so that it comes out 3 dB lower
    #[arg(long)]
    pub dual_mono: bool,

    /// Keep the neural denoiser, dereverb and the repairs off music without speech. This is the default
    #[arg(long, overrides_with = "no_keep_music")]
    keep_music: bool,

    /// Remove music as noise, as the plugin and `live` do
    #[arg(long, overrides_with = "keep_music")]
    pub no_keep_music: bool,

    /// Turn all looking ahead off, which gives the samples of the plugin and `live`
    #[arg(long, conflicts_with_all = ["exact", "keep_music"])]
    pub real_time: bool,

    /// Replace outputs that exist
    #[arg(long)]
    pub force: bool,

    /// Pass over the files whose outputs exist, so that a batch that was stopped can go on
    #[arg(long)]
    pub skip_existing: bool,

    /// Print only warnings and errors
    #[arg(long, short)]
    pub quiet: bool,

    /// Let this file drive the gate and the compressor
    #[arg(long, value_name = "FILE")]
    pub sidechain: Option<PathBuf>,

    /// Hold the sound at this time until the end of the file
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = parse_seconds)]
    pub freeze_at: Option<f64>,

    /// Feed the engine this many frames at a time, as a host would. The output is the same
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_BLOCK_FRAMES))]
    pub block: Option<u32>,

    /// Use the whole-signal inverse, which allows a hop of half the window. Holds the file in memory
    #[arg(long)]
    pub exact: bool,

    /// Write latency, peaks, level change and speed as JSON
    #[arg(long, value_name = "FILE.json")]
    pub report: Option<PathBuf>,

    /// Add the stream's error against the whole-signal inverse to the report. Holds the file in memory
    #[arg(long, requires = "report", conflicts_with = "exact")]
    pub compare_exact: bool,

    #[command(flatten)]
    pub engine: EngineOptions,
}
