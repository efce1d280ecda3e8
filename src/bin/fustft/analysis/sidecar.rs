//! The JSON file beside a spectrogram, which says how to invert it.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use fustft::offline::{Phase, Plan};
use fustft::{TransformType, limits};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::npy::Shape;
use super::recipe::Recipe;

const FORMAT_VERSION: u64 = 1;
/// Room for the frequencies of the longest FFT.
const MAX_BYTES: u64 = 60 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Default, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PhaseName {
    /// Each frame's first sample: the paper's equation (4)
    #[default]
    FrameStart,
    /// The recording's first sample: equation (7)
    SignalStart,
    /// The first frame's first sample: equation (7) as in its author's program
    FirstFrameStart,
    /// The recording's first sample, with frames centred on multiples of the hop: equation (8)
    Centered,
}

#[derive(Debug, Serialize)]
pub struct Sidecar {
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub samples: usize,
    #[serde(flatten)]
    pub recipe: Recipe,
    pub phase: PhaseName,
}

/// The settings as parsed, read key by key so that an error can name the key.
struct Fields(Map<String, Value>);

impl Fields {
    fn get<T: DeserializeOwned>(&self, key: &str) -> Result<T> {
        let mut value = self.0.get(key).with_context(|| format!("{key} is missing"))?.clone();
        // A script that works out a length in seconds times hertz writes it as 72000.0.
        if let Some(number) = value.as_f64().filter(|&x| value.is_f64() && x as u64 as f64 == x) {
            value = (number as u64).into();
        }
        if key == "type" && value.is_number() {
            value = value.to_string().into();
        }
        serde_json::from_value(value).with_context(|| key.to_owned())
    }
}

/// What follows the settings is for the reader's convenience, and is not read back.
#[derive(Serialize)]
struct Written<'a> {
    format_version: u64,
    #[serde(flatten)]
    sidecar: &'a Sidecar,
    shape: Shape,
    first_frame_start: i64,
    frequencies_hz: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    odd_frame_frequencies_hz: Option<Vec<f64>>,
}

impl Sidecar {
    pub fn path_beside(array: &Path) -> PathBuf {
        array.with_extension("json")
    }

    pub fn load(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_BYTES, "it is too large to be a spectrogram's settings");
        let text = fustft::decode_text(&bytes)?;
        let fields = Fields(serde_json::from_str(&text).context("it is not a JSON object")?);
        // First, because a later version may lay out the rest differently.
        match fields.get("format_version")? {
            FORMAT_VERSION => {}
            0 => bail!("format_version must be 1 or more"),
            newer => bail!("it has format version {newer}, which needs a newer release of fustft"),
        }
        let sidecar = Self {
            sample_rate_hz: fields.get("sample_rate_hz")?,
            channels: fields.get("channels")?,
            samples: fields.get("samples")?,
            recipe: Recipe {
                transform_type: fields.get("type")?,
                window: fields.get("window")?,
                window_length: fields.get("window_length")?,
                hop: fields.get("hop")?,
                zero_padding: fields.get("zero_padding")?,
                half_bin_shift: fields.get("half_bin_shift")?,
            },
            phase: fields.get("phase")?,
        };
        ensure!(sidecar.sample_rate_hz > 0, "sample_rate_hz must be above 0");
        let most = limits::MAX_CHANNELS;
        ensure!((1..=most).contains(&sidecar.channels), "channels must be from 1 to {most}");
        sidecar.plan()?;
        Ok(sidecar)
    }

    pub fn to_json(&self, plan: &Plan) -> Result<String> {
        let rate_hz = f64::from(self.sample_rate_hz);
        let frequencies_hz = |frame| {
            (0..plan.bins::<f64>()).map(|bin| rate_hz * plan.frequency(frame, bin)).collect()
        };
        let written = Written {
            format_version: FORMAT_VERSION,
            sidecar: self,
            shape: self.shape(plan),
            first_frame_start: plan.frame_start(0),
            frequencies_hz: frequencies_hz(0),
            odd_frame_frequencies_hz: (self.recipe.transform_type == TransformType::III)
                .then(|| frequencies_hz(1)),
        };
        Ok(serde_json::to_string_pretty(&written)? + "\n")
    }

    pub fn plan(&self) -> Result<Plan> {
        Ok(self.recipe.plan()?.with_phase(match self.phase {
            PhaseName::FrameStart => Phase::FrameStart,
            PhaseName::SignalStart => Phase::SignalStart,
            PhaseName::FirstFrameStart => Phase::FirstFrameStart,
            PhaseName::Centered => Phase::Centered,
        }))
    }

    pub fn shape(&self, plan: &Plan) -> Shape {
        [self.channels, plan.frame_count(self.samples), plan.bins::<f64>()].map(|len| len as u64)
    }
}
