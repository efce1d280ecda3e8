//! `analyze`, `synthesize` and `spectrogram`, run as a user runs them.

mod arrays;
mod damage;
mod pictures;

use fustft::io::{AudioReader, AudioSpec, SampleFormat, WriterOptions};

use crate::common::Folder;

impl Folder {
    /// With `in.wav`.
    fn with_audio(channels: &[Vec<f64>], sample_rate_hz: u32) -> Self {
        let folder = Self::new();
        let spec = AudioSpec::new(sample_rate_hz, channels.len(), SampleFormat::F64);
        let mut writer = WriterOptions::new(spec).create(folder.path("in.wav")).unwrap();
        writer.write(channels).unwrap();
        writer.finish().unwrap();
        folder
    }

    /// With the saved pair `a.npy` and `a.json`.
    fn with_fixture() -> Self {
        let folder = Self::new();
        folder.write("a.npy", include_bytes!("../fixtures/version-1.npy"));
        folder.write("a.json", include_bytes!("../fixtures/version-1.json"));
        folder
    }

    fn audio(&self, name: &str) -> Vec<Vec<f64>> {
        AudioReader::open(self.path(name)).unwrap().read_to_end().unwrap()
    }
}

/// What the fixture is the spectrogram of: two channels of 21 samples.
fn fixture_audio() -> Vec<f64> {
    (0..42).map(|n| f64::from(n * n % 17 - 8) / 16.0).collect()
}
