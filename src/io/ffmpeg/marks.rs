//! What MP4 and MOV say about a track that some releases of ffmpeg do not read.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use crate::io::compressed::find_atom;
use crate::io::input::Input;

const MAX_TRACKS: usize = 64;
const MAX_ATOM_BYTES: u64 = 1 << 16;

#[derive(Default)]
pub struct Track {
    /// What players show in their menu.
    pub name: Option<String>,
    /// The sample description and the older 360° mark, in which the other marks lie as atoms.
    description: Vec<u8>,
}

impl Track {
    /// In the order of ffmpeg's streams. Any other format has none.
    pub fn all_in(path: &Path) -> io::Result<Vec<Self>> {
        let input = &mut Input::seekable(File::open(path)?)?;
        let file = 0..input.length().unwrap_or(0);
        let mut rest = find_atom(input, file, b"moov")?.unwrap_or_default();
        let mut tracks = Vec::new();
        while tracks.len() < MAX_TRACKS
            && let Some(track) = find_atom(input, rest.clone(), b"trak")?
        {
            rest.start = track.end;
            let name = body(input, track.clone(), &[b"udta", b"name"])?;
            let name = String::from_utf8(name).ok().filter(|name| !name.is_empty());
            let mut description = body(input, track.clone(), &[b"uuid"])?;
            description.extend(body(input, track, &[b"mdia", b"minf", b"stbl", b"stsd"])?);
            tracks.push(Self { name, description });
        }
        Ok(tracks)
    }

    pub fn has(&self, mark: &str) -> bool {
        self.description.windows(mark.len()).any(|bytes| bytes == mark.as_bytes())
    }
}

fn body(input: &mut Input, mut atom: Range<u64>, path: &[&[u8; 4]]) -> io::Result<Vec<u8>> {
    for name in path {
        atom = find_atom(input, atom, name)?.unwrap_or_default();
    }
    input.seek(SeekFrom::Start(atom.start))?;
    input.read_up_to(MAX_ATOM_BYTES.min(atom.end - atom.start))
}
