//! One running plugin.

use std::ptr;

use fustft::{ConfigError, Control, Engine, FactoryPreset, Preset};

use super::ports::{CONTROL_PORTS, apply};

/// Hosts may give any output the memory of any input, so the sound passes through a copy of this length.
const CHUNK_FRAMES: usize = 1024;

pub fn preset() -> Preset {
    FactoryPreset::Voice.preset()
}

pub struct Instance {
    engine: Engine,
    chunk: Vec<[f32; CHUNK_FRAMES]>,
    /// The inputs, the outputs, the latency and the controls.
    ports: Vec<*mut f32>,
}

impl Instance {
    pub fn new(sample_rate_hz: f64, channels: usize) -> Result<Self, ConfigError> {
        // Built with the leveller on, the engine can switch it later at the same latency.
        let mut preset = preset();
        let settings = preset.settings;
        preset.settings.switch(Control::LevelEnabled, true);
        let mut engine = Engine::new(&preset, sample_rate_hz, channels)?;
        engine.set_settings(&settings);
        let ports = vec![ptr::null_mut(); 2 * channels + 1 + CONTROL_PORTS.len()];
        Ok(Self { engine, chunk: vec![[0.0; CHUNK_FRAMES]; channels], ports })
    }

    pub fn connect(&mut self, port: usize, data: *mut f32) {
        if let Some(slot) = self.ports.get_mut(port) {
            *slot = data;
        }
    }

    /// Some hosts read the latency straight after this.
    ///
    /// # Safety
    ///
    /// The latency's port must be null, or point to a value.
    pub unsafe fn activate(&mut self) {
        self.engine.reset();
        // SAFETY: As stated.
        unsafe { self.write_latency() }
    }

    unsafe fn write_latency(&self) {
        // SAFETY: The callers' condition.
        if let Some(latency) = unsafe { self.ports[2 * self.chunk.len()].as_mut() } {
            *latency = self.engine.latency_samples() as f32;
        }
    }

    /// # Safety
    ///
    /// Each port that is not null must point to a value, or for audio to `frames` of them.
    pub unsafe fn run(&mut self, frames: usize) {
        let channels = self.chunk.len();
        let (audio, others) = self.ports.split_at(2 * channels);
        let (inputs, outputs) = audio.split_at(channels);
        let mut settings = *self.engine.settings();
        for (&(_, control), port) in CONTROL_PORTS.iter().zip(&others[1..]) {
            // SAFETY: A control port points to a value.
            if let Some(&value) = unsafe { port.as_ref() } {
                apply(control, value, &mut settings);
            }
        }
        if settings != *self.engine.settings() {
            self.engine.set_settings(&settings);
        }
        // SAFETY: So does the latency's.
        unsafe { self.write_latency() }

        for start in (0..frames).step_by(CHUNK_FRAMES) {
            let count = CHUNK_FRAMES.min(frames - start);
            let mut block: [&mut [f32]; 2] = Default::default();
            for ((slot, copy), input) in block.iter_mut().zip(&mut self.chunk).zip(inputs) {
                *slot = &mut copy[..count];
                match input.is_null() {
                    true => slot.fill(0.0),
                    // SAFETY: The port holds `frames` samples, and the copy is not the host's memory.
                    false => unsafe { input.add(start).copy_to(slot.as_mut_ptr(), count) },
                }
            }
            self.engine.process(&mut block[..channels]);
            for (samples, output) in block.iter().zip(outputs).filter(|(_, port)| !port.is_null()) {
                // SAFETY: As for the inputs.
                unsafe { output.add(start).copy_from(samples.as_ptr(), count) };
            }
        }
    }
}
