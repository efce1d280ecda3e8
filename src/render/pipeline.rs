//! Gives decoding and each part of a recording a thread of its own, joined by short queues.

use std::panic::resume_unwind;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, Scope, ScopedJoinHandle};

use super::error::{RenderError, Result};
use super::inputs::{Block, Inputs};
use crate::Sample;
use crate::dsp::sanitize;
use crate::recording::{Observations, Parts};

/// Frames in a block: enough that a hand-over costs little, few enough to stay in the cache.
const BLOCK_FRAMES: usize = 8192;
/// Samples that may wait in each queue, to even out the bursts of a decoder or an encoder.
const QUEUE_SAMPLES: usize = 1 << 18;
/// Fewer wait with the network's encodings, which are many times the size of the sound.
const FEW_BLOCKS: usize = 6;

/// Takes the result, a block at a time and one vector per channel.
pub type Sink<'a, T> = &'a mut (dyn FnMut(&[Vec<T>]) -> Result<()> + Send);

/// Lets the recordings learn from as much of the input as they want.
pub fn preview<T: Sample>(inputs: &mut Inputs<T>, recordings: &mut [Parts<T>]) -> Result<()> {
    let count = recordings.len();
    while recordings.iter().any(|it| it.preview_frames > 0) {
        let block = inputs.read(BLOCK_FRAMES)?;
        if block.frames() == 0 {
            break;
        }
        for (index, recording) in recordings.iter_mut().enumerate() {
            let (audio, sidechain) = block.part(index, count);
            recording.preview(&audio, &sidechain);
        }
    }
    Ok(())
}

/// For sound that no effect would change.
pub fn copy<T: Sample>(inputs: &mut Inputs<T>, sink: Sink<T>) -> Result<()> {
    loop {
        let mut block = inputs.read(BLOCK_FRAMES)?;
        if block.frames() == 0 {
            return Ok(());
        }
        block.audio.iter_mut().for_each(|samples| sanitize(samples));
        sink(&block.audio)?;
    }
}

/// Gives `sink` as many frames as `inputs` has, with the channels of all the recordings.
pub fn run<T: Sample>(
    inputs: &mut Inputs<T>,
    mut recordings: Vec<Parts<T>>,
    sink: Sink<T>,
) -> Result<Vec<Observations>> {
    let (depth, count) =
        ((QUEUE_SAMPLES / (BLOCK_FRAMES * inputs.channels())).max(1), recordings.len());
    let (mut firsts, (mut middles, mut lasts)): (Vec<_>, (Vec<_>, Vec<_>)) = recordings
        .iter_mut()
        .map(|it| (&mut it.look_ahead, (&mut it.spectral, &mut it.finish)))
        .unzip();
    let look_ahead = |block: Block<T>| -> Vec<_> {
        let parts = firsts.iter_mut().zip((0..).map(|index| block.part(index, count)));
        parts.map(|(part, (audio, sidechain))| part.push(&audio, &sidechain)).collect()
    };
    let spectral = |all: Vec<_>| -> Vec<_> {
        middles.iter_mut().zip(all).map(|(part, chunks)| part.push(chunks)).collect()
    };
    let mut finish = |all: Vec<_>| -> Vec<_> {
        lasts.iter_mut().zip(all).flat_map(|(part, chunks)| part.push(chunks)).collect()
    };
    thread::scope(|scope| {
        // Owned here, so that a failure to start a thread closes the queues and frees the others.
        let (decoded, blocks) = sync_channel(depth);
        let (heard, chunks) = sync_channel(depth.min(FEW_BLOCKS));
        let (processed, results) = sync_channel(depth);
        let decoder = spawn(scope, || decode(inputs, decoded))?;
        spawn(scope, || pass_on(blocks, heard, look_ahead))?;
        let encoder = spawn(scope, || results.into_iter().try_for_each(|all| sink(&finish(all))))?;
        pass_on(chunks, processed, spectral);
        join(decoder).and(join(encoder))
    })?;
    let (rests, observations): (Vec<_>, _) =
        recordings.into_iter().map(Parts::finish).collect::<std::result::Result<_, _>>()?;
    sink(&rests.concat()).map(|()| observations)
}

/// Gives `sink` each block that `play` plays, after `work`. It runs on another thread.
pub fn relay(
    play: &mut dyn FnMut(Sink<f32>) -> Result<()>,
    mut work: impl FnMut(&[Vec<f32>]) -> Result<Vec<Vec<f32>>> + Send,
    sink: Sink<f32>,
) -> Result<()> {
    thread::scope(|scope| {
        let (worked, blocks) = sync_channel::<Vec<_>>(FEW_BLOCKS);
        let writer = spawn(scope, || blocks.into_iter().try_for_each(|block| sink(&block)))?;
        // A closed queue means that the writer has failed, and it says why.
        let played =
            play(&mut move |block| worked.send(work(block)?).map_err(|_| RenderError::Cancelled));
        join(writer).and(played)
    })
}

fn spawn<'a, R: Send + 'a>(
    scope: &'a Scope<'a, '_>,
    work: impl FnOnce() -> R + Send + 'a,
) -> Result<ScopedJoinHandle<'a, R>> {
    thread::Builder::new().spawn_scoped(scope, work).map_err(RenderError::Thread)
}

fn join<R>(thread: ScopedJoinHandle<R>) -> R {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

fn decode<T: Sample>(inputs: &mut Inputs<T>, blocks: SyncSender<Block<T>>) -> Result<()> {
    loop {
        let block = inputs.read(BLOCK_FRAMES)?;
        // A closed queue means that the encoder has failed, and it says why.
        if block.frames() == 0 || blocks.send(block).is_err() {
            return Ok(());
        }
    }
}

/// Stops when either queue closes.
fn pass_on<A, B>(from: Receiver<A>, to: SyncSender<B>, work: impl FnMut(A) -> B) {
    let _ = from.into_iter().map(work).try_for_each(|result| to.send(result));
}
