//! Progress, warnings and results on standard error.

use fustft::io::AudioReader;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::messages::say;

/// Each file counts the same in the bar, so that no header need be read in advance.
const STEPS_PER_FILE: u64 = 1000;

pub struct Console {
    /// Draws nothing unless standard error is a terminal.
    bar: ProgressBar,
    is_single_file: bool,
    quiet: bool,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

impl Console {
    pub fn new(files: usize, quiet: bool) -> Self {
        let target =
            if quiet { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        let bar = ProgressBar::with_draw_target(Some(files as u64 * STEPS_PER_FILE), target)
            .with_style(style("{wide_bar} {percent:>3}%, {eta} left"))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, is_single_file: files == 1, quiet }
    }

    /// Prints a line above the bar, even when quiet.
    pub fn alert(&self, line: &str) {
        self.bar.suspend(|| say(line));
    }

    pub fn inform(&self, line: &str) {
        if !self.quiet {
            self.alert(line);
        }
    }

    pub fn finish(&self, line: &str) {
        self.bar.finish_and_clear();
        self.inform(line);
    }

    pub fn file_progress(&self) -> FileProgress<'_> {
        FileProgress { console: self, expected_frames: None, sample_rate_hz: 1, steps: 0 }
    }
}

/// One file's share of the bar, which is complete when this is dropped.
pub struct FileProgress<'a> {
    console: &'a Console,
    expected_frames: Option<u64>,
    sample_rate_hz: u32,
    steps: u64,
}

impl FileProgress<'_> {
    pub fn begin(&mut self, reader: &AudioReader) {
        (self.expected_frames, self.sample_rate_hz) =
            (reader.spec().frames, reader.spec().sample_rate_hz);
        if self.expected_frames.is_none() && self.console.is_single_file {
            self.console.bar.set_style(style("{spinner} {pos} s of audio done"));
        }
    }

    pub fn reach(&mut self, frames: u64) {
        self.advance_to(match self.expected_frames {
            Some(expected) => (frames * STEPS_PER_FILE / expected.max(1)).min(STEPS_PER_FILE),
            None if self.console.is_single_file => frames / u64::from(self.sample_rate_hz),
            None => 0,
        });
    }

    fn advance_to(&mut self, steps: u64) {
        if steps > self.steps {
            self.console.bar.inc(steps - self.steps);
            self.steps = steps;
        }
    }
}

impl Drop for FileProgress<'_> {
    fn drop(&mut self) {
        if !self.console.is_single_file {
            self.advance_to(STEPS_PER_FILE);
        }
    }
}
