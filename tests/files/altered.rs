//! Truncated and altered files must give audio or an error, in little memory.

use std::io::Cursor;

use fustft::io::{AudioReader, WriterOptions};
use fustft::{FactoryPreset, NoiseProfile, Preset};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::allocations::peak_bytes;
use crate::metadata::{convert, recorder_file};
use crate::support::*;

const MAX_BYTES: usize = 32 << 20;

/// Runs `check` on variants of `originals`, with numbers overwritten mostly near the start.
fn for_variants(originals: &[Vec<u8>], cases: u32, check: impl Fn(&[u8])) {
    let extremes = prop::sample::select(vec![
        [0; 4],
        [0xff; 4],
        [0xff, 0xff, 0xff, 0x7f],
        [0x7f, 0xff, 0xff, 0xff],
    ]);
    let bytes = prop_oneof![any::<u8>().prop_map(|byte| vec![byte]), extremes.prop_map(Vec::from)];
    let edit = (any::<Index>(), prop::sample::select(vec![64, 1024, usize::MAX]), bytes);
    let strategy = (
        any::<Index>(),
        prop::collection::vec(edit, 0..5),
        prop::option::weighted(0.3, any::<Index>()),
    );
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    };
    let result = TestRunner::new(config).run(&strategy, |(original, edits, cut)| {
        let mut file = original.get(originals).clone();
        for (position, reach, bytes) in edits {
            let start = position.index(file.len().min(reach));
            file[start..].iter_mut().zip(bytes).for_each(|(old, new)| *old = new);
        }
        file.truncate(cut.map_or(file.len(), |cut| cut.index(file.len())));
        let held_bytes = peak_bytes(|| check(&file));
        prop_assert!(held_bytes < MAX_BYTES, "{held_bytes} bytes were allocated");
        Ok(())
    });
    result.unwrap();
}

fn read_and_rewrite(file: &[u8]) {
    let folder = Folder::new();
    let cursor = || Cursor::new(file.to_vec());
    let readers = [
        (AudioReader::from_seekable(cursor()), "a.flac"),
        (AudioReader::from_stream(cursor()), "a.wav"),
    ];
    for (reader, name) in readers {
        let Ok(mut reader) = reader else { continue };
        let mut buffer = vec![[0f32; 1000]; reader.spec().channels];
        while reader.read(&mut buffer).is_ok_and(|frames| frames > 0) {}
        // Starting an output is what parses the metadata.
        if let Err(refusal) = WriterOptions::like(&reader).create(folder.path(name)) {
            assert_says(refusal, "FLAC holds");
        }
    }
}

fn wav_files() -> Vec<Vec<u8>> {
    let adpcm = |tag| {
        let mut header = format(tag, 2, 8000, 4);
        header[12] = 64;
        wav(&header, &[0; 200])
    };
    let sizes = [[80u64, 8, 4].map(u64::to_le_bytes).concat(), vec![0; 4]].concat();
    let mut rf64 = riff(&[chunk(b"ds64", &sizes), chunk(b"fmt ", &format(FLOAT, 1, 8000, 32))]);
    rf64.splice(..4, *b"RF64");
    rf64.extend(b"data\xff\xff\xff\xff12345678");
    vec![
        recorder_file(),
        noise_wav(10),
        wav(&format(7, 1, 8000, 8), &[1; 99]),
        adpcm(2),
        adpcm(0x11),
        rf64,
    ]
}

#[test]
fn altered_wav_and_flac_files() {
    let mut files = wav_files();
    files.push(convert(&recorder_file(), "a.flac"));
    for_variants(&files, 3000, read_and_rewrite);
}

#[test]
fn a_wav_file_cut_anywhere_gives_a_beginning_of_its_audio_or_an_error() {
    for file in wav_files() {
        let whole = decode(&file).unwrap().interleaved();
        for length in (0..file.len().min(900)).chain((900..file.len()).step_by(37)) {
            for decoded in
                [decode(&file[..length]), decode_piped(&file[..length])].into_iter().flatten()
            {
                assert!(whole.starts_with(&decoded.interleaved()));
                assert!(decoded.interleaved().len() == whole.len() || !decoded.warnings.is_empty());
            }
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_files_altered() {
    let folder = Folder::with("in.wav", &noise_wav(3000));
    let files = ["a.aiff", "a.caf", "a.mp3", "a.m4a", "a.ogg", "a.opus", "a.webm"].map(|name| {
        let layout = if name == "a.m4a" { "-movflags +faststart" } else { "" };
        folder.ffmpeg(&format!("-i in.wav -metadata title=Tone -fflags +bitexact {layout} {name}"));
        folder.read(name)
    });
    for_variants(&files, 3000, read_and_rewrite);
}

/// Outside Ogg no checksum stands between a changed byte and the decoder.
#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_opus_packets_and_joined_files_altered() {
    let folder = Folder::with("in.wav", &noise_wav(9000));
    let made = [
        "-c:a libopus -movflags +faststart a.mp4",
        "-c:a libopus -ac 1 -b:a 10k -application voip a.mkv",
        "-c:a libopus -ac 1 -b:a 24k -application voip -frame_duration 10 b.mkv",
        "-c:a libopus -ac 6 c.mkv",
        "-ar 32000 -ac 1 a.mp3",
        "b.mp3",
    ];
    folder.ffmpeg(&format!(
        "-i in.wav {}",
        made.map(|it| format!("-fflags +bitexact {it}")).join(" ")
    ));
    let mut files = ["a.mp4", "a.mkv", "b.mkv", "c.mkv"].map(|name| folder.read(name)).to_vec();
    files.push([folder.read("a.mp3"), folder.read("b.mp3")].concat());
    for_variants(&files, 1000, read_and_rewrite);
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_itself_on_altered_files_gives_a_file_or_an_error() {
    let folder = Folder::with("in.wav", &noise_wav(9000));
    let picture = "-f lavfi -i testsrc=s=32x32:d=0.2 -fflags +bitexact";
    folder.ffmpeg(&format!("-i in.wav {picture} -c:v mpeg4 -movflags +faststart a.mp4"));
    folder.ffmpeg(&format!("-i in.wav {picture} -c:v mpeg4 -c:a ac3 a.mkv"));
    folder.ffmpeg("-i in.wav -fflags +bitexact a.wv");
    let files = ["a.mp4", "a.mkv", "a.wv"].map(|name| folder.read(name));
    for_variants(&files, 40, |file| {
        let folder = Folder::with("in", file);
        let output = folder.fustft("render in out.mkv --preset flat").output().unwrap();
        match output.status.code() {
            Some(0) => assert_eq!(folder.names(), ["in", "out.mkv"]),
            Some(1) => assert_eq!(folder.names(), ["in"]),
            _ => panic!("{}", stderr(&output)),
        }
    });
}

#[test]
fn altered_presets_and_profiles() {
    let folder = Folder::with("in.wav", &noise_wav(10_000));
    folder.run("learn in.wav noise.json --window-length 64 --hop 16");
    for_variants(&[folder.read("noise.json")], 1000, |file| {
        if let Ok(profile) = NoiseProfile::from_json(file) {
            assert!(NoiseProfile::from_json(profile.to_json()).is_ok());
        }
    });
    let presets: Vec<_> =
        FactoryPreset::ALL.iter().map(|factory| factory.preset().to_toml().into_bytes()).collect();
    for_variants(&presets, 1000, |file| {
        if let Ok(preset) = Preset::from_toml(file) {
            assert!(Preset::from_toml(preset.to_toml()).unwrap().settings == preset.settings);
        }
    });
}

#[test]
fn an_adpcm_step_that_overflows_does_not_panic() {
    let mut header = format(2, 1, 8000, 4);
    header[12] = 64;
    // Each nibble of 8 triples the step size.
    let block = [&[0, 0xff, 0x7f, 0, 0, 0, 0][..], &[0x88; 57]].concat();
    assert_eq!(decode(&wav(&header, &block)).unwrap().frames(), 116);
}
