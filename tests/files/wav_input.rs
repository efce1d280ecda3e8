//! WAV as programs write it, and as crashes leave it.

use std::io::Read;

use fustft::io::{AudioReader, ReadWarning, SampleFormat};

use crate::support::*;

const DATA: [u8; 8] = [0, 0x80, 0, 0x40, 0, 0, 0, 0xe0];
const SAMPLES: [f64; 4] = [-1.0, 0.5, 0.0, -0.25];

fn mono() -> Vec<u8> {
    format(INTEGER, 1, 48_000, 16)
}

fn with_sizes(mut file: Vec<u8>, riff_bytes: u32, data_bytes: u32) -> Vec<u8> {
    file[4..8].copy_from_slice(&riff_bytes.to_le_bytes());
    file[40..44].copy_from_slice(&data_bytes.to_le_bytes());
    file
}

#[track_caller]
fn assert_reads(file: &[u8], samples: &[f64]) {
    for decoded in [decode(file).unwrap(), decode_piped(file).unwrap()] {
        assert_eq!(decoded.interleaved(), samples);
        assert_eq!(decoded.warnings, []);
    }
}

#[test]
fn every_sample_format_is_scaled_to_full_scale() {
    let cases = [
        (INTEGER, 8, SampleFormat::U8, vec![0, 192, 128, 96]),
        (INTEGER, 12, SampleFormat::S16, DATA.to_vec()),
        (INTEGER, 24, SampleFormat::S24, vec![0, 0, 0x80, 0, 0, 0x40, 0, 0, 0, 0, 0, 0xe0]),
        (
            INTEGER,
            32,
            SampleFormat::S32,
            [i32::MIN, 1 << 30, 0, -1 << 29].map(i32::to_le_bytes).concat(),
        ),
        (
            FLOAT,
            32,
            SampleFormat::F32,
            SAMPLES.map(|sample| (sample as f32).to_le_bytes()).concat(),
        ),
        (FLOAT, 64, SampleFormat::F64, SAMPLES.map(f64::to_le_bytes).concat()),
    ];
    for (tag, bits, sample_format, data) in cases {
        for header in
            [format(tag, 1, 8000, bits), format(tag, 4, 8000, bits), extensible(tag, 2, bits, 3)]
        {
            assert_reads(&wav(&header, &data), &SAMPLES);
            assert_eq!(decode(&wav(&header, &data)).unwrap().spec.format, sample_format);
        }
    }
}

#[test]
fn companded_samples_have_the_values_of_g711() {
    assert_reads(
        &wav(&format(7, 1, 8000, 8), &[0x00, 0x80, 0xff]),
        &[-32124.0, 32124.0, 0.0].map(|x| x / 32768.0),
    );
    assert_reads(
        &wav(&format(6, 1, 8000, 8), &[0x2a, 0xaa, 0xd5]),
        &[-32256.0, 32256.0, 8.0].map(|x| x / 32768.0),
    );
}

#[test]
fn format_chunks_of_16_18_40_and_42_bytes_are_read() {
    for (start, length) in
        [(mono(), 16), (mono(), 18), (mono(), 40), (extensible(INTEGER, 1, 16, 4), 42)]
    {
        let mut header = start;
        header.resize(length, 0);
        assert_reads(&wav(&header, &DATA), &SAMPLES);
    }
}

#[test]
fn rf64_takes_its_sizes_from_ds64() {
    let sizes = [[92u64, 8, 4].map(u64::to_le_bytes).concat(), vec![0; 4]].concat();
    for magic in [b"RF64", b"BW64"] {
        let head = [
            magic,
            &b"\xff\xff\xff\xffWAVE"[..],
            &chunk(b"ds64", &sizes),
            &chunk(b"fmt ", &mono()),
        ]
        .concat();
        assert_reads(
            &[&head, &b"data\xff\xff\xff\xff"[..], &DATA, &chunk(b"iXML", b"<a/>")].concat(),
            &SAMPLES,
        );
    }
}

#[test]
fn rifx_is_big_endian() {
    let header = b"RIFX\0\0\0\x2aWAVEfmt \0\0\0\x10\0\x01\0\x01\0\0\x1f\x40\0\0\x5d\xc0\0\x03\0\x18data\0\0\0\x06";
    assert_reads(&[header, &b"\xc0\0\0\0\0\x01"[..]].concat(), &[-0.5, 1.0 / 8_388_608.0]);
}

#[test]
fn unknown_sizes_mean_read_to_the_end() {
    for (riff_bytes, data_bytes) in
        [(0, 0), (36, 0), (u32::MAX, u32::MAX), (0x7fff_f024, 0x7fff_f000)]
    {
        let file = with_sizes(wav(&mono(), &DATA), riff_bytes, data_bytes);
        let piped = decode_piped(&file).unwrap();
        assert_eq!((piped.interleaved(), piped.warnings), (SAMPLES.to_vec(), vec![]));
        assert_eq!(decode(&file).unwrap().interleaved(), SAMPLES);
    }
}

#[test]
fn an_empty_file_does_not_play_its_tags() {
    assert_reads(
        &riff(&[chunk(b"fmt ", &mono()), chunk(b"data", &[]), chunk(b"LIST", b"INFO")]),
        &[],
    );
}

#[test]
fn odd_chunks_are_read_with_or_without_their_padding() {
    let odd = chunk(b"LIST", b"INFOINAM\x01\0\0\0x");
    for list in [odd.clone(), odd[..odd.len() - 1].to_vec()] {
        assert_reads(&riff(&[chunk(b"fmt ", &mono()), list, chunk(b"data", &DATA)]), &SAMPLES);
    }
}

#[test]
fn the_format_may_follow_the_data() {
    let file = riff(&[chunk(b"data", &DATA), chunk(b"fmt ", &mono())]);
    assert_eq!(decode(&file).unwrap().interleaved(), SAMPLES);
}

#[test]
fn a_pipe_may_deliver_a_byte_at_a_time() {
    struct Trickle(std::io::Cursor<Vec<u8>>);
    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            (&mut self.0).take(1).read(buffer)
        }
    }
    let file = noise_wav(5000);
    let mut reader = AudioReader::from_stream(Trickle(std::io::Cursor::new(file.clone()))).unwrap();
    assert_eq!(reader.read_to_end::<f64>().unwrap(), decode(&file).unwrap().channels);
}

#[test]
fn a_file_cut_short_gives_its_whole_frames_and_a_warning() {
    let file = noise_wav(1000);
    let (whole, cut) = (decode(&file).unwrap(), &file[..44 + 4 * 600 + 3]);
    for decoded in [decode(cut).unwrap(), decode_piped(cut).unwrap()] {
        assert_eq!(decoded.interleaved(), whole.interleaved()[..1200]);
        assert_eq!(decoded.warnings, [ReadWarning::CutShort]);
    }
}

#[test]
fn audio_beyond_a_stale_header_is_recovered() {
    let file = noise_wav(5000);
    for stated_bytes in [0, 4000] {
        let decoded = decode(&with_sizes(file.clone(), 36 + stated_bytes, stated_bytes)).unwrap();
        assert_eq!(decoded.channels, decode(&file).unwrap().channels);
        assert_eq!(decoded.warnings, [ReadWarning::UnfinishedHeader]);
    }
}

#[test]
fn tags_and_padding_after_the_end_are_not_played() {
    for extra in [[&b"ID3\x03"[..], &random_bytes(2000)].concat(), vec![0; 4000], b"\r\n".to_vec()]
    {
        assert_reads(&[wav(&mono(), &DATA), extra].concat(), &SAMPLES);
    }
}

#[test]
fn doubtful_headers_are_not_passed_in_silence() {
    let mut small_blocks = format(INTEGER, 2, 8000, 16);
    small_blocks[12] = 2;
    let decoded = decode(&wav(&small_blocks, &DATA)).unwrap();
    assert_eq!(
        (decoded.interleaved(), decoded.warnings),
        (SAMPLES.to_vec(), vec![ReadWarning::WrongBlockSize])
    );

    let mut padded = extensible(INTEGER, 1, 32, 4);
    padded[18] = 24;
    assert_reads(&wav(&padded, &[0, 0, 0, 0x40]), &[0.5]);
    assert_eq!(
        decode(&wav(&padded, &[1, 0, 0x40, 0])).unwrap().warnings,
        [ReadWarning::DataInPadding]
    );
}

#[test]
fn refusals_name_the_cause() {
    let mut wide_slots = format(INTEGER, 1, 8000, 24);
    wide_slots[12] = 4;
    let cases = [
        (vec![], "empty"),
        (b"just some notes".to_vec(), "not audio"),
        (random_bytes(100_000), "not audio"),
        ([0xff; 10_000].to_vec(), "not audio"),
        (b"wvpk....".to_vec(), "WavPack"),
        (b"#!AMR\n".to_vec(), "AMR"),
        (riff(&[chunk(b"fmt ", &mono())]), "before its data"),
        (riff(&[chunk(b"data", &DATA)]), "no fmt"),
        (wav(&mono()[..10], &DATA), "too short"),
        (wav(&format(0x31, 1, 8000, 0), &DATA), "GSM"),
        (wav(&format(INTEGER, 1, 8000, 72), &DATA), "72-bit integers"),
        (wav(&format(FLOAT, 1, 8000, 16), &DATA), "16-bit floats"),
        (wav(&format(INTEGER, 65, 8000, 16), &DATA), "65 channels"),
        (wav(&format(INTEGER, 0, 8000, 16), &DATA), "0 channels"),
        (wav(&format(INTEGER, 1, 0, 16), &DATA), "0 Hz"),
        (wav(&wide_slots, &DATA), "24-bit samples in 4 bytes"),
    ];
    for (file, cause) in cases {
        assert_says(decode(&file).unwrap_err(), cause);
    }
}
