//! Writes ID3v2.4, which is where WAV keeps cover art and the tags that `LIST INFO` has no name for.

use super::Metadata;

const TEXT_FRAMES: [(&str, &[u8; 4]); 12] = [
    ("TITLE", b"TIT2"),
    ("ARTIST", b"TPE1"),
    ("ALBUM", b"TALB"),
    ("ALBUMARTIST", b"TPE2"),
    ("COMPOSER", b"TCOM"),
    ("DATE", b"TDRC"),
    ("GENRE", b"TCON"),
    ("COPYRIGHT", b"TCOP"),
    ("TRACKNUMBER", b"TRCK"),
    ("DISCNUMBER", b"TPOS"),
    ("ISRC", b"TSRC"),
    ("BPM", b"TBPM"),
];
const UTF8: &[u8] = &[3];

/// Seven bits to a byte.
fn syncsafe(size: usize) -> [u8; 4] {
    [21, 14, 7, 0].map(|shift| (size >> shift) as u8 & 0x7f)
}

pub fn tag(metadata: &Metadata) -> Vec<u8> {
    let mut frames = Vec::new();
    let mut push = |id: &[u8; 4], parts: &[&[u8]]| {
        let body = parts.concat();
        frames.extend([id, &syncsafe(body.len())[..], &[0, 0], &body].concat());
    };
    for (name, first_value) in &metadata.tags {
        if metadata.tag(name) != Some(first_value) {
            continue;
        }
        // A frame appears once, with zeros between its values.
        let values = metadata.tags.iter().filter(|tag| tag.0 == *name).map(|tag| tag.1.as_bytes());
        let values = values.collect::<Vec<_>>().join(&0);
        match (name.as_str(), TEXT_FRAMES.iter().find(|frame| frame.0 == name)) {
            (_, Some((_, id))) => push(id, &[UTF8, &values]),
            ("COMMENT", _) => push(b"COMM", &[UTF8, b"XXX\0", &values]),
            ("LYRICS", _) => push(b"USLT", &[UTF8, b"XXX\0", &values]),
            _ => push(b"TXXX", &[UTF8, name.as_bytes(), &[0], &values]),
        }
    }
    for picture in &metadata.pictures {
        let media_type = picture.media_type.as_bytes();
        push(b"APIC", &[UTF8, media_type, &[0, picture.usage, 0], &picture.bytes]);
    }
    [b"ID3\x04\0\0", &syncsafe(frames.len())[..], &frames].concat()
}
