//! The middle of the pipeline: blocks through the engine.

use std::sync::mpsc::{Receiver, SyncSender};

use fustft::{Engine, Sample};

use super::inputs::Block;

/// `host_frames` imitates a host that calls with blocks of that size.
pub fn process_blocks<T: Sample>(
    engine: &mut Engine<T>,
    host_frames: Option<usize>,
    blocks: Receiver<Block<T>>,
    processed: SyncSender<Block<T>>,
) {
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
        if processed.send(block).is_err() {
            return;
        }
    }
}
