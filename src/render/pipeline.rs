//! Gives decoding and each part of a recording a thread of its own, joined by short queues.

use std::panic::resume_unwind;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, Scope, ScopedJoinHandle};

use super::error::{RenderError, Result};
use super::inputs::{Block, Inputs};
use crate::Sample;
use crate::recording::{Observations, Parts};

/// Frames in a block: enough that a hand-over costs little, few enough to stay in the cache.
const BLOCK_FRAMES: usize = 8192;
/// Samples that may wait in each queue, to even out the bursts of a decoder or an encoder.
const QUEUE_SAMPLES: usize = 1 << 18;
/// Fewer wait with the network's encodings, which are many times the size of the sound.
const ENCODED_BLOCKS: usize = 6;

/// Takes the result, a block at a time and one vector per channel.
pub type Sink<'a, T> = &'a mut (dyn FnMut(&[Vec<T>]) -> Result<()> + Send);

/// Gives `sink` as many frames as `inputs` has.
pub fn run<T: Sample>(
    inputs: &mut Inputs<T>,
    mut parts: Parts<T>,
    sink: Sink<T>,
) -> Result<Observations> {
    let depth = (QUEUE_SAMPLES / (BLOCK_FRAMES * inputs.channels())).max(1);
    let Parts { look_ahead, spectral, finish } = &mut parts;
    thread::scope(|scope| {
        // Owned here, so that a failure to start a thread closes the queues and frees the others.
        let (decoded, blocks) = sync_channel(depth);
        let (heard, chunks) = sync_channel(depth.min(ENCODED_BLOCKS));
        let (processed, results) = sync_channel(depth);
        let decoder = spawn(scope, || decode(inputs, decoded))?;
        spawn(scope, || {
            pass_on(blocks, heard, |it: Block<T>| look_ahead.push(&it.audio, &it.sidechain))
        })?;
        let encoder =
            spawn(scope, || results.into_iter().try_for_each(|chunks| sink(&finish.push(chunks))))?;
        pass_on(chunks, processed, |chunks| spectral.push(chunks));
        join(decoder).and(join(encoder))
    })?;
    let (rest, observations) = parts.finish()?;
    sink(&rest).map(|()| observations)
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
