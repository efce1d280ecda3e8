//! The files that a live run leaves.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use fustft::NoiseProfile;
use fustft::io::{FileError, FileType, OutputFile, Overwrite};
use fustft::live::Status;
use serde::Serialize;

use super::Args;
use crate::paths::{identity, is_pipe};
use crate::usage::usage_error;

const REPORT_VERSION: u32 = 1;

pub struct Outputs {
    pub is_recording: bool,
    report: Option<PathBuf>,
    profile: Option<PathBuf>,
    overwrite: Overwrite,
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    duration_s: f64,
    cpu_load_percent: f64,
    #[serde(flatten)]
    status: &'a Status,
}

impl Outputs {
    /// Finds out now, rather than after an hour's take, whether each file can be written.
    pub fn check(args: &Args, overwrite: Overwrite) -> anyhow::Result<Self> {
        let mut seen = HashSet::new();
        for path in [&args.record, &args.report, &args.save_profile].into_iter().flatten() {
            if is_pipe(path) {
                return Err(usage_error("live writes to files, not to standard output"));
            }
            if !seen.insert(identity(path)) {
                return Err(usage_error(format!("{} is named for two outputs", path.display())));
            }
            // Opening and closing a named pipe would end it for its reader.
            if !path.exists() || path.is_file() || path.is_dir() {
                OutputFile::create(path, overwrite)?;
            }
        }
        args.record.as_ref().map(FileType::for_path).transpose()?;
        Ok(Self {
            is_recording: args.record.is_some(),
            report: args.report.clone(),
            profile: args.save_profile.clone(),
            overwrite,
        })
    }

    /// Returns where the profile went, if anywhere.
    pub fn save_profile(&self, profile: &NoiseProfile) -> Result<Option<&Path>, FileError> {
        let Some(path) = &self.profile else { return Ok(None) };
        // The name was free or forced at the start, so what is there now is an earlier attempt.
        OutputFile::save(path, profile.to_json(), Overwrite::Replace)?;
        Ok(Some(path))
    }

    pub fn save_report(&self, status: &Status, elapsed: Duration) -> anyhow::Result<()> {
        let Some(path) = &self.report else { return Ok(()) };
        let report = Report {
            version: REPORT_VERSION,
            duration_s: elapsed.as_secs_f64(),
            cpu_load_percent: super::readings::load_percent(
                super::readings::busy_ms(status),
                elapsed,
            ),
            status,
        };
        Ok(OutputFile::save(path, serde_json::to_string_pretty(&report)? + "\n", self.overwrite)?)
    }
}
