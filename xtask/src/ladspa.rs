//! The C library, which is also the LADSPA plugin, and its file for PipeWire. Both are shipped for Linux.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

use crate::dist::{cargo, output_of};
use crate::install::replace;

pub const PACKAGE: &str = "fustft-c";
pub const LIBRARY: &str = "libfustft_c.so";
pub const SOURCE_FOLDER: &str = "bindings/c";
pub const FILTER_CHAIN: &str = "fustft-microphone.conf";

/// Returns the path of the release build.
pub fn build(target_dir: &Path) -> Result<PathBuf> {
    output_of(cargo().args(["build", "--package", PACKAGE, "--release", "--locked"]))?;
    Ok(target_dir.join("release").join(LIBRARY))
}

/// Installs the library for this user. The file for PipeWire is left to the user, for the reason in docs/c.md.
pub fn install(library: &Path) -> Result<()> {
    let home = env::home_dir().context("cannot find your home folder")?;
    let (plugins, installed) = (home.join(".ladspa"), home.join(".ladspa").join(LIBRARY));
    replace(library, &plugins, LIBRARY)
        .with_context(|| format!("cannot install {}", installed.display()))?;
    eprintln!("Installed {}", installed.display());

    let config = env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let folder = config.unwrap_or(home.join(".config")).join("pipewire/filter-chain.conf.d");
    let file = folder.join(FILTER_CHAIN);
    if fs::read_to_string(&file).is_ok_and(|text| !text.contains("priority.session")) {
        eprintln!(
            "Warning: {} sends your speakers' sound into a call when the microphone is unplugged. \
             Delete it, or replace it with {SOURCE_FOLDER}/{FILTER_CHAIN}",
            file.display()
        );
    }
    Ok(())
}
