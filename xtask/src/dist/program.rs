//! Builds the program, and runs commands for what they print.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub const MACOS_TRIPLES: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// The standard output of a command that succeeded.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot run {:?}", command.get_program()))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8(output.stdout)?)
}

/// Returns the path of the release build.
pub fn build(target_dir: &Path, is_universal: bool) -> Result<PathBuf> {
    let mut build = cargo();
    build.args(["build", "--package=fustft", "--bin=fustft", "--release", "--locked"]);
    if !is_universal {
        output_of(&mut build)?;
        return Ok(target_dir.join(format!("release/fustft{EXE_SUFFIX}")));
    }
    output_of(build.args(MACOS_TRIPLES.map(|triple| format!("--target={triple}"))))?;
    let halves = MACOS_TRIPLES.map(|triple| target_dir.join(triple).join("release/fustft"));
    let joined = target_dir.join("fustft-universal");
    output_of(Command::new("lipo").arg("-create").args(halves).arg("-output").arg(&joined))?;
    Ok(joined)
}
