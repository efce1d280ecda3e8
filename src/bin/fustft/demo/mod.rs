//! `fustft demo`.

mod clip;
mod comparison;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use fustft::FactoryPreset;
use fustft::io::{AudioSpec, OutputFile, Overwrite, SampleFormat, WriterOptions};
use fustft::recording::Recording;

use clip::RATE_HZ;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  fustft demo --out-dir listen")]
pub struct Args {
    /// Where the two clips and their picture go
    #[arg(long, value_name = "DIR", default_value = ".")]
    out_dir: PathBuf,
    /// Replace the files of an earlier demo instead of numbering the new ones
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let noisy = clip::decode()?;
    let preset = FactoryPreset::Podcast.preset();
    let mut recording = Recording::builder(&preset, RATE_HZ.into(), 1).build()?;
    let cleaned = [recording.push(&[&noisy]), recording.finish().0].concat().concat();

    std::fs::create_dir_all(&args.out_dir)
        .with_context(|| format!("cannot make {}", args.out_dir.display()))?;
    let [before, after, picture] = free_paths(&args.out_dir, args.force);
    for (path, samples) in [(&before, &noisy), (&after, &cleaned)] {
        let options = WriterOptions::new(AudioSpec::new(RATE_HZ, 1, SampleFormat::S16));
        let mut writer = options.overwrite(Overwrite::if_forced(args.force)).create(path)?;
        writer.write(&[samples])?;
        writer.finish()?;
    }
    let png = comparison::png(&noisy, &cleaned, RATE_HZ)?;
    OutputFile::save(&picture, png, Overwrite::if_forced(args.force))?;

    let out = &mut std::io::stdout().lock();
    let seconds = noisy.len() as f32 / RATE_HZ as f32;
    writeln!(
        out,
        "Took {seconds:.0} s of a host and a quiet guest, in an echoing room with hiss, typing and a buzz,\nand cleaned it with the podcast preset. The voices are synthetic.\n"
    )?;
    writeln!(out, "{:24}{:>12}{:>12}", "", "before", "after")?;
    let versions = [&noisy[..], &cleaned];
    let rows = [
        ("Noise in the pauses", "dBFS", versions.map(clip::pause_level_dbfs)),
        ("Echo after the words", "dB", versions.map(clip::echo_db)),
        ("Guest against host", "dB", versions.map(clip::guest_level_db)),
    ];
    for (name, unit, [old, new]) in rows {
        writeln!(out, "{name:24}{old:>12.1}{new:>12.1} {unit}")?;
    }
    writeln!(out, "\nListen to {} and {}.", before.display(), after.display())?;
    writeln!(out, "See both in {}.", picture.display())?;
    writeln!(out, "For your own recording: fustft render IN OUT.wav --preset podcast")?;
    Ok(())
}

/// Running the demo twice should work, and lose nothing.
fn free_paths(folder: &Path, may_replace: bool) -> [PathBuf; 3] {
    let paths = |suffix: &str| {
        ["-before.wav", "-after.wav", ".png"]
            .map(|end| folder.join(format!("fustft-demo{suffix}{end}")))
    };
    let mut candidates = paths("");
    let mut number = 1;
    while !may_replace && candidates.iter().any(|path| path.exists()) {
        number += 1;
        candidates = paths(&format!("-{number}"));
    }
    candidates
}
