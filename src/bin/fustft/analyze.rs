//! `fustft analyze`, and the spectrogram files that `fustft synthesize` reads back.

use std::io::{BufWriter, IntoInnerError};
use std::path::PathBuf;

use anyhow::{Context, Result};
use fustft::io::{OutputFile, Overwrite};
use fustft::workload::check_overlap;

use crate::analysis::input::Recording;
use crate::analysis::npy;
use crate::analysis::recipe::RecipeOptions;
use crate::analysis::sidecar::{PhaseName, Sidecar};
use crate::paths::{TrackOption, open_input, require_extension};
use crate::usage::usage_error;

#[derive(clap::Args)]
#[command(after_help = "\
The array is complex128 with shape (channels, frames, bins). OUTPUT.json beside it holds the
settings and each bin's frequency.

Examples:
  fustft analyze voice.wav voice.npy
  fustft analyze voice.wav voice.npy --type 2 --window hann --window-length 2048 --hop 1024
  fustft analyze voice.wav voice.npy --type stft --window-length 1001 --zero-padding 1047")]
pub struct Args {
    /// An audio file, or - for standard input
    input: PathBuf,
    /// The NumPy file to write
    #[arg(value_name = "OUTPUT.npy")]
    output: PathBuf,
    /// Where phase is measured from
    #[arg(long, value_enum, default_value_t)]
    phase: PhaseName,
    /// Replace existing files
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    track: TrackOption,
    #[command(flatten)]
    recipe: RecipeOptions,
}

pub fn run(args: Args) -> Result<()> {
    require_extension(&args.output, "npy")?;
    let overwrite = Overwrite::if_forced(args.force);
    let mut array_file = BufWriter::new(OutputFile::create(&args.output, overwrite)?);
    let sidecar_file = OutputFile::create(Sidecar::path_beside(&args.output), overwrite)?;

    let reader = open_input(&args.input, args.track.options())?;
    let recording = Recording::<f64>::read(&args.input, reader, 0..u64::MAX)?;
    let sidecar = Sidecar {
        sample_rate_hz: recording.sample_rate_hz,
        channels: recording.channels.len(),
        samples: recording.samples(),
        recipe: args.recipe.resolve(args.recipe.settings(), recording.sample_rate_hz)?,
        phase: args.phase,
    };
    let Sidecar { recipe, channels, samples, .. } = sidecar;
    check_overlap(recipe.window_length, recipe.hop, channels, Some(samples as u64))
        .map_err(usage_error)?;
    let plan = sidecar.plan()?;
    let spectrograms = recording.channels.iter().map(|channel| Ok(plan.analyze(channel)?));
    let array_file = npy::write(&mut array_file, sidecar.shape(&plan), spectrograms)
        .and_then(|()| Ok(array_file.into_inner().map_err(IntoInnerError::into_error)?))
        .with_context(|| format!("cannot write {}", args.output.display()))?;
    array_file.commit()?;
    Ok(sidecar_file.commit_with(sidecar.to_json(&plan)?)?)
}
