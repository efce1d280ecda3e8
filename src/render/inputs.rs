//! The sound that goes into the engine, and whatever watches it pass.

use std::path::Path;

use super::error::{RenderError, Result};
use super::levels::Meter;
use super::options::Options;
use super::paths::{folder_of, is_pipe};
use crate::Sample;
use crate::io::{AudioReader, FileType, ReaderOptions, ResamplingReader};
use crate::loudness::LoudnessMeter;
use crate::recording::{Balance, append};
use crate::repair::Inspector;

/// Some frames, one vector per channel.
#[derive(Default)]
pub struct Block<T> {
    pub audio: Vec<Vec<T>>,
    pub sidechain: Vec<Vec<T>>,
}

impl<T: Sample> Block<T> {
    pub fn frames(&self) -> usize {
        self.audio.first().map_or(0, Vec::len)
    }
}

pub struct Files {
    pub audio: AudioReader,
    pub sidechain: Option<ResamplingReader>,
}

impl Files {
    pub fn open(options: &Options, input: &Path, output: &Path) -> Result<Self> {
        let folder = folder_of(output);
        let open = |path: &Path, reader: ReaderOptions| match is_pipe(path) {
            true => reader.stdin_near(folder.as_deref()),
            false => reader.open_near(path, folder.as_deref()),
        };
        let holds_video = FileType::for_path_with_ffmpeg(output).is_ok_and(FileType::holds_video);
        let audio =
            open(input, ReaderOptions::new().track(options.track).keep_other_tracks(holds_video))?;
        let Some(path) = &options.sidechain else { return Ok(Self { audio, sidechain: None }) };
        let sidechain =
            ResamplingReader::new(open(path, ReaderOptions::new())?, audio.spec().sample_rate_hz)
                .map_err(|source| RenderError::Sidechain { path: path.clone(), source })?;
        Ok(Self { audio, sidechain: Some(sidechain) })
    }

    pub fn sidechain_channels(&self) -> usize {
        self.sidechain.as_ref().map_or(0, |reader| reader.source().spec().channels)
    }
}

/// Whatever watches the input pass.
#[derive(Default)]
pub struct Watchers {
    pub levels: Option<Meter>,
    pub loudness: Option<LoudnessMeter>,
    pub balance: Option<Balance>,
    pub inspector: Option<Inspector>,
}

pub struct Inputs<'a, T> {
    pub files: &'a mut Files,
    pub watchers: &'a mut Watchers,
    /// A copy of all that was read.
    pub recording: Option<Block<T>>,
}

impl<T: Sample> Inputs<'_, T> {
    pub fn channels(&self) -> usize {
        self.files.audio.spec().channels
    }

    /// Gives fewer frames only at the end.
    pub fn read(&mut self, frames: usize) -> Result<Block<T>> {
        let mut audio = vec![vec![T::zero(); frames]; self.files.audio.spec().channels];
        let frames = self.files.audio.read(&mut audio)?;
        audio.iter_mut().for_each(|channel| channel.truncate(frames));
        self.complete(audio)
    }

    pub fn read_all(&mut self) -> Result<Block<T>> {
        let audio = self.files.audio.read_to_end()?;
        self.complete(audio)
    }

    /// Adds as much of the sidechain.
    fn complete(&mut self, audio: Vec<Vec<T>>) -> Result<Block<T>> {
        let mut block = Block { audio, sidechain: Vec::new() };
        if let Some(reader) = &mut self.files.sidechain {
            block.sidechain =
                vec![vec![T::zero(); block.frames()]; reader.source().spec().channels];
            reader.fill(&mut block.sidechain)?;
        }
        if let Some(levels) = &mut self.watchers.levels {
            levels.add(&block.audio);
        }
        if let Some(loudness) = &mut self.watchers.loudness {
            loudness.add(&block.audio);
        }
        if let Some(balance) = &mut self.watchers.balance {
            balance.add(&block.audio);
        }
        if let Some(inspector) = &mut self.watchers.inspector {
            inspector.feed(&block.audio);
        }
        if let Some(recording) = &mut self.recording {
            append(&mut recording.audio, &block.audio);
            append(&mut recording.sidechain, &block.sidechain);
        }
        Ok(block)
    }
}
