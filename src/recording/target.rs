//! The level and the true peak that a file is to have.

use crate::loudness::Loudness;

const USUAL_CEILING_DBTP: f64 = -1.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Lufs,
    Rms,
}

#[derive(Clone, Copy)]
pub struct Target {
    /// `None` leaves the level alone, and only limits.
    pub level_db: Option<f64>,
    pub scale: Scale,
    pub ceiling_dbtp: f64,
}

impl Target {
    /// `None` if neither is asked for.
    pub fn new(lufs: Option<f64>, ceiling_dbtp: Option<f64>) -> Option<Self> {
        Some(Self {
            level_db: lufs,
            scale: Scale::Lufs,
            ceiling_dbtp: ceiling_dbtp.or(lufs.map(|_| USUAL_CEILING_DBTP))?,
        })
    }

    pub fn level_of(self, reading: Loudness) -> f64 {
        if self.scale == Scale::Rms { reading.rms_dbfs } else { reading.lufs }
    }

    pub fn name(self) -> &'static str {
        if self.level_db.is_some() { "loudness" } else { "peak limit" }
    }
}
