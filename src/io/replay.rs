//! A pipe whose beginning is kept, so that ffmpeg can have all of it if the built-in decoders decline.

use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tempfile::SpooledTempFile;

use crate::storage::ScratchFile;

/// More than this is kept on disk.
const MAX_MEMORY_BYTES: usize = 4 << 20;

struct State {
    pipe: Box<dyn Read + Send>,
    kept: Option<SpooledTempFile>,
}

#[derive(Clone)]
pub struct Replay(Arc<Mutex<State>>);

impl Replay {
    pub fn new(pipe: impl Read + Send + 'static) -> Self {
        let kept = Some(SpooledTempFile::new(MAX_MEMORY_BYTES));
        Self(Arc::new(Mutex::new(State { pipe: Box::new(pipe), kept })))
    }

    pub fn stop_keeping(&self) {
        self.state().kept = None;
    }

    /// What has been read and all that follows.
    pub fn into_file(self, folder: Option<&Path>) -> io::Result<ScratchFile> {
        let (mut file, scratch) = ScratchFile::create(folder)?;
        let mut state = self.state();
        if let Some(mut kept) = state.kept.take() {
            kept.rewind()?;
            io::copy(&mut kept, &mut file)?;
        }
        io::copy(&mut state.pipe, &mut file)?;
        Ok(scratch)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut state = self.state();
        let count = state.pipe.read(buffer)?;
        if let Some(kept) = &mut state.kept {
            kept.write_all(&buffer[..count])?;
        }
        Ok(count)
    }
}
