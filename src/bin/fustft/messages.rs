//! Lines for standard error.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use fustft::io::AudioReader;
use fustft::render::WarningKind;

/// Prints a line on standard error. Unlike `eprintln`, it does not panic if that is closed.
pub fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub fn warning(path: &Path, text: impl std::fmt::Display) -> String {
    format!("fustft: warning: {}: {text}", path.display())
}

pub fn warn_about_input(path: &Path, reader: &AudioReader) {
    WarningKind::of_reader(reader).for_each(|flaw| say(&warning(path, flaw)));
}

/// Minutes and seconds, with hours once there are any.
pub fn clock(elapsed: Duration) -> String {
    let seconds = elapsed.as_secs();
    match seconds / 3600 {
        0 => format!("{}:{:02}", seconds / 60, seconds % 60),
        hours => format!("{hours}:{:02}:{:02}", seconds / 60 % 60, seconds % 60),
    }
}

/// As [`clock`], or seconds alone below a minute.
pub fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        ..60 => format!("{seconds:.2} s"),
        whole => clock(Duration::from_secs(whole)),
    }
}
