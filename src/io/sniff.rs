//! Tells a file's format from its first bytes.

/// Enough for four MP3 frames of the largest size after a partial one.
pub const SNIFF_BYTES: u64 = 8192;

/// What the built-in readers take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Wav,
    Aiff,
    Caf,
    Mp4,
    Flac,
    Matroska,
    Ogg,
    /// MP3, MP2 or AAC frames, or whatever follows an ID3 tag.
    Mpeg,
}

impl Container {
    pub fn name(self) -> &'static str {
        match self {
            Self::Wav => "WAV",
            Self::Aiff => "AIFF",
            Self::Caf => "CAF",
            Self::Mp4 => "MP4",
            Self::Flac => "FLAC",
            Self::Matroska => "Matroska",
            Self::Ogg => "Ogg",
            Self::Mpeg => "MPEG audio",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Empty,
    BuiltIn(Container),
    /// A format that ffmpeg reads.
    Foreign(&'static str),
    /// Something that people mistake for audio.
    NotAudio(&'static str),
    Unknown,
}

/// Offsets, signatures and names.
const FOREIGN: &[(usize, &[u8], &str)] = &[
    (0, b"riff\x2e\x91", "Sony Wave64"),
    (8, b"AVI ", "AVI"),
    (0, b".snd", "Sun AU"),
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"TTA1", "True Audio"),
    (0, b"MPCK", "Musepack"),
    (0, b"DSD ", "DSD (DSF)"),
    (0, b"FRM8", "DSD (DSDIFF)"),
    (0, b"#!AMR", "AMR"),
    (0, b"\x30\x26\xb2\x75", "Windows Media (WMA)"),
    (0, b"\x0b\x77", "Dolby Digital (AC-3)"),
    (0, b"\x7f\xfe\x80\x01", "DTS"),
    (0, b"FLV\x01", "Flash Video"),
    (0, b"NIST_1A", "NIST SPHERE"),
    (0, b"Creative Voice", "Creative VOC"),
    (28, b"Speex ", "Ogg Speex"),
    (0, b"\0\0\x01\xba", "an MPEG program stream"),
    (0, b"\x06\x0e\x2b\x34", "MXF"),
    (0, b"nut/multimedia", "NUT"),
    (4, b"moov", "early QuickTime"),
    (4, b"mdat", "early QuickTime"),
    (4, b"wide", "early QuickTime"),
];
const NOT_AUDIO: &[(usize, &[u8], &str)] = &[
    (0, b"MThd", "MIDI"),
    (0, b"SQLite format", "SQLite (an Audacity project?)"),
    (0, b"PK\x03\x04", "ZIP"),
    (0, b"%PDF", "PDF"),
    (0, b"\x89PNG", "PNG"),
    (0, b"\xff\xd8\xff", "JPEG"),
    (0, b"\x93NUMPY", "NumPy"),
];

/// Symphonia would search any bytes for something like an MP3 frame, and turn a false match
/// into noise. So only what is recognised here is handed to it.
pub fn identify(head: &[u8]) -> Content {
    let has =
        |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|at| at.starts_with(magic));
    let has_any = |offset, magics: &[&[u8]]| magics.iter().any(|magic| has(offset, magic));
    let name_in = |table: &[(usize, &[u8], &'static str)]| {
        table.iter().find(|(offset, magic, _)| has(*offset, magic)).map(|entry| entry.2)
    };
    // Its packets have 188 bytes, or 192 in a camcorder's files.
    let is_transport_stream =
        [(0, 188), (4, 192)].iter().any(|(at, size)| (0..4).all(|n| has(at + n * size, b"\x47")));

    Content::BuiltIn(if head.is_empty() {
        return Content::Empty;
    } else if let Some(name) = name_in(FOREIGN) {
        return Content::Foreign(name);
    } else if let Some(name) = name_in(NOT_AUDIO) {
        return Content::NotAudio(name);
    } else if has_any(0, &[b"RIFF", b"RIFX", b"RF64", b"BW64"]) && has(8, b"WAVE") {
        Container::Wav
    } else if has(0, b"FORM") && has(8, b"AIF") {
        Container::Aiff
    } else if has(0, b"caff") {
        Container::Caf
    } else if has(4, b"ftyp") {
        Container::Mp4
    } else if has(0, b"fLaC") {
        Container::Flac
    } else if has(0, b"\x1a\x45\xdf\xa3") {
        Container::Matroska
    } else if has(0, b"OggS") {
        Container::Ogg
    } else if is_transport_stream {
        return Content::Foreign("an MPEG transport stream");
    } else if has(0, b"ID3")
        || starts_with_aac_or_mp2(head)
        || (0..head.len()).any(|offset| starts_mp3_frames(head, offset))
    {
        Container::Mpeg
    } else {
        return Content::Unknown;
    })
}

fn starts_with_aac_or_mp2(head: &[u8]) -> bool {
    match *head {
        [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, third, ..] => (third >> 2) & 15 < 13,
        [0xff, 0xf4 | 0xf5 | 0xfc | 0xfd, third, ..] => (1..15).contains(&(third >> 4)),
        _ => false,
    }
}

/// A recording of a broadcast may start in the middle of a frame, so the frames can be anywhere.
fn starts_mp3_frames(head: &[u8], start: usize) -> bool {
    let mut offset = start;
    for _ in 0..4 {
        match head.get(offset..).and_then(mp3_frame_bytes) {
            Some(bytes) => offset += bytes,
            None => return start == 0 && offset >= head.len(),
        }
    }
    true
}

fn mp3_frame_bytes(frame: &[u8]) -> Option<usize> {
    const MPEG1_KBPS: [usize; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
    const MPEG2_KBPS: [usize; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
    let &[0xff, second, third, ..] = frame else { return None };
    let (bit_rates, rate_divisor, frames) = match second & 0xfe {
        0xfa => (MPEG1_KBPS, 1, 1152),
        0xf2 => (MPEG2_KBPS, 2, 576),
        0xe2 => (MPEG2_KBPS, 4, 576),
        _ => return None,
    };
    let kbps = bit_rates.get(usize::from(third >> 4).checked_sub(1)?)?;
    let rate_hz = [44_100, 48_000, 32_000].get(usize::from((third >> 2) & 3))? / rate_divisor;
    Some(frames * kbps * 125 / rate_hz + usize::from((third >> 1) & 1))
}
