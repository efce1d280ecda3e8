//! What the audio targets share.

use std::io::Cursor;
use std::panic::{set_hook, take_hook};

use fustft::io::{AudioReader, WriterOptions};

/// A few bytes of FLAC can rightly hold hours of silence, which would only slow the search.
const MAX_READS: usize = 64;

/// Reads `bytes` as a file and as a pipe, and converts their metadata to WAV and to FLAC.
pub fn read_audio(bytes: &[u8]) {
    let cursor = || Cursor::new(bytes.to_vec());
    let readers = [AudioReader::from_seekable(cursor()), AudioReader::from_stream(cursor())];
    for mut reader in readers.into_iter().flatten() {
        let mut buffer = vec![[0f32; 256]; reader.spec().channels];
        for _ in 0..MAX_READS {
            if !reader.read(&mut buffer).is_ok_and(|frames| frames > 0) {
                break;
            }
        }
        WriterOptions::like(&reader).stream(std::io::sink()).expect("WAV holds whatever is read");
        // Never finished, so the file never appears.
        let _ = WriterOptions::like(&reader).create(std::env::temp_dir().join("fustft-fuzz.flac"));
    }
}

/// The reader turns a panic inside a decoder into an error, so only our own count as crashes.
pub fn pass_over_decoder_panics() {
    let crash = take_hook();
    set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        if file.contains("symphonia") || file.contains("opus-pure") {
            eprintln!("a decoder {panic}");
        } else {
            crash(panic);
        }
    }));
}
