//! Tags and chapters in ffmpeg's text format, which is how they pass to and from it.

use std::fmt::Write;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::flac::{chapter_comments, picture_block};
use super::tags::{is_stale, legal_name};
use super::{Marker, Metadata, Picture};
use crate::io::spec::AudioSpec;

/// Ours and ffmpeg's, where they differ in more than case.
const NAMES: [(&str, &str); 4] = [
    ("ALBUMARTIST", "album_artist"),
    ("TRACKNUMBER", "track"),
    ("DISCNUMBER", "disc"),
    ("LABEL", "publisher"),
];
const TOTALS: [(&str, &str); 2] = [("TRACKNUMBER", "TRACKTOTAL"), ("DISCNUMBER", "DISCTOTAL")];
/// Beginnings of the names under which ffmpeg lists what is no tag.
const TECHNICAL_NAMES: [&str; 4] = ["ENCODER", "DURATION", "ID3V2_PRIV", "TLEN"];
const FRONT_COVER: u8 = 3;

/// Where the output keeps chapters and pictures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TagStyle {
    /// Among the comments, as Ogg does. ffmpeg itself would drop the pictures and round the times wrongly.
    Comments,
    /// In places of their own.
    Separate,
}

fn push_entry(text: &mut String, name: &str, value: &str) {
    for (part, end) in [(name, '='), (value, '\n')] {
        // ffmpeg takes a backslash before the end of the line as an escape, even an escaped one.
        let space = part.ends_with('\\').then_some(' ');
        for letter in part.chars().filter(|letter| *letter != '\0').chain(space) {
            if "=;#\\\n\r".contains(letter) {
                text.push('\\');
            }
            text.push(letter);
        }
        text.push(end);
    }
}

/// Each line as its name and value. A section's heading has no value.
fn entries(text: &str) -> Vec<(String, Option<String>)> {
    let mut entries = Vec::new();
    let (mut name, mut value) = (String::new(), None::<String>);
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '\n' => entries.push((std::mem::take(&mut name), value.take())),
            '=' if value.is_none() => value = Some(String::new()),
            '\\' => value.as_mut().unwrap_or(&mut name).extend(letters.next()),
            _ => value.as_mut().unwrap_or(&mut name).push(letter),
        }
    }
    entries
}

/// The tags of the whole file.
pub fn ffmetadata_tags(text: &str) -> impl Iterator<Item = (String, String)> + use<> {
    entries(text).into_iter().skip(1).map_while(|(name, value)| Some((name, value?)))
}

/// A text with a stream for each title.
pub fn stream_titles<'a>(titles: impl Iterator<Item = &'a str>) -> String {
    titles.fold(";FFMETADATA1\n".to_owned(), |mut text, title| {
        text.push_str("[STREAM]\n");
        push_entry(&mut text, "title", title);
        text
    })
}

impl Metadata {
    /// `spec` gives the rate of a WAV file's markers, and the end of the last chapter.
    pub fn to_ffmetadata(&self, spec: &AudioSpec, style: TagStyle) -> String {
        let mut all = self.with_wav_chunks_parsed(spec.sample_rate_hz);
        all.markers.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let mut text = ";FFMETADATA1\n".to_owned();
        for (name, first) in all.tags.iter().filter(|tag| all.tag(&tag.0) == Some(&tag.1)) {
            let values = all.tags.iter().filter(|tag| tag.0 == *name).map(|tag| tag.1.as_str());
            let mut value = values.collect::<Vec<_>>().join("; ");
            if style == TagStyle::Comments {
                push_entry(&mut text, name, &value);
            } else if !TOTALS.iter().any(|pair| pair.1 == name) {
                if let Some((_, total)) = TOTALS.iter().find(|pair| pair.0 == name) {
                    let total = all.tag(total).filter(|_| !first.contains('/'));
                    value = total.map_or_else(|| first.clone(), |total| format!("{first}/{total}"));
                }
                let theirs = NAMES.iter().find(|pair| pair.0 == name).map(|pair| pair.1);
                push_entry(&mut text, theirs.unwrap_or(&name.to_ascii_lowercase()), &value);
            }
        }
        if style == TagStyle::Comments {
            chapter_comments(&all).for_each(|(name, value)| push_entry(&mut text, &name, &value));
            if let Some(cover) = all.cover() {
                let block = BASE64_STANDARD.encode(picture_block(cover));
                push_entry(&mut text, "METADATA_BLOCK_PICTURE", &block);
            }
            return text;
        }
        let end_s = spec.frames.unwrap_or(0) as f64 / f64::from(spec.sample_rate_hz);
        for (index, marker) in all.markers.iter().enumerate() {
            let end_s = all.markers.get(index + 1).map_or(end_s, |next| next.seconds);
            let [start, end] =
                [marker.seconds, end_s.max(marker.seconds)].map(|s| (1000.0 * s).round() as u64);
            let _ = write!(text, "[CHAPTER]\nTIMEBASE=1/1000\nSTART={start}\nEND={end}\n");
            push_entry(&mut text, "title", &marker.name);
        }
        text
    }

    /// Adds the tags that are not here yet.
    pub fn add_ffmetadata_tags(&mut self, text: &str) {
        for (name, value) in ffmetadata_tags(text) {
            let ours = NAMES.iter().find(|pair| pair.1 == name).map(|pair| pair.0);
            let Some(name) = legal_name(ours.unwrap_or(&name)) else { continue };
            let is_dropped =
                is_stale(&name) || TECHNICAL_NAMES.iter().any(|start| name.starts_with(start));
            if !is_dropped && self.tag(&name).is_none() && self.make_room(value.len() as u64) {
                self.add_tag(&name, &value);
            }
        }
    }

    /// Takes the chapters, unless some are here already.
    pub fn add_ffmetadata_chapters(&mut self, text: &str) {
        if !self.markers.is_empty() {
            return;
        }
        let mut tick_s = 0.0;
        for (name, value) in entries(text) {
            match (name.as_str(), value, self.markers.last_mut()) {
                ("[CHAPTER]", None, _) => {
                    self.markers.push(Marker { seconds: 0.0, name: String::new() });
                }
                ("TIMEBASE", Some(base), Some(_)) => {
                    let ratio = base.split_once('/').and_then(|(ticks, per)| {
                        Some(ticks.parse::<f64>().ok()? / per.parse::<f64>().ok()?)
                    });
                    tick_s = ratio.filter(|ratio| ratio.is_finite()).unwrap_or(0.0);
                }
                ("START", Some(ticks), Some(marker)) => {
                    marker.seconds = tick_s * ticks.parse::<u64>().unwrap_or(0) as f64;
                }
                ("title" | "TITLE", Some(title), Some(marker)) => marker.name = title,
                _ => {}
            }
        }
    }

    pub fn has_pictures(&self) -> bool {
        !self.pictures.is_empty()
    }

    pub fn add_cover(&mut self, media_type: &str, bytes: &[u8]) {
        if self.make_room(bytes.len() as u64) {
            let media_type = media_type.to_owned();
            self.pictures.push(Picture { media_type, usage: FRONT_COVER, bytes: bytes.into() });
        }
    }

    /// The bytes of every picture, the front cover first.
    pub fn picture_files(&self, sample_rate_hz: u32) -> Vec<Arc<[u8]>> {
        let mut pictures = self.with_wav_chunks_parsed(sample_rate_hz).pictures;
        pictures.sort_by_key(|picture| picture.usage != FRONT_COVER);
        pictures.into_iter().map(|picture| picture.bytes).collect()
    }

    fn cover(&self) -> Option<&Picture> {
        self.pictures.iter().min_by_key(|picture| picture.usage != FRONT_COVER)
    }
}
