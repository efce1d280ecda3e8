//! What cameras, phones and recorders write: it is kept, or its loss is named.

use crate::support::*;

const PICTURE: &str = "-f lavfi -i testsrc=s=64x48:r=25:d=1";

fn material() -> Folder {
    Folder::with_sound(&[murmur(1, 48_000)])
}

fn holds(folder: &Folder, name: &str, bytes: &[u8]) -> bool {
    folder.read(name).windows(bytes.len()).any(|found| found == bytes)
}

fn picture_times_s(folder: &Folder, name: &str) -> Vec<f64> {
    let arguments = format!("-v error -of json -select_streams v -show_frames {name}");
    let listing = ends_with(0, &mut folder.program("ffprobe", &arguments)).stdout;
    let listing: serde_json::Value = serde_json::from_slice(&listing).unwrap();
    let time = |frame: &serde_json::Value| {
        frame["pts_time"].as_str().or(frame["pkt_pts_time"].as_str()).unwrap().parse().unwrap()
    };
    listing["frames"].as_array().unwrap().iter().map(time).collect()
}

/// Renames the last atom of that name, in a file whose index comes last.
fn rename_atom(file: &mut [u8], old: &[u8; 4], new: &[u8; 4]) {
    let at = file.windows(4).rposition(|found| found == old).unwrap();
    file[at..at + 4].copy_from_slice(new);
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_takes_no_unnamed_microphone_for_a_subwoofer() {
    for count in [3, 6, 8] {
        let tone = |index| sine(1000.0 + 400.0 * f64::from(index), 0.2, 48_000, 12_000);
        let channels: Vec<_> = (0..count).map(tone).collect();
        let folder = Folder::with_sound(&channels);
        for name in ["out.m4a", "out.ogg", "out.opus"] {
            let render = format!("render in.wav {name} --preset flat");
            if (count, name) == (6, "out.ogg") {
                folder.fails(&render, 1, "six channels");
                continue;
            }
            folder.run(&render);
            for (read, written) in folder.open(name).channels.iter().zip(&channels) {
                assert!(find(&written[..4800], read).1 > 0.95, "{name}, {count} channels");
                assert!((rms_db(&read[..9600]) - rms_db(written)).abs() < 1.0, "{name}, {count}");
            }
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_shows_b_frames_in_order_or_says_that_it_cannot() {
    let folder = material();
    folder.ffmpeg(&format!(
        "{PICTURE} -i in.wav -c:v mpeg4 -bf 2 -c:a mp2 in.avi -c:v mpeg2video -bf 2 in.mpg \
         -pix_fmt yuv420p -c:v libx264 -c:a mp2 h264.avi"
    ));
    for (input, output) in [("in.avi", "out.mkv"), ("in.mpg", "out.mp4")] {
        let messages = folder.run(&format!("render {input} {output} --preset flat"));
        assert!(!messages.contains("warning"), "{messages}");
        let times = picture_times_s(&folder, output);
        assert!(times.len() == 25 && times.is_sorted_by(|a, b| a < b), "{output}: {times:?}");
    }
    assert_says(folder.run("render h264.avi h264.mp4 --preset flat"), "B-frames");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_keeps_joined_clips_and_aac_in_matroska_in_sync() {
    let (folder, second) = (material(), murmur(2, 48_000));
    folder.write("second.wav", float_wav(48_000, std::slice::from_ref(&second)));
    for (sound, clip) in [("in", "1.ts"), ("second", "2.ts"), ("second", "in.mp4")] {
        let codec = if clip == "in.mp4" { "aac" } else { "ac3" };
        folder.ffmpeg(&format!(
            "{PICTURE} -i {sound}.wav -pix_fmt yuv420p -c:v libx264 -c:a {codec} {clip}"
        ));
    }
    folder.write("in.ts", [folder.read("1.ts"), folder.read("2.ts")].concat());
    for (input, output, picture, most_s) in
        [("in.ts", "out.mp4", 35, 0.07), ("in.mp4", "out.mkv", 10, 0.005)]
    {
        folder.run(&format!("render {input} {output} --preset flat"));
        let sound_s = find(&second[24_000..], &folder.played(output, 0)).0 as f64 / 48_000.0 - 0.1;
        let start_s: f64 =
            folder.probe(output)["format"]["start_time"].as_str().unwrap().parse().unwrap();
        let slip_s = sound_s + start_s - picture_times_s(&folder, output)[picture];
        assert!(slip_s.abs() < most_s, "{output}: {slip_s}");
        let times = picture_times_s(&folder, output);
        assert!(times.array_windows().all(|[a, b]| b - a < 0.1), "{output} pauses: {times:?}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_keeps_names_and_hevcs_tag_and_names_the_marks_that_it_loses() {
    let folder = material();
    folder.ffmpeg(&format!(
        "{PICTURE} -i in.wav -map 0 -map 1 -map 1 -pix_fmt yuv420p -c:v libx265 -x265-params log-level=none \
         -metadata:s:a:0 title=Lavalier -metadata:s:a:1 title=OpenedBy in.mp4"
    ));
    for [from, to] in ["in.mp4", "1.mkv", "2.mp4", "3.mov"].array_windows() {
        let messages = folder.run(&format!("render {from} {to} --preset flat --track 1"));
        assert!(!messages.contains("warning"), "{messages}");
        assert!(holds(&folder, to, b"Lavalier") && holds(&folder, to, b"OpenedBy"), "{to}");
    }
    assert_eq!(folder.probe("2.mp4")["streams"][0]["codec_tag_string"], "hvc1");

    // An atom that says nothing of importance stands in for each mark.
    let mut file = folder.read("in.mp4");
    rename_atom(&mut file, b"pasp", b"lhvC");
    rename_atom(&mut file, b"esds", b"dapa");
    rename_atom(&mut file, b"mp4a", b"apac");
    folder.write("phone.mov", file);
    let messages = folder.run("render phone.mov out.mov --preset flat");
    assert_says(&messages, "an audio track (");
    assert!(messages.contains("second view") != holds(&folder, "out.mov", b"lhvC"), "{messages}");
    assert!(!holds(&folder, "out.mov", b"apac"));

    let mut file = folder.read("in.mp4");
    let matrix = file.windows(4).position(|found| found == b"tkhd").unwrap() + 44;
    file[matrix..][..20]
        .copy_from_slice([0, 1, 0, -1, 0].map(|it: i32| (it << 16).to_be_bytes()).as_flattened());
    folder.write("upright.mp4", file);
    for output in ["upright.mov", "upright.mkv"] {
        let is_told =
            folder.run(&format!("render upright.mp4 {output} --preset flat")).contains("rotation");
        let is_kept = folder.probe(output)["streams"][0].to_string().contains("Display Matrix");
        assert!(is_told != is_kept, "{output}");
    }

    folder.ffmpeg("-i in.wav -metadata title=Kept -metadata mood=Gloomy in.flac");
    let messages = folder.run("render in.flac out.m4a --preset flat");
    assert_says(messages, "the tag mood does not fit");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_refusals_name_their_cause() {
    let folder = material();
    folder.ffmpeg(&format!("{PICTURE} -i in.wav -c:v prores_ks -c:a pcm_s24le in.mov"));
    folder.fails(
        "render in.mov out.mp4",
        1,
        "prores track, which is copied untouched; use .mov or .mkv",
    );
    for name in ["out.ogg", "out.mp3", "out.m4a"] {
        folder.fails(&format!("render in.wav {name} --rate 16k --bitrate 192"), 1, "bit rate");
    }
    folder.fails("render in.wav out.opus --rate 44100", 1, "48000");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_inputs_that_are_cut_or_damaged_are_named_so() {
    let folder = material();
    for name in ["in.wmv", "in.m2ts", "in.ts", "in.avi", "in.flv", "in.w64", "in.wv"] {
        let picture = if ["in.w64", "in.wv"].contains(&name) { "" } else { PICTURE };
        folder.ffmpeg(&format!("{picture} -i in.wav -ar 44100 -frame_size 4096 {name}"));
        let render = format!("render {name} out.wav --preset flat --force");
        assert!(!folder.run(&render).contains("warning"), "{name}");
        let whole = folder.read(name);
        folder.write(name, &whole[..(whole.len() * 2 / 3) | 1]);
        assert_says(folder.run(&render), "cut short");
    }
    folder.ffmpeg("-i in.wav -b:a 192k in.ac3");
    let mut file = folder.read("in.ac3");
    file[10_000..14_000].fill(0);
    folder.write("in.ac3", file);
    assert_says(folder.run("render in.ac3 ac3.wav --preset flat"), "may come early");
}
