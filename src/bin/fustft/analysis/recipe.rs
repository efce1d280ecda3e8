//! From the options to a transform. Offline, an STFT may have shapes that the stream does not offer.

use anyhow::{Result, ensure};
use fustft::offline::Plan;
use fustft::{ConfigError, Transform, TransformSettings, TransformType, Window, limits};
use serde::Serialize;

use crate::transform_options::TransformOptions;
use crate::usage::usage_error;

const WINDOW_LENGTH_HELP: &str =
    "In samples: a multiple of 4 from 8 to 65536, or with --type stft any number from 2";

#[derive(clap::Args)]
// Analysis has no use for look-ahead, but takes it so that one set of options serves every command.
#[command(mut_arg("look_ahead", |arg| arg.hide(true)))]
#[command(mut_arg("window_length", |arg| arg.help(WINDOW_LENGTH_HELP)))]
pub struct RecipeOptions {
    #[command(flatten)]
    transform: TransformOptions,
    /// Follow each frame with N zeros, for closer frequencies (implies --type stft)
    #[arg(long, value_name = "N", help_heading = "Transform")]
    zero_padding: Option<usize>,
    /// Move every frequency up by half a bin (implies --type stft)
    #[arg(long, conflicts_with = "zero_padding", help_heading = "Transform")]
    half_bin_shift: bool,
}

/// Makes `settings` an STFT on behalf of `option`, unless they name another type.
pub fn require_stft(settings: &mut TransformSettings, option: &str) -> Result<()> {
    match *settings.transform_type.get_or_insert(TransformType::Stft) {
        TransformType::Stft => Ok(()),
        other => Err(usage_error(format!("{option} needs --type stft, not --type {other}"))),
    }
}

/// The nearest rate that the engine takes. Only a mode's window length depends on it here.
pub fn engine_rate_hz(sample_rate_hz: u32) -> f64 {
    f64::from(sample_rate_hz).clamp(*limits::SAMPLE_RATE_HZ.start(), *limits::SAMPLE_RATE_HZ.end())
}

impl RecipeOptions {
    pub fn settings(&self) -> TransformSettings {
        self.transform.settings()
    }

    /// `settings` are [`Self::settings`] with whatever the command's own options imply.
    pub fn resolve(&self, mut settings: TransformSettings, sample_rate_hz: u32) -> Result<Recipe> {
        if self.zero_padding.is_some() {
            require_stft(&mut settings, "--zero-padding")?;
        }
        if self.half_bin_shift {
            require_stft(&mut settings, "--half-bin-shift")?;
        }
        let (window_length, hop) = (settings.window_length.take(), settings.hop.take());
        let usual = settings.transform(engine_rate_hz(sample_rate_hz)).map_err(usage_error)?;
        let window_length = window_length.unwrap_or(usual.window_length());
        let recipe = Recipe {
            transform_type: usual.transform_type(),
            window: usual.window(),
            window_length,
            hop: hop.unwrap_or((window_length / (usual.window_length() / usual.hop())).max(1)),
            zero_padding: self.zero_padding.unwrap_or(0),
            half_bin_shift: self.half_bin_shift,
        };
        recipe.plan().map_err(usage_error)?;
        Ok(recipe)
    }
}

/// A transform as it is stored.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Recipe {
    #[serde(rename = "type")]
    pub transform_type: TransformType,
    pub window: Window,
    pub window_length: usize,
    pub hop: usize,
    pub zero_padding: usize,
    pub half_bin_shift: bool,
}

impl Recipe {
    /// Whether the frequencies are the stream's.
    pub fn is_plain(&self) -> bool {
        self.zero_padding == 0 && !self.half_bin_shift
    }

    pub fn transform(&self) -> Result<Transform, ConfigError> {
        Transform::new(self.transform_type, self.window, self.window_length, self.hop)
    }

    pub fn plan(&self) -> Result<Plan> {
        let Self { window, window_length, hop, zero_padding, half_bin_shift, .. } = *self;
        let is_stft = self.transform_type == TransformType::Stft;
        ensure!(
            is_stft || self.is_plain(),
            "only type stft can have zero padding or a half-bin shift"
        );
        ensure!(
            zero_padding == 0 || !half_bin_shift,
            "zero padding does not go with a half-bin shift"
        );
        Ok(match self.transform() {
            Ok(transform) if self.is_plain() => Plan::new(transform),
            Err(error) if !is_stft => return Err(error.into()),
            _ if half_bin_shift => Plan::half_bin_shifted(window, window_length, hop)?,
            _ => Plan::oversampled(window, window_length, hop, zero_padding)?,
        })
    }
}
