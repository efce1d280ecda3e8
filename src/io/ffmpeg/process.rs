//! Finds ffmpeg, runs it, and sees that it never outlives its job.

use std::env;
use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::arguments::Arguments;
use super::stdin::Stdin;
use crate::io::error::{FileErrorKind, Result};

const VARIABLE: &str = "FUSTFT_FFMPEG";
/// Half of this is the start of the log, and the rest its end.
const MAX_LOG_BYTES: usize = 1 << 20;
/// Above the limit on metadata, which is all that is collected whole.
const MAX_OUTPUT_BYTES: u64 = 17 << 20;
const QUOTED_LINES: usize = 3;
/// Beginnings of the lines that follow any failure, and say nothing of its cause.
const AFTERMATH: [&str; 7] = [
    "Conversion failed",
    "Could not open encoder before EOF",
    "Error opening output file ",
    "Error sending frames",
    "Nothing was written",
    "Task finished",
    "Terminating thread",
];

/// The children that may be running, or `None` once they have been ended.
static RUNNING: Mutex<Option<Vec<Weak<Mutex<Child>>>>> = Mutex::new(Some(Vec::new()));

pub type RunningChildren = MutexGuard<'static, Option<Vec<Weak<Mutex<Child>>>>>;

pub fn running_children() -> RunningChildren {
    lock(&RUNNING)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn named_program() -> Option<OsString> {
    env::var_os(VARIABLE).filter(|name| !name.is_empty())
}

fn program() -> Option<PathBuf> {
    let name = PathBuf::from(named_program().unwrap_or_else(|| "ffmpeg".into()));
    let existing = |path: PathBuf| {
        let mut with_suffix = path.clone().into_os_string();
        with_suffix.push(env::consts::EXE_SUFFIX);
        [with_suffix.into(), path].into_iter().find(|path: &PathBuf| path.is_file())
    };
    if name.parent() != Some(Path::new("")) {
        return existing(name);
    }
    // An empty entry would mean the current folder, which may be full of downloads.
    env::split_paths(&env::var_os("PATH")?)
        .filter(|folder| !folder.as_os_str().is_empty())
        .find_map(|folder| existing(folder.join(&name)))
}

pub fn is_installed() -> bool {
    program().is_some()
}

/// The end of a sentence such as "MP3 output needs …".
pub fn how_to_install() -> String {
    let command = match env::consts::OS {
        "macos" => "brew install ffmpeg",
        "windows" => "winget install ffmpeg",
        _ => "sudo apt install ffmpeg",
    };
    match named_program() {
        Some(name) => format!(
            "ffmpeg, but {VARIABLE} names {}, which was not found. Correct it, \
             or unset it and install ffmpeg ({command})",
            name.display()
        ),
        None => format!(
            "ffmpeg, which was not found. Install it ({command}), or set {VARIABLE} to its path"
        ),
    }
}

/// Kills every child and waits for it, and makes new ones fail.
pub fn end_all() {
    // Held to the end, so that a second caller cannot go on while a child still lives.
    let mut running = running_children();
    running.take().iter().flatten().filter_map(Weak::upgrade).for_each(|child| end(&child));
}

fn end(child: &Mutex<Child>) {
    let mut child = lock(child);
    // Either fails only if the child has gone already.
    let _ = child.kill();
    let _ = child.wait();
}

/// How ffmpeg ended, and what it said.
pub struct Exit {
    pub status: ExitStatus,
    pub log: String,
}

impl Exit {
    /// The first two different lines of the log, which tell the cause, and the last. The addresses in them go.
    pub fn telling_lines(&self) -> String {
        let mut lines = Vec::new();
        for mut line in
            self.log.lines().filter(|line| !line.starts_with(' ') && !line.starts_with("[null @"))
        {
            while let Some((_, text)) = line.split_once("] ").filter(|(tag, _)| tag.contains(" @ "))
            {
                line = text;
            }
            let line = line.trim();
            let is_aftermath = AFTERMATH.iter().any(|start| line.starts_with(start));
            if !line.is_empty() && !is_aftermath && !lines.contains(&line) {
                lines.truncate(QUOTED_LINES - 1);
                lines.push(line);
            }
        }
        lines.join("; ").replace(char::is_control, " ")
    }

    pub fn failure(&self) -> FileErrorKind {
        let ending = match self.status.code() {
            Some(0) => "did not finish".to_owned(),
            Some(code) => format!("failed with status {code}"),
            None => format!("was stopped ({})", self.status),
        };
        FileErrorKind::Ffmpeg(match self.telling_lines() {
            words if words.is_empty() => ending,
            words => format!("{ending}: {words}"),
        })
    }
}

/// A running ffmpeg. Dropping it kills it.
pub struct Process {
    child: Arc<Mutex<Child>>,
    log: Option<JoinHandle<String>>,
}

impl Process {
    /// For an ffmpeg that writes to `pipe:1`.
    pub fn with_output(arguments: &Arguments) -> Result<(Self, ChildStdout)> {
        let process = Self::spawn(running_children(), arguments, Stdio::null(), Stdio::piped())?;
        let output = lock(&process.child).stdout.take().expect("it was piped");
        Ok((process, output))
    }

    /// For an ffmpeg that reads `pipe:0`.
    pub fn with_input(arguments: &Arguments) -> Result<(Self, Stdin)> {
        let running = running_children();
        let (ours, theirs) = Stdin::new()?;
        Ok((Self::spawn(running, arguments, theirs, Stdio::null())?, ours))
    }

    /// Runs a short job to its end, and returns its output.
    pub fn run(arguments: &Arguments) -> Result<(Vec<u8>, Exit)> {
        let (mut process, mut output) = Self::with_output(arguments)?;
        let mut bytes = Vec::new();
        output.by_ref().take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes)?;
        io::copy(&mut output, &mut io::sink())?;
        Ok((bytes, process.wait()?))
    }

    /// `running` is held so that no interrupt comes between starting and listing, and no fork gets the child's pipes.
    fn spawn(
        mut running: RunningChildren,
        arguments: &Arguments,
        input: Stdio,
        output: Stdio,
    ) -> Result<Self> {
        let program = program().ok_or_else(|| FileErrorKind::Ffmpeg("has gone".to_owned()))?;
        let mut command = Command::new(&program);
        command.args(&arguments.0).stdin(input).stdout(output).stderr(Stdio::piped());
        // These would make it write a log file, or colour the one that we read.
        command.env_remove("FFREPORT").env("AV_LOG_FORCE_NOCOLOR", "1");

        let children = running.as_mut().ok_or(io::Error::from(io::ErrorKind::Interrupted))?;
        let mut child = command.spawn().map_err(|cause| {
            FileErrorKind::Ffmpeg(format!("({}) cannot be run: {cause}", program.display()))
        })?;
        let messages = child.stderr.take().expect("it was piped");
        let mut process = Self { child: Arc::new(Mutex::new(child)), log: None };
        children.retain(|child| child.strong_count() > 0);
        children.push(Arc::downgrade(&process.child));
        drop((command, running));

        process.log = Some(thread::Builder::new().spawn(|| read_log(messages))?);
        Ok(process)
    }

    pub fn wait(&mut self) -> io::Result<Exit> {
        let log = self.log.take().and_then(|log| log.join().ok()).unwrap_or_default();
        // Polled, because a blocking wait would hold the lock that an interrupt needs. The log has
        // ended, so the child is about to.
        loop {
            if let Some(status) = lock(&self.child).try_wait()? {
                return Ok(Exit { status, log });
            }
            thread::sleep(Duration::from_millis(1));
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        end(&self.child);
    }
}

fn read_log(mut messages: impl Read) -> String {
    let mut log = Vec::new();
    let quarter = MAX_LOG_BYTES / 4;
    while messages.by_ref().take(quarter as u64).read_to_end(&mut log).is_ok_and(|read| read > 0) {
        if log.len() > MAX_LOG_BYTES {
            log.drain(2 * quarter..3 * quarter);
        }
    }
    String::from_utf8_lossy(&log).into_owned()
}
