//! The sound that goes into the engine, and whatever watches it pass.

use fustft::Sample;
use fustft::io::{AudioReader, ResamplingReader};

use super::report::Meter;
use crate::loudness::LoudnessMeter;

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

    /// Cuts the block, or adds silence.
    pub fn resize(&mut self, frames: usize) {
        let channels = self.audio.iter_mut().chain(&mut self.sidechain);
        channels.for_each(|channel| channel.resize(frames, T::zero()));
    }
}

pub fn append<T: Sample>(recorded: &mut Vec<Vec<T>>, channels: &[Vec<T>]) {
    recorded.resize(channels.len(), Vec::new());
    recorded.iter_mut().zip(channels).for_each(|(recorded, samples)| recorded.extend(samples));
}

pub struct Inputs<T> {
    pub audio: AudioReader,
    pub sidechain: Option<ResamplingReader>,
    pub levels: Option<Meter>,
    pub loudness: Option<LoudnessMeter>,
    /// A copy of all that was read.
    pub recording: Option<Block<T>>,
}

impl<T: Sample> Inputs<T> {
    /// Gives fewer frames only at the end.
    pub fn read(&mut self, frames: usize) -> anyhow::Result<Block<T>> {
        let mut audio = vec![vec![T::zero(); frames]; self.audio.spec().channels];
        let frames = self.audio.read(&mut audio)?;
        audio.iter_mut().for_each(|channel| channel.truncate(frames));
        self.complete(audio)
    }

    pub fn read_all(&mut self) -> anyhow::Result<Block<T>> {
        let audio = self.audio.read_to_end()?;
        self.complete(audio)
    }

    /// Adds as much of the sidechain.
    fn complete(&mut self, audio: Vec<Vec<T>>) -> anyhow::Result<Block<T>> {
        let mut block = Block { audio, sidechain: Vec::new() };
        if let Some(reader) = &mut self.sidechain {
            block.sidechain =
                vec![vec![T::zero(); block.frames()]; reader.source().spec().channels];
            reader.fill(&mut block.sidechain)?;
        }
        if let Some(levels) = &mut self.levels {
            levels.add(&block.audio);
        }
        if let Some(loudness) = &mut self.loudness {
            loudness.add(&block.audio)?;
        }
        if let Some(recording) = &mut self.recording {
            append(&mut recording.audio, &block.audio);
            append(&mut recording.sidechain, &block.sidechain);
        }
        Ok(block)
    }
}
