//! The files of a multitrack recording, read together at one rate. Every channel is one person's microphone.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::error::{RenderError, Result};
use super::paths::is_pipe;
use crate::Sample;
use crate::effects::MOST_MICROPHONES;
use crate::io::{AudioReader, ReaderOptions, ResamplingReader};

const SCAN_FRAMES: usize = 1 << 14;
/// As a power: a codec or dither leaves equal channels this far apart.
const EQUAL: f64 = 1e-4;

pub struct Microphones {
    pub readers: Vec<(PathBuf, ResamplingReader)>,
    /// Each microphone's file and channel. Those that are to be processed come first.
    pub places: Vec<(usize, usize)>,
    pub own: Range<usize>,
    pub frames: u64,
    frames_read: u64,
}

/// The file with the highest rate, which a mix takes its rate and its tags from.
pub fn leading<'a>(paths: &'a [PathBuf], options: &ReaderOptions) -> Result<&'a Path> {
    let mut best = None;
    for path in paths.iter().rev() {
        let rate_hz = open(path, options)?.spec().sample_rate_hz;
        best = best.filter(|&(_, most_hz)| most_hz > rate_hz).or(Some((path.as_path(), rate_hz)));
    }
    best.map(|it| it.0).ok_or(RenderError::Microphones { count: 0 })
}

fn open(path: &Path, options: &ReaderOptions) -> Result<AudioReader> {
    if is_pipe(path) || path.exists() && !path.is_file() && !path.is_dir() {
        return Err(RenderError::MultitrackPipe);
    }
    Ok(options.open(path)?)
}

impl Microphones {
    /// With `own`, only that file's microphones are processed, for as long as it lasts.
    pub fn open(
        paths: &[PathBuf],
        own: Option<&Path>,
        rate_hz: u32,
        options: &ReaderOptions,
    ) -> Result<Self> {
        let others = paths.iter().map(PathBuf::as_path).filter(|&it| Some(it) != own);
        let mut all =
            Self { readers: Vec::new(), places: Vec::new(), own: 0..0, frames: 0, frames_read: 0 };
        for (index, path) in own.into_iter().chain(others).enumerate() {
            let (mut reader, is_own) = (open(path, options)?, own.is_none() || index == 0);
            let (channels, scanned) = distinct_channels(&mut reader)?;
            all.places.extend((0..channels).map(|channel| (index, channel)));
            if is_own {
                let frames = (scanned + reader.skip(u64::MAX)?) as f64 * f64::from(rate_hz);
                all.frames = all
                    .frames
                    .max((frames / f64::from(reader.spec().sample_rate_hz)).round() as u64);
                all.own.end = all.places.len();
            }
            all.readers
                .push((path.to_owned(), ResamplingReader::new(open(path, options)?, rate_hz)?));
        }
        match all.places.len() {
            ..=MOST_MICROPHONES => Ok(all),
            count => Err(RenderError::Microphones { count }),
        }
    }

    /// Gives fewer frames only at the end.
    pub fn read<T: Sample>(&mut self, frames: usize) -> Result<Vec<Vec<T>>> {
        let frames = (self.frames - self.frames_read).min(frames as u64);
        self.frames_read += frames;
        let mut files = Vec::new();
        for (_, reader) in &mut self.readers {
            let block = files
                .push_mut(vec![vec![T::zero(); frames as usize]; reader.source().spec().channels]);
            reader.fill(block)?;
        }
        Ok(self
            .places
            .iter()
            .map(|&(file, channel)| std::mem::take(&mut files[file][channel]))
            .collect())
    }

    /// A microphone's file, and its channel there, counted from 1.
    pub fn origin(&self, index: usize) -> (PathBuf, usize) {
        let (file, channel) = self.places[index];
        (self.readers[file].0.clone(), channel + 1)
    }
}

/// One if all channels are equal. Also gives the frames that were read to find that out.
fn distinct_channels(reader: &mut AudioReader) -> Result<(usize, u64)> {
    let (count, mut frames, mut whole, mut apart) = (reader.spec().channels, 0, 0.0, 0.0);
    let mut block = vec![vec![0.0_f64; SCAN_FRAMES]; count];
    while count > 1
        && let read @ 1.. = reader.read(&mut block)?
    {
        frames += read as u64;
        for (first, other) in block[1..].iter().flat_map(|it| block[0][..read].iter().zip(it)) {
            (whole, apart) = (whole + first * first, apart + (first - other).powi(2));
        }
        if apart > 1.0 + EQUAL * whole {
            break;
        }
    }
    Ok((if apart > EQUAL * whole { count } else { 1 }, frames))
}
