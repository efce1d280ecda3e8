//! WAV files put together byte by byte, and a folder to run the program in.

use std::io::Cursor;
use std::path::Path;

use fustft::io::{AudioReader, AudioSpec, FileError, ReadWarning};

pub use crate::common::{Folder, assert_says, ends_with, stderr};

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

/// The frame of `whole` at which `part` fits best, and their correlation there.
pub fn find(part: &[f64], whole: &[f64]) -> (usize, f64) {
    let size = (whole.len() + part.len()).next_power_of_two();
    let mut planner = realfft::RealFftPlanner::<f64>::new();
    let mut spectrum = |samples: &[f64]| {
        let fft = planner.plan_fft_forward(size);
        let (mut padded, mut bins) = (fft.make_input_vec(), fft.make_output_vec());
        padded[..samples.len()].copy_from_slice(samples);
        fft.process(&mut padded, &mut bins).unwrap();
        bins
    };
    let mut product: Vec<_> =
        spectrum(whole).iter().zip(spectrum(part)).map(|(w, p)| w * p.conj()).collect();
    let mut sums = vec![0.0; size];
    planner.plan_fft_inverse(size).process(&mut product, &mut sums).unwrap();
    let best = (0..whole.len()).max_by(|&a, &b| sums[a].total_cmp(&sums[b])).unwrap();
    let energy = |samples: &[f64]| samples.iter().take(part.len()).map(|x| x * x).sum::<f64>();
    (best, sums[best] / size as f64 / (energy(part) * energy(&whole[best..])).sqrt())
}

/// Noise below about 1 kHz at 48 kHz: every codec keeps it, and no stretch is like another.
pub fn murmur(seed: u64, frames: usize) -> Vec<f64> {
    let mut states = [0.0; 2];
    let smooth = |sample| {
        states[0] += 0.1 * (sample - states[0]);
        states[1] += 0.1 * (states[0] - states[1]);
        states[1]
    };
    noise(seed, 1.0, frames).into_iter().map(smooth).collect()
}

impl Folder {
    /// With `in.wav`, at 48 kHz.
    pub fn with_sound(channels: &[Vec<f64>]) -> Self {
        Self::with("in.wav", &float_wav(48_000, channels))
    }

    pub fn decode(&self, name: impl AsRef<Path>) -> Decoded {
        decode(&self.read(name)).unwrap()
    }

    /// As [`Self::decode`], with ffmpeg's help where the reader wants it.
    pub fn open(&self, name: &str) -> Decoded {
        read_all(AudioReader::open(self.path(name)).unwrap()).unwrap()
    }

    /// The program on a computer without ffmpeg.
    pub fn without_ffmpeg(&self, status: i32, arguments: &str) -> String {
        stderr(&ends_with(
            status,
            self.fustft(arguments).env("PATH", "").env_remove("FUSTFT_FFMPEG"),
        ))
    }

    /// An audio track as a player places it in time, in mono at 48 kHz.
    pub fn played(&self, name: &str, track: usize) -> Vec<f64> {
        let timing = "aresample=48000:async=1:min_hard_comp=0.01:first_pts=0";
        floats(&self.ffmpeg(&format!("-i {name} -map 0:a:{track} -af {timing} -ac 1 -f f64le -")))
    }

    /// What ffprobe finds in a file.
    pub fn probe(&self, name: &str) -> serde_json::Value {
        let arguments =
            format!("-v error -of json -show_streams -show_format -show_chapters {name}");
        serde_json::from_slice(&ends_with(0, &mut self.program("ffprobe", &arguments)).stdout)
            .unwrap()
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
