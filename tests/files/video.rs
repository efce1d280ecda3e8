//! New sound under an untouched picture.

use crate::support::*;

const SECOND: usize = 48_000;

/// Two sounds, a picture and subtitles.
fn material() -> (Folder, Vec<f64>) {
    let voice = murmur(1, 2 * SECOND);
    let folder = Folder::with("voice.wav", &float_wav(48_000, std::slice::from_ref(&voice)));
    folder.write("game.wav", float_wav(48_000, &[murmur(2, 2 * SECOND)]));
    folder.write("words.srt", "1\n00:00:00,500 --> 00:00:01,000\nHello\n");
    (folder, voice)
}

fn packets(folder: &Folder, name: &str, stream: &str) -> Vec<u8> {
    folder.ffmpeg(&format!("-i {name} -map 0:{stream} -c copy -f md5 -"))
}

/// How long after the first picture `part` is heard, in frames.
fn delay(folder: &Folder, name: &str, track: usize, part: &[f64]) -> f64 {
    let found = folder.probe(name);
    let seconds =
        |of: &serde_json::Value| of["start_time"].as_str().unwrap().parse::<f64>().unwrap();
    let picture_s = seconds(&found["streams"][0]) - seconds(&found["format"]);
    let (at, likeness) = find(part, &folder.played(name, track));
    assert!(likeness > 0.9, "{name}: {likeness}");
    at as f64 - picture_s * SECOND as f64
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_videos_get_new_sound_in_sync_and_keep_all_else() {
    let (folder, voice) = material();
    let cases = [
        ("mp4", "-c:v libx264 -c:s mov_text", "aac"),
        ("mov", "-c:v libx264 -c:s mov_text -c:a pcm_s24be", "pcm_s24le"),
        ("mkv", "-c:v libx264 -c:a aac", "aac"),
        ("webm", "-c:v libvpx -c:a libopus", "opus"),
    ];
    for (extension, codecs, new_codec) in cases {
        let [input, output] = ["in", "out"].map(|stem| format!("{stem}.{extension}"));
        folder.ffmpeg(&format!(
            "-f lavfi -i testsrc=s=64x64:r=10:d=2 -i game.wav -itsoffset 0.4 -i voice.wav -i words.srt \
             -map 0 -map 1 -map 2 -map 3 -pix_fmt yuv420p {codecs} -metadata title=Film \
             -metadata:s:a:1 language=fra -metadata:s:s:0 language=deu {input}"
        ));
        let messages =
            folder.run(&format!("render {input} {output} --track 2 --preset flat --gain -6"));
        assert!(!messages.contains("warning"), "{messages}");
        for stream in ["v", "a:0", "s"] {
            assert_eq!(
                packets(&folder, &input, stream),
                packets(&folder, &output, stream),
                "{output} {stream}"
            );
        }
        let [before, after] = [&input, &output].map(|name| folder.probe(name));
        assert_eq!(after["streams"][2]["codec_name"], new_codec);
        assert_eq!(after["format"]["tags"]["title"], "Film");
        for index in 0..4 {
            let [old, new] = [&before, &after].map(|file| &file["streams"][index]);
            assert_eq!(old["tags"]["language"], new["tags"]["language"], "{output} {index}");
            assert_eq!(old["disposition"], new["disposition"], "{output} {index}");
        }
        let [old, new] = [&input, &output].map(|name| delay(&folder, name, 1, &voice[4800..]));
        // ffmpeg 5.1 writes any Opus in Matroska early by its pre-skip, even a track that it copies.
        let allowance = if new_codec == "opus" { 312.0 } else { 0.0 };
        assert!((new - old).abs() < 100.0 + allowance, "{output}: {old}, {new}");
        let [old, new] =
            [&input, &output].map(|name| rms_db(&folder.played(name, 1)[SECOND..2 * SECOND]));
        assert!((new - old + 6.0).abs() < 0.3, "{output}: {old}, {new}");
    }

    folder.run("render in.mkv other.mp4 --track 2 --preset flat");
    assert_eq!(folder.probe("other.mp4")["streams"][3]["codec_name"], "mov_text");
    folder.fails("render in.mp4 other.webm", 1, "use .mkv");
    assert_says(folder.without_ffmpeg(1, "render in.mp4 new.mp4"), "MP4 needs ffmpeg");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_videos_stay_in_sync_after_a_gap_or_a_late_picture() {
    let (folder, voice) = material();
    let picture = "-f lavfi -i testsrc=s=64x64:r=10:d=2";
    let gap = "-af asetnsamples=960,aselect='not(between(t,0.5,0.79))'";
    let codecs = "-pix_fmt yuv420p -c:v libx264 -c:a aac";
    folder.ffmpeg(&format!("{picture} -i voice.wav {gap} {codecs} gap.mp4"));
    folder.ffmpeg(&format!(
        "-itsoffset 0.3 {picture} -i voice.wav {codecs} -vsync 0 late.mkv {codecs} -vsync 0 late.ts"
    ));
    for (input, output) in [("gap.mp4", "1.mp4"), ("late.mkv", "2.mkv"), ("late.ts", "3.mp4")] {
        folder.run(&format!("render {input} {output} --preset flat"));
        let [old, new] = [input, output].map(|name| delay(&folder, name, 0, &voice[SECOND..]));
        assert!((new - old).abs() < 200.0, "{input}: {old}, {new}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_videos_keep_their_cover_and_a_cameras_tags() {
    let (folder, _) = material();
    folder.ffmpeg("-f lavfi -i testsrc=s=32x32 -frames:v 1 cover.png");
    folder.ffmpeg(
        "-f lavfi -i testsrc=s=32x32:r=25:d=2 -i voice.wav -c:v mpeg4 -c:a aac -attach cover.png \
         -metadata:s:t mimetype=image/png in.mkv -c:v mpeg4 -timecode 01:00:00:00 \
         -metadata com.apple.quicktime.make=Phone -movflags use_metadata_tags in.mov",
    );
    for [from, to] in ["in.mkv", "1.mkv", "2.mp4", "3.m4a", "4.mka"].array_windows() {
        folder.run(&format!("render {from} {to} --preset flat"));
        let found = folder.probe(to);
        let last = found["streams"].as_array().unwrap().last().unwrap();
        assert_eq!(last["disposition"]["attached_pic"], 1, "{to}");
    }
    folder.run("render in.mov out.mov --preset flat");
    let found = folder.probe("out.mov");
    assert_eq!(found["format"]["tags"]["com.apple.quicktime.make"], "Phone");
    assert_eq!(found["streams"][0]["tags"]["timecode"], "01:00:00:00");
}
