//! A noise's spectrum, stored against frequency so that it suits any rate and mode.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::stored::{LoadError, check_version, decode_text, read_limited};
use crate::limits;

const FORMAT_VERSION: u64 = 1;
const SILENCE_DB: f64 = -300.0;
const LOUDEST_DB: f64 = 200.0;

/// The power spectral density of a noise in each channel. [`ProfileLearner`](crate::ProfileLearner) makes one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct NoiseProfile(Stored);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format_version: u64,
    first_hz: f64,
    step_hz: f64,
    /// For each channel, the one-sided density in dB relative to a mean square of 1 per hertz.
    density_db: Vec<Vec<f64>>,
}

impl TryFrom<Stored> for NoiseProfile {
    type Error = LoadError;

    fn try_from(stored: Stored) -> Result<Self, LoadError> {
        check_version(stored.format_version, FORMAT_VERSION)?;
        let channels = &stored.density_db;
        let frequencies_hz = 0.0..=*limits::SAMPLE_RATE_HZ.end();
        let fault = if !(1..=limits::MAX_CHANNELS).contains(&channels.len()) {
            format!(
                "density_db has {} channels: a profile has 1 to {}",
                channels.len(),
                limits::MAX_CHANNELS
            )
        } else if channels
            .iter()
            .any(|channel| channel.is_empty() || channel.len() != channels[0].len())
        {
            "every channel of density_db must have the same number of values, and at least one"
                .to_owned()
        } else if let Some(value) =
            channels.iter().flatten().find(|db| !(SILENCE_DB..=LOUDEST_DB).contains(*db))
        {
            format!("density_db holds {value}: use {SILENCE_DB} to {LOUDEST_DB} dB")
        } else if !frequencies_hz.contains(&stored.first_hz)
            || !(0.01..=*frequencies_hz.end()).contains(&stored.step_hz)
        {
            format!(
                "first_hz must be from 0 and step_hz from 0.01, both up to {}",
                frequencies_hz.end()
            )
        } else {
            return Ok(Self(stored));
        };
        Err(LoadError::Malformed(fault))
    }
}

impl NoiseProfile {
    /// Reads a profile file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Self::from_json(read_limited(path.as_ref())?)
    }

    /// Reads the contents of a profile file.
    pub fn from_json(bytes: impl AsRef<[u8]>) -> Result<Self, LoadError> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u64,
        }
        let text = decode_text(bytes.as_ref())?;
        let not_a_profile =
            |error| LoadError::malformed(format_args!("not a noise profile: {error}"));
        // The version comes first, because a newer file may be laid out in a way that we cannot parse.
        check_version(
            serde_json::from_str::<Header>(&text).map_err(not_a_profile)?.format_version,
            FORMAT_VERSION,
        )?;
        serde_json::from_str::<Stored>(&text).map_err(not_a_profile)?.try_into()
    }

    /// The contents of a profile file.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a profile holds only numbers") + "\n"
    }

    /// The number of channels that were measured.
    pub fn channels(&self) -> usize {
        self.0.density_db.len()
    }

    pub(super) fn with_density_db(self, density_db: Vec<Vec<f64>>) -> Result<Self, LoadError> {
        Stored { density_db, ..self.0 }.try_into()
    }

    /// From linear densities at `first_hz + k·step_hz`.
    pub(crate) fn from_densities(first_hz: f64, step_hz: f64, channels: Vec<Vec<f64>>) -> Self {
        // Five decimals keep the file short, and a reloaded profile within −120 dB of the sound that it had.
        let to_db = |density: f64| {
            (1e5 * (10.0 * density.log10()).clamp(SILENCE_DB, LOUDEST_DB)).round() / 1e5
        };
        let density_db =
            channels.into_iter().map(|channel| channel.into_iter().map(to_db).collect()).collect();
        Self(Stored { format_version: FORMAT_VERSION, first_hz, step_hz, density_db })
    }

    /// The linear density for one of `channels` channels at each frequency, averaged over `resolution_hz`
    /// where that is coarser than the profile. Past the profile's ends its outermost values continue.
    pub(crate) fn densities(
        &self,
        channel: usize,
        channels: usize,
        frequencies_hz: &[f32],
        resolution_hz: f64,
    ) -> Vec<f64> {
        let Stored { first_hz, step_hz, density_db, .. } = &self.0;
        let sources = if channels == 1 {
            &density_db[..]
        } else {
            &density_db[channel % density_db.len()..][..1]
        };
        let mean_at = |k: usize| {
            sources.iter().map(|db| 10_f64.powf(db[k] / 10.0)).sum::<f64>() / sources.len() as f64
        };
        let measured: Vec<_> = (0..sources[0].len()).map(mean_at).collect();
        let last = (measured.len() - 1) as f64;
        // A triangle one step wide is linear interpolation; a wider one spreads a hum as a shorter window would.
        let reach = (resolution_hz / step_hz).max(1.0);
        let density_at = |&hz: &f32| {
            let centre = ((f64::from(hz) - first_hz) / step_hz).clamp(0.0, last);
            let (mut sum, mut weights) = (0.0, 0.0);
            let (low, high) =
                ((centre - reach).ceil().max(0.0) as usize, (centre + reach).min(last) as usize);
            for (k, density) in (low..).zip(&measured[low..=high]) {
                let weight = 1.0 - (k as f64 - centre).abs() / reach;
                sum += weight * density;
                weights += weight;
            }
            sum / weights
        };
        frequencies_hz.iter().map(density_at).collect()
    }
}
