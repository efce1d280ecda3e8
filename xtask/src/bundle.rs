//! Builds the plugin with its patches, and packs it as FUSTFT.clap and FUSTFT.vst3.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result, ensure};

use crate::patches;

pub const PLUGIN_PACKAGE: &str = "fustft-plugin";
const MACOS_TARGETS: [&str; 2] = ["--target=x86_64-apple-darwin", "--target=aarch64-apple-darwin"];

/// `options` go to `cargo build`. The bundles land in the folder `bundled` of the target folder.
pub fn bundle(target_dir: &Path, package: &str, options: &[String]) -> Result<()> {
    let (target_dir, options) = (chosen_target_dir(target_dir, options), for_bundler(options));
    build(&target_dir, package, &options)?;
    nice_plug_xtask::bundle(&target_dir, package, &options, false)?;
    rename_arm_folder(&target_dir.join("bundled/FUSTFT.vst3/Contents"))
        .context("cannot rename the bundle's folder for Windows on ARM")
}

/// One pair of bundles for both kinds of Mac.
pub fn bundle_universal(target_dir: &Path, package: &str, options: &[String]) -> Result<()> {
    ensure!(cfg!(target_os = "macos"), "universal bundles can only be made on macOS");
    let (target_dir, options) = (chosen_target_dir(target_dir, options), for_bundler(options));
    build(&target_dir, package, &[&options[..], &MACOS_TARGETS.map(String::from)].concat())?;
    nice_plug_xtask::bundle(&target_dir, package, &options, true)
}

fn build(target_dir: &Path, package: &str, options: &[String]) -> Result<()> {
    patches::run_cargo(target_dir, "build", &[&[format!("--package={package}")], options].concat())
}

fn chosen_target_dir(usual: &Path, options: &[String]) -> PathBuf {
    let options = joined(options, "--target-dir");
    let chosen = options.iter().find_map(|option| option.strip_prefix("--target-dir="));
    chosen.map_or(usual, Path::new).to_owned()
}

/// The bundler does not know `-r`, and would pack an old debug build in place of the new one.
/// Nor does it know that the profile `dev` builds in `debug`.
fn for_bundler(options: &[String]) -> Vec<String> {
    let options = joined(options, "--profile").into_iter().filter(|one| one != "--profile=dev");
    options.map(|option| if option == "-r" { "--release".into() } else { option }).collect()
}

/// Turns `NAME VALUE` into `NAME=VALUE`.
fn joined(options: &[String], name: &str) -> Vec<String> {
    let mut options = options.to_vec();
    if let Some(at) = options.windows(2).position(|pair| pair[0] == name) {
        options[at] = format!("{name}={}", options.remove(at + 1));
    }
    options
}

/// nice-plug-xtask 0.1.1 misspells the folder in which hosts on Windows for ARM look.
fn rename_arm_folder(contents: &Path) -> io::Result<()> {
    let (wrong, right) = (contents.join("arm_64-win"), contents.join("arm64-win"));
    if !wrong.exists() {
        return Ok(());
    }
    if right.exists() {
        fs::remove_dir_all(&right)?;
    }
    fs::rename(wrong, right)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<String> {
        line.split(' ').map(String::from).collect()
    }

    #[test]
    fn the_bundler_looks_where_cargo_builds() {
        assert_eq!(for_bundler(&words("-r --target x")), words("--release --target x"));
        assert_eq!(for_bundler(&words("--profile dev --locked")), words("--locked"));
        for line in ["--target-dir there -r", "-r --target-dir=there"] {
            assert_eq!(chosen_target_dir(Path::new("usual"), &words(line)), Path::new("there"));
        }
        assert_eq!(chosen_target_dir(Path::new("usual"), &words("--target x")), Path::new("usual"));
    }

    #[test]
    fn a_new_build_for_windows_on_arm_replaces_the_last_under_the_right_name() -> io::Result<()> {
        let contents = tempfile::tempdir()?;
        let contents = contents.path();
        for build in ["first", "second"] {
            fs::create_dir(contents.join("arm_64-win"))?;
            fs::write(contents.join("arm_64-win/FUSTFT.vst3"), build)?;
            rename_arm_folder(contents)?;
            assert_eq!(fs::read_to_string(contents.join("arm64-win/FUSTFT.vst3"))?, build);
            assert_eq!(fs::read_dir(contents)?.count(), 1);
        }
        Ok(())
    }
}
