//! Where a file's result goes. It can be started again, when a lossy file misses its loudness.

use std::path::PathBuf;

use super::error::Result;
use super::levels::Meter;
use super::paths::is_pipe;
use crate::Sample;
use crate::io::{AudioReader, AudioWriter, ClosedAudio, SampleFormat, WriterOptions};
use crate::loudness::FloorMeter;

pub struct Destination {
    pub path: PathBuf,
    pub options: WriterOptions,
    pub measures_levels: bool,
    pub sample_rate_hz: u32,
}

impl Destination {
    pub fn start(&self) -> Result<Output> {
        let options = self.options.clone();
        let writer = match is_pipe(&self.path) {
            true => options.stream(std::io::stdout())?,
            false => options.create(&self.path)?,
        };
        Ok(Output {
            writer,
            floor: FloorMeter::new(self.sample_rate_hz.into()),
            levels: self.measures_levels.then(Meter::default),
        })
    }
}

pub struct Output {
    pub writer: AudioWriter,
    levels: Option<Meter>,
    floor: FloorMeter,
}

/// An output that lacks only its name.
pub struct Written {
    pub file: ClosedAudio,
    pub format: SampleFormat,
    pub codec: Option<&'static str>,
    pub levels: Option<Meter>,
    pub floor: FloorMeter,
}

impl Output {
    pub fn write<T: Sample>(&mut self, channels: &[Vec<T>]) -> Result<()> {
        if let Some(levels) = &mut self.levels {
            levels.add(channels);
        }
        self.floor.add(channels);
        Ok(self.writer.write(channels)?)
    }

    pub fn close(mut self, input: &AudioReader) -> Result<Written> {
        self.writer.update_metadata(input);
        let (format, codec) = (self.writer.format(), self.writer.codec());
        Ok(Written {
            file: self.writer.close()?,
            format,
            codec,
            levels: self.levels,
            floor: self.floor,
        })
    }
}
