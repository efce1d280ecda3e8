//! Moves one file through the engine, block by block.

use fustft::io::{AudioReader, AudioWriter, ResamplingReader};
use fustft::{Effect, Processor, Sample};

use super::console::FileProgress;
use super::report::Meters;

/// Frames read at a time. With two channels of f32 they stay in the first-level cache.
const BUFFER_FRAMES: usize = 4096;

/// The files of one render, and whatever watches the audio pass.
pub struct Ports<'a> {
    pub input: AudioReader,
    pub sidechain: Option<ResamplingReader>,
    pub output: AudioWriter,
    pub meters: Option<Meters>,
    pub progress: FileProgress<'a>,
}

/// A copy of all that passed, one vector per channel.
#[derive(Default)]
pub struct Recording<T> {
    pub input: Vec<Vec<T>>,
    pub sidechain: Vec<Vec<T>>,
    pub output: Vec<Vec<T>>,
}

fn append<T: Sample>(recorded: &mut Vec<Vec<T>>, channels: &[&[T]]) {
    recorded.resize(channels.len(), Vec::new());
    recorded.iter_mut().zip(channels).for_each(|(recorded, samples)| recorded.extend(*samples));
}

fn slices<T>(channels: &[Vec<T>], frames: std::ops::Range<usize>) -> Vec<&[T]> {
    channels.iter().map(|channel| &channel[frames.clone()]).collect()
}

impl Ports<'_> {
    /// Writes as many frames as are read, with the latency removed.
    pub fn stream<T: Sample>(
        &mut self,
        processor: &mut Processor<impl Effect<T>, T>,
        block_frames: Option<usize>,
        mut recording: Option<&mut Recording<T>>,
    ) -> anyhow::Result<()> {
        let block_frames = block_frames.unwrap_or(BUFFER_FRAMES);
        let capacity = BUFFER_FRAMES.next_multiple_of(block_frames);
        let mut audio = vec![vec![T::zero(); capacity]; processor.config().channels()];
        let mut sidechain =
            vec![vec![T::zero(); capacity]; processor.config().sidechain_channels()];
        // The latency is dropped at the start, and made up with silence at the end.
        let (mut to_drop, mut to_flush) =
            (processor.latency_samples(), processor.latency_samples());
        let mut frames_read = 0;
        loop {
            let read = self.input.read(&mut audio)?;
            let flushed = to_flush.min(capacity - read);
            if let Some(reader) = &mut self.sidechain {
                reader.fill(&mut sidechain)?;
            }
            if let Some(meters) = &mut self.meters {
                meters.input.add(&slices(&audio, 0..read));
            }
            if let Some(recording) = &mut recording {
                append(&mut recording.input, &slices(&audio, 0..read));
                append(&mut recording.sidechain, &slices(&sidechain, 0..read));
            }
            audio
                .iter_mut()
                .chain(&mut sidechain)
                .for_each(|channel| channel[read..].fill(T::zero()));

            let frames = read + flushed;
            for start in (0..frames).step_by(block_frames) {
                let range = start..frames.min(start + block_frames);
                let mut block: Vec<_> =
                    audio.iter_mut().map(|channel| &mut channel[range.clone()]).collect();
                processor.process_with_sidechain(&mut block, &slices(&sidechain, range));
            }

            let dropped = to_drop.min(frames);
            let output = slices(&audio, dropped..frames);
            self.write(&output)?;
            if let Some(recording) = &mut recording {
                append(&mut recording.output, &output);
            }
            (to_drop, to_flush) = (to_drop - dropped, to_flush - flushed);
            frames_read += read as u64;
            self.progress.reach(frames_read);
            if read < capacity && to_flush == 0 {
                return Ok(());
            }
        }
    }

    /// Reads the whole input, and as much of the sidechain.
    pub fn read_all<T: Sample>(&mut self) -> anyhow::Result<Recording<T>> {
        let mut recording = Recording { input: self.input.read_to_end()?, ..Recording::default() };
        if let Some(reader) = &mut self.sidechain {
            recording.sidechain =
                vec![vec![T::zero(); recording.input[0].len()]; reader.source().spec().channels];
            reader.fill(&mut recording.sidechain)?;
        }
        if let Some(meters) = &mut self.meters {
            meters.input.add(&recording.input);
        }
        Ok(recording)
    }

    pub fn write<T: Sample>(&mut self, channels: &[impl AsRef<[T]>]) -> anyhow::Result<()> {
        if let Some(meters) = &mut self.meters {
            meters.output.add(channels);
        }
        Ok(self.output.write(channels)?)
    }
}
