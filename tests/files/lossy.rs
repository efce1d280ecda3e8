//! MP3, M4A, Opus and Ogg as output.

use crate::support::*;

const TYPES: [(&str, &str); 4] =
    [("mp3", "mp3"), ("m4a", "aac"), ("opus", "opus"), ("ogg", "vorbis")];
const TITLE: &str = "-i x; #1 = \"100%\" \\ 日本語\n[CHAPTER]";

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_outputs_are_in_time_and_have_the_bit_rate() {
    let sound: Vec<_> =
        murmur(1, 96_000).iter().zip(noise(2, 0.02, 96_000)).map(|(a, b)| a + b).collect();
    let folder = Folder::with_sound(std::slice::from_ref(&sound));
    for (extension, codec) in TYPES {
        let name = format!("out.{extension}");
        folder.run(&format!("render in.wav {name} --preset flat --bitrate 96k"));
        assert_eq!(folder.probe(&name)["streams"][0]["codec_name"], codec);
        let played = folder.played(&name, 0);
        let (at, likeness) = find(&sound[4800..], &played);
        assert!(at == 4800 && likeness > 0.98, "{name}: {at}, {likeness}");
        assert!(played.len().abs_diff(sound.len()) <= 1024, "{name}: {}", played.len());
        let kbps = folder.read(&name).len() * 8 / 2000;
        assert!((70..125).contains(&kbps), "{name}: {kbps} kbit/s");
    }
    folder.fails("render in.wav new.wav --bitrate 96", 2, "lossless");
    folder.fails("render in.wav new.mp3 --format s16", 2, "lossy");
    folder.fails("render in.wav new.mp3 --bitrate 999", 1, "8 to 320");
    assert_says(folder.without_ffmpeg(1, "render in.wav new.mp3"), "MP3 needs ffmpeg");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_outputs_keep_their_channels_apart_or_are_refused() {
    let channels: Vec<_> = (0..4).map(|seed| murmur(seed, 24_000)).collect();
    let folder = Folder::with_sound(&channels);
    for name in ["out.opus", "out.ogg", "out.m4a"] {
        folder.run(&format!("render in.wav {name} --preset flat"));
        for (read, written) in folder.open(name).channels.iter().zip(&channels) {
            assert!(find(written, read).1 > 0.95, "{name}");
        }
    }
    folder.fails("render in.wav out.mp3", 1, "up to 2 channels");
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_tags_chapters_and_cover_survive_a_round_of_every_type() {
    let folder = Folder::with_sound(&[murmur(1, 96_000)]);
    let escaped: String = TITLE
        .chars()
        .flat_map(|c| "=;#\\\n".contains(c).then_some('\\').into_iter().chain([c]))
        .collect();
    let chapter = |start, end, name| {
        format!("[CHAPTER]\nTIMEBASE=1/1000\nSTART={start}\nEND={end}\ntitle={name}\n")
    };
    let tags = format!(
        ";FFMETADATA1\ntitle={escaped}\nalbum_artist=Us\ntrack=3/9\nREPLAYGAIN_TRACK_GAIN=3 dB\n"
    );
    folder.write("tags.txt", tags + &chapter(0, 1600, "One") + &chapter(1600, 2000, "Två"));
    folder.ffmpeg("-f lavfi -i testsrc=s=32x32 -frames:v 1 cover.png");
    folder
        .ffmpeg("-i in.wav -i tags.txt -i cover.png -map 0 -map 2 -map_metadata 1 -c:v copy 0.mp3");

    let names = ["0.mp3", "1.m4a", "2.opus", "3.ogg", "4.mp3", "5.m4a", "6.flac", "7.wav", "8.mp3"];
    for [from, to] in names.array_windows() {
        folder.run(&format!("render {from} {to} --preset flat"));
        if !["mp3", "m4a", "opus", "ogg"].iter().any(|extension| to.ends_with(extension)) {
            continue;
        }
        let found = folder.probe(to);
        let places = [&found["format"]["tags"], &found["streams"][0]["tags"]];
        let tags = || places.iter().filter_map(|tags| tags.as_object()).flatten();
        let tag = |name: &str| {
            tags().find(|tag| tag.0.eq_ignore_ascii_case(name)).and_then(|tag| tag.1.as_str())
        };
        assert_eq!((tag("title"), tag("album_artist")), (Some(TITLE), Some("Us")), "{to}");
        assert!(tag("track").is_some_and(|track| track.starts_with('3')), "{to}");
        assert_eq!(tag("replaygain_track_gain"), None, "{to}");
        let second = &found["chapters"][1];
        assert_eq!(
            (&second["start_time"], &second["tags"]["title"]),
            (&"1.600000".into(), &"Två".into()),
            "{to}"
        );
        let cover = folder.ffmpeg(&format!("-i {to} -map 0:v -c copy -f image2pipe -"));
        assert!(cover == folder.read("cover.png"), "{to}");
    }
}
