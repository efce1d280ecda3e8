//! The `fustft` program.

mod analysis;
mod analyze;
mod check;
mod completions;
mod demo;
#[cfg(feature = "live")]
mod devices;
mod effect_flags;
mod effect_specs;
mod guesses;
mod info;
mod interrupt;
mod learn;
#[cfg(feature = "live")]
mod live;
mod messages;
mod noise;
mod options;
mod paths;
mod render;
mod spectrogram;
mod synthesize;
mod transform_options;
mod usage;
mod values;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  fustft demo                                   hear what it does
  fustft check interview.wav                    find what is wrong with it
  fustft render interview.wav clean.wav         remove noise from speech
  fustft render tape.flac out.flac --preset music
  fustft render talk.mp4 clean.mp4 --loudness -16
  fustft live                                   clean the microphone
  fustft help render                            every option of a command";

/// Removes noise, shapes and compresses sound frequency by frequency.
#[derive(Parser)]
#[command(name = "fustft", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Make a noisy clip, clean it, and write both
    Demo(demo::Args),
    /// Find what is wrong with recordings, and the command that would mend them
    Check(check::Args),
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
    /// Show what a set of options means
    Info(info::Args),
    /// Save a spectrogram for NumPy
    Analyze(analyze::Args),
    /// Turn a saved spectrogram back into sound
    Synthesize(synthesize::Args),
    /// Draw a spectrogram
    Spectrogram(spectrogram::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

fn run(command: Command) -> anyhow::Result<()> {
    match command {
        // It catches signals itself, to restore the terminal and finish the recording.
        #[cfg(feature = "live")]
        Command::Live(_) => {}
        _ => interrupt::clean_up_on_interrupt()?,
    }
    match command {
        Command::Demo(args) => demo::run(args),
        Command::Check(args) => check::run(args),
        Command::Info(args) => info::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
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
    // On Windows it is the program, not the shell, that expands `*.flac`.
    let cli = Cli::try_parse_from(wild::args_os());
    let result = run(cli.unwrap_or_else(|error| guesses::with_tip(error).exit()).command);
    // Ctrl-C reaches ffmpeg too, and its end is then no news.
    if result.is_err() {
        interrupt::stop_if_interrupted();
    }
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            messages::say(&format!("fustft: {error:#}"));
            ExitCode::from(if error.is::<usage::UsageError>() { 2 } else { 1 })
        }
    }
}
