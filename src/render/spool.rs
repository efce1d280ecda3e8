//! Keeps processed sound on disk, in a file that has no name and so cannot be left behind.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::error::RenderError::TemporaryFile;
use super::error::Result;
use super::paths::{folder_of, is_pipe};
use super::pipeline::Sink;

const FRAMES_PER_READ: usize = 8192;
const SAMPLE_BYTES: usize = size_of::<f32>();

pub struct Spool {
    /// `None` once there was no room.
    file: Option<File>,
    /// Whether the sound can be made again from its source, so that a lack of room only costs time.
    is_dispensable: bool,
    channels: usize,
    bytes: Vec<u8>,
}

impl Spool {
    pub fn beside(output: &Path, is_dispensable: bool) -> Result<Self> {
        let folder = folder_of(output).filter(|_| !is_pipe(output));
        let beside = folder.and_then(|folder| tempfile::tempfile_in(folder).ok());
        let file = match beside.map_or_else(tempfile::tempfile, Ok) {
            Err(_) if is_dispensable => None,
            file => Some(file.map_err(TemporaryFile)?),
        };
        Ok(Self { file, is_dispensable, channels: 1, bytes: Vec::new() })
    }

    pub fn is_whole(&self) -> bool {
        self.file.is_some()
    }

    /// Frees the disk, and says whether that leaves another way to the sound.
    pub fn give_up(&mut self) -> bool {
        self.is_dispensable && self.file.take().is_some()
    }

    pub fn write(&mut self, block: &[Vec<f32>]) -> Result<()> {
        let Some(file) = &mut self.file else { return Ok(()) };
        self.channels = block.len();
        self.bytes.resize(SAMPLE_BYTES * block.len() * block[0].len(), 0);
        for (index, channel) in block.iter().enumerate() {
            let frames = self.bytes.as_chunks_mut().0.chunks_exact_mut(block.len());
            frames.zip(channel).for_each(|(frame, sample)| frame[index] = sample.to_ne_bytes());
        }
        match file.write_all(&self.bytes) {
            Err(_) if self.is_dispensable => self.file = None,
            result => result.map_err(TemporaryFile)?,
        }
        Ok(())
    }

    /// Plays all that was written, if it [is whole](Self::is_whole).
    pub fn replay(&mut self, sink: Sink<f32>) -> Result<()> {
        let file = self.file.as_mut().ok_or(TemporaryFile(io::ErrorKind::StorageFull.into()))?;
        file.rewind().map_err(TemporaryFile)?;
        let block_bytes = (SAMPLE_BYTES * self.channels * FRAMES_PER_READ) as u64;
        loop {
            self.bytes.clear();
            let read = Read::by_ref(file).take(block_bytes).read_to_end(&mut self.bytes);
            if read.map_err(TemporaryFile)? == 0 {
                return Ok(());
            }
            let channel = |index: usize| {
                let frames = self.bytes.as_chunks().0.chunks_exact(self.channels);
                frames.map(|frame| f32::from_ne_bytes(frame[index])).collect()
            };
            sink(&(0..self.channels).map(channel).collect::<Vec<_>>())?;
        }
    }
}
