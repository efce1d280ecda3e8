//! Finds the frequency up to which a voice stands above the noise.

use crate::effects::math::{power_to_db, total};
use crate::stream::{Analyzer, StreamConfig};

/// Frames are sorted by their level, since the noise's is known only at the end.
const CLASS_DB: f32 = 3.0;
const CLASSES: usize = 44;
const QUIET_SHARE: f32 = 0.04;
const BAND_HZ: f64 = 150.0;
/// As powers: against the noise, and against the strongest band.
const ABOVE_NOISE: f32 = 2.0;
const AUDIBLE: f32 = 1e-6;

pub(super) struct Bandwidth {
    analyzer: Analyzer<f32>,
    bins_per_band: usize,
    band_hz: f64,
    /// How many frames each class has, and the sum of their spectra.
    classes: Vec<(f32, Vec<f32>)>,
}

impl Bandwidth {
    pub fn new(config: &StreamConfig) -> Self {
        let step_hz = f64::from(config.frequency_hz(config.transform().bin_grid(0).step));
        let bins_per_band = (BAND_HZ / step_hz).ceil() as usize;
        let classes = vec![(0.0, vec![0.0; config.transform().bins() / bins_per_band]); CLASSES];
        Self {
            analyzer: Analyzer::new(config),
            bins_per_band,
            band_hz: bins_per_band as f64 * step_hz,
            classes,
        }
    }

    pub fn add(&mut self, block: &[Vec<f32>]) {
        let Self { analyzer, bins_per_band, classes, .. } = self;
        analyzer.push(block, |frame| {
            let mut spectrum = vec![0.0; classes[0].1.len()];
            for channel in 0..frame.channels() {
                let bands =
                    spectrum.iter_mut().zip(frame.channel(channel).chunks_exact(*bins_per_band));
                bands.for_each(|(sum, bins)| {
                    *sum += bins.iter().map(|it| it.norm_sqr()).sum::<f32>()
                });
            }
            // The first class is digital silence.
            let level_db = power_to_db(total(&spectrum) / (frame.bins() as f32).powi(2) + 1e-20);
            let (count, sums) =
                &mut classes[(((level_db + 110.0) / CLASS_DB) as usize).min(CLASSES - 1)];
            *count += 1.0;
            sums.iter_mut().zip(spectrum).for_each(|(sum, power)| *sum += power);
        });
    }

    pub fn hz(&self) -> Option<f64> {
        let count_of = |classes: &[(f32, Vec<f32>)]| classes.iter().map(|it| it.0).sum::<f32>();
        let heard = &self.classes[1..];
        let quiet = (1..heard.len())
            .find(|&end| count_of(&heard[..end]) > QUIET_SHARE * count_of(heard))?;
        let mean = |classes: &[(f32, Vec<f32>)]| -> Vec<f32> {
            (0..heard[0].1.len())
                .map(|band| classes.iter().map(|it| it.1[band]).sum::<f32>() / count_of(classes))
                .collect()
        };
        let (noise, voice) = (mean(&heard[..quiet]), mean(heard.get(quiet + 1..)?));
        let least = AUDIBLE * voice.iter().copied().fold(0.0, f32::max);
        let stands: Vec<_> = voice
            .iter()
            .zip(noise)
            .map(|(&voice, noise)| voice > least.max(ABOVE_NOISE * noise))
            .collect();
        // A whistle in one band is no bandwidth.
        stands
            .windows(3)
            .rposition(|it| it == [true; 3])
            .map(|band| (band + 3) as f64 * self.band_hz)
    }
}
