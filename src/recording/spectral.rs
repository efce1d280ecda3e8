//! The middle of a recording's way: an engine, as a stream or around the whole-signal inverse.

use super::chunk::{Chunk, append};
use crate::dsp::Steps;
use crate::engine::{Engine, EngineBuilder};
use crate::offline::OfflineError;
use crate::transform::Sample;

pub(crate) enum Spectral<T: Sample> {
    /// With the blocks in which a host would call it.
    Stream(Box<Engine<T>>, Steps),
    Exact(Box<EngineBuilder<T>>, Vec<Chunk<T>>),
}

impl<T: Sample> Spectral<T> {
    pub fn push(&mut self, mut chunks: Vec<Chunk<T>>) -> Vec<Chunk<T>> {
        match self {
            Self::Stream(engine, blocks) => {
                chunks.iter_mut().for_each(|chunk| stream(engine, blocks, chunk))
            }
            Self::Exact(_, all) => all.append(&mut chunks),
        }
        chunks
    }

    /// Lets the effects learn from a block that will come again. True once they have heard enough.
    pub fn preview(&mut self, block: &[impl AsRef<[T]>], sidechain: &[impl AsRef<[T]>]) -> bool {
        let Self::Stream(engine, _) = self else { return true };
        let mut copy: Vec<_> = block.iter().map(|samples| samples.as_ref().to_vec()).collect();
        engine.process_with_sidechain(&mut copy, sidechain);
        engine.spectral_effects().keep_as_start()
    }

    pub fn finish(self) -> Result<Vec<Chunk<T>>, OfflineError> {
        let Self::Exact(builder, mut chunks) = self else { return Ok(Vec::new()) };
        let (mut sound, mut sidechain) = (Vec::new(), Vec::new());
        for chunk in &chunks {
            append(&mut sound, &chunk.sound);
            append(&mut sidechain, &chunk.sidechain);
        }
        if chunks.is_empty() {
            return Ok(chunks);
        }
        let (sound, _) = builder.process_exact(&sound, &sidechain)?;
        for chunk in &mut chunks {
            let place = chunk.start as usize..chunk.end() as usize;
            chunk
                .sound
                .iter_mut()
                .zip(&sound)
                .for_each(|(part, all)| part.copy_from_slice(&all[place.clone()]));
        }
        Ok(chunks)
    }
}

fn stream<T: Sample>(engine: &mut Engine<T>, blocks: &mut Steps, chunk: &mut Chunk<T>) {
    if chunk.start == 0 {
        engine.reset();
    }
    if let Some(encoded) = chunk.encoded.take()
        && let Some(place) = engine.spectral_effects().supply()
    {
        *place = encoded;
    }
    for piece in blocks.cut(chunk.len()) {
        let mut sound: Vec<_> =
            chunk.sound.iter_mut().map(|all| &mut all[piece.in_block.clone()]).collect();
        let sidechain: Vec<_> =
            chunk.sidechain.iter().map(|all| &all[piece.in_block.clone()]).collect();
        engine.process_with_sidechain(&mut sound, &sidechain);
    }
    chunk.readings.add(&engine.take_readings());
    engine.spectral_effects().report(&mut chunk.readings);
}
