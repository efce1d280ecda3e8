//! WAV files put together byte by byte, and a folder to run the program in.

use std::ffi::OsStr;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use fustft::io::{AudioReader, AudioSpec, FileError, ReadWarning};

pub const INTEGER: u16 = 1;
pub const FLOAT: u16 = 3;

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &vec![0; body.len() % 2]].concat()
}

pub fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE".to_vec(), chunks.concat()].concat())
}

pub fn format(tag: u16, channels: u16, rate_hz: u32, bits: u16) -> Vec<u8> {
    let block = channels.wrapping_mul(bits.div_ceil(8));
    let numbers = [&tag.to_le_bytes()[..], &channels.to_le_bytes(), &rate_hz.to_le_bytes()];
    let sizes = [
        &rate_hz.wrapping_mul(block.into()).to_le_bytes()[..],
        &block.to_le_bytes(),
        &bits.to_le_bytes(),
    ];
    [numbers.concat(), sizes.concat()].concat()
}

pub fn extensible(tag: u16, channels: u16, bits: u16, mask: u32) -> Vec<u8> {
    let guid = [&tag.to_le_bytes()[..], b"\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71"].concat();
    [
        &format(0xfffe, channels, 48_000, bits)[..],
        &[22, 0],
        &bits.to_le_bytes(),
        &mask.to_le_bytes(),
        &guid,
    ]
    .concat()
}

pub fn wav(format: &[u8], data: &[u8]) -> Vec<u8> {
    riff(&[chunk(b"fmt ", format), chunk(b"data", data)])
}

pub fn float_wav(rate_hz: u32, channels: &[Vec<f64>]) -> Vec<u8> {
    let samples =
        (0..channels[0].len()).flat_map(|frame| channels.iter().map(move |channel| channel[frame]));
    let data: Vec<_> = samples.flat_map(|sample| (sample as f32).to_le_bytes()).collect();
    wav(&format(FLOAT, channels.len() as u16, rate_hz, 32), &data)
}

/// 16-bit stereo noise at full scale.
pub fn noise_wav(frames: usize) -> Vec<u8> {
    wav(&format(INTEGER, 2, 48_000, 16), &random_bytes(4 * frames))
}

/// The chunks of a well-formed file.
pub fn chunks_of(file: &[u8]) -> Vec<([u8; 4], &[u8])> {
    let size_at = |bytes: &[u8]| u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize;
    assert_eq!(size_at(file) + 8, file.len(), "the RIFF size");
    let (mut rest, mut chunks) = (&file[12..], Vec::new());
    while !rest.is_empty() {
        chunks.push((rest[..4].try_into().unwrap(), &rest[8..8 + size_at(rest)]));
        rest = &rest[8 + size_at(rest).next_multiple_of(2)..];
    }
    chunks
}

pub fn body_of<'a>(file: &'a [u8], id: &[u8; 4]) -> &'a [u8] {
    chunks_of(file).into_iter().find(|chunk| chunk.0 == *id).expect("the chunk").1
}

pub fn random_bytes(count: usize) -> Vec<u8> {
    let mut bytes = vec![0; count];
    fastrand::Rng::with_seed(count as u64).fill(&mut bytes);
    bytes
}

pub fn noise(seed: u64, amplitude: f64, frames: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| amplitude * (2.0 * random.f64() - 1.0)).collect()
}

pub fn sine(hz: f64, amplitude: f64, rate_hz: u32, frames: usize) -> Vec<f64> {
    (0..frames)
        .map(|n| amplitude * (std::f64::consts::TAU * hz * n as f64 / f64::from(rate_hz)).sin())
        .collect()
}

pub fn rms_db(samples: &[f64]) -> f64 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f64>() / samples.len() as f64)
        .log10()
}

pub fn largest_difference(first: &[f64], second: &[f64]) -> f64 {
    assert!(first.iter().chain(second).all(|sample| sample.is_finite()));
    first.iter().zip(second).map(|(first, second)| (first - second).abs()).fold(0.0, f64::max)
}

#[derive(Debug)]
pub struct Decoded {
    pub spec: AudioSpec,
    pub channels: Vec<Vec<f64>>,
    pub warnings: Vec<ReadWarning>,
}

impl Decoded {
    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn interleaved(&self) -> Vec<f64> {
        (0..self.frames())
            .flat_map(|frame| self.channels.iter().map(move |channel| channel[frame]))
            .collect()
    }
}

fn read_all(mut reader: AudioReader) -> Result<Decoded, FileError> {
    let channels = reader.read_to_end()?;
    Ok(Decoded { spec: reader.spec(), channels, warnings: reader.warnings().to_vec() })
}

pub fn decode(file: &[u8]) -> Result<Decoded, FileError> {
    read_all(AudioReader::from_seekable(Cursor::new(file.to_vec()))?)
}

pub fn decode_piped(file: &[u8]) -> Result<Decoded, FileError> {
    read_all(AudioReader::from_stream(Cursor::new(file.to_vec()))?)
}

pub fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect()
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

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

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn decode(&self, name: impl AsRef<Path>) -> Decoded {
        decode(&self.read(name)).unwrap()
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

    pub fn program(&self, program: impl AsRef<OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn fustft(&self, arguments: &str) -> Command {
        self.program(env!("CARGO_BIN_EXE_fustft"), arguments)
    }

    /// Runs the program, checks its exit status, and returns its messages.
    pub fn expect(&self, status: i32, arguments: &str) -> String {
        let output = self.fustft(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {}", stderr(&output));
        stderr(&output)
    }

    pub fn run(&self, arguments: &str) -> String {
        self.expect(0, arguments)
    }

    /// Returns its standard output. It must not complain.
    pub fn ffmpeg(&self, arguments: &str) -> Vec<u8> {
        let output =
            self.program("ffmpeg", &format!("-v error -y {arguments}")).output().expect("ffmpeg");
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "ffmpeg {arguments}: {}",
            stderr(&output)
        );
        output.stdout
    }
}

#[track_caller]
pub fn assert_says(message: impl ToString, words: &str) {
    let message = message.to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}
