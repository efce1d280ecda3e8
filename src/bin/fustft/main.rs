//! The `fustft` program.

mod analyze;
#[cfg(feature = "live")]
mod devices;
mod effect_specs;
mod learn;
#[cfg(feature = "live")]
mod live;
mod options;
mod render;
mod spectrogram;
mod synthesize;
mod usage;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Removes noise, shapes and compresses sound frequency by frequency.
#[derive(Parser)]
#[command(name = "fustft", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Process audio files
    Render(render::Args),
    /// Process a microphone as it is heard
    #[cfg(feature = "live")]
    Live(live::Args),
    /// List sound hosts and devices
    #[cfg(feature = "live")]
    Devices(devices::Args),
    /// Learn a noise profile from a recording of the noise
    Learn(learn::Args),
    /// Save a spectrogram for NumPy
    Analyze(analyze::Args),
    /// Turn a saved spectrogram back into sound
    Synthesize(synthesize::Args),
    /// Draw a spectrogram
    Spectrogram(spectrogram::Args),
}

fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Render(args) => render::run(args),
        #[cfg(feature = "live")]
        Command::Live(args) => live::run(args),
        #[cfg(feature = "live")]
        Command::Devices(args) => devices::run(args),
        Command::Learn(args) => learn::run(args),
        Command::Analyze(args) => analyze::run(args),
        Command::Synthesize(args) => synthesize::run(args),
        Command::Spectrogram(args) => spectrogram::run(args),
    }
}

/// Whoever read our output has stopped, as `head` does, which is no failure of ours.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<std::io::Error>())
        .any(|cause| cause.kind() == std::io::ErrorKind::BrokenPipe)
}

fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            // With standard error closed too there is nobody left to tell.
            let _ = writeln!(std::io::stderr(), "fustft: {error:#}");
            ExitCode::from(if error.is::<usage::UsageError>() { 2 } else { 1 })
        }
    }
}
