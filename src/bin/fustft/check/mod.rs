//! `fustft check`.

mod picture;

use std::io::Write;
use std::path::{Path, PathBuf};

use fustft::io::{OutputFile, Overwrite};
use fustft::recording::{Diagnosis, Standard};
use fustft::render::FileCheck;
use serde::Serialize;

use crate::messages::{duration, say, warning};
use crate::paths::{TrackOption, refuse_terminal_input, require_extension};
use crate::usage::{render_error, usage_error};
use crate::values::standards;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fustft check interview.wav
  fustft check chapter*.mp3 --standard acx
  fustft check interview.wav --picture interview.png")]
pub struct Args {
    /// The recordings. `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print each rule of this standard as met or not, and exit with 1 if one is not
    #[arg(long, value_name = "NAME", value_parser = standards())]
    standard: Option<Standard>,
    /// Print one JSON object for each file, on a line of its own
    #[arg(long)]
    json: bool,
    /// Draw the loudness and the noise floor over time, with clicks and music
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
    /// Replace a picture that exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    track: TrackOption,
}

#[derive(Serialize)]
struct Line<'a> {
    version: u32,
    file: &'a str,
    #[serde(flatten)]
    diagnosis: &'a Diagnosis,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if args.picture.is_some() && args.files.len() > 1 {
        return Err(usage_error("--picture draws one file; name only that"));
    }
    args.picture.iter().try_for_each(|path| require_extension(path, "png"))?;
    let (mut unread, mut unmet) = (0, 0);
    for path in &args.files {
        match check(path, &args) {
            Ok(meets_standard) => unmet += usize::from(!meets_standard),
            Err(error) if args.files.len() == 1 || error.is::<std::io::Error>() => {
                return Err(error);
            }
            Err(error) => {
                say(&format!("fustft: {error:#}"));
                unread += 1;
            }
        }
    }
    anyhow::ensure!(unread == 0, "{unread} of {} files could not be checked", args.files.len());
    anyhow::ensure!(unmet == 0, "the standard is not met by {unmet} of {} files", args.files.len());
    Ok(())
}

fn check(path: &Path, args: &Args) -> anyhow::Result<bool> {
    refuse_terminal_input(path)?;
    let picture = args
        .picture
        .as_ref()
        .map(|it| OutputFile::create(it, Overwrite::if_forced(args.force)))
        .transpose()?;
    let (diagnosis, warnings) = FileCheck::new()
        .track(args.track.number)
        .standard(args.standard)
        .run(path)
        .map_err(render_error)?;
    warnings.iter().for_each(|it| say(&warning(&it.path, &it.kind)));
    let (file, mut out) = (path.to_string_lossy(), std::io::stdout().lock());
    if args.json {
        writeln!(
            out,
            "{}",
            serde_json::to_string(&Line { version: 1, file: &file, diagnosis: &diagnosis })?
        )?;
    } else {
        let (length, Diagnosis { channels, sample_rate_hz, .. }) =
            (duration(diagnosis.duration_s), &diagnosis);
        let plural = if *channels == 1 { "" } else { "s" };
        writeln!(
            out,
            "{file}: {length}, {channels} channel{plural} at {sample_rate_hz} Hz\n{diagnosis}{}",
            remedy(path, &diagnosis)
        )?;
    }
    if let Some(picture) = picture {
        picture.commit_with(picture::png(&file, &diagnosis)?)?;
    }
    Ok(diagnosis.meets_standard())
}

fn remedy(input: &Path, diagnosis: &Diagnosis) -> String {
    if diagnosis.advice.is_empty() {
        return "Nothing needs mending.".into();
    }
    let extension = if diagnosis.advice.iter().any(|it| it == "acx") { "mp3" } else { "wav" };
    let mut output = input.with_extension("").into_os_string();
    output.push(format!("-clean.{extension}"));
    let [input, output] = [input.as_os_str(), &output].map(|name| {
        let name = name.to_string_lossy();
        // A name that starts with a dash would be taken for an option.
        let folder = if name.len() > 1 && name.starts_with('-') { "./" } else { "" };
        shlex::try_quote(&format!("{folder}{name}")).unwrap_or_default().into_owned()
    });
    format!("To mend it: fustft render {input} -o {output} {}", diagnosis.advice.join(" "))
}
