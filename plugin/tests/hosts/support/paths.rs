//! Where the built plugin and program are.
//!
//! The tests load the library that cargo built beside them, whose allocation trap is on.
//! `FUSTFT_BUNDLES` names a folder of bundles to load instead, and `FUSTFT_PROGRAM` a program.

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// A relative path starts at the workspace's root, where users run cargo.
fn from_environment(variable: &str) -> Option<PathBuf> {
    Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(env::var_os(variable)?))
}

/// Such as `target/debug`, which is two levels above a test or an example.
fn profile_folder() -> PathBuf {
    env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned()
}

fn built_library() -> PathBuf {
    profile_folder().join(format!("deps/{DLL_PREFIX}fustft_plugin{DLL_SUFFIX}"))
}

pub fn clap() -> PathBuf {
    let bundle =
        if cfg!(target_os = "macos") { "FUSTFT.clap/Contents/MacOS/FUSTFT" } else { "FUSTFT.clap" };
    from_environment("FUSTFT_BUNDLES").map_or_else(built_library, |folder| folder.join(bundle))
}

/// The VST3 bundle, put together in `scratch` if need be.
pub fn vst3(scratch: &Path) -> PathBuf {
    if let Some(folder) = from_environment("FUSTFT_BUNDLES") {
        return folder.join("FUSTFT.vst3");
    }
    if !cfg!(target_os = "linux") {
        panic!("run `cargo xtask bundle fustft-plugin` and set FUSTFT_BUNDLES=target/bundled");
    }
    let bundle = scratch.join("FUSTFT.vst3");
    let folder = bundle.join(format!("Contents/{ARCH}-linux"));
    fs::create_dir_all(&folder).unwrap();
    fs::copy(built_library(), folder.join("FUSTFT.so")).unwrap();
    bundle
}

pub fn program() -> PathBuf {
    let path = from_environment("FUSTFT_PROGRAM")
        .unwrap_or_else(|| profile_folder().join(format!("fustft{EXE_SUFFIX}")));
    assert!(path.exists(), "{} is missing: run `cargo build` first", path.display());
    path
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/hosts/fixtures").join(name)
}
