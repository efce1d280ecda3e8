//! Bundles and installs the plugins, and makes the release archive.

mod bundle;
mod dist;
mod install;
mod ladspa;
mod patches;
mod tree;

use std::path::PathBuf;

use anyhow::{Context, Result};

use bundle::{PLUGIN_PACKAGE, bundle, bundle_universal};

const USAGE: &str = "\
Usage:
  cargo xtask bundle fustft-plugin --release            Build FUSTFT.clap and FUSTFT.vst3 in target/bundled
  cargo xtask bundle-universal fustft-plugin --release  The same for both kinds of Mac at once
  cargo xtask install                                   Copy both to your plugin folders, and on Linux the LADSPA plugin
  cargo xtask dist [--universal]                        Make the archive for a release in target/dist
  cargo xtask dist --program FILE --bundles DIR         The same from what is built already; on Linux add --library FILE
  cargo xtask notices PACKAGE[/FEATURE] TARGET...       Print the licences of the crates that are built into a package
  cargo xtask patched test --workspace                  Run any cargo command with the plugin's patches

Options after the package's name go to `cargo build`.";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match words[..] {
        ["bundle", package, ..] if !package.starts_with('-') => {
            bundle(&enter_workspace()?, package, &arguments[2..])
        }
        ["bundle-universal", package, ..] if !package.starts_with('-') => {
            bundle_universal(&enter_workspace()?, package, &arguments[2..])
        }
        ["patched", subcommand, ..] => {
            patches::run_cargo(&enter_workspace()?, subcommand, &arguments[2..])
        }
        ["dist", ..] => dist::dist(&enter_workspace()?, &arguments[1..]),
        ["install"] => {
            let target_dir = enter_workspace()?;
            let bundled = target_dir.join("bundled");
            if !install::has_bundles(&bundled) {
                bundle(&target_dir, PLUGIN_PACKAGE, &["--release".to_owned()])?;
            }
            install::install(&bundled)?;
            if cfg!(target_os = "linux") {
                ladspa::install(&ladspa::build(&target_dir)?)?;
            }
            Ok(())
        }
        ["notices", package, ref triples @ ..] if !triples.is_empty() => {
            print!("{}", dist::notices(&[package], triples)?);
            Ok(())
        }
        ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => {
            eprintln!("{USAGE}");
            std::process::exit(2)
        }
    }
}

/// Moves to the workspace's root and returns its target folder.
///
/// nice-plug-xtask's own entry point takes the outermost folder with a Cargo.toml for the root,
/// which is wrong for a clone inside another Rust project.
fn enter_workspace() -> Result<PathBuf> {
    let metadata = cargo_metadata::MetadataCommand::new()
        .no_deps()
        .exec()
        .context("cannot read the workspace's Cargo.toml")?;
    std::env::set_current_dir(&metadata.workspace_root)
        .with_context(|| format!("cannot enter {}", metadata.workspace_root))?;
    Ok(metadata.target_directory.into())
}
