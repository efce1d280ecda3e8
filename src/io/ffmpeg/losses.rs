//! Compares what went into ffmpeg with what came out, and names what was not kept.

use super::probe::{Kind, Probe, Stream};
use crate::io::metadata::{ffmetadata_tags, is_stale};

/// A property of a track: its name, what ffmpeg's listing calls it, and its atoms in MP4 and MOV.
const MARKS: [(&str, &[&str], &[&str]); 10] = [
    ("the picture's rotation", &["rotation of"], &[]),
    ("the Dolby Vision mark", &["dovi configuration"], &["dvcC", "dvvC", "dvwC"]),
    ("the 360° mark", &["spherical"], &["sv3d", "GSpherical"]),
    ("the 3D mark", &["stereo3d", "stereo 3d"], &["st3d", "vexu"]),
    ("the second view of the 3D picture", &[], &["lhvC"]),
    ("the HDR mastering display data", &["mastering display"], &["mdcv", "SmDm"]),
    ("the HDR light level", &["content light level"], &["clli", "CoLL"]),
    ("the HDR viewing environment", &["ambient viewing"], &["amve"]),
    ("the picture's cropping", &["frame cropping"], &[]),
    ("the ambisonic mark", &["ambisonic"], &["SA3D"]),
];
/// Lines of the listing that name a mark only to say that there is nothing to it.
const EMPTY_MARKS: [&str; 3] = ["rotation of 0.00", "rotation of -0.00", ": 2d"];
/// Beginnings of the names of tags that tell of the old container.
const TECHNICAL_TAGS: [&str; 9] = [
    "encod",
    "handler_name",
    "vendor_id",
    "major_brand",
    "minor_version",
    "compatible_brands",
    "duration",
    "isvbr",
    "wmfsdk",
];
/// ffmpeg may break a longer value in its listing.
const COMPARED_LETTERS: usize = 40;

fn has_mark(stream: &Stream, words: &[&str], atoms: &[&str]) -> bool {
    let is_listed = stream.properties.iter().any(|line| {
        words.iter().any(|it| line.contains(it)) && !EMPTY_MARKS.iter().any(|it| line.contains(it))
    });
    is_listed || atoms.iter().any(|atom| stream.track.has(atom))
}

/// `carried` holds the index in `input` of each stream of `output`.
pub fn of_tracks(input: &Probe, carried: &[usize], output: &Probe) -> Vec<String> {
    let mut losses = Vec::new();
    // MP4 lists its cover last, wherever it was.
    let is_track = |stream: &&Stream| stream.kind != Kind::Cover;
    let sent = carried.iter().filter_map(|index| input.stream(*index)).filter(is_track);
    for (old, new) in sent.zip(output.streams.iter().filter(is_track)) {
        for (name, words, atoms) in MARKS {
            if has_mark(old, words, atoms) && !has_mark(new, words, atoms) {
                losses.push(name.to_owned());
            }
        }
        if old.has_name() && !new.has_name() {
            losses.push("a track's name".to_owned());
        }
    }
    for (kind, name) in [(Kind::Video, "a picture track"), (Kind::Subtitle, "a subtitle track")] {
        let sent = input.of_kind(kind).filter(|stream| carried.contains(&stream.index));
        if output.of_kind(kind).count() < sent.count() {
            losses.push(name.to_owned());
        }
    }
    losses
}

/// `sent` is in ffmpeg's text format. A tag counts as kept if its name or its value is found, because
/// containers rename tags and rewrite dates.
pub fn of_tags(sent: &str, output: &Probe) -> Vec<String> {
    let listing = output.listing.to_lowercase();
    let is_lost = |(name, value): &(String, String)| {
        let name = name.to_lowercase();
        let start: String =
            value.chars().take_while(|it| *it >= ' ').take(COMPARED_LETTERS).collect();
        let is_named =
            listing.lines().any(|line| line.split(':').next().unwrap_or("").trim() == name);
        !TECHNICAL_TAGS.iter().any(|start| name.starts_with(start))
            && !is_stale(&name)
            && !is_named
            && !listing.contains(&start.to_lowercase())
    };
    let tags = ffmetadata_tags(sent);
    let names: Vec<_> =
        tags.filter(is_lost).map(|tag| tag.0.replace(char::is_control, " ")).collect();
    let tags = match &names[..] {
        [] => None,
        [name] => Some(format!("the tag {name}")),
        names => Some(format!("each of the tags {}", names.join(", "))),
    };
    let lacks_chapters = sent.contains("\n[CHAPTER]\n") && !listing.contains("chapter #");
    tags.into_iter().chain(lacks_chapters.then(|| "the list of chapters".to_owned())).collect()
}
