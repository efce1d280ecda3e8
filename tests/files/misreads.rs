//! Joined files, lost packets, and the formats that only ffmpeg decodes.

use std::io::Write;
use std::process::Stdio;

use fustft::io::{AudioReader, ReadWarning, SampleFormat};

use crate::support::*;

const SECOND: usize = 48_000;
const PICTURE: &str = "-f lavfi -i testsrc=s=64x64:r=5:d=4 -pix_fmt yuv420p";

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_joined_files_play_each_part_at_its_speed_and_lose_no_channel() {
    let parts = [murmur(1, SECOND), murmur(2, SECOND)];
    let folder = Folder::with("1.wav", &float_wav(48_000, &parts[..1]));
    folder.write("2.wav", float_wav(48_000, &parts[1..]));
    // Cover art is full of bytes that pass for MP3 frames.
    let tag = [b"ID3\x04\0\0\0\x04\0\0".to_vec(), random_bytes(1 << 16)].concat();
    for (extension, between) in [("mp3", &tag[..]), ("ogg", &[]), ("opus", &[])] {
        let low_rate = if extension == "opus" { "" } else { "-ar 32000" };
        folder.ffmpeg(&format!(
            "-i 1.wav -i 2.wav -map 0 {low_rate} 1.{extension} -map 1 -ac 2 2.{extension}"
        ));
        let [first, second] = [1, 2].map(|part| folder.read(format!("{part}.{extension}")));
        for (file, order) in
            [([&first, between, &second], [0, 1]), ([&second, between, &first], [1, 0])]
        {
            let whole = decode(&file.concat()).unwrap();
            assert_eq!(
                (whole.spec.sample_rate_hz, whole.spec.channels),
                (48_000, 2),
                "{extension}"
            );
            assert_eq!(whole.warnings, [], "{extension}");
            for (place, part) in order.into_iter().enumerate() {
                let (at, likeness) = find(&parts[part][4800..], &whole.channels[1]);
                let slip = at.abs_diff(place * SECOND + 4800);
                assert!(
                    likeness > 0.95 && slip < 6000,
                    "{extension} {order:?}: {slip}, {likeness}"
                );
            }
            let piped = decode_piped(&file.concat()).unwrap();
            let seconds = piped.frames() as f64 / f64::from(piped.spec.sample_rate_hz);
            assert!((1.99..2.2).contains(&seconds), "{extension} {order:?}: {seconds} s");
        }
        let twice = decode(&[&second[..], &second].concat()).unwrap();
        assert!(twice.frames().abs_diff(2 * SECOND) < 4000, "{extension}: {}", twice.frames());
    }

    folder.ffmpeg("-i 1.wav -i 2.wav -map 0 1.aac -map 1 -ar 32000 2.aac");
    folder.write("a.aac", [folder.read("1.aac"), folder.read("2.aac")].concat());
    assert!(find(&parts[1], &folder.open("a.aac").channels[0]).1 > 0.95);
    assert_says(folder.without_ffmpeg(1, "render a.aac out.wav"), "needs ffmpeg");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_sound_after_lost_packets_stays_at_its_time() {
    let sound = murmur(3, 4 * SECOND);
    let folder = Folder::with_sound(std::slice::from_ref(&sound));
    let losses = "-af asetnsamples=960,aselect='not(between(t,1,1.03)+between(t,1.5,1.99))'";
    // Whether the built-in readers do it.
    let cases = [
        ("-c:a aac a.mp4", true),
        ("-c:a aac a.mkv", true),
        ("-c:a libopus a.webm", true),
        ("-c:a libvorbis b.webm", true),
        ("-c:a pcm_s16le b.mkv", true),
        ("-c:a libmp3lame c.mkv", true),
        ("-c:a ac3 d.mkv", false),
        ("-c:a aac a.ts", false),
        ("-c:a aac -frag_duration 500000 b.mp4", false),
    ];
    folder.ffmpeg(&format!(
        "-i in.wav {}",
        cases.map(|case| format!("{losses} {}", case.0)).join(" ")
    ));
    for (output, is_built_in) in cases {
        let name = output.rsplit(' ').next().unwrap();
        let read = if is_built_in { folder.decode(name) } else { folder.open(name) };
        let [early, late] = [SECOND / 5, 3 * SECOND].map(|start| {
            find(&sound[start..start + SECOND / 2], &read.channels[0]).0 as i64 - start as i64
        });
        assert!((late - early).abs() < 480, "{name}: {early}, {late}");
        assert_eq!(read.warnings.contains(&ReadWarning::DamagedAudio), is_built_in, "{name}");
    }

    folder.ffmpeg(
        "-i in.wav -af asetnsamples=960,asetpts='PTS+gte(T,2)*60/TB' -c:a libopus long.webm",
    );
    assert!(folder.decode("long.webm").frames().abs_diff(64 * SECOND) < 2000);
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_uneven_timestamps_make_no_holes() {
    let clicks = |(n, sample): (usize, f64)| if n % 5000 < 300 { sample } else { 0.02 * sample };
    let folder = Folder::with_sound(&[noise(4, 0.8, 4 * SECOND)
        .into_iter()
        .enumerate()
        .map(clicks)
        .collect()]);
    // A browser stamps each packet when it arrives, and Vorbis changes its block size at each click.
    folder.ffmpeg("-i in.wav even.webm -c:a libvorbis b.webm -c:a libvorbis -ar 16000 c.webm");
    folder.ffmpeg("-i even.webm -c copy -bsf:a setts=ts=TS+eq(mod(N\\,5)\\,0)*18 a.webm");
    for name in ["a.webm", "b.webm", "c.webm"] {
        assert_eq!(folder.decode(name).warnings, [], "{name}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_decodes_what_is_not_built_in_from_a_file_or_a_pipe() {
    use SampleFormat::*;
    let folder =
        Folder::with_sound(&(0..6).map(|seed| murmur(seed, SECOND / 2)).collect::<Vec<_>>());
    let cases = [
        ("-c:a aac a.m4a", F32),
        ("a.ogg", F32),
        ("-ac 2 -profile:a aac_main -aac_pred 1 a.aac", F32),
        ("-mapping_family 255 a.opus", F32),
        ("-c:a pcm_s24be a.mov", S24),
        ("-ac 2 -c:a alac -sample_fmt s16p b.mov", S16),
        ("-ac 2 -c:a libmp3lame a.mp4", F32),
        ("-ac 2 -c:a libopus -strict -2 a.caf", F32),
        ("-c:a pcm_s32le a.w64", S32),
        ("-ac 1 -ar 8000 -c:a gsm_ms a.wav", S16),
        ("-ac 2 -c:a mp2 a.mpg", S16),
    ];
    folder.ffmpeg(&format!("-i in.wav {}", cases.map(|case| case.0).join(" ")));
    for (output, format) in cases {
        let name = output.rsplit(' ').next().unwrap();
        let (read, expected) =
            (folder.open(name), floats(&folder.ffmpeg(&format!("-i {name} -f f64le -"))));
        assert_eq!((read.spec.format, &read.warnings), (format, &vec![]), "{name}");
        assert!(read.interleaved().len().abs_diff(expected.len()) <= 6 * 1200, "{name}");
        assert!(largest_difference(&read.interleaved(), &expected) < 1e-5, "{name}");
    }

    let mut child =
        folder.fustft("render - out.wav --preset flat").stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&folder.read("a.mov")).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(folder.decode("out.wav").channels == folder.open("a.mov").channels);
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_tracks_are_counted_alike_whoever_decodes_them() {
    let sounds = [murmur(5, SECOND), murmur(6, SECOND)];
    let folder = Folder::with("1.wav", &float_wav(48_000, &sounds[..1]));
    folder.write("2.wav", float_wav(48_000, &sounds[1..]));
    let maps = "-map 2 -map 0 -map 1";
    folder.ffmpeg(&format!(
        "-i 1.wav -i 2.wav {PICTURE} {maps} -c:v libx265 -x265-params log-level=none a.mp4 \
         {maps} -c:v mpeg4 -c:a:0 ac3 -c:a:1 flac a.mkv"
    ));
    for name in ["a.mp4", "a.mkv"] {
        let render = format!("render {name} out.wav --force --preset flat");
        assert_says(folder.run(&render), "track 1 was taken, of its 2");
        assert!(find(&sounds[0][4800..], &folder.decode("out.wav").channels[0]).1 > 0.95);
        assert_says(folder.without_ffmpeg(0, &format!("{render} --track 2")), "from track 2 of 2");
        assert!(find(&sounds[1][4800..], &folder.decode("out.wav").channels[0]).1 > 0.95);
        folder.fails(&format!("{render} --track 3"), 1, "no audio track 3, only 2");
    }
    folder.fails("render 1.wav new.wav --track 2", 1, "no audio track 2");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_skipping_arrives_where_reading_would() {
    let folder = Folder::with_sound(&[murmur(7, 4 * SECOND)]);
    folder.ffmpeg("-i in.wav a.mp3 a.flac a.ogg");
    for name in ["in.wav", "a.mp3", "a.flac", "a.ogg"] {
        let whole = folder.decode(name).channels.remove(0);
        let mut reader = AudioReader::open(folder.path(name)).unwrap();
        assert_eq!(reader.skip(150_001).unwrap(), 150_001);
        assert!(reader.read_to_end::<f64>().unwrap()[0] == whole[150_001..], "{name}");
        assert_eq!(reader.warnings(), [], "{name}");
        let mut reader = AudioReader::open(folder.path(name)).unwrap();
        assert_eq!(reader.skip(u64::MAX).unwrap(), whole.len() as u64, "{name}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_ogg_that_lost_a_page_has_its_gap_in_the_right_place() {
    let sound = murmur(8, 4 * SECOND);
    let folder = Folder::with_sound(std::slice::from_ref(&sound));
    folder.ffmpeg("-i in.wav a.opus a.ogg");
    for name in ["a.opus", "a.ogg"] {
        let whole = folder.read(name);
        // Two pages of headers, then one for each second.
        let pages: Vec<_> =
            (0..whole.len()).filter(|&at| whole[at..].starts_with(b"OggS")).collect();
        let mut damaged = whole.clone();
        damaged[pages[3] + 500] ^= 1;
        for file in [[&whole[..pages[3]], &whole[pages[4]..]].concat(), damaged] {
            let read = decode(&file).unwrap();
            assert_eq!(read.warnings, [ReadWarning::DamagedAudio], "{name}");
            for start in [SECOND / 4, 9 * SECOND / 4, 13 * SECOND / 4] {
                let at = find(&sound[start..start + SECOND / 2], &read.channels[0]).0;
                assert!(at.abs_diff(start) < 480, "{name}: {start} is at {at}");
            }
        }
    }
}
