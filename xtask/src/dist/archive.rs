//! Gathers the archive's files in a folder, and packs that.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail};

use super::program::{self, MACOS_TRIPLES, output_of};
use super::{manual, notices};
use crate::bundle::{PLUGIN_PACKAGE, bundle, bundle_universal};
use crate::{ladspa, tree};

/// Each keeps its path, so that the links between them hold.
const DOCUMENTS: [&str; 5] =
    ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs", "training/CREDITS.md"];
const COMPLETIONS: [(&str, &str); 5] = [
    ("bash", "fustft.bash"),
    ("zsh", "_fustft"),
    ("fish", "fustft.fish"),
    ("powershell", "fustft.ps1"),
    ("elvish", "fustft.elv"),
];

#[derive(Default)]
struct Options {
    is_universal: bool,
    /// What was built already, to be packed in place of a new release build.
    program: Option<PathBuf>,
    bundles: Option<PathBuf>,
    library: Option<PathBuf>,
}

impl Options {
    fn parse(words: &[String]) -> Result<Self> {
        let (mut options, mut words) = (Self::default(), words.iter());
        while let Some(word) = words.next() {
            let mut path =
                || words.next().map(PathBuf::from).context(format!("{word} needs a path"));
            match word.as_str() {
                "--universal" => options.is_universal = true,
                "--program" => options.program = Some(path()?),
                "--bundles" => options.bundles = Some(path()?),
                "--library" => options.library = Some(path()?),
                _ => bail!(
                    "dist takes --universal, --program FILE, --bundles DIR and --library FILE, and not {word}"
                ),
            }
        }
        Ok(options)
    }
}

/// Prints the archive's path, and nothing else, on standard output. Runs in the workspace's root.
pub fn dist(target_dir: &Path, words: &[String]) -> Result<()> {
    let Options { is_universal, program, bundles, library } = Options::parse(words)?;
    let bundles = bundles.map_or_else(|| build_bundles(target_dir, is_universal), Ok)?;
    let program = program.map_or_else(|| program::build(target_dir, is_universal), Ok)?;

    let processor = if is_universal { "universal" } else { ARCH };
    let name = format!("fustft-{}-{OS}-{processor}", env!("CARGO_PKG_VERSION"));
    let dist = target_dir.join("dist");
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let place = |name: &str| -> Result<PathBuf> {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&folder))?;
        Ok(path)
    };
    let copy = |source: &Path, name: &str| {
        tree::copy(source, &place(name)?)
            .with_context(|| format!("cannot copy {}", source.display()))
    };
    let program_name = format!("fustft{EXE_SUFFIX}");
    copy(&program, &program_name)?;
    for name in ["FUSTFT.clap", "FUSTFT.vst3"] {
        copy(&bundles.join(name), name)?;
    }
    if cfg!(target_os = "linux") {
        let library = library.map_or_else(|| ladspa::build(target_dir), Ok)?;
        copy(&library, &format!("c/{}", ladspa::LIBRARY))?;
        for name in ["fustft.h", "example.c", ladspa::FILTER_CHAIN] {
            copy(&Path::new(ladspa::SOURCE_FOLDER).join(name), &format!("c/{name}"))?;
        }
    }
    for name in DOCUMENTS {
        copy(Path::new(name), name)?;
    }

    // The help is wrapped to fit inside a manual page's margins.
    let ask = |arguments: &[&str]| {
        output_of(Command::new(folder.join(&program_name)).args(arguments).env("COLUMNS", "72"))
    };
    for (shell, name) in COMPLETIONS {
        fs::write(place(&format!("completions/{name}"))?, ask(&["completions", shell])?)?;
    }
    fs::write(place("man/man1/fustft.1")?, manual::page(ask)?)?;
    let triples: &[&str] = if is_universal { &MACOS_TRIPLES } else { &["host-tuple"] };
    fs::write(place("THIRD-PARTY.txt")?, notices::text(&["fustft", PLUGIN_PACKAGE], triples)?)?;

    println!("{}", pack(&dist, &name)?.display());
    Ok(())
}

fn build_bundles(target_dir: &Path, is_universal: bool) -> Result<PathBuf> {
    // An earlier build for another system would leave its library inside the VST3.
    let bundled = target_dir.join("bundled");
    if bundled.join("FUSTFT.vst3").exists() {
        fs::remove_dir_all(bundled.join("FUSTFT.vst3"))?;
    }
    let make = if is_universal { bundle_universal } else { bundle };
    make(target_dir, PLUGIN_PACKAGE, &["--release".into(), "--locked".into()])?;
    Ok(bundled)
}

fn pack(parent: &Path, name: &str) -> Result<PathBuf> {
    let (tar, flag, archive) = match env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        // Windows' own tar can write a zip. Git's, which may come first on the PATH, cannot.
        Some(root) => (Path::new(&root).join(r"System32\tar.exe"), "-acf", format!("{name}.zip")),
        None => ("tar".into(), "-czf", format!("{name}.tar.gz")),
    };
    output_of(Command::new(tar).args([flag, &archive, name]).current_dir(parent))?;
    Ok(parent.join(archive))
}
