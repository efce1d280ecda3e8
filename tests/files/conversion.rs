//! `--rate`, `--mono`, `--dual-mono`, and the stored figures that follow the sound.

use crate::support::*;

fn scaled(sound: &[f64], gain: f64) -> Vec<f64> {
    sound.iter().map(|sample| gain * sample).collect()
}

fn with_mask(mask: u32, channels: &[Vec<f64>]) -> Vec<u8> {
    let data = float_wav(48_000, channels);
    wav(&extensible(FLOAT, channels.len() as u16, 32, mask), body_of(&data, b"data"))
}

#[test]
fn a_new_rate_keeps_time_level_and_length_and_lets_nothing_fold_back() {
    for (from_hz, to_hz) in [(48_000, 44_100), (8000, 48_000), (192_000, 16_000), (44_101, 32_000)]
    {
        let tone = |hz| float_wav(from_hz, &[sine(hz, 0.5, from_hz, from_hz as usize / 2)]);
        let folder = Folder::with("in.wav", &tone(100.0));
        let piped =
            folder.succeeds(&format!("render in.wav - --preset flat --rate {to_hz}")).stdout;
        let (output, frames) = (decode(&piped).unwrap(), to_hz as usize / 2);
        assert_eq!((output.spec.sample_rate_hz, output.frames()), (to_hz, frames));
        assert_eq!(output.warnings, []);
        let expected = sine(100.0, 0.5, to_hz, frames - 2000);
        let error = largest_difference(&output.channels[0][2000..], &expected[2000..]);
        // Between odd rates, the sound may shift by a part of a sample.
        let most = if from_hz == 44_101 { 0.5 * 628.0 / f64::from(to_hz) } else { 1e-5 };
        assert!(error < most, "{from_hz} to {to_hz} Hz: {error}");
        if to_hz < from_hz {
            folder.write("in.wav", tone(0.53 * f64::from(to_hz)));
            folder.run(&format!("render in.wav out.wav --preset flat --rate {to_hz}"));
            let left_db = rms_db(&folder.decode("out.wav").channels[0][2000..frames - 2000]);
            assert!(left_db < -80.0, "{from_hz} to {to_hz} Hz: {left_db}");
        }
    }
    Folder::with("in.wav", &noise_wav(9)).fails("render in.wav out.wav --rate 44.1", 2, "8000");
}

#[test]
fn mono_takes_a_live_side_turns_a_reversed_one_and_keeps_a_quiet_guest() {
    let (voice, hiss) = (murmur(1, 96_000), noise(2, 1e-4, 96_000));
    let host = [&voice[..48_000], &hiss[..48_000]].concat();
    let guest = [&hiss[48_000..], &scaled(&voice[48_000..], 0.03)[..]].concat();
    let both = host.iter().zip(&guest).map(|(host, guest)| 0.5 * (host + guest)).collect();
    let cases = [
        ([voice.clone(), voice.clone()], &voice, None),
        ([hiss.iter().map(|it| it + 0.02).collect(), voice.clone()], &voice, Some("right channel")),
        ([voice.clone(), scaled(&voice, -1.0)], &voice, Some("polarity")),
        ([host, guest], &both, None),
    ];
    for (index, (channels, expected, words)) in cases.into_iter().enumerate() {
        let folder = Folder::with_sound(&channels);
        let mut piped = folder.fustft("render - out.wav --preset flat --mono");
        ends_with(0, piped.stdin(std::fs::File::open(folder.path("in.wav")).unwrap()));
        let output = folder.decode("out.wav");
        assert_eq!((output.spec.channels, output.frames()), (1, 96_000));
        assert!(largest_difference(&output.channels[0], expected) < 1e-6, "case {index}");

        let messages = folder.run("render in.wav stereo.wav");
        assert_eq!(messages.contains("--mono"), words.is_some(), "{messages}");
        assert_says(messages, words.unwrap_or_default());
    }
}

#[test]
fn channels_weigh_as_their_speakers_do() {
    // By BS.1770, a full-scale sine of 997 Hz in one front channel has −3.01 LUFS.
    let cases = [
        (0, 6, 3, "", 0.0),
        (0x3f, 6, 4, "", 1.5),
        (0x63f, 8, 4, "", 0.0),
        (0x63f, 8, 6, "", 1.5),
        (0x4, 1, 0, "--dual-mono", 3.0),
        (0x3, 2, 0, "--dual-mono", 0.0),
    ];
    for (mask, count, live, option, weight_db) in cases {
        let mut channels = vec![vec![0.0; 24_000]; count];
        channels[live] = sine(997.0, 0.1, 48_000, 24_000);
        let folder = Folder::with("in.wav", &with_mask(mask, &channels));
        folder.run(&format!("render in.wav out.wav --preset flat --loudness -23 {option}"));
        let gain_db = rms_db(&folder.decode("out.wav").channels[live]) - rms_db(&channels[live]);
        assert!((gain_db + weight_db).abs() < 0.15, "{mask:#x}, channel {live}: {gain_db}");
    }
}

#[test]
fn stored_figures_follow_the_sound_or_go() {
    let mut bext = vec![0; 602];
    bext[338..346].copy_from_slice(&96_000_u64.to_le_bytes());
    bext[346] = 2;
    bext[412..414].copy_from_slice(&(-2300_i16).to_le_bytes());
    let frame = |id: &[u8], body: &[u8]| [id, &[0, 0, 0, body.len() as u8, 0, 0], body].concat();
    let frames =
        [frame(b"TXXX", b"\0replaygain_track_gain\0-3 dB"), frame(b"TIT2", b"\0Take")].concat();
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let cue = |frame| words(&[1, 7, frame, u32::from_le_bytes(*b"data"), 0, 0, frame]);
    let sampler = |period_ns, end| words(&[0, 0, period_ns, 60, 0, 0, 0, 1, 0, 7, 0, 0, end, 0, 0]);
    let ixml = "<BWFXML><TAKE>4</TAKE><LOUDNESS>-23</LOUDNESS><FILE_SAMPLE_RATE>48000</FILE_SAMPLE_RATE></BWFXML>";
    let sound = float_wav(48_000, &[murmur(1, 24_000)]);
    let file = riff(&[
        chunk(b"fmt ", body_of(&sound, b"fmt ")),
        chunk(b"bext", &bext),
        chunk(b"data", body_of(&sound, b"data")),
        chunk(b"id3 ", &[&b"ID3\x03\0\0\0\0\0"[..], &[frames.len() as u8], &frames].concat()),
        chunk(b"cue ", &cue(12_000)),
        chunk(b"smpl", &sampler(20_833, 6000)),
        chunk(b"iXML", ixml.as_bytes()),
    ]);
    let folder = Folder::with("in.wav", &file);
    folder.run("render in.wav same.wav --preset flat");
    for id in [b"bext", b"id3 ", b"iXML"] {
        assert_eq!(body_of(&folder.read("same.wav"), id), body_of(&file, id));
    }

    folder.run("render in.wav out.wav --preset flat --loudness -16 --rate 16000");
    let output = folder.read("out.wav");
    assert_eq!(body_of(&output, b"bext")[338..346], 32_000_u64.to_le_bytes());
    assert_eq!(body_of(&output, b"bext")[412..422], [0xff, 0x7f].repeat(5));
    let id3 = String::from_utf8_lossy(body_of(&output, b"id3 "));
    assert!(id3.contains("Take") && !id3.contains("replaygain"), "{id3:?}");
    assert_eq!(body_of(&output, b"cue "), cue(4000));
    assert_eq!(body_of(&output, b"smpl"), sampler(62_500, 2000));
    assert_eq!(body_of(&output, b"iXML"), b"<BWFXML><TAKE>4</TAKE></BWFXML>");
}
