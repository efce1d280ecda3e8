//! Files that ffmpeg writes, against what ffmpeg reads from them; and ffmpeg on what we write.

use fustft::io::{ReadWarning, SampleFormat};

use crate::metadata::convert;
use crate::support::*;

const FRAMES: usize = 100_002;

/// A different tone and some noise in each channel.
fn source(channels: usize, rate_hz: u32) -> Folder {
    let channel = |index: usize| {
        let tone = sine(100.0 + 70.0 * index as f64, 0.4, rate_hz, FRAMES);
        tone.iter()
            .zip(noise(index as u64, 0.02, FRAMES))
            .map(|(tone, noise)| tone + noise)
            .collect()
    };
    Folder::with("in.wav", &float_wav(rate_hz, &(0..channels).map(channel).collect::<Vec<_>>()))
}

fn reference(folder: &Folder, name: &str, options: &str) -> Vec<f64> {
    let decoder = if name.ends_with(".opus") || options.contains("libopus") {
        "-c:a libopus -request_sample_fmt flt"
    } else {
        ""
    };
    floats(&folder.ffmpeg(&format!("{decoder} -i {name} -f f64le -")))
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_lossless_files_are_read_exactly() {
    use SampleFormat::*;
    let cases = [
        ("a.wav", "-c:a pcm_mulaw", S16),
        ("a.wav", "-c:a pcm_alaw", S16),
        ("a.wav", "-c:a adpcm_ms", S16),
        ("a.wav", "-c:a adpcm_ima_wav", S16),
        ("a.wav", "-c:a pcm_s24le -rf64 always -write_bext 1", S24),
        ("a.aiff", "-c:a pcm_s8", U8),
        ("a.aiff", "-c:a pcm_s16be", S16),
        ("a.aiff", "-c:a pcm_s16le", S16),
        ("a.aiff", "-c:a pcm_s24be", S24),
        ("a.aiff", "-c:a pcm_s32be", S32),
        ("a.aiff", "-c:a pcm_f32be", F32),
        ("a.aiff", "-c:a pcm_mulaw", S16),
        ("a.caf", "-c:a pcm_s16be", S16),
        ("a.caf", "-c:a pcm_s24le", S24),
        ("a.caf", "-c:a pcm_f32le", F32),
        ("a.caf", "-c:a alac -sample_fmt s16p", S16),
        ("a.m4a", "-c:a alac -sample_fmt s16p", S16),
        ("a.m4a", "-c:a alac", S24),
        ("a.flac", "-sample_fmt s16", S16),
        ("a.oga", "-c:a flac", S24),
        ("a.mka", "-c:a flac", S24),
        ("a.mov", "-c:a pcm_s16le", S16),
        ("a.mov", "-c:a pcm_s16be", S16),
        ("a.mov", "-c:a pcm_s24be", S24),
        ("a.mov", "-c:a pcm_s24le", S24),
        ("a.mov", "-c:a pcm_s32be", S32),
        ("a.mov", "-c:a pcm_f32be", F32),
        ("a.mov", "-c:a pcm_f64be", F64),
    ];
    let mut failures = Vec::new();
    for (channels, cases) in [(2, &cases[..]), (1, &cases[..9]), (6, &cases[13..21])] {
        let folder = source(channels, 44_100);
        for (name, options, format) in cases {
            folder.ffmpeg(&format!("-i in.wav {options} {name}"));
            let expected = reference(&folder, name, options);
            for (how, result) in
                [("file", decode(&folder.read(name))), ("pipe", decode_piped(&folder.read(name)))]
            {
                let found =
                    result.map(|d| (d.interleaved() == expected, d.spec.format, d.warnings));
                if !matches!(&found, Ok(found) if *found == (true, *format, vec![])) {
                    failures
                        .push(format!("{channels} channels, {name} {options}, {how}: {found:?}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_lossy_files_are_aligned_and_lose_their_padding() {
    // Whether the container states the length, and the most that two decoders may differ by.
    let cases = [
        (2, 44_100, "a.mp3", "", true, 1e-5),
        (1, 16_000, "a.mp3", "-q:a 4", true, 1e-5),
        (2, 44_100, "a.mp3", "-q:a 4 -write_xing 0 -id3v2_version 0", false, 1e-5),
        (2, 48_000, "a.wav", "-c:a mp2", false, 1e-3),
        (2, 44_100, "a.m4a", "-aac_pns 0", true, 1e-5),
        (1, 48_000, "a.m4a", "-aac_pns 0 -movflags +faststart", true, 1e-5),
        (2, 48_000, "a.m4a", "-aac_pns 0 -movflags frag_keyframe+empty_moov", false, 1e-5),
        (2, 44_100, "a.aac", "-aac_pns 0", false, 1e-5),
        (2, 44_100, "a.ogg", "", true, 1e-5),
        (1, 22_050, "a.ogg", "", true, 1e-5),
        (2, 48_000, "a.webm", "-c:a libopus -live 1", false, 1e-4),
        (2, 48_000, "a.opus", "", true, 1e-4),
        (1, 48_000, "a.opus", "-b:a 10k -application voip", true, 1e-4),
        (1, 48_000, "a.opus", "-b:a 24k -application voip -frame_duration 60", true, 1e-4),
        (6, 48_000, "a.opus", "", true, 1e-4),
        (2, 48_000, "a.webm", "-c:a libopus", false, 1e-4),
        (2, 48_000, "a.mp4", "-c:a libopus", true, 1e-4),
    ];
    let mut failures = Vec::new();
    for (channels, rate_hz, name, options, states_length, tolerance) in cases {
        let folder = source(channels, rate_hz);
        folder.ffmpeg(&format!("-i in.wav {options} {name}"));
        let expected = reference(&folder, name, options);
        for (how, result) in
            [("file", decode(&folder.read(name))), ("pipe", decode_piped(&folder.read(name)))]
        {
            let found = result
                .map(|d| (d.frames(), largest_difference(&d.interleaved(), &expected), d.warnings));
            let lengths = if states_length {
                FRAMES..FRAMES + 1
            } else {
                expected.len() / channels..FRAMES + 3000
            };
            if !matches!(&found, Ok((frames, error, flaws)) if lengths.contains(frames) && *error < tolerance && flaws.is_empty())
            {
                failures.push(format!(
                    "{channels} channels, {name} {options}, {how}: {found:?}, not {lengths:?}"
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_files_cut_short_give_what_is_there_and_a_warning() {
    let folder = source(2, 48_000);
    let cases = [
        ("a.aiff", ""),
        ("a.caf", ""),
        ("a.flac", ""),
        ("a.mp3", ""),
        ("a.ogg", "-page_duration 100000"),
        ("a.opus", "-page_duration 100000"),
        ("a.m4a", "-movflags +faststart"),
        ("a.wav", "-c:a adpcm_ms"),
        ("a.aiff", "-c:a pcm_s24be"),
        ("a.webm", ""),
    ];
    let mut failures = Vec::new();
    for (name, options) in cases {
        folder.ffmpeg(&format!("-i in.wav {options} {name}"));
        let file = folder.read(name);
        let whole = decode(&file).unwrap().interleaved();
        let found = decode(&file[..file.len() * 2 / 3 + 1])
            .map(|d| (d.frames(), whole.starts_with(&d.interleaved()), d.warnings));
        if !matches!(&found, Ok((50_000..70_000, true, flaws)) if *flaws == [ReadWarning::CutShort])
        {
            failures.push(format!("{name}: {found:?}"));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");

    folder.ffmpeg("-i in.wav a.m4a");
    assert_says(decode(&folder.read("a.m4a")[..10_000]).unwrap_err(), "index");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_files_written_to_a_pipe_are_read_to_the_end() {
    let folder = source(2, 48_000);
    folder.ffmpeg("-i in.wav a.wav");
    for options in ["wav", "wav -rf64 always", "aiff", "caf", "flac -sample_fmt s16"] {
        let file = folder.ffmpeg(&format!("-i a.wav -f {options} -"));
        let decoded = decode_piped(&file).unwrap();
        assert!(decoded.channels == folder.decode("a.wav").channels, "{options}");
        assert!(decode(&file).unwrap().channels == decoded.channels, "{options}");
        assert_eq!(decoded.warnings, [], "{options}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_joined_and_headless_streams_are_read_whole() {
    let folder = source(2, 48_000);
    for name in ["a.mp3", "a.ogg", "a.opus"] {
        folder.ffmpeg(&format!("-i in.wav {name}"));
        let first = folder.read(name);
        folder.ffmpeg(&format!("-i in.wav {name}"));
        let frames = decode(&[first, folder.read(name)].concat()).unwrap().frames();
        assert!((2 * FRAMES..2 * FRAMES + 4000).contains(&frames), "{name}: {frames}");
    }
    assert!(decode(&folder.read("a.mp3")[1001..]).unwrap().frames() > FRAMES - 4000);
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_formats_that_are_not_built_in_are_named() {
    let folder = source(6, 48_000);
    let cases = [
        ("a.wv", "WavPack"),
        ("a.w64", "Wave64"),
        ("a.au", "Sun AU"),
        ("a.ac3", "AC-3"),
        ("a.m4a", "surround"),
        ("a.ogg", "surround Vorbis"),
        ("-c:a pcm_s16le a.mov", "surround PCM"),
    ];
    for (output, cause) in cases {
        folder.ffmpeg(&format!("-i in.wav {output}"));
        let name = output.rsplit(' ').next().unwrap();
        let message = folder.without_ffmpeg(1, &format!("render {name} out.wav"));
        for words in [cause, "needs ffmpeg", "Install it"] {
            assert_says(&message, words);
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_reads_what_we_write() {
    for (channels, rate_hz, codec) in
        [(1, 44_100, "u8"), (2, 192_000, "s16le"), (6, 48_000, "s24le"), (2, 8000, "f32le")]
    {
        let folder = source(channels, rate_hz);
        folder.ffmpeg(&format!("-i in.wav -c:a pcm_{codec} a.wav"));
        let expected = reference(&folder, "a.wav", "");
        for name in ["b.wav", "b.flac"] {
            folder.write(name, convert(&folder.read("a.wav"), name));
            let found = floats(
                &folder.ffmpeg(&format!("-err_detect crccheck -i {name} -ar {rate_hz} -f f64le -")),
            );
            let tolerance =
                if (codec, name) == ("f32le", "b.flac") { 0.5f64.powi(24) } else { 0.0 };
            assert!(
                found.len() == expected.len() && largest_difference(&found, &expected) <= tolerance,
                "{codec} {name}"
            );
        }
        if codec.starts_with('s') {
            let md5: String =
                folder.read("b.flac")[26..42].iter().map(|byte| format!("{byte:02x}")).collect();
            assert_says(
                String::from_utf8(folder.ffmpeg(&format!("-i a.wav -c:a pcm_{codec} -f md5 -")))
                    .unwrap(),
                &md5,
            );
        }
    }
}

#[test]
fn a_damaged_flac_block_becomes_silence_and_the_rest_stays_in_time() {
    let original = noise_wav(10 * 4096);
    let mut flac = convert(&original, "a.flac");
    let position = flac.len() * 45 / 100;
    flac[position] ^= 0x55;
    let (decoded, mut expected) = (decode(&flac).unwrap(), decode(&original).unwrap().channels);
    expected.iter_mut().for_each(|channel| channel[4 * 4096..5 * 4096].fill(0.0));
    assert_eq!(decoded.warnings, [ReadWarning::DamagedAudio]);
    assert!(decoded.channels == expected);
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_remuxed_ogg_has_no_holes() {
    // WebM rounds times to milliseconds, and the Ogg file inherits them.
    let folder = source(1, 44_100);
    folder.ffmpeg("-i in.wav -c:a libvorbis a.webm");
    folder.ffmpeg("-i a.webm -c copy -page_duration 100000 a.ogg");
    let expected = reference(&folder, "a.ogg", "");
    let mut reader = fustft::io::AudioReader::open(folder.path("a.ogg")).unwrap();
    let actual = reader.read_to_end::<f64>().unwrap().remove(0);
    assert_eq!(reader.warnings(), []);
    assert!(
        actual.len().abs_diff(expected.len()) < 100,
        "{} against {}",
        actual.len(),
        expected.len()
    );
    assert!(
        actual.iter().zip(&expected).all(|(actual, expected)| (actual - expected).abs() < 1e-4)
    );
}
