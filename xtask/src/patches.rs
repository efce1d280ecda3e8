//! Builds against patched copies of the plugin's libraries.
//!
//! Each file in `plugin/patches` is a reason and a unified diff, whose paths start with a crate's
//! folder in the registry. The copies are cargo's `paths` overrides. Unlike `[patch]`, those leave
//! Cargo.lock alone, so `--locked` works and a plain build is not disturbed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use diffy::patch_set::{FileOperation, ParseOptions, PatchSet};

use crate::tree;

const PATCH_FOLDER: &str = "plugin/patches";
/// Holds the patches that the copies were made with. While it is current they are left alone,
/// which spares cargo a rebuild.
const STAMP_FILE: &str = "applied";

/// Runs a cargo command with the patched libraries, from the workspace's root.
pub fn run_cargo(target_dir: &Path, subcommand: &str, arguments: &[String]) -> Result<()> {
    let copies = prepare(&read_patches()?, &target_dir.join("patched"), registry_folder)?;
    let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args([subcommand, "--config", &format!("paths={}", serde_json::to_string(&copies)?)])
        .args(arguments)
        // For the plugin's build script.
        .env("FUSTFT_PATCHED", "1")
        .status()
        .context("cannot run cargo")?;
    ensure!(status.success(), "`cargo {subcommand}` failed");
    Ok(())
}

/// The patches' texts, in the order of their names.
fn read_patches() -> Result<Vec<String>> {
    let entries = fs::read_dir(PATCH_FOLDER).context("cannot list the patches")?;
    let paths: BTreeSet<_> = entries.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    let patches = paths.iter().filter(|path| path.extension().is_some_and(|end| end == "patch"));
    // Git on Windows may have changed the line ends.
    patches.map(|path| Ok(fs::read_to_string(path)?.replace("\r\n", "\n"))).collect()
}

/// Makes the patched copies in `folder`, and returns their paths.
fn prepare(
    patches: &[String],
    folder: &Path,
    source_of: impl Fn(&str) -> Result<PathBuf>,
) -> Result<Vec<PathBuf>> {
    let mut changes = Vec::new();
    for file in patches.iter().flat_map(|text| PatchSet::parse(text, ParseOptions::unidiff())) {
        let file = file.context("cannot read a patch")?;
        let (FileOperation::Modify { modified, .. }, Some(hunks)) =
            (file.operation(), file.patch().as_text())
        else {
            bail!("a patch may only change text files");
        };
        changes.push((modified.to_string(), hunks.clone()));
    }
    let crates: BTreeSet<_> =
        changes.iter().filter_map(|(path, _)| path.split('/').next()).collect();

    let (stamp, applied) = (folder.join(STAMP_FILE), patches.concat());
    if !fs::read_to_string(&stamp).is_ok_and(|text| text == applied) {
        if folder.exists() {
            fs::remove_dir_all(folder)?;
        }
        fs::create_dir_all(folder)?;
        for name in &crates {
            tree::copy(&source_of(name)?, &folder.join(name))
                .with_context(|| format!("cannot copy {name}"))?;
        }
        for (path, hunks) in &changes {
            let file = folder.join(path);
            let patched = diffy::apply(&fs::read_to_string(&file)?, hunks);
            fs::write(&file, patched.with_context(|| format!("a patch does not fit {path}"))?)?;
        }
        fs::write(stamp, applied)?;
    }
    Ok(crates.iter().map(|name| folder.join(name)).collect())
}

/// Where cargo has unpacked a crate such as `baseview-0.4.2`.
fn registry_folder(name_and_version: &str) -> Result<PathBuf> {
    let metadata = cargo_metadata::MetadataCommand::new()
        // Without the filter, cargo would download the crates of every other system too.
        .other_options(["--filter-platform".into(), "host-tuple".into()])
        .exec()
        .context("cannot list the dependencies")?;
    let package = metadata
        .packages
        .iter()
        .find(|package| format!("{}-{}", package.name, package.version) == name_and_version)
        .with_context(|| {
            format!("{PATCH_FOLDER} is for {name_and_version}, which is not in use")
        })?;
    Ok(package.manifest_path.with_file_name("").into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn patch(old: &str, new: &str) -> String {
        let file = "some-1.0.0/lib.rs";
        format!("Why.\n\n--- {file}\n+++ {file}\n@@ -1,2 +1,2 @@\n first\n-{old}\n+{new}\n")
    }

    #[test]
    fn patches_apply_in_turn_to_a_copy_and_one_that_does_not_fit_is_an_error() -> Result<()> {
        let root = tempfile::tempdir()?;
        let (source, folder) = (root.path().join("registry"), root.path().join("patched"));
        fs::create_dir(&source)?;
        fs::write(source.join("lib.rs"), "first\na\n")?;
        let run = |patches: &[String]| -> Result<String> {
            let copies = prepare(patches, &folder, |_| Ok(source.clone()))?;
            Ok(fs::read_to_string(copies[0].join("lib.rs"))?)
        };

        assert_eq!(run(&[patch("a", "b"), patch("b", "c")])?, "first\nc\n");
        assert_eq!(run(&[patch("a", "b")])?, "first\nb\n");
        assert_eq!(fs::read_to_string(source.join("lib.rs"))?, "first\na\n");
        prepare(&[patch("a", "b")], &folder, |_| bail!("current copies are not made again"))?;
        for _ in 0..2 {
            assert!(run(&[patch("x", "y")]).unwrap_err().to_string().contains("does not fit"));
        }
        Ok(())
    }
}
