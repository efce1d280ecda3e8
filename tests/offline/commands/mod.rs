//! `analyze`, `synthesize` and `spectrogram`, run as a user runs them.

mod arrays;
mod damage;
mod pictures;

use std::path::PathBuf;
use std::process::{Command, Output};

use fustft::io::{AudioReader, AudioSpec, SampleFormat, WriterOptions};

/// A scratch folder that commands run in.
struct Folder(tempfile::TempDir);

impl Folder {
    /// With `in.wav`.
    fn with_audio(channels: &[Vec<f64>], sample_rate_hz: u32) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let spec = AudioSpec::new(sample_rate_hz, channels.len(), SampleFormat::F64);
        let mut writer = WriterOptions::new(spec).create(folder.path("in.wav")).unwrap();
        writer.write(channels).unwrap();
        writer.finish().unwrap();
        folder
    }

    /// With the saved pair `a.npy` and `a.json`.
    fn with_fixture() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("a.npy", include_bytes!("../fixtures/version-1.npy"));
        folder.write("a.json", include_bytes!("../fixtures/version-1.json"));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn audio(&self, name: &str) -> Vec<Vec<f64>> {
        AudioReader::open(self.path(name)).unwrap().read_to_end().unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fustft"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    fn succeeds(&self, arguments: &str) -> Output {
        let output = self.command(arguments).output().unwrap();
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output
    }

    /// Also checks that no file was left behind.
    fn fails(&self, arguments: &str, status: i32, message: &str) {
        let count_files = || std::fs::read_dir(self.0.path()).unwrap().count();
        let files = count_files();
        let output = self.command(arguments).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && stderr.contains(message),
            "{arguments}: {}, {stderr}",
            output.status
        );
        assert_eq!(count_files(), files, "{arguments}");
    }
}

/// What the fixture is the spectrogram of: two channels of 21 samples.
fn fixture_audio() -> Vec<f64> {
    (0..42).map(|n| f64::from(n * n % 17 - 8) / 16.0).collect()
}
