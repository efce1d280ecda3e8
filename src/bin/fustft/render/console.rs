//! Progress, warnings and results on standard error.

use std::time::{Duration, Instant};

use fustft::io::AudioSpec;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::messages::say;

/// Each file counts the same in the bar, so that no header need be read in advance.
const STEPS_PER_FILE: u64 = 1000;
/// Where there is no terminal for a bar, as in a log, a long job prints a line this often.
const LINE_INTERVAL: Duration = Duration::from_secs(5);
const BAR: &str = "{msg}{wide_bar} {percent:>3}%, {eta} left";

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
            .with_style(style(BAR))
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
        FileProgress {
            console: self,
            pass: "processing",
            expected_frames: None,
            sample_rate_hz: 1,
            frames: 0,
            steps: 0,
            last_line: Instant::now(),
        }
    }
}

/// One file's share of the bar, which is complete when this is dropped.
pub struct FileProgress<'a> {
    console: &'a Console,
    pass: &'static str,
    expected_frames: Option<u64>,
    sample_rate_hz: u32,
    frames: u64,
    steps: u64,
    last_line: Instant,
}

impl FileProgress<'_> {
    pub fn begin(&mut self, spec: &AudioSpec) {
        (self.expected_frames, self.sample_rate_hz) = (spec.frames, spec.sample_rate_hz);
        if self.expected_frames.is_none() && self.console.is_single_file {
            self.console.bar.set_style(style("{spinner} {pos} s of audio done"));
        }
    }

    /// Starts the bar again for another pass. Among many files, only the first pass counts.
    pub fn begin_pass(&mut self, name: &'static str, frames: u64) {
        (self.pass, self.expected_frames, self.frames) = (name, Some(frames), 0);
        if self.console.is_single_file {
            self.steps = 0;
            self.console.bar.set_style(style(BAR));
            self.console.bar.set_message(format!("{name} "));
            self.console.bar.reset();
        }
    }

    pub fn advance(&mut self, frames: usize) {
        self.frames += frames as u64;
        let Console { bar, is_single_file, .. } = self.console;
        self.advance_to(match self.expected_frames {
            Some(expected) => (self.frames * STEPS_PER_FILE / expected.max(1)).min(STEPS_PER_FILE),
            None if *is_single_file => self.frames / u64::from(self.sample_rate_hz),
            None => 0,
        });
        if *is_single_file && self.last_line.elapsed() >= LINE_INTERVAL && bar.is_hidden() {
            self.last_line = Instant::now();
            self.console.inform(&match self.expected_frames {
                Some(_) => format!("{}: {}%", self.pass, 100 * self.steps / STEPS_PER_FILE),
                None => format!("{}: {} s of audio done", self.pass, self.steps),
            });
        }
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
