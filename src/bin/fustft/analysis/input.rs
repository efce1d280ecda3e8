//! A whole recording in memory.

use std::path::Path;

use anyhow::Result;
use fustft::Sample;

use crate::messages::{say, warn_about_input, warning};
use crate::paths::open_input;

/// As in the engine, larger samples are taken to be damage.
const LARGEST_SAMPLE: f64 = 1e10;

pub struct Recording<T> {
    pub sample_rate_hz: u32,
    pub channels: Vec<Vec<T>>,
}

impl<T: Sample> Recording<T> {
    pub fn read(path: &Path) -> Result<Self> {
        let mut reader = open_input(path)?;
        let mut channels = reader.read_to_end::<T>()?;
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
        Ok(Self { sample_rate_hz: reader.spec().sample_rate_hz, channels })
    }

    pub fn samples(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }
}
