//! The one place that works out what a preset really runs.

use super::stages::{Place, held, place_of};
use crate::effects::MOST_MICROPHONES;
use crate::settings::{
    BandControl, Control, DenoiseMethod, EqBandIndex, Group, Mode, Preset, Settings,
};
use crate::stream::{Solver, StreamConfig};
use crate::transform::ConfigError;

/// Something that a preset asks for and does not get.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum Notice {
    #[error("the classic denoiser is used, because the neural one takes no noise profile")]
    ClassicForProfile,
    #[error(
        "the classic denoiser is used, because the neural one works only with a mode's own streaming transform"
    )]
    ClassicForTransform,
    #[error("dereverb does not run: it needs a mode's own window and hop")]
    NoDereverb,
    #[error("this window, hop or look-ahead makes the effects alias more than the mode's own")]
    Aliasing,
    #[error("{} does not run: it is set to act on a channel that mono sound lacks", .0.name().to_lowercase())]
    NeedsMoreChannels(Group),
    #[error(
        "debleed does not run: it needs 2 to {MOST_MICROPHONES} microphones, each on a channel"
    )]
    NoDebleed,
}

/// What a [`Preset`] comes to on one stream: the stages that really run, their latency, and notices about the rest.
///
/// ```
/// use fustft::{FactoryPreset, Group, Notice, SignalPath, TransformType};
///
/// let mut preset = FactoryPreset::Call.preset();
/// preset.transform.transform_type = Some(TransformType::Stft);
/// let path = SignalPath::new(&preset, 48_000.0, 1)?;
/// assert_eq!(path.stages(), [Group::Dehum, Group::Denoise, Group::Level]);
/// assert_eq!(path.notices(), [Notice::ClassicForTransform, Notice::NoDereverb]);
/// # Ok::<(), fustft::ConfigError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SignalPath {
    config: StreamConfig,
    stages: Vec<Group>,
    denoiser: Option<DenoiseMethod>,
    notices: Vec<Notice>,
    latency_samples: usize,
}

impl SignalPath {
    /// Fails where an [`Engine`](super::Engine) would, without building one.
    pub fn new(preset: &Preset, sample_rate_hz: f64, channels: usize) -> Result<Self, ConfigError> {
        Solver::<f32>::new(&preset.transform.stream_config(sample_rate_hz, 1)?)?;
        Ok(Self::on_stream(preset, &preset.transform.stream_config(sample_rate_hz, channels)?))
    }

    /// For a stream that is known to work, in place of the one that the preset's transform gives.
    pub fn on_stream(preset: &Preset, config: &StreamConfig) -> Self {
        let Preset { settings, profile, transform } = preset;
        let (rate_hz, mut notices) = (config.sample_rate_hz(), Vec::new());
        let has_network = Mode::with_frames_like(config).is_some();
        let method = DenoiseMethod::in_effect(config, settings, profile.is_some());
        if settings.is_active(Group::Denoise) && method != settings.denoise_method() {
            notices.push(if has_network {
                Notice::ClassicForProfile
            } else {
                Notice::ClassicForTransform
            });
        }
        let mut stages = Vec::new();
        for &group in Group::ALL.iter().filter(|&&it| it != Group::Output && settings.is_active(it))
        {
            if group == Group::Dereverb && !has_network {
                notices.push(Notice::NoDereverb);
            } else if group == Group::Debleed && !has_microphones(settings, config) {
                notices.push(Notice::NoDebleed);
            } else if !has_channels_for(group, settings, config) {
                notices.push(Notice::NeedsMoreChannels(group));
            } else {
                stages.push(group);
            }
        }
        let has_gains =
            |&group: &Group| group != Group::Freeze && matches!(place_of(group), Place::Frames(_));
        if stages.iter().any(has_gains) && transform.aliases_more_than_mode(rate_hz) {
            notices.push(Notice::Aliasing);
        }
        let latencies = held(settings).map(|(_, place)| match place {
            Place::Before(stage) | Place::After(stage) => {
                (stage.latency_samples)(rate_hz, settings)
            }
            _ => 0,
        });
        Self {
            config: *config,
            denoiser: stages.contains(&Group::Denoise).then_some(method),
            stages,
            notices,
            latency_samples: config.latency_samples() + latencies.sum::<usize>(),
        }
    }

    /// The stream of the spectral stage.
    pub fn config(&self) -> &StreamConfig {
        &self.config
    }

    /// The effects that run, in the signal's order. The output stage is not among them.
    pub fn stages(&self) -> &[Group] {
        &self.stages
    }

    /// Their names, in lower case.
    pub fn stage_names(&self) -> Vec<String> {
        self.stages.iter().map(|group| group.name().to_lowercase()).collect()
    }

    /// Whether this effect is among the stages.
    pub fn runs(&self, group: Group) -> bool {
        self.stages.contains(&group)
    }

    /// The denoiser that runs, if any.
    pub fn denoiser(&self) -> Option<DenoiseMethod> {
        self.denoiser
    }

    /// Whether this stream's transform allows the neural denoiser and dereverb.
    pub fn allows_network(&self) -> bool {
        Mode::with_frames_like(&self.config).is_some()
    }

    pub(crate) fn runs_network(&self) -> bool {
        self.denoiser == Some(DenoiseMethod::Neural) || self.runs(Group::Dereverb)
    }

    /// What was asked for, and does not run as asked.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The exact delay from input to output.
    pub fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    /// The latency in milliseconds.
    pub fn latency_ms(&self) -> f64 {
        1000.0 * self.latency_samples as f64 / self.config.sample_rate_hz()
    }

    /// How long sound can go on after the input ends, without a freeze.
    pub fn tail_samples(&self) -> usize {
        self.latency_samples + ringing_samples(&self.config)
    }
}

/// An edit spreads a sample over a window, and the inverse rings for up to three more.
pub(super) fn ringing_samples(config: &StreamConfig) -> usize {
    4 * config.transform().window_length()
}

fn has_microphones(settings: &Settings, config: &StreamConfig) -> bool {
    let has_others = settings.is_on(Control::DebleedSidechain) && config.sidechain_channels() > 0;
    (2 - usize::from(has_others)..=MOST_MICROPHONES).contains(&config.channels())
}

fn has_channels_for(group: Group, settings: &Settings, config: &StreamConfig) -> bool {
    let channels = config.channels();
    match group {
        Group::Eq => EqBandIndex::all().any(|band| {
            settings.is_on(Control::Eq(band, BandControl::Enabled))
                && settings.band_route(band).within(channels).is_some()
        }),
        Group::Dereverb if settings.is_active(Group::Denoise) => {
            has_channels_for(Group::Denoise, settings, config)
        }
        _ => settings.route(group).within(channels).is_some(),
    }
}
