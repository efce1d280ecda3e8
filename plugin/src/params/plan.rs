//! What a blueprint comes to on the host's stream.

use fustft::{ConfigError, Engine, EngineBuilder, Settings, StreamConfig};

use super::blueprint::Blueprint;
use super::transform::TransformChoice;

/// What the host decides.
#[derive(Clone, Copy, PartialEq)]
pub struct Stream {
    pub rate_hz: f64,
    pub channels: usize,
    pub sidechain_channels: usize,
}

impl Stream {
    /// Stands in until the host has said what its stream is.
    pub const USUAL: Self = Self { rate_hz: 48_000.0, channels: 2, sidechain_channels: 2 };
}

/// An engine as the host and the editor see it.
#[derive(Clone, Copy)]
pub struct Outline {
    pub config: StreamConfig,
    pub latency_samples: u32,
    /// Without a freeze.
    #[cfg_attr(not(patched), expect(dead_code, reason = "only the patched wrapper asks"))]
    pub tail_samples: u32,
}

impl Outline {
    pub fn of(engine: &Engine) -> Self {
        Self {
            config: *engine.config(),
            latency_samples: engine.latency_samples() as u32,
            tail_samples: engine.tail_samples().map_or(u32::MAX, |samples| samples as u32),
        }
    }

    pub fn latency_ms(&self) -> f64 {
        1000.0 * f64::from(self.latency_samples) / self.config.sample_rate_hz()
    }
}

#[derive(Clone)]
pub enum Plan {
    AsChosen(Outline),
    /// The advanced settings cannot work together. The plain mode keeps the track playing.
    ModeAlone(Outline, ConfigError),
    /// Not even the mode works, as at a rate outside the engine's limits.
    PassThrough(ConfigError),
}

impl Plan {
    pub fn new(blueprint: &Blueprint, stream: Stream) -> Self {
        // Only an engine can tell whether a window and a hop can be inverted, and what its effects delay.
        let outline = |choice: TransformChoice| {
            let Stream { rate_hz, channels, sidechain_channels } = stream;
            let mut preset = blueprint.preset(Settings::default());
            preset.transform = choice.settings(rate_hz);
            let builder = EngineBuilder::new(&preset, rate_hz, channels);
            builder.sidechain(sidechain_channels).build().map(|engine| Outline::of(&engine))
        };
        match outline(blueprint.transform) {
            Ok(chosen) => Self::AsChosen(chosen),
            Err(refusal) => outline(blueprint.transform.mode_alone())
                .map_or_else(Self::PassThrough, |plain| Self::ModeAlone(plain, refusal)),
        }
    }

    pub fn outline(&self) -> Option<Outline> {
        match *self {
            Self::AsChosen(outline) | Self::ModeAlone(outline, _) => Some(outline),
            Self::PassThrough(_) => None,
        }
    }
}
