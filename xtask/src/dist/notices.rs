//! Collects the licences of the crates and fonts that are built into what we ship.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cargo_metadata::{MetadataCommand, Package};

use super::program::{cargo, output_of};

const INTRODUCTION: &str = "\
This build of fustft contains Rust's standard library (MIT OR Apache-2.0) and the crates below,
with any fonts of theirs. The source of each is on crates.io under the name and version given here.
The CLAP and VST3 plugin's libraries are changed by the patches in plugin/patches of fustft's source.
The file CREDITS names the recordings that the denoiser was trained on.

A crate that comes without a licence file is used under the standard terms of the licence that it
names, with its authors as the copyright holders.
";
const LICENCE_PREFIXES: [&str; 6] =
    ["licen", "unlicense", "copying", "copyright", "notice", "authors"];

/// A package may be given as `name/feature`.
pub fn text(packages: &[&str], triples: &[&str]) -> Result<String> {
    let linked = linked_crates(packages, triples)?;
    let filters = triples.iter().map(|triple| format!("--filter-platform={triple}"));
    let options: Vec<_> = filters.chain(feature_options(packages)).collect();
    let metadata = MetadataCommand::new().other_options(options).exec()?;
    let mut text = INTRODUCTION.to_owned();
    // Most crates carry one of a few texts.
    let mut users_of = BTreeMap::<String, BTreeSet<String>>::new();
    for package in metadata.packages.iter().filter(|package| package.source.is_some()) {
        let title = format!("{} v{}", package.name, package.version);
        if !linked.contains(&title) {
            continue;
        }
        writeln!(text, "\n{title}\n{}", credit(package)?)?;
        for file in licence_files(package.manifest_path.with_file_name("").as_std_path())? {
            let licence = String::from_utf8_lossy(&fs::read(file)?).replace("\r\n", "\n");
            users_of.entry(licence.trim_matches('\n').into()).or_default().insert(title.clone());
        }
    }
    let rule = "=".repeat(100);
    for (licence, users) in users_of {
        writeln!(text, "\n{rule}\n{}\n{rule}\n\n{licence}", Vec::from_iter(users).join("\n"))?;
    }
    Ok(text)
}

/// As `name v1.2.3`. The metadata's own graph would add whatever the tests need.
fn linked_crates(packages: &[&str], triples: &[&str]) -> Result<BTreeSet<String>> {
    let tree = output_of(
        cargo()
            .args(["tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none"])
            .args(packages.iter().map(|package| format!("--package={}", name_of(package))))
            .args(feature_options(packages))
            .args(triples.iter().map(|triple| format!("--target={triple}"))),
    )?;
    Ok(tree.lines().filter_map(|line| line.split(" (").next()).map(String::from).collect())
}

fn name_of(package: &str) -> &str {
    package.split_once('/').map_or(package, |(name, _)| name)
}

fn feature_options(packages: &[&str]) -> impl Iterator<Item = String> {
    packages.iter().filter(|package| package.contains('/')).map(|it| format!("--features={it}"))
}

fn credit(package: &Package) -> Result<String> {
    let licence = package.license.clone().or(package.license_file.as_ref().map(|_| "below".into()));
    let licence = licence.with_context(|| format!("{} names no licence", package.name))?;
    let lines = [
        ("Licence", licence),
        ("Authors", package.authors.join(", ")),
        ("Home", package.repository.clone().unwrap_or_default()),
    ];
    let known = lines.iter().filter(|(_, value)| !value.is_empty());
    Ok(known.map(|(key, value)| format!("    {key}: {value}")).collect::<Vec<_>>().join("\n"))
}

/// At any depth, since fonts keep theirs beside them and under any name.
fn licence_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let lower_name =
        |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_licence = |name: &str| LICENCE_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    let folder_name = lower_name(folder);
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = lower_name(&path);
        if path.is_dir() {
            if !["tests", "examples", "benches"].contains(&name.as_str()) {
                files.extend(licence_files(&path)?);
            }
        } else if is_licence(&name) && !name.ends_with(".rs")
            || is_licence(&folder_name)
            || folder_name == "fonts" && name.ends_with(".txt")
        {
            files.push(path);
        }
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fonts_and_decoders_are_credited_and_the_test_tools_are_not() -> Result<()> {
        let text = text(&["fustft", "fustft-plugin"], &["host-tuple"])?;
        for wanted in
            ["\nsymphonia v", "Mozilla Public License", "Bitstream", "UBUNTU FONT LICENCE"]
        {
            assert!(text.contains(wanted), "{wanted}");
        }
        assert!(!text.contains("\nproptest v") && !text.contains("\nclack-host v"));
        Ok(())
    }
}
