//! What a render is asked to do, as plain values.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::error::RenderError;
use crate::Preset;
use crate::io::{Overwrite, SampleFormat};
use crate::limits::SAMPLE_RATE_HZ;
use crate::recording::{Standard, Target};

#[derive(Default)]
pub(super) struct Options {
    pub preset: Preset,
    pub track: Option<NonZeroUsize>,
    pub sidechain: Option<PathBuf>,
    pub freeze_at_s: Option<f64>,
    pub block_frames: Option<usize>,
    pub is_exact: bool,
    pub is_real_time: bool,
    pub compares_exact: bool,
    pub loudness_lufs: Option<f64>,
    pub true_peak_dbtp: Option<f64>,
    pub is_dual_mono: bool,
    pub sample_rate_hz: Option<u32>,
    pub is_mono: bool,
    pub format: Option<SampleFormat>,
    pub bitrate_kbps: Option<u32>,
    pub overwrite: Overwrite,
    pub creates_folders: bool,
    pub measures_levels: bool,
    pub removes_music: bool,
    pub standard: Option<Standard>,
    /// The files of a multitrack recording, and whether they are mixed.
    pub microphones: Vec<PathBuf>,
    pub is_mix: bool,
}

impl Options {
    pub fn target(&self) -> Option<Target> {
        let usual = self.standard.map(Standard::target);
        let asked = Target::new(
            self.loudness_lufs,
            self.true_peak_dbtp.or(usual.map(|it| it.ceiling_dbtp)),
        )?;
        Some(
            usual
                .filter(|_| asked.level_db.is_none())
                .map_or(asked, |it| Target { ceiling_dbtp: asked.ceiling_dbtp, ..it }),
        )
    }

    pub fn check(&self) -> Result<(), RenderError> {
        let numbers = [
            ("the loudness in LUFS", self.loudness_lufs, -60.0..=0.0),
            ("the true peak in dBTP", self.true_peak_dbtp, -40.0..=0.0),
            ("the time of the freeze", self.freeze_at_s, 0.0..=f64::INFINITY),
            ("the sample rate in Hz", self.sample_rate_hz.map(f64::from), SAMPLE_RATE_HZ),
            ("the block size", self.block_frames.map(|it| it as f64), 1.0..=1_048_576.0),
            ("the bit rate in kbit/s", self.bitrate_kbps.map(f64::from), 6.0..=16_384.0),
        ];
        for (name, value, range) in numbers {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                return Err(RenderError::OutOfRange { name, value, range });
            }
        }
        Ok(())
    }
}
