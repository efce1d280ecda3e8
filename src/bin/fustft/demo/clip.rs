//! The demo's clip, which scripts/example.py makes, and what can be measured in it: a synthetic host, a quiet guest
//! twice, and the host again, in an echoing room with hiss, rumble, typing and a buzz.

use std::io::Cursor;
use std::ops::Range;

use fustft::io::{AudioReader, FileError};

pub const RATE_HZ: u32 = 48_000;
const PHRASE_STARTS_SECONDS: [f32; 4] = [1.0, 3.3, 5.6, 7.9];
const PHRASE_SECONDS: f32 = 1.6;

pub fn decode() -> Result<Vec<f32>, FileError> {
    let mp3 = Cursor::new(&include_bytes!("example.mp3")[..]);
    Ok(AudioReader::from_seekable(mp3)?.read_to_end()?.remove(0))
}

/// Once the echo has died away.
pub fn pause_level_dbfs(samples: &[f32]) -> f32 {
    level_db(
        samples,
        PHRASE_STARTS_SECONDS
            .map(|start| start + PHRASE_SECONDS + 0.4..start + PHRASE_SECONDS + 0.65),
    )
}

/// What sounds just after the host's phrases, relative to them.
pub fn echo_db(samples: &[f32]) -> f32 {
    let starts = [PHRASE_STARTS_SECONDS[0], PHRASE_STARTS_SECONDS[3]];
    level_db(
        samples,
        starts.map(|start| start + PHRASE_SECONDS + 0.02..start + PHRASE_SECONDS + 0.15),
    ) - level_db(samples, starts.map(|start| start..start + PHRASE_SECONDS))
}

/// The guest's last phrase, relative to the host's.
pub fn guest_level_db(samples: &[f32]) -> f32 {
    let [.., guest_db, host_db] = PHRASE_STARTS_SECONDS
        .map(|start| level_db(samples, std::iter::once(start..start + PHRASE_SECONDS)));
    guest_db - host_db
}

fn to_samples(seconds: f32) -> usize {
    (seconds * RATE_HZ as f32) as usize
}

fn level_db(samples: &[f32], stretches_seconds: impl IntoIterator<Item = Range<f32>>) -> f32 {
    let (sum, count) = stretches_seconds
        .into_iter()
        .flat_map(|stretch| &samples[to_samples(stretch.start)..to_samples(stretch.end)])
        .fold((0.0, 0.0), |(sum, count), &sample| (sum + f64::from(sample).powi(2), count + 1.0));
    10.0 * f64::log10(sum / count) as f32
}
