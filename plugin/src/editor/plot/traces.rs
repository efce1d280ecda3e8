//! Steadies the engine's spectra over time, and fits their bins to the picture's columns.

use fustft::Spectrum;

use super::axes::Axes;

const SILENCE_DBFS: f32 = -160.0;
const LOWEST_GAIN_DB: f32 = -60.0;
const RISE_S: f32 = 0.04;
const FALL_S: f32 = 0.2;

/// One value for each bin, or for each column.
#[derive(Default)]
pub struct Curves {
    pub input_dbfs: Vec<f32>,
    pub output_dbfs: Vec<f32>,
    pub noise_dbfs: Vec<f32>,
    pub sidechain_dbfs: Vec<f32>,
    pub gain_db: Vec<f32>,
}

#[derive(Default)]
pub struct Traces {
    frequencies_hz: Vec<f32>,
    bins: Curves,
}

impl Traces {
    /// Without a spectrum, everything sinks to silence. Without sound, nothing is being reduced.
    pub fn update(&mut self, spectrum: Option<&Spectrum>, has_sound: bool, elapsed_s: f32) {
        if let Some(spectrum) = spectrum {
            self.frequencies_hz.clear();
            self.frequencies_hz.extend(spectrum.frequencies_hz());
        }
        let [rise, fall] = [RISE_S, FALL_S].map(|time_s| 1.0 - (-elapsed_s / time_s).exp());
        let follow =
            |shown: &mut Vec<f32>, latest: Option<&[f32]>, [rest, lowest]: [f32; 2], up: f32| {
                shown.resize(self.frequencies_hz.len(), rest);
                for (bin, value) in shown.iter_mut().enumerate() {
                    let target = latest.and_then(|values| values.get(bin)).map_or(rest, |&db| db);
                    let target = if target.is_nan() { rest } else { target.clamp(lowest, 100.0) };
                    *value += (target - *value) * if target > *value { up } else { fall };
                }
            };
        let (bins, level) = (&mut self.bins, [SILENCE_DBFS; 2]);
        follow(&mut bins.input_dbfs, spectrum.map(Spectrum::input_dbfs), level, rise);
        follow(&mut bins.output_dbfs, spectrum.map(Spectrum::output_dbfs), level, rise);
        follow(&mut bins.sidechain_dbfs, spectrum.map(Spectrum::sidechain_dbfs), level, rise);
        follow(&mut bins.noise_dbfs, spectrum.map(Spectrum::noise_dbfs), level, fall);
        follow(
            &mut bins.gain_db,
            spectrum.filter(|_| has_sound).map(Spectrum::gain_db),
            [0.0, LOWEST_GAIN_DB],
            rise,
        );
    }

    /// The curves end at the highest bin.
    pub fn columns(&self, axes: Axes) -> Curves {
        let &[first_hz, second_hz, .., last_hz] = &self.frequencies_hz[..] else {
            return Curves::default();
        };
        let bin_at = |x: f32| ((axes.hz_at(x) - first_hz) / (second_hz - first_hz)).max(0.0);
        let half = Axes::COLUMN_WIDTH / 2.0;
        let columns = axes.columns().take_while(|&x| axes.hz_at(x - 2.0 * half) <= last_hz);
        let spans: Vec<[f32; 2]> = columns.map(|x| [bin_at(x - half), bin_at(x + half)]).collect();
        let fit =
            |bins: &[f32], merge| spans.iter().map(|&span| column(bins, span, merge)).collect();
        // Taking the highest bin keeps a pure tone at its true level.
        let highest: fn(&[f32]) -> f32 = |bins| bins.iter().copied().fold(f32::MIN, f32::max);
        // The smooth curve overshoots, which must not look like a boost.
        let most_gain_db = highest(&self.bins.gain_db).max(0.0);
        let mut gain_db = softened(fit(&self.bins.gain_db, mean), 1);
        gain_db.iter_mut().for_each(|db| *db = db.min(most_gain_db));
        Curves {
            input_dbfs: fit(&self.bins.input_dbfs, highest),
            output_dbfs: fit(&self.bins.output_dbfs, highest),
            sidechain_dbfs: fit(&self.bins.sidechain_dbfs, highest),
            noise_dbfs: softened(fit(&self.bins.noise_dbfs, mean), 4),
            gain_db,
        }
    }
}

/// The mean of each column and its neighbours within `reach`.
fn softened(columns: Vec<f32>, reach: usize) -> Vec<f32> {
    let around = |at: usize| &columns[at.saturating_sub(reach)..columns.len().min(at + reach + 1)];
    (0..columns.len()).map(|at| mean(around(at))).collect()
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

/// Merges the bins that fall in one column, or runs a smooth curve through those around it.
fn column(bins: &[f32], [from, to]: [f32; 2], merge: fn(&[f32]) -> f32) -> f32 {
    let last = bins.len() - 1;
    if to - from >= 1.0 {
        return merge(&bins[(from.ceil() as usize).min(last)..=(to as usize).min(last)]);
    }
    let centre = 0.5 * (from + to);
    let bin = |offset| bins[(centre as usize).saturating_add_signed(offset).min(last)];
    let ([a, b, c, d], t) = ([-1, 0, 1, 2].map(bin), centre.fract());
    // A Catmull-Rom spline.
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}
