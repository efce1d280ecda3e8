//! The library's engine, following the host's parameters and transport.

use std::array;
use std::sync::atomic::Ordering::SeqCst;

use fustft::{Control, EngineBuilder, Settings};

use crate::params::Structure;
use crate::session::Running;
use crate::shared::{MOST_CHANNELS, Shared};

/// Above the tiny offset that some hosts add to silence against subnormals.
const SILENCE: f32 = 1e-15;

#[derive(Clone, Copy)]
pub enum Latency {
    /// The host will be told the engine's own.
    Free,
    /// The host knows this many samples, and cannot be told otherwise.
    Fixed(u32),
}

/// Building and dropping an engine allocates. `process` and `reset` are real-time safe.
pub struct HostedEngine {
    engine: fustft::Engine,
    structure: Structure,
    /// No audio has passed since the last reset.
    is_at_rest: bool,
    /// How long the input has been silent.
    silent_samples: u32,
    was_playing: bool,
    /// The transport has started, and nothing has sounded since.
    awaits_sound: bool,
}

impl HostedEngine {
    /// Builds for the present parameters, and links the session to the result. `None` if the
    /// session's routing is to pass the sound through, or needs more than a fixed latency.
    pub fn build(shared: &Shared, latency: Latency) -> Option<Box<Self>> {
        let structure = shared.params.structure();
        let path = shared.session().routing(&structure)?.clone().into_path()?;
        let config = *path.config();
        let preset = structure.preset(shared.params.settings());
        let mut builder =
            EngineBuilder::new(&preset, config.sample_rate_hz(), config.channels()).stream(&config);
        if let Latency::Fixed(known_samples) = latency {
            let spare_samples = (known_samples as usize).checked_sub(path.latency_samples())?;
            builder = builder.delay(spare_samples);
        }
        let mut engine = builder.build().ok()?;
        let running = Running { structure, config, latency_samples: engine.latency_samples() };
        shared.session().link(engine.take_handle()?, running);
        Some(Box::new(Self {
            engine,
            structure,
            is_at_rest: true,
            silent_samples: 0,
            was_playing: false,
            awaits_sound: false,
        }))
    }

    /// Hosts send any amount of silence around the transport's start. That would shift the frames,
    /// and make each export differ from the last. So the engine starts afresh with the first sound.
    pub fn follow_transport(&mut self, is_playing: bool) {
        let was_playing = std::mem::replace(&mut self.was_playing, is_playing);
        if is_playing != was_playing {
            // After a reset, the host's first block is the start.
            self.awaits_sound = is_playing && !self.is_at_rest;
        }
    }

    /// Takes the parameters' values after `adjust` has seen them, and says whether that ended a learning.
    pub fn follow_parameters(
        &mut self,
        shared: &Shared,
        adjust: impl FnOnce(&mut Settings),
    ) -> bool {
        if !shared.params.effects_changed.take() && !self.is_at_rest {
            return false;
        }
        let mut settings = shared.params.settings();
        adjust(&mut settings);
        let learns = settings.is_on(Control::DenoiseLearn);
        self.engine.set_settings(&settings);
        shared.status.is_learning.swap(learns, SeqCst) && !learns
    }

    pub fn process(&mut self, block: &mut [&mut [f32]], key: &[&mut [f32]]) {
        if std::mem::take(&mut self.is_at_rest) {
            // Hosts send the values for a new position with its first block. Gliding to them from
            // wherever playback last stopped would make every bounce start differently.
            self.start_afresh();
        }
        let length = block.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut first = 0;
        if self.awaits_sound
            && let Some(onset) = first_sound(block).into_iter().chain(first_sound(key)).min()
        {
            self.awaits_sound = false;
            if self.has_died_away() {
                self.start_afresh();
                first = onset;
            }
        }
        self.silent_samples = match first_sound(block) {
            Some(_) => 0,
            None => self.silent_samples.saturating_add(length as u32),
        };
        self.process_from(first, block, key);
    }

    pub fn report_learning(&self, shared: &Shared) {
        if self.engine.settings().is_on(Control::DenoiseLearn) {
            shared
                .status
                .is_learning_unsteady
                .store(self.engine.readings().is_noise_unsteady, SeqCst);
        }
    }

    fn start_afresh(&mut self) {
        self.engine.reset();
        self.silent_samples = u32::MAX;
    }

    fn process_from(&mut self, first: usize, block: &mut [&mut [f32]], key: &[&mut [f32]]) {
        block.iter_mut().for_each(|channel| channel[..first].fill(0.0));
        let channels = block.len().min(MOST_CHANNELS);
        let mut parts = block.iter_mut().map(|channel| &mut channel[first..]);
        let mut parts: [_; MOST_CHANNELS] = array::from_fn(|_| parts.next().unwrap_or_default());
        // An unconnected sidechain can be of any length. What is missing counts as silence.
        let key: [&[f32]; MOST_CHANNELS] = array::from_fn(|index| {
            key.get(index).and_then(|all| all.get(first..)).unwrap_or_default()
        });
        self.engine.process_with_sidechain(&mut parts[..channels], &key);
    }

    /// Takes effect with the next block.
    pub fn reset(&mut self) {
        (self.is_at_rest, self.awaits_sound) = (true, false);
    }

    /// Ends the engine off the audio thread, and keeps any noise that it was learning.
    pub fn retire(mut self: Box<Self>, shared: &Shared) {
        let mut settings = *self.engine.settings();
        settings.switch(Control::DenoiseLearn, false);
        self.engine.set_settings(&settings);
        shared.session().unlink();
        shared.status.is_learning.store(false, SeqCst);
    }

    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// Whether the input has been silent for longer than the tail.
    pub fn has_died_away(&self) -> bool {
        self.tail_samples().is_some_and(|tail| self.silent_samples >= tail)
    }

    pub fn latency_samples(&self) -> u32 {
        self.engine.latency_samples() as u32
    }

    /// How long sound can go on after the input ends, or `None` while a freeze sustains it.
    pub fn tail_samples(&self) -> Option<u32> {
        self.engine.tail_samples().map(|samples| samples as u32)
    }
}

fn first_sound(channels: &[&mut [f32]]) -> Option<usize> {
    channels.iter().filter_map(|samples| samples.iter().position(|x| x.abs() >= SILENCE)).min()
}
