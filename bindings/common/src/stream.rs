//! An engine whose controls are set one at a time, by id.

use fustft::{Control, Engine, Preset, Settings, SignalPath};

use crate::Error;

/// An engine that refuses a change which it could not follow, where [`Engine::set_settings`] would ignore it.
///
/// # Realtime Safety
///
/// Once it is built, only [`set_text`](Self::set_text), [`signal_path`](Self::signal_path) and errors allocate.
pub struct Stream {
    /// For the sound and the readings.
    pub engine: Engine,
    preset: Preset,
}

impl Stream {
    /// As [`Engine::new`].
    pub fn new(preset: &Preset, sample_rate_hz: f64, channels: usize) -> Result<Self, Error> {
        let engine = Engine::new(preset, sample_rate_hz, channels)?;
        Ok(Self { engine, preset: preset.clone() })
    }

    /// What runs with the present settings. An effect that was switched off may still add its latency.
    pub fn signal_path(&mut self) -> SignalPath {
        self.preset.settings = *self.engine.settings();
        SignalPath::on_stream(&self.preset, self.engine.config())
    }

    /// A quantity, 0 or 1 for a switch, or the index of a choice.
    pub fn get(&self, id: &str) -> Result<f32, Error> {
        Ok(self.engine.settings().get(find(id)?))
    }

    /// Takes a value as [`get`](Self::get) gives it.
    pub fn set(&mut self, id: &str, value: f32) -> Result<(), Error> {
        let control = find(id)?;
        self.change(control, &self.engine.settings().with(control, value)?)
    }

    /// Takes a value as a user would type it.
    pub fn set_text(&mut self, id: &str, text: &str) -> Result<(), Error> {
        let mut settings = *self.engine.settings();
        let control = settings.set_from_text(id, text)?;
        self.change(control, &settings)
    }

    fn change(&mut self, control: Control, settings: &Settings) -> Result<(), Error> {
        if !self.engine.can_follow(settings) {
            return Err(Error::Latency(control));
        }
        self.engine.set_settings(settings);
        Ok(())
    }
}

fn find(id: &str) -> Result<Control, Error> {
    // Only this way leads to the error that suggests a spelling.
    let by_error = || Ok(Settings::default().set_from_text(id, "")?);
    Control::from_id(id).map_or_else(by_error, Ok)
}
