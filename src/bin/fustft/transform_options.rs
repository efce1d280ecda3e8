//! The options that choose a transform.

use fustft::{Mode, TransformSettings, TransformType, Window};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Transform")]
pub struct TransformOptions {
    /// low-latency (11 ms), voice (32 ms) or studio (128 ms, cleanest)
    #[arg(long)]
    mode: Option<Mode>,
    /// Which bins are kept: 1, 2, 3, or stft for all of them
    #[arg(long = "type", value_name = "TYPE")]
    transform_type: Option<TransformType>,
    /// hann, sine, hamming, blackman, rectangular, gaussian[:SIGMA] or kaiser:BETA
    #[arg(long)]
    window: Option<Window>,
    /// In samples: a multiple of 4, from 8 to 65536
    #[arg(long, value_name = "N")]
    window_length: Option<usize>,
    /// Samples from one frame to the next
    #[arg(long, value_name = "N")]
    hop: Option<usize>,
    /// Half windows of extra latency, from 0 to 64, for less aliasing
    #[arg(long, value_name = "K")]
    look_ahead: Option<usize>,
}

impl TransformOptions {
    pub fn settings(&self) -> TransformSettings {
        self.refine(TransformSettings::default())
    }

    pub fn refine(&self, preset: TransformSettings) -> TransformSettings {
        // A preset's refinements belong to its mode, and would spoil the latency that another mode promises.
        let mut settings =
            self.mode.filter(|&mode| Some(mode) != preset.mode).map_or(preset, Into::into);
        settings.transform_type = self.transform_type.or(settings.transform_type);
        settings.window = self.window.or(settings.window);
        settings.window_length = self.window_length.or(settings.window_length);
        settings.hop = self.hop.or(settings.hop);
        settings.look_ahead = self.look_ahead.or(settings.look_ahead);
        settings
    }
}
