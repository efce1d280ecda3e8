//! Copies the bundles to the folders in which hosts look for one user's plugins.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::{Context, Result};

use crate::tree;

const CLAP_BUNDLE: &str = "FUSTFT.clap";
const VST3_BUNDLE: &str = "FUSTFT.vst3";

/// Whether both bundles have been built.
pub fn has_bundles(bundled: &Path) -> bool {
    [CLAP_BUNDLE, VST3_BUNDLE].iter().all(|name| bundled.join(name).exists())
}

/// Installs both bundles from the folder `bundled`, in place of any earlier version.
pub fn install(bundled: &Path) -> Result<()> {
    for (name, folder) in [CLAP_BUNDLE, VST3_BUNDLE].into_iter().zip(plugin_folders()?) {
        replace(&bundled.join(name), &folder, name)
            .with_context(|| format!("cannot install {name} in {}", folder.display()))?;
        eprintln!("Installed {}", folder.join(name).display());
    }
    Ok(())
}

/// The user's CLAP folder and VST3 folder.
fn plugin_folders() -> Result<[PathBuf; 2]> {
    if cfg!(windows) {
        let local = env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?;
        let common = Path::new(&local).join("Programs").join("Common");
        return Ok([common.join("CLAP"), common.join("VST3")]);
    }
    let home = env::home_dir().context("cannot find your home folder")?;
    Ok(if cfg!(target_os = "macos") {
        let plugins = home.join("Library/Audio/Plug-Ins");
        [plugins.join("CLAP"), plugins.join("VST3")]
    } else {
        [home.join(".clap"), home.join(".vst3")]
    })
}

/// Copies beside the destination and then renames, because writing over a library crashes any
/// host that has it loaded, and a failed copy must leave the old version in place.
pub fn replace(source: &Path, folder: &Path, name: &str) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let staging = tempfile::tempdir_in(folder)?;
    let (new, old) = (staging.path().join("new"), staging.path().join("old"));
    let destination = folder.join(name);
    tree::copy(source, &new)?;
    let had_old = destination.symlink_metadata().is_ok();
    if had_old {
        fs::rename(&destination, &old)?;
    }
    fs::rename(&new, &destination).or_else(|error| {
        if had_old {
            fs::rename(&old, &destination)?;
        }
        Err(error)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_version_replaces_the_old_one_whole_and_a_failed_copy_keeps_it() -> io::Result<()> {
        let root = tempfile::tempdir()?;
        let (source, folder) = (root.path().join("built"), root.path().join("plugins"));
        let installed = folder.join(VST3_BUNDLE).join("Contents");
        fs::create_dir_all(source.join("Contents"))?;
        fs::write(source.join("Contents/first"), "1")?;
        replace(&source, &folder, VST3_BUNDLE)?;

        fs::rename(source.join("Contents/first"), source.join("Contents/second"))?;
        replace(&source, &folder, VST3_BUNDLE)?;
        assert!(!installed.join("first").exists());

        assert!(replace(&root.path().join("missing"), &folder, VST3_BUNDLE).is_err());
        assert_eq!(fs::read_to_string(installed.join("second"))?, "1");
        assert_eq!(fs::read_dir(&folder)?.count(), 1, "nothing is left beside the bundle");
        Ok(())
    }
}
