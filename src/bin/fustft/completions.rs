//! `fustft completions`.

use std::io::Write;

const EXAMPLES: &str = "\
Examples:
  fustft completions bash > ~/.local/share/bash-completion/completions/fustft
  fustft completions zsh > ~/.zfunc/_fustft
  fustft completions fish > ~/.config/fish/completions/fustft.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub fn run(args: Args, mut program: clap::Command) -> anyhow::Result<()> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "fustft", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
