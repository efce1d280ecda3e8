//! Bundles and installs the plugin.

mod install;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

const PLUGIN_PACKAGE: &str = "fustft-plugin";
const MACOS_TARGETS: [&str; 2] = ["--target=x86_64-apple-darwin", "--target=aarch64-apple-darwin"];
const USAGE: &str = "\
Usage:
  cargo xtask bundle fustft-plugin --release            Build FUSTFT.clap and FUSTFT.vst3 in target/bundled
  cargo xtask bundle-universal fustft-plugin --release  The same for both kinds of Mac at once
  cargo xtask install                                   Copy both to your plugin folders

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
        ["install"] => {
            let target_dir = enter_workspace()?;
            let bundled = target_dir.join("bundled");
            if !install::has_bundles(&bundled) {
                bundle(&target_dir, PLUGIN_PACKAGE, &["--release".to_owned()])?;
            }
            install::install(&bundled)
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

fn bundle(target_dir: &Path, package: &str, options: &[String]) -> Result<()> {
    let options = spell_out_release(options);
    nice_plug_xtask::build(&[package.to_owned()], &options)?;
    nice_plug_xtask::bundle(target_dir, package, &options, false)
}

fn bundle_universal(target_dir: &Path, package: &str, options: &[String]) -> Result<()> {
    if !cfg!(target_os = "macos") {
        bail!("universal bundles can only be made on macOS");
    }
    let options = spell_out_release(options);
    let for_both = [&options[..], &MACOS_TARGETS.map(String::from)].concat();
    nice_plug_xtask::build(&[package.to_owned()], &for_both)?;
    nice_plug_xtask::bundle(target_dir, package, &options, true)
}

/// The bundler does not know `-r`, and would pack an old debug build in place of the new one.
fn spell_out_release(options: &[String]) -> Vec<String> {
    options.iter().map(|option| if option == "-r" { "--release" } else { option }.into()).collect()
}
