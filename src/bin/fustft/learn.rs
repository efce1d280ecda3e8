//! `fustft learn`.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, bail};
use fustft::io::{AudioReader, OutputFile, Overwrite};
use fustft::{Analyzer, ProfileLearner, StreamConfig};

use crate::messages::{say, warn_about_input};
use crate::options::TransformOptions;
use crate::paths::{is_pipe, open_input, same_file};
use crate::usage::{config_error, parse_seconds, usage_error};

const BUFFER_FRAMES: usize = 4096;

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

    /// Where the noise starts
    #[arg(long, value_name = "SECONDS", default_value = "0", allow_negative_numbers = true, value_parser = parse_seconds)]
    from: f64,

    /// Where the noise ends [default: the end of the file]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = parse_seconds)]
    to: Option<f64>,

    /// Replace the profile if it exists
    #[arg(long)]
    force: bool,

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
    let mut reader = open_input(&args.input)?;
    let rate_hz = f64::from(reader.spec().sample_rate_hz);
    let config = args.transform.settings().stream_config(rate_hz, reader.spec().channels);
    let config = config.map_err(|cause| config_error(&args.input, cause))?;
    let file = OutputFile::create(&args.output, Overwrite::if_forced(args.force))?;

    let frame_at = |seconds: f64| (seconds * rate_hz).round() as u64;
    let stretch = frame_at(args.from)..args.to.map_or(u64::MAX, frame_at);
    let (learner, end) = measure(&mut reader, &config, &stretch)?;
    warn_about_input(&args.input, &reader);

    let (name, end_s) = (args.input.display(), end as f64 / rate_hz);
    let window_length = config.transform().window_length();
    if end < stretch.start {
        bail!("{name} ends at {end_s:.2} s, before --from");
    }
    if end - stretch.start < (window_length + config.transform().hop()) as u64 {
        bail!(
            "{:.3} s of {name} is too short to learn from: one window is {:.3} s, and a second or more is best",
            (end - stretch.start) as f64 / rate_hz,
            window_length as f64 / rate_hz
        );
    }
    let profile = learner.finish().with_context(|| format!("cannot learn from {name}"))?;
    file.commit_with(profile.to_json())?;
    say(&format!(
        "{}: the noise of {name} from {:.2} to {end_s:.2} s",
        args.output.display(),
        args.from
    ));
    Ok(())
}

/// Also returns the frame at which the stretch or the file ended.
fn measure(
    reader: &mut AudioReader,
    config: &StreamConfig,
    stretch: &Range<u64>,
) -> anyhow::Result<(ProfileLearner, u64)> {
    let mut analyzer = Analyzer::<f32>::new(config);
    let mut learner = ProfileLearner::new(config);
    let mut buffer = vec![vec![0.0; BUFFER_FRAMES]; config.channels()];
    let mut position = 0;
    loop {
        let end = (position + reader.read(&mut buffer)? as u64).min(stretch.end);
        if end == position {
            return Ok((learner, end));
        }
        let inside =
            (stretch.start.clamp(position, end) - position) as usize..(end - position) as usize;
        let block: Vec<_> = buffer.iter().map(|channel| &channel[inside.clone()]).collect();
        analyzer.push(&block, |frame| learner.add(frame));
        position = end;
    }
}
