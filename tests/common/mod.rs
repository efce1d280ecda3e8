//! Runs the program in a scratch folder, as a user does. A test crate takes it in with
//! `#[path = "../common/mod.rs"] mod common;`, and may add methods of its own to `Folder`.
// Each crate uses a part of it.
#![allow(dead_code)]

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, bytes: &[u8]) -> Self {
        let folder = Self::new();
        folder.write(name, bytes);
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    /// Everything in the folder, hidden files included.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    /// `arguments` are split at white space. Both outputs are piped.
    pub fn program(&self, program: impl AsRef<OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn fustft(&self, arguments: &str) -> Command {
        self.program(env!("CARGO_BIN_EXE_fustft"), arguments)
    }

    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> Output {
        ends_with(0, &mut self.fustft(arguments))
    }

    /// Runs the program, checks its exit status, and returns its messages.
    #[track_caller]
    pub fn expect(&self, status: i32, arguments: &str) -> String {
        stderr(&ends_with(status, &mut self.fustft(arguments)))
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        self.expect(0, arguments)
    }

    /// Also checks that no file was left behind.
    #[track_caller]
    pub fn fails(&self, arguments: &str, status: i32, message: &str) {
        let names = self.names();
        assert_says(self.expect(status, arguments), message);
        assert_eq!(self.names(), names, "{arguments}");
    }
}

#[track_caller]
pub fn ends_with(status: i32, command: &mut Command) -> Output {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{command:?}: {}", stderr(&output));
    output
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[track_caller]
pub fn assert_says(message: impl ToString, words: &str) {
    let message = message.to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}
