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
/// How the file names the plugin before it is installed.
const PLUGIN_NAME: &str = "\"libfustft_c\"";

/// Returns the path of the release build.
pub fn build(target_dir: &Path) -> Result<PathBuf> {
    output_of(cargo().args(["build", "--package", PACKAGE, "--release", "--locked"]))?;
    Ok(target_dir.join("release").join(LIBRARY))
}

/// Installs both for this user. Runs in the workspace's root.
pub fn install(library: &Path) -> Result<()> {
    let home = env::home_dir().context("cannot find your home folder")?;
    let config = env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let text = fs::read_to_string(Path::new(SOURCE_FOLDER).join(FILTER_CHAIN))?;
    install_in(library, &text, &home.join(".ladspa"), &config.unwrap_or(home.join(".config")))
}

fn install_in(library: &Path, filter_chain: &str, plugins: &Path, config: &Path) -> Result<()> {
    let installed = plugins.join(LIBRARY);
    replace(library, plugins, LIBRARY)
        .with_context(|| format!("cannot install {}", installed.display()))?;
    eprintln!("Installed {}", installed.display());

    let folder = config.join("pipewire/filter-chain.conf.d");
    let file = folder.join(FILTER_CHAIN);
    if file.exists() {
        eprintln!("Kept {}, which may hold your settings", file.display());
        return Ok(());
    }
    // PipeWire does not look in the user's folder for plugins.
    let text = filter_chain.replace(PLUGIN_NAME, &serde_json::to_string(&installed)?);
    (fs::create_dir_all(&folder).and_then(|()| fs::write(&file, text)))
        .with_context(|| format!("cannot install {}", file.display()))?;
    eprintln!("Installed {}", file.display());
    eprintln!("For a clean microphone in PipeWire: systemctl --user restart filter-chain");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filter_chain_names_the_installed_library_and_keeps_the_users_edits() -> Result<()> {
        let home = tempfile::tempdir()?;
        let (built, plugins) = (home.path().join("built"), home.path().join("my plugins"));
        let file = home.path().join("pipewire/filter-chain.conf.d").join(FILTER_CHAIN);
        let shipped = include_str!("../../bindings/c/fustft-microphone.conf");
        fs::write(&built, "first")?;
        install_in(&built, shipped, &plugins, home.path())?;
        let line = format!("plugin = {:?}\n", plugins.join(LIBRARY));
        assert!(fs::read_to_string(&file)?.contains(&line));

        fs::write(&built, "second")?;
        fs::write(&file, "edited")?;
        install_in(&built, shipped, &plugins, home.path())?;
        assert_eq!(fs::read_to_string(plugins.join(LIBRARY))?, "second");
        assert_eq!(fs::read_to_string(file)?, "edited");
        Ok(())
    }
}
