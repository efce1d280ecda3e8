//! Cover art on its way through ffmpeg.

use std::path::Path;

use super::arguments::Arguments;
use super::process::Process;
use crate::io::error::Result;
use crate::storage::ScratchFile;

/// A JPEG or PNG picture, in a file for ffmpeg to read.
pub struct PictureFile {
    pub file: ScratchFile,
    /// As ffmpeg and media types spell it.
    kind: &'static str,
}

impl PictureFile {
    /// `None` for any other picture, and for one that ffmpeg cannot decode. It would fail the whole output.
    pub fn new(bytes: &[u8], folder: Option<&Path>) -> Result<Option<Self>> {
        let kind = match bytes {
            [0xff, 0xd8, ..] => "jpeg",
            [0x89, b'P', b'N', b'G', ..] => "png",
            _ => return Ok(None),
        };
        let picture = Self { file: ScratchFile::holding(bytes, folder)?, kind };
        let mut arguments = Arguments::new("error");
        picture.add_as_input(&mut arguments);
        let (listing, exit) = Process::run(arguments.add("-frames:v 1 -f framecrc pipe:1"))?;
        let has_frame = listing.split(|byte| *byte == b'\n').any(|line| line.starts_with(b"0,"));
        Ok((exit.status.success() && has_frame).then_some(picture))
    }

    pub fn add_as_input(&self, arguments: &mut Arguments) {
        arguments.add(format!("-f {}_pipe", self.kind)).input(self.file.path());
    }

    /// Matroska's way. Copied as a stream, the picture would become a video track there.
    /// Attachments follow the mapped streams, so `at` must lie beyond those.
    pub fn attach(&self, at: usize, arguments: &mut Arguments) {
        let kind = self.kind;
        let extension = if kind == "jpeg" { "jpg" } else { kind };
        arguments.add("-attach").file(self.file.path());
        arguments.add(format!("-metadata:s:{at} mimetype=image/{kind}"));
        arguments.add(format!("-metadata:s:{at} filename=cover.{extension}"));
    }
}
