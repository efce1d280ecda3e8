//! An engine whose controls are set one at a time, by id.

use fustft::{Control, Engine, Preset, Settings};

use crate::Error;

/// An engine that refuses a change which it could not follow, where [`Engine::set_settings`] would ignore it.
///
/// # Realtime Safety
///
/// Once it is built, only [`set_text`](Self::set_text) and errors allocate.
pub struct Stream {
    /// For the sound and the readings.
    pub engine: Engine,
    built_for: Settings,
}

impl Stream {
    /// As [`Engine::new`].
    pub fn new(preset: &Preset, sample_rate_hz: f64, channels: usize) -> Result<Self, Error> {
        let engine = Engine::new(preset, sample_rate_hz, channels)?;
        Ok(Self { engine, built_for: preset.settings })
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
        let is_built_in =
            control.info().group.switch() == Some(control) && self.built_for.is_on(control);
        let differs = settings.get(control) != self.built_for.get(control);
        if control.changes_latency() && differs && !is_built_in {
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
