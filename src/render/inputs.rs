//! The sound that goes into the engine, and whatever watches it pass.

use std::path::{Path, PathBuf};

use super::error::{RenderError, Result};
use super::levels::Meter;
use super::microphones::Microphones;
use super::options::Options;
use super::paths::{folder_of, is_pipe};
use crate::Sample;
use crate::io::{AudioReader, AudioSpec, FileType, ReaderOptions, ResamplingReader};
use crate::loudness::{FloorMeter, LoudnessMeter};
use crate::recording::{Alignment, Balance, append};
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

    /// The sound and the sidechain of one of so many recordings. Several have a channel each, and hear all the others.
    pub fn part(&self, index: usize, count: usize) -> (Vec<&[T]>, Vec<&[T]>) {
        let mut all: Vec<_> = self.audio.iter().chain(&self.sidechain).map(Vec::as_slice).collect();
        (all.drain(if count == 1 { 0..self.audio.len() } else { index..index + 1 }).collect(), all)
    }
}

pub struct Files {
    pub audio: AudioReader,
    pub sidechain: Option<ResamplingReader>,
    /// With them, `audio` gives only its rate and its tags.
    pub microphones: Option<Microphones>,
    /// The input and the output, if all can be read again.
    paths: Option<[PathBuf; 2]>,
}

impl Files {
    pub fn open(options: &Options, input: &Path, output: &Path) -> Result<Self> {
        let folder = folder_of(output);
        let open = |path: &Path, reader: ReaderOptions| match is_pipe(path) {
            true => reader.stdin_near(folder.as_deref()),
            false => reader.open_near(path, folder.as_deref()),
        };
        let holds_video = FileType::for_path_with_ffmpeg(output).is_ok_and(FileType::holds_video);
        let reader = ReaderOptions::new().track(options.track);
        let mut audio = open(input, reader.keep_other_tracks(holds_video))?;
        let rate_hz = audio.spec().sample_rate_hz;
        let sidechain = options.sidechain.as_ref().map(|path| {
            ResamplingReader::new(open(path, ReaderOptions::new())?, rate_hz)
                .map_err(|source| RenderError::Sidechain { path: path.clone(), source })
        });
        let mut microphones = None;
        if !options.microphones.is_empty() {
            microphones = Some(Microphones::open(
                &options.microphones,
                (!options.is_mix).then_some(input),
                rate_hz,
                &reader,
            )?);
            // Some tags come after the sound.
            audio.skip(u64::MAX)?;
        }
        let are_files = options
            .sidechain
            .as_deref()
            .into_iter()
            .chain([input])
            .all(|it| !is_pipe(it) && it.is_file());
        let paths = are_files.then(|| [input, output].map(Path::to_owned));
        Ok(Self { audio, sidechain: sidechain.transpose()?, microphones, paths })
    }

    pub fn can_open_again(&self) -> bool {
        self.paths.is_some()
    }

    pub fn open_again(&self, options: &Options) -> Result<Option<Self>> {
        self.paths.as_ref().map(|[input, output]| Self::open(options, input, output)).transpose()
    }

    /// Of the sound that is processed.
    pub fn spec(&self) -> AudioSpec {
        let spec = self.audio.spec();
        self.microphones.as_ref().map_or(spec, |it| AudioSpec {
            channels: it.own.len(),
            frames: Some(it.frames),
            ..spec
        })
    }

    /// How many recordings there are, and the channels of each and of its sidechain.
    pub fn layout(&self) -> [usize; 3] {
        let sidechain = self.sidechain.as_ref().map_or(0, |reader| reader.source().spec().channels);
        self.microphones.as_ref().map_or([1, self.spec().channels, sidechain], |it| {
            [it.own.len(), 1, it.places.len() - 1]
        })
    }
}

/// Whatever watches the input pass.
#[derive(Default)]
pub struct Watchers {
    pub levels: Option<Meter>,
    pub loudness: Option<LoudnessMeter>,
    pub balance: Option<Balance>,
    pub inspector: Option<Inspector>,
    /// One for each recording.
    pub floors: Vec<FloorMeter>,
    pub alignment: Option<Alignment>,
}

pub struct Inputs<'a, T> {
    pub files: &'a mut Files,
    pub watchers: &'a mut Watchers,
    /// A copy of all that was read.
    pub recording: Option<Block<T>>,
}

impl<T: Sample> Inputs<'_, T> {
    pub fn channels(&self) -> usize {
        self.files.spec().channels
    }

    /// Gives fewer frames only at the end.
    pub fn read(&mut self, frames: usize) -> Result<Block<T>> {
        if let Some(microphones) = &mut self.files.microphones {
            let mut audio = microphones.read(frames)?;
            let sidechain = audio.split_off(microphones.own.end);
            return self.complete(Block { audio, sidechain });
        }
        let mut audio = vec![vec![T::zero(); frames]; self.files.audio.spec().channels];
        let frames = self.files.audio.read(&mut audio)?;
        audio.iter_mut().for_each(|channel| channel.truncate(frames));
        self.complete(Block { audio, sidechain: Vec::new() })
    }

    pub fn read_all(&mut self) -> Result<Block<T>> {
        let audio = self.files.audio.read_to_end()?;
        self.complete(Block { audio, sidechain: Vec::new() })
    }

    /// Adds as much of the sidechain.
    fn complete(&mut self, mut block: Block<T>) -> Result<Block<T>> {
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
        let count = self.watchers.floors.len();
        self.watchers
            .floors
            .iter_mut()
            .enumerate()
            .for_each(|(index, it)| it.add(&block.part(index, count).0));
        if let Some(alignment) = &mut self.watchers.alignment {
            alignment.add(
                &block.audio.iter().chain(&block.sidechain).map(Vec::as_slice).collect::<Vec<_>>(),
            );
        }
        if let Some(recording) = &mut self.recording {
            append(&mut recording.audio, &block.audio);
            append(&mut recording.sidechain, &block.sidechain);
        }
        Ok(block)
    }
}
