//! Writes the processed sound to a file, on a thread of its own.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, unbounded};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::event::Event;
use super::shared::Shared;
use crate::io::{AudioSpec, AudioWriter, FileError, Overwrite, SampleFormat, WriterOptions};

/// How long the disk may pause before sound is lost.
const RING_SECONDS: usize = 10;
/// A killed process loses no more than this.
const WRITE_INTERVAL: Duration = Duration::from_millis(100);

/// The input callback's end of a [`Take`].
pub struct Tap(HeapProd<f32>);

impl Tap {
    /// Queues all of the interleaved `samples` or, returning `false`, none. Real-time safe.
    pub fn write(&mut self, samples: &[f32]) -> bool {
        self.0.vacant_len() >= samples.len() && self.0.push_slice(samples) == samples.len()
    }
}

/// The sound of one input stream, from its opening to its closing.
pub struct Take {
    samples: HeapCons<f32>,
    spec: AudioSpec,
}

impl Take {
    pub fn new(sample_rate_hz: u32, channels: usize) -> (Tap, Self) {
        let ring = HeapRb::new(RING_SECONDS * sample_rate_hz as usize * channels);
        let (producer, samples) = ring.split();
        let spec = AudioSpec::new(sample_rate_hz, channels, SampleFormat::F32);
        (Tap(producer), Self { samples, spec })
    }

    fn drain_into(&mut self, writer: &mut AudioWriter) -> Result<(), FileError> {
        let channels = self.spec.channels;
        let mut interleaved = vec![0.0; self.samples.occupied_len() / channels * channels];
        self.samples.pop_slice(&mut interleaved);
        let channel = |index| interleaved.iter().copied().skip(index).step_by(channels).collect();
        writer.write::<f32>(&(0..channels).map(channel).collect::<Vec<Vec<f32>>>())
    }
}

enum Command {
    Begin(Take),
    Finish,
}

/// The supervisor's way to a [`Recorder`].
pub struct Takes(Sender<Command>);

impl Takes {
    /// Ends the present take and carries on with `take`.
    pub fn begin(&self, take: Take) {
        // A recorder that has ended has already said why.
        let _ = self.0.send(Command::Begin(take));
    }
}

pub struct Recorder {
    commands: Sender<Command>,
    thread: JoinHandle<()>,
}

impl Recorder {
    /// The file is created when the first take begins.
    pub fn spawn(path: PathBuf, overwrite: Overwrite, shared: Arc<Shared>) -> Self {
        let (commands, receiver) = unbounded();
        let thread = thread::spawn(move || {
            if let Err(error) = record(&path, overwrite, &receiver, &shared) {
                shared.tell(Event::RecordingFailed(error.into()));
            }
        });
        Self { commands, thread }
    }

    pub fn takes(&self) -> Takes {
        Takes(self.commands.clone())
    }

    /// Writes what is queued and completes the file.
    pub fn finish(self) {
        let _ = self.commands.send(Command::Finish);
        let _ = self.thread.join();
    }
}

fn record(
    path: &Path,
    overwrite: Overwrite,
    commands: &Receiver<Command>,
    shared: &Shared,
) -> Result<(), FileError> {
    let finish = |writer: AudioWriter| {
        let clipped_samples = writer.finish()?.clipped_samples;
        if clipped_samples > 0 {
            shared.tell(Event::RecordingClipped(clipped_samples));
        }
        Ok(())
    };
    let Ok(Command::Begin(mut take)) = commands.recv() else { return Ok(()) };
    let mut writer = WriterOptions::new(take.spec).overwrite(overwrite).create_in_place(path)?;
    loop {
        let command = commands.recv_timeout(WRITE_INTERVAL);
        take.drain_into(&mut writer)?;
        match command {
            Err(RecvTimeoutError::Timeout) => {}
            Ok(Command::Begin(next)) if next.spec == take.spec => take = next,
            Ok(Command::Begin(next)) => {
                finish(writer)?;
                let path = unused_sibling(path);
                writer = WriterOptions::new(next.spec).create_in_place(&path)?;
                shared.tell(Event::RecordingMoved(path));
                take = next;
            }
            Ok(Command::Finish) | Err(RecvTimeoutError::Disconnected) => return finish(writer),
        }
    }
}

/// `take.wav` becomes `take-2.wav`, or the first such name that is free.
fn unused_sibling(path: &Path) -> PathBuf {
    let numbered = |number: u32| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}."));
        name.push(path.extension().unwrap_or("wav".as_ref()));
        path.with_file_name(name)
    };
    (2..).map(numbered).find(|path| !path.exists()).unwrap_or_default()
}
