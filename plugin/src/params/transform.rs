//! The mode and the advanced settings that override parts of it. All of them can change the latency.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fustft::{Mode, Scale, TransformSettings, TransformType, Window, limits};

use super::notation::Notation;
use super::parameter::{ChangeFlag, Description, Domain, Parameter, Role};

// Projects store positions in these lists, so their order never changes.
const MODES: [Mode; 3] = [Mode::LowLatency, Mode::Voice, Mode::Studio];
const MODE_NAMES: &[&str] = &["low-latency", "voice", "studio"];
const TYPES: [Option<TransformType>; 5] = {
    use TransformType::{I, II, III, Stft};
    [None, Some(I), Some(II), Some(III), Some(Stft)]
};
const TYPE_NAMES: &[&str] = &["auto", "Type I", "Type II", "Type III", "STFT"];
const WINDOW_NAMES: &[&str] =
    &["auto", "hann", "sine", "hamming", "blackman", "rectangular", "gaussian", "kaiser"];

fn windows(sigma: f64, beta: f64) -> [Option<Window>; 8] {
    use Window::{Blackman, Gaussian, Hamming, Hann, Kaiser, Rectangular, Sine};
    let (gaussian, kaiser) = (Some(Gaussian { sigma }), Some(Kaiser { beta }));
    [
        None,
        Some(Hann),
        Some(Sine),
        Some(Hamming),
        Some(Blackman),
        Some(Rectangular),
        gaussian,
        kaiser,
    ]
}

const LENGTH: Notation = Notation::OrAuto { least: 8.0, suffix: " samples", is_whole: true };
const OVERLAP: Notation = Notation::OrAuto { least: 1.0, suffix: "×", is_whole: false };
const LOOK_AHEAD: Notation = Notation::OrAuto { least: 0.0, suffix: "", is_whole: true };
const LENGTHS: &[f32] =
    &[0., 128., 256., 512., 1024., 1536., 2048., 3072., 4096., 6144., 8192., 16384., 32768.];

pub struct TransformParams {
    pub mode: Parameter,
    pub transform_type: Parameter,
    pub window: Parameter,
    pub gaussian_sigma: Parameter,
    pub kaiser_beta: Parameter,
    pub window_length: Parameter,
    pub overlap: Parameter,
    pub look_ahead: Parameter,
    /// The effects' controls that change the latency raise it too.
    pub changed: ChangeFlag,
    rebuilds_demanded: AtomicU32,
}

/// The transform that the parameters ask for.
#[derive(Clone, Copy, PartialEq)]
pub struct TransformChoice {
    /// Has no hop, which follows from the overlap once the rate is known.
    settings: TransformSettings,
    overlap: Option<f32>,
    rebuilds_demanded: u32,
}

impl TransformChoice {
    pub fn settings(self, rate_hz: f64) -> TransformSettings {
        let mut settings = self.settings;
        if let (Some(overlap), Ok(transform)) = (self.overlap, settings.transform(rate_hz)) {
            let hop = transform.window_length() as f32 / overlap;
            settings.hop = Some((hop.round() as usize).max(1));
        }
        settings
    }

    pub fn mode_alone(self) -> Self {
        Self { settings: self.settings.mode.unwrap_or(Mode::Studio).into(), overlap: None, ..self }
    }

    pub fn window(self) -> Option<Window> {
        self.settings.window
    }
}

impl Default for TransformParams {
    fn default() -> Self {
        let changed = ChangeFlag::default();
        let new = |[id, label, help]: [&str; 3], domain, default, suggestions| {
            let description = Description {
                id: format!("transform.{id}"),
                label: label.into(),
                name: if id == "type" { "Transform type" } else { label }.into(),
                group: "Transform".into(),
                help: help.into(),
                default,
                domain,
                role: Role::Structural,
                suggestions,
            };
            Parameter::new(description, &changed)
        };
        let choice = |texts, names, default| new(texts, Domain::Choice(names), default, &[]);
        let linear =
            |min, max, notation| Domain::Number { min, max, scale: Scale::Linear, notation };
        let longest = *limits::WINDOW_LENGTH.end() as f32;
        Self {
            mode: choice(MODE_TEXTS, MODE_NAMES, 2.0),
            transform_type: choice(TYPE_TEXTS, TYPE_NAMES, 0.0),
            window: choice(WINDOW_TEXTS, WINDOW_NAMES, 0.0),
            gaussian_sigma: new(SIGMA_TEXTS, linear(0.05, 10.0, Notation::Plain), 0.4, SIGMAS),
            kaiser_beta: new(BETA_TEXTS, linear(0.0, 40.0, Notation::Plain), 14.0, BETAS),
            window_length: new(LENGTH_TEXTS, linear(0.0, longest, LENGTH), 0.0, LENGTHS),
            overlap: new(OVERLAP_TEXTS, linear(0.0, 64.0, OVERLAP), 0.0, OVERLAPS),
            look_ahead: new(LOOK_AHEAD_TEXTS, linear(-1.0, 64.0, LOOK_AHEAD), -1.0, LOOK_AHEADS),
            changed,
            rebuilds_demanded: AtomicU32::new(0),
        }
    }
}

impl TransformParams {
    pub fn all(&self) -> [&Parameter; 8] {
        [
            &self.mode,
            &self.transform_type,
            &self.window,
            &self.gaussian_sigma,
            &self.kaiser_beta,
            &self.window_length,
            &self.overlap,
            &self.look_ahead,
        ]
    }

    /// Real-time safe.
    pub fn choice(&self) -> TransformChoice {
        // In f64, as the command line would read the same digits.
        let typed = |parameter: &Parameter| (f64::from(parameter.value()) * 1e5).round() / 1e5;
        let windows = windows(typed(&self.gaussian_sigma), typed(&self.kaiser_beta));
        let mut settings = TransformSettings::from(MODES[self.mode.value() as usize]);
        settings.transform_type = TYPES[self.transform_type.value() as usize];
        settings.window = windows[self.window.value() as usize];
        settings.window_length =
            LENGTH.chosen(self.window_length.value()).map(|length| (length as usize + 2) / 4 * 4);
        settings.look_ahead =
            LOOK_AHEAD.chosen(self.look_ahead.value()).map(|count| count as usize);
        TransformChoice {
            settings,
            overlap: OVERLAP.chosen(self.overlap.value()),
            rebuilds_demanded: self.rebuilds_demanded.load(Relaxed),
        }
    }

    /// Makes the choice differ from all before it, so that the engine is built anew.
    pub fn demand_rebuild(&self) {
        self.rebuilds_demanded.fetch_add(1, Relaxed);
        self.changed.raise();
    }

    /// The value of each parameter for a preset's transform.
    pub fn values_for(&self, settings: &TransformSettings, rate_hz: f64) -> [(&Parameter, f32); 8] {
        let (mut sigma, mut beta) =
            (self.gaussian_sigma.default.into(), self.kaiser_beta.default.into());
        match settings.window {
            Some(Window::Gaussian { sigma: chosen }) => sigma = chosen,
            Some(Window::Kaiser { beta: chosen }) => beta = chosen,
            _ => {}
        }
        let overlap = settings.hop.zip(settings.transform(rate_hz).ok());
        let values = [
            position(&MODES, settings.mode.unwrap_or(Mode::Studio)),
            position(&TYPES, settings.transform_type),
            position(&windows(sigma, beta), settings.window),
            Some(sigma as f32),
            Some(beta as f32),
            settings.window_length.map(|length| length as f32),
            overlap.map(|(hop, transform)| transform.window_length() as f32 / hop as f32),
            settings.look_ahead.map(|count| count as f32),
        ];
        let all = self.all();
        std::array::from_fn(|index| (all[index], values[index].unwrap_or(all[index].default)))
    }
}

fn position<T: PartialEq>(list: &[T], wanted: T) -> Option<f32> {
    list.iter().position(|item| *item == wanted).map(|index| index as f32)
}

const SIGMAS: &[f32] = &[0.2, 0.25, 0.3, 0.35, 0.4, 0.5];
const BETAS: &[f32] = &[4., 6., 8., 10., 12., 14., 16., 20.];
const OVERLAPS: &[f32] = &[0., 2., 3., 4., 6., 8., 12., 16., 32.];
const LOOK_AHEADS: &[f32] = &[-1., 0., 1., 2., 3., 4., 6., 8.];

// Each is an id, a label and a tooltip.
const MODE_TEXTS: [&str; 3] =
    ["mode", "Mode", "Trades latency for quality, and turns no effect on."];
const TYPE_TEXTS: [&str; 3] = [
    "type",
    "Type",
    "Type I keeps the even bins, Type II the odd ones, and Type III alternates. The plain STFT keeps all, for comparison.",
];
const WINDOW_TEXTS: [&str; 3] = ["window", "Window", "The taper of each frame."];
const SIGMA_TEXTS: [&str; 3] = [
    "gaussian_sigma",
    "Gaussian sigma",
    "The width of the Gaussian window, as a share of half its length.",
];
const BETA_TEXTS: [&str; 3] =
    ["kaiser_beta", "Kaiser beta", "Higher values alias less, and need more overlap."];
const LENGTH_TEXTS: [&str; 3] = [
    "window_length",
    "Window length",
    "Longer windows tell frequencies apart better, but smear attacks and add latency.",
];
const OVERLAP_TEXTS: [&str; 3] = [
    "overlap",
    "Overlap",
    "How many frames cover each sample. More aliases less and takes more CPU. Only the STFT works with 2.",
];
const LOOK_AHEAD_TEXTS: [&str; 3] = [
    "look_ahead",
    "Look-ahead",
    "Half windows of extra latency, each of which brings the output closer to the exact inverse.",
];
