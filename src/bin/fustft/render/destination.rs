//! Where a file's result goes. It can be started again, when a lossy file misses its loudness.

use std::path::Path;

use fustft::Sample;
use fustft::io::{AudioReader, AudioWriter, ClosedAudio, WriterOptions};

use super::report::Meter;
use crate::paths::is_pipe;

pub struct Destination<'a> {
    pub path: &'a Path,
    pub options: WriterOptions,
    pub measures_levels: bool,
}

impl Destination<'_> {
    pub fn start(&self) -> anyhow::Result<Output> {
        let options = self.options.clone();
        let writer = match is_pipe(self.path) {
            true => options.stream(std::io::stdout())?,
            false => options.create(self.path)?,
        };
        Ok(Output { writer, levels: self.measures_levels.then(Meter::default) })
    }
}

pub struct Output {
    pub writer: AudioWriter,
    levels: Option<Meter>,
}

/// An output that lacks only its name.
pub struct Written {
    pub file: ClosedAudio,
    pub levels: Option<Meter>,
}

impl Output {
    pub fn write<T: Sample>(&mut self, channels: &[Vec<T>]) -> anyhow::Result<()> {
        if let Some(levels) = &mut self.levels {
            levels.add(channels);
        }
        Ok(self.writer.write(channels)?)
    }

    pub fn close(mut self, input: &AudioReader) -> anyhow::Result<Written> {
        self.writer.update_metadata(input);
        Ok(Written { file: self.writer.close()?, levels: self.levels })
    }
}
