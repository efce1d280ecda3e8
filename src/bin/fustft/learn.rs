//! `fustft learn`.

use std::path::PathBuf;

use fustft::io::{OutputFile, Overwrite};

use crate::messages::say;
use crate::noise::learn_profile;
use crate::paths::{TrackOption, is_pipe, open_input, same_file};
use crate::transform_options::TransformOptions;
use crate::usage::{parse_seconds, usage_error};

const EXAMPLES: &str = "\
Examples:
  fustft learn room-tone.wav room.json
  fustft learn interview.wav hum.json --from 0.2 --to 1.8
  fustft render interview.wav clean.wav --denoise 15 --profile hum.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A recording that holds a second or more of the noise alone. `-` is standard input
    #[arg(value_name = "NOISE")]
    input: PathBuf,

    /// The profile to write. It works at any rate and in any mode
    #[arg(value_name = "PROFILE.json")]
    output: PathBuf,

    /// Where the noise starts, in seconds or as 1:30
    #[arg(long, value_name = "TIME", default_value = "0", allow_hyphen_values = true, value_parser = parse_seconds)]
    from: f64,

    /// Where the noise ends [default: the end of the file]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = parse_seconds)]
    to: Option<f64>,

    /// Replace the profile if it exists
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    track: TrackOption,

    #[command(flatten)]
    transform: TransformOptions,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if args.to.is_some_and(|to| to <= args.from) {
        return Err(usage_error("--to must be later than --from"));
    }
    if is_pipe(&args.output) || same_file(&args.input, &args.output) {
        return Err(usage_error("the profile needs a file of its own"));
    }
    let reader = open_input(&args.input, args.track.options())?;
    let file = OutputFile::create(&args.output, Overwrite::if_forced(args.force))?;
    let stretch_s = args.from..args.to.unwrap_or(f64::INFINITY);
    let (profile, end_s) =
        learn_profile(&args.input, reader, args.transform.settings(), stretch_s)?;
    file.commit_with(profile.to_json())?;
    let (output, input) = (args.output.display(), args.input.display());
    say(&format!("{output}: the noise of {input} from {:.2} to {end_s:.2} s", args.from));
    Ok(())
}
