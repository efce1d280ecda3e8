//! Progress, warnings and results on standard error.

use std::time::{Duration, Instant};

use fustft::render::{Progress, Stage};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::messages::say;

/// Each file counts the same in the bar, so that no header need be read in advance.
const STEPS_PER_FILE: u64 = 1000;
/// Where there is no terminal for a bar, as in a log, a long job prints a line this often.
const LINE_INTERVAL: Duration = Duration::from_secs(5);
const BAR: &str = "{msg}{wide_bar} {percent:>3}%, {eta} left";
const SPINNER: &str = "{spinner} {pos} s of audio done";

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
        FileProgress { console: self, steps: 0, last_line: Instant::now() }
    }
}

/// One file's share of the bar, which is complete when this is dropped.
pub struct FileProgress<'a> {
    console: &'a Console,
    steps: u64,
    last_line: Instant,
}

impl FileProgress<'_> {
    pub fn show(&mut self, progress: Progress) {
        let Console { bar, is_single_file, .. } = self.console;
        let Progress { stage, done_s, .. } = progress;
        let steps = progress.fraction().map(|done| (done * STEPS_PER_FILE as f64) as u64);
        // Among many files, only the first pass counts.
        if !is_single_file {
            return self.advance_to(steps.unwrap_or(0));
        }
        if done_s == 0.0 {
            self.steps = 0;
            bar.set_style(style(if steps.is_some() { BAR } else { SPINNER }));
            if stage != Stage::Processing {
                bar.set_message(format!("{stage} "));
                bar.reset();
            }
        }
        self.advance_to(steps.unwrap_or(done_s as u64));
        if self.last_line.elapsed() >= LINE_INTERVAL && bar.is_hidden() {
            self.last_line = Instant::now();
            self.console.inform(&match steps {
                Some(steps) => format!("{stage}: {}%", 100 * steps / STEPS_PER_FILE),
                None => format!("{stage}: {} s of audio done", self.steps),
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
