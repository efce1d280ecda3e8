//! Finds the recordings in a folder.

use std::path::{Path, PathBuf};

use anyhow::Context;
use walkdir::{DirEntry, WalkDir};

use crate::paths::identity;

const RECORDING_EXTENSIONS: &str = "wav wave bwf rf64 amb w64 flac aif aiff aifc caf au snd mp2 mp3 \
    aac m4a m4b ogg oga opus spx wma wv ape tta mpc amr ac3 eac3 dts dsf dff mka mp4 m4v mov mkv webm \
    avi flv wmv mpg mpeg ts mts m2ts mxf 3gp 3gpp 3ga ogv";

#[derive(Default)]
pub struct Listing {
    /// Relative to the folder, in order of name.
    pub recordings: Vec<PathBuf>,
    pub other_files: usize,
}

/// Passes over hidden files, such as the `._take.wav` that macOS leaves, and over `out_dir`.
pub fn list(folder: &Path, out_dir: &Path) -> anyhow::Result<Listing> {
    let out_dir = identity(out_dir);
    let is_wanted = |entry: &DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_output = || entry.file_type().is_dir() && identity(entry.path()) == out_dir;
        entry.depth() == 0 || !(is_hidden || is_output())
    };
    let mut listing = Listing::default();
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(is_wanted) {
        let path = match entry {
            Ok(entry) if entry.file_type().is_file() => entry.into_path(),
            Ok(_) => continue,
            // A link back up the tree leads to nothing new.
            Err(cause) if cause.loop_ancestor().is_some() => continue,
            Err(cause) => match cause.path().filter(|_| cause.depth() > 0) {
                // It fails on its turn, and does not stop the rest.
                Some(path) if path.is_dir() => {
                    listing.recordings.push(path.strip_prefix(folder)?.to_owned());
                    continue;
                }
                Some(path) => path.to_owned(),
                None => return Err(cause).context(format!("cannot read {}", folder.display())),
            },
        };
        let extension = path.extension().unwrap_or_default();
        if RECORDING_EXTENSIONS
            .split_whitespace()
            .any(|known| extension.eq_ignore_ascii_case(known))
        {
            listing.recordings.push(path.strip_prefix(folder)?.to_owned());
        } else {
            listing.other_files += 1;
        }
    }
    Ok(listing)
}
