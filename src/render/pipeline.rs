//! Decodes, processes and encodes one file on threads of their own, joined by short queues.

use std::panic::resume_unwind;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, ScopedJoinHandle};

use super::error::{RenderError, Result};
use super::inputs::{Block, Inputs};
use crate::engine::Scout;
use crate::{Engine, Readings, Sample};

/// Frames in a block: enough that a hand-over costs little, few enough to stay in the cache.
const BLOCK_FRAMES: usize = 8192;
/// Samples that may wait in each queue, to even out the bursts of a decoder or an encoder.
const QUEUE_SAMPLES: usize = 1 << 18;
/// Fewer wait after a scout, whose findings are many times the size of the sound.
const SCOUTED_BLOCKS: usize = 6;

/// Takes the result, a block at a time and one vector per channel.
pub type Sink<'a, T> = &'a mut (dyn FnMut(&[Vec<T>]) -> Result<()> + Send);

/// Gives `sink` as many frames as `inputs` has, with the engine's latency removed.
///
/// `engine` runs on this thread. `host_frames` imitates a host that calls it with blocks of that size.
pub fn run<T: Sample>(
    inputs: &mut Inputs<T>,
    engine: &mut Engine<T>,
    scout: Option<&mut Scout<T>>,
    host_frames: Option<usize>,
    sink: Sink<T>,
) -> Result<Readings> {
    let latency_frames = engine.latency_samples();
    let block_frames = BLOCK_FRAMES.next_multiple_of(host_frames.unwrap_or(1));
    let depth = (QUEUE_SAMPLES / (block_frames * inputs.files.audio.spec().channels)).max(1);
    let (decoded, to_process) = sync_channel(depth);
    let (to_encoder, from_engine) = sync_channel(depth);
    thread::scope(|scope| {
        // Owned here, so that a failure to start a thread closes the queues and frees the others.
        let (mut to_process, to_encoder) = (to_process, to_encoder);
        let decoder = thread::Builder::new()
            .spawn_scoped(scope, || decode(inputs, block_frames, latency_frames, decoded))
            .map_err(RenderError::Thread)?;
        if let Some(scout) = scout {
            let (scouted, from_scout) = sync_channel(depth.min(SCOUTED_BLOCKS));
            let blocks = std::mem::replace(&mut to_process, from_scout);
            thread::Builder::new()
                .spawn_scoped(scope, || scout_ahead(scout, blocks, scouted))
                .map_err(RenderError::Thread)?;
        }
        let encoder = thread::Builder::new()
            .spawn_scoped(scope, move || encode(from_engine, latency_frames, sink))
            .map_err(RenderError::Thread)?;
        let hum_hz = process(engine, host_frames, to_process, to_encoder);
        join(decoder).and(join(encoder))?;
        Ok(Readings { hum_hz, ..engine.readings() })
    })
}

fn join<R>(thread: ScopedJoinHandle<R>) -> R {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

/// Follows the input with the silence that brings the last of it out of the engine.
fn decode<T: Sample>(
    inputs: &mut Inputs<T>,
    block_frames: usize,
    mut silent_frames: usize,
    blocks: SyncSender<Block<T>>,
) -> Result<()> {
    loop {
        let mut block = inputs.read(block_frames)?;
        let padding = silent_frames.min(block_frames - block.frames());
        silent_frames -= padding;
        block.resize(block.frames() + padding);
        // A closed queue means that the encoder has failed, and it says why.
        if block.frames() == 0 || blocks.send(block).is_err() {
            return Ok(());
        }
    }
}

fn scout_ahead<T: Sample>(
    scout: &mut Scout<T>,
    blocks: Receiver<Block<T>>,
    scouted: SyncSender<Block<T>>,
) {
    for block in blocks {
        scout.push(&block.audio);
        if scouted.send(block).is_err() {
            return;
        }
    }
}

/// Stops when either of its queues closes. Returns the last hum, unless there was only a moment of it.
fn process<T: Sample>(
    engine: &mut Engine<T>,
    host_frames: Option<usize>,
    blocks: Receiver<Block<T>>,
    processed: SyncSender<Block<T>>,
) -> Option<f32> {
    const NOTABLE_HUM_S: f64 = 0.5;
    let (mut hum_hz, mut hum_s) = (None, 0.0);
    for mut block in blocks {
        let frames = block.frames();
        let step = host_frames.unwrap_or(frames);
        for start in (0..frames).step_by(step) {
            let range = start..frames.min(start + step);
            let mut audio: Vec<_> =
                block.audio.iter_mut().map(|channel| &mut channel[range.clone()]).collect();
            let sidechain: Vec<_> =
                block.sidechain.iter().map(|channel| &channel[range.clone()]).collect();
            engine.process_with_sidechain(&mut audio, &sidechain);
        }
        if let Some(hz) = engine.readings().hum_hz {
            hum_hz = Some(hz);
            hum_s += frames as f64 / engine.config().sample_rate_hz();
        }
        if processed.send(block).is_err() {
            break;
        }
    }
    hum_hz.filter(|_| hum_s > NOTABLE_HUM_S)
}

fn encode<T: Sample>(
    blocks: Receiver<Block<T>>,
    mut frames_to_drop: usize,
    sink: Sink<T>,
) -> Result<()> {
    for mut block in blocks {
        let dropped = frames_to_drop.min(block.frames());
        frames_to_drop -= dropped;
        block.audio.iter_mut().for_each(|channel| drop(channel.drain(..dropped)));
        sink(&block.audio)?;
    }
    Ok(())
}
