//! An output as it is laid out.

use std::io;
use std::path::{Path, PathBuf};

use super::arguments::Arguments;
use crate::storage::ScratchFile;

pub struct Invocation {
    pub arguments: Arguments,
    /// The output's, where a confined ffmpeg can read too.
    pub folder: Option<PathBuf>,
    /// Files that must last until ffmpeg has ended.
    pub scratch: Vec<ScratchFile>,
    /// What is known in advance not to fit.
    pub omissions: Vec<String>,
    /// The source's index of each stream in the output.
    pub carried: Vec<usize>,
    /// The tags and chapters that the output should have, in ffmpeg's text format.
    pub tags: String,
}

impl Invocation {
    pub fn new(folder: Option<&Path>) -> Self {
        Self {
            arguments: Arguments::new("error"),
            folder: folder.map(Path::to_owned),
            scratch: Vec::new(),
            omissions: Vec::new(),
            carried: Vec::new(),
            tags: String::new(),
        }
    }

    /// Users' text reaches ffmpeg in files, never as arguments.
    pub fn add_ffmetadata_input(&mut self, text: &str) -> io::Result<()> {
        let file = ScratchFile::holding(text.as_bytes(), self.folder.as_deref())?;
        self.arguments.add("-f ffmetadata").input(file.path());
        self.scratch.push(file);
        Ok(())
    }
}
