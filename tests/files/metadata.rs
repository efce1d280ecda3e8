//! Timecode, markers, tags and the channel layout, from format to format.

use std::io::Cursor;

use fustft::io::{AudioReader, ReadWarning, WriterOptions};

use crate::support::*;

const TIME_REFERENCE: u64 = 48_000 * 90_000;
const TITLE: &str = "Prise n° 3 = 日本語";

fn list(kind: &[u8; 4], items: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"LIST", &[kind.to_vec(), items.concat()].concat())
}

fn recorder_chunks() -> Vec<Vec<u8>> {
    let mut bext = vec![0; 603];
    bext[..7].copy_from_slice(b"scene 4");
    bext[338..346].copy_from_slice(&TIME_REFERENCE.to_le_bytes());
    let point =
        [1u32, 1, 480, u32::from_le_bytes(*b"data"), 0, 0, 480].map(u32::to_le_bytes).concat();
    vec![
        chunk(b"bext", &bext),
        chunk(b"iXML", b"<BWFXML><TAKE>3</TAKE></BWFXML>"),
        chunk(b"cue ", &point),
        list(b"adtl", &[chunk(b"labl", b"\x01\0\0\0cough\0")]),
        list(b"INFO", &[chunk(b"INAM", format!("{TITLE}\0").as_bytes())]),
        chunk(b"smpl", &random_bytes(60)),
    ]
}

/// Four channels with side speakers, and metadata on both sides of the audio.
pub fn recorder_file() -> Vec<u8> {
    let mut chunks = recorder_chunks();
    chunks.insert(1, chunk(b"fmt ", &extensible(INTEGER, 4, 16, 0x603)));
    chunks.insert(3, chunk(b"data", &random_bytes(8 * 600)));
    chunks.push(chunk(b"PEAK", &[1; 40]));
    riff(&chunks)
}

pub fn copy(mut reader: AudioReader, name: &str) -> Vec<u8> {
    let folder = Folder::new();
    let mut writer = WriterOptions::like(&reader).dither(false).create(folder.path(name)).unwrap();
    writer.write(&reader.read_to_end::<f64>().unwrap()).unwrap();
    writer.update_metadata(&reader);
    writer.finish().unwrap();
    folder.read(name)
}

pub fn convert(file: &[u8], name: &str) -> Vec<u8> {
    copy(AudioReader::from_seekable(Cursor::new(file.to_vec())).unwrap(), name)
}

fn holds(file: &[u8], bytes: &[u8]) -> bool {
    file.windows(bytes.len()).any(|window| window == bytes)
}

#[test]
fn chunks_and_the_channel_mask_survive_render_from_a_file_or_a_pipe() {
    let folder = Folder::with("in.wav", &recorder_file());
    folder.run("render in.wav from-file.wav");
    let stdin = std::fs::File::open(folder.path("in.wav")).unwrap();
    assert!(folder.fustft("render - from-pipe.wav").stdin(stdin).status().unwrap().success());
    let to_pipe = folder.fustft("render in.wav -").output().unwrap().stdout;

    for output in [folder.read("from-file.wav"), folder.read("from-pipe.wav"), to_pipe] {
        let chunks: Vec<_> = chunks_of(&output).iter().map(|(id, body)| chunk(id, body)).collect();
        for original in recorder_chunks() {
            assert_eq!(chunks.iter().filter(|chunk| **chunk == original).count(), 1);
        }
        assert_eq!(body_of(&output, b"fmt "), extensible(INTEGER, 4, 16, 0x603));
        assert!(!holds(&output, b"PEAK"), "the old audio's peaks no longer hold");
    }
}

#[test]
fn metadata_comes_back_from_flac() {
    let back = convert(&convert(&recorder_file(), "a.flac"), "a.wav");
    assert_eq!(body_of(&back, b"fmt "), extensible(INTEGER, 4, 16, 0x603));
    assert_eq!(body_of(&back, b"data"), body_of(&recorder_file(), b"data"));
    assert_eq!(body_of(&back, b"bext"), &body_of(&recorder_file(), b"bext")[..602]);
    for original in &recorder_chunks()[1..5] {
        assert!(holds(&back, original), "{}", String::from_utf8_lossy(original));
    }
}

#[test]
fn big_endian_markers_and_tags_are_turned_round() {
    let big =
        |id: &[u8; 4], body: &[u8]| [id, &(body.len() as u32).to_be_bytes()[..], body].concat();
    let point =
        [1u32, 1, 480, u32::from_be_bytes(*b"data"), 0, 0, 480].map(u32::to_be_bytes).concat();
    let chunks = [
        b"WAVE".to_vec(),
        big(b"fmt ", b"\0\x01\0\x01\0\0\x1f\x40\0\0\x3e\x80\0\x02\0\x10"),
        big(b"cue ", &point),
        big(b"LIST", &[b"adtl".to_vec(), big(b"labl", b"\0\0\0\x01cough\0")].concat()),
        big(b"data", &[0; 1000]),
    ];
    let output = convert(&big(b"RIFX", &chunks.concat()), "a.wav");
    assert!(recorder_chunks()[2..4].iter().all(|original| holds(&output, original)));
}

#[test]
fn oversized_metadata_is_dropped_with_a_warning() {
    let header = chunk(b"fmt ", &format(INTEGER, 1, 8000, 8));
    let decoded =
        decode(&riff(&[header, chunk(b"iXML", &vec![b' '; 17 << 20]), chunk(b"data", &[192])]))
            .unwrap();
    assert_eq!(
        (decoded.channels, decoded.warnings),
        (vec![vec![0.5]], vec![ReadWarning::MetadataDropped])
    );
}

fn probe(folder: &Folder, name: &str) -> String {
    let arguments = format!("-v error -show_format -show_streams -show_chapters {name}");
    String::from_utf8(folder.program("ffprobe", &arguments).output().unwrap().stdout).unwrap()
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_finds_the_metadata_in_our_flac() {
    let found = probe(&Folder::with("a.flac", &convert(&recorder_file(), "a.flac")), "a.flac");
    let timecode = format!("TIME_REFERENCE={TIME_REFERENCE}");
    for expected in [TITLE, &timecode, "title=cough", "start_time=0.010000", "quad(side)"] {
        assert_says(&found, expected);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_tags_and_cover_art_reach_wav_and_flac() {
    let folder = Folder::with("in.wav", &noise_wav(10_000));
    folder.ffmpeg("-f lavfi -i color=red:16x16 -frames:v 1 cover.png");
    let tags = "-metadata title=Été -metadata artist=Ensemble -metadata album_artist=Various -metadata track=7";
    let cover = "-i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic";
    for (source, cover) in
        [("a.mp3", cover), ("a.m4a", cover), ("a.flac", cover), ("a.ogg", ""), ("a.opus", "")]
    {
        folder.ffmpeg(&format!("-i in.wav {cover} {tags} {source}"));
        let as_wav = convert(&folder.read(source), "b.wav");
        let outputs = [convert(&folder.read(source), "b.flac"), convert(&as_wav, "b.flac"), as_wav];
        for (index, output) in outputs.iter().enumerate() {
            folder.write("out", output);
            let found = probe(&folder, "out");
            for expected in ["=Été", "=Ensemble", "track=7"] {
                assert!(found.contains(expected), "{source} {index} lacks {expected}: {found}");
            }
            assert!(holds(output, b"Various"), "{source} {index}");
            assert_eq!(found.contains("codec_name=png"), !cover.is_empty(), "{source} {index}");
        }
    }
}
