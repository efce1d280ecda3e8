//! Meters loudness, for a bypass at the processed level and to tell whether Learn hears steady noise.

use std::array;
use std::sync::atomic::Ordering::Relaxed;

use ebur128::{Channel, EbuR128, Mode};
use fustft::{Control, Settings};

use crate::shared::{MOST_CHANNELS, Shared};

const WINDOW_MS: u32 = 100;
/// What is quieter counts as silence, and what is louder as damage.
const RANGE_LUFS: std::ops::Range<f64> = -120.0..20.0;
const LEVEL_STEPS: usize = (RANGE_LUFS.end - RANGE_LUFS.start) as usize;
/// Spans a few phrases, so that a pause does not move the match.
const MATCH_MEMORY_MS: f64 = 5000.0;
/// Between the 20th and the 90th percentile, steady noise varies by about 2 dB, and speech by about 20.
const STEADY_SPREAD_DB: usize = 6;
const FEWEST_WINDOWS: u32 = 8;

/// Costs nothing while Match and Learn are off. All but `new` is real-time safe.
pub struct Listener {
    learned: Meter,
    /// How many of the learning's windows had each level, in steps of 1 dB.
    learned_levels: [u32; LEVEL_STEPS],
    is_learning: bool,
    /// The input's and the output's, each with its recent power.
    matched: [(Meter, f64); 2],
    is_matching: bool,
}

impl Listener {
    pub fn new(rate_hz: f64, channels: usize) -> Option<Self> {
        let meter = || Meter::new(rate_hz.round() as u32, channels as u32);
        Some(Self {
            learned: meter()?,
            learned_levels: [0; LEVEL_STEPS],
            is_learning: false,
            matched: [(meter()?, 0.0), (meter()?, 0.0)],
            is_matching: false,
        })
    }

    /// Takes new settings, and turns a matched bypass into the dry sound at the processed level.
    pub fn follow(&mut self, settings: &mut Settings, shared: &Shared) {
        let learns = settings.is_on(Control::DenoiseLearn);
        if !std::mem::replace(&mut self.is_learning, learns) && learns {
            self.learned_levels.fill(0);
            shared.status.is_learning_unsteady.store(false, Relaxed);
        }
        let (matches, is_bypassed) =
            (shared.params.match_bypass.is_on(), settings.is_on(Control::Bypass));
        self.is_matching = matches && !is_bypassed && !settings.is_on(Control::Delta);
        if matches && is_bypassed {
            settings.switch(Control::Bypass, false);
            settings.switch(Control::Delta, false);
            settings.set_clamped(Control::MixPercent, 0.0);
            settings.set_clamped(Control::GainDb, shared.status.match_gain_db.load(Relaxed));
        }
    }

    pub fn hear_input(&mut self, block: &[&mut [f32]], shared: &Shared) {
        if self.is_learning {
            let levels = &mut self.learned_levels;
            self.learned.add(block, |lufs| {
                levels[((lufs - RANGE_LUFS.start) as usize).min(LEVEL_STEPS - 1)] += 1;
                shared.status.is_learning_unsteady.store(is_unsteady(levels), Relaxed);
            });
        }
        if self.is_matching {
            add_to_average(&mut self.matched[0], block);
        }
    }

    pub fn hear_output(&mut self, block: &[&mut [f32]], shared: &Shared) {
        if self.is_matching {
            add_to_average(&mut self.matched[1], block);
            let gain_db = 10.0 * (self.matched[1].1 / self.matched[0].1).log10() as f32;
            if gain_db.is_finite() {
                shared.status.match_gain_db.store(gain_db, Relaxed);
            }
        }
    }
}

fn add_to_average((meter, power): &mut (Meter, f64), block: &[&mut [f32]]) {
    let step = f64::from(WINDOW_MS) / MATCH_MEMORY_MS;
    meter.add(block, |lufs| *power += step * (10f64.powf(lufs / 10.0) - *power));
}

fn is_unsteady(levels: &[u32]) -> bool {
    let windows: u32 = levels.iter().sum();
    let percentile = |percent: u64| {
        let mut passed = 0;
        let is_beyond = |&count: &u32| {
            passed += u64::from(count);
            100 * passed > percent * u64::from(windows)
        };
        levels.iter().position(is_beyond).unwrap_or(0)
    };
    windows >= FEWEST_WINDOWS && percentile(90) - percentile(20) > STEADY_SPREAD_DB
}

/// The K-weighted level of all channels together, in windows that follow each other.
struct Meter {
    meter: EbuR128,
    window_samples: usize,
    filled_samples: usize,
}

impl Meter {
    fn new(rate_hz: u32, channels: u32) -> Option<Self> {
        let mut meter = EbuR128::new(channels, rate_hz, Mode::M).ok()?;
        // A field recording's fourth channel is no LFE.
        meter.set_channel_map(&vec![Channel::Center; channels as usize]).ok()?;
        Some(Self {
            meter,
            window_samples: (rate_hz * WINDOW_MS / 1000) as usize,
            filled_samples: 0,
        })
    }

    /// `on_window` gets the level in LUFS of each window that ends in the block and holds sound.
    fn add(&mut self, block: &[&mut [f32]], mut on_window: impl FnMut(f64)) {
        let length = block.iter().map(|samples| samples.len()).min().unwrap_or(0);
        let mut start = 0;
        while start < length {
            let end = length.min(start + self.window_samples - self.filled_samples);
            let parts: [&[f32]; MOST_CHANNELS] =
                array::from_fn(|index| block.get(index).map_or(&[][..], |all| &all[start..end]));
            if self.meter.add_frames_planar_f32(&parts[..block.len().min(MOST_CHANNELS)]).is_err() {
                return;
            }
            self.filled_samples = (self.filled_samples + end - start) % self.window_samples;
            if self.filled_samples == 0 {
                match self.meter.loudness_window(WINDOW_MS) {
                    Ok(lufs) if RANGE_LUFS.contains(&lufs) => on_window(lufs),
                    // What is not a number would stay in the filter for good.
                    _ => self.meter.reset(),
                }
            }
            start = end;
        }
    }
}
