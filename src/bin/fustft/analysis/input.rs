//! A recording, or a stretch of one, in memory.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use fustft::Sample;
use fustft::io::AudioReader;

use crate::messages::{say, warn_about_input, warning};

/// As in the engine, larger samples are taken to be damage.
const LARGEST_SAMPLE: f64 = 1e10;
const BUFFER_FRAMES: usize = 4096;

pub struct Recording<T> {
    pub sample_rate_hz: u32,
    /// The frame of the file at which `channels` start.
    pub first_frame: u64,
    pub channels: Vec<Vec<T>>,
}

impl<T: Sample> Recording<T> {
    /// As much of `frames` as the file has. `path` is for the messages.
    pub fn read(path: &Path, mut reader: AudioReader, frames: Range<u64>) -> Result<Self> {
        let first_frame = reader.skip(frames.start)?;
        let mut channels = vec![Vec::<T>::new(); reader.spec().channels];
        let mut buffer = vec![vec![T::zero(); BUFFER_FRAMES]; channels.len()];
        let mut left = frames.end - frames.start;
        while let read @ 1.. = left.min(reader.read(&mut buffer)? as u64) {
            for (channel, samples) in channels.iter_mut().zip(&buffer) {
                let no_room = || format!("{} is too long to hold in memory", path.display());
                channel.try_reserve(BUFFER_FRAMES).ok().with_context(no_room)?;
                channel.extend(&samples[..read as usize]);
            }
            left -= read;
        }
        warn_about_input(path, &reader);

        let mut damaged = 0_u64;
        for sample in channels
            .iter_mut()
            .flatten()
            .filter(|x| x.is_nan() || x.as_f64().abs() > LARGEST_SAMPLE)
        {
            *sample = T::zero();
            damaged += 1;
        }
        if damaged > 0 {
            say(&warning(path, format!("{damaged} damaged samples count as silence")));
        }
        Ok(Self { sample_rate_hz: reader.spec().sample_rate_hz, first_frame, channels })
    }

    pub fn samples(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }
}
