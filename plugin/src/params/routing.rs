//! What a structure comes to on the host's stream.

use fustft::{ConfigError, Settings, SignalPath};

use super::structure::Structure;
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

#[derive(Clone)]
pub enum Routing {
    AsChosen(SignalPath),
    /// The advanced settings cannot work together. The plain mode keeps the track playing.
    ModeAlone(SignalPath, ConfigError),
    /// Not even the mode works, as at a rate outside the engine's limits.
    PassThrough(ConfigError),
}

impl Routing {
    pub fn new(structure: &Structure, stream: Stream) -> Self {
        let path = |choice: TransformChoice| {
            let Stream { rate_hz, channels, sidechain_channels } = stream;
            let mut preset = structure.preset(Settings::default());
            preset.transform = choice.settings(rate_hz);
            let config = SignalPath::new(&preset, rate_hz, channels)?
                .config()
                .with_sidechain(sidechain_channels)?;
            Ok(SignalPath::on_stream(&preset, &config))
        };
        match path(structure.transform) {
            Ok(chosen) => Self::AsChosen(chosen),
            Err(refusal) => path(structure.transform.mode_alone())
                .map_or_else(Self::PassThrough, |plain| Self::ModeAlone(plain, refusal)),
        }
    }

    pub fn into_path(self) -> Option<SignalPath> {
        match self {
            Self::AsChosen(path) | Self::ModeAlone(path, _) => Some(path),
            Self::PassThrough(_) => None,
        }
    }
}
