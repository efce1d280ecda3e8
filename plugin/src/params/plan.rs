//! What the transform parameters come to on the host's stream.

use fustft::{ConfigError, Solver, StreamConfig};

use super::transform::TransformChoice;

/// What the host decides.
#[derive(Clone, Copy, PartialEq)]
pub struct Stream {
    pub rate_hz: f64,
    pub channels: usize,
    pub sidechain_channels: usize,
}

#[derive(Clone)]
pub enum Plan {
    AsChosen(StreamConfig),
    /// The advanced settings cannot work together. The plain mode keeps the track playing.
    ModeAlone(StreamConfig, ConfigError),
    /// Not even the mode works, as at a rate outside the engine's limits.
    PassThrough(ConfigError),
}

impl Plan {
    pub fn new(choice: TransformChoice, stream: Stream) -> Self {
        match config_for(choice, stream) {
            Ok(config) => Self::AsChosen(config),
            Err(refusal) => config_for(choice.mode_alone(), stream)
                .map_or_else(Self::PassThrough, |config| Self::ModeAlone(config, refusal)),
        }
    }

    pub fn config(&self) -> Option<StreamConfig> {
        match *self {
            Self::AsChosen(config) | Self::ModeAlone(config, _) => Some(config),
            Self::PassThrough(_) => None,
        }
    }
}

fn config_for(choice: TransformChoice, stream: Stream) -> Result<StreamConfig, ConfigError> {
    let config = choice
        .settings(stream.rate_hz)
        .stream_config(stream.rate_hz, stream.channels)?
        .with_sidechain(stream.sidechain_channels)?;
    // Only the solver can tell whether a window and a hop can be inverted.
    Solver::<f32>::new(&config)?;
    Ok(config)
}
