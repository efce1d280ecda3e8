//! What each effect is doing now, in a few words.

use std::time::{Duration, Instant};

use fustft::{DenoiseMethod, Group, Readings};

use super::effects::Effects;

/// A repair is over too soon to be seen.
const REPAIR_HOLD: Duration = Duration::from_secs(1);
const LIKELY_VOICE: f32 = 0.5;

pub struct Part {
    pub text: String,
    /// Whether it has just found something.
    pub is_busy: bool,
}

#[derive(Default)]
pub struct Activity {
    readings: Readings,
    /// When each of the counts last rose.
    repaired_at: [Option<Instant>; 3],
}

impl Activity {
    pub fn update(&mut self, readings: Readings) {
        let pairs = counts(&self.readings).into_iter().zip(counts(&readings));
        for (((.., before), (.., now)), repaired_at) in pairs.zip(&mut self.repaired_at) {
            if now > before {
                *repaired_at = Some(Instant::now());
            }
        }
        self.readings = readings;
    }

    /// One for the denoiser, one for voice activity, and one for each repair that is on.
    pub fn parts(&self, effects: &Effects) -> Vec<Part> {
        let is_on = |group| effects.settings().is_active(group);
        let mut parts = Vec::new();
        let mut add = |text: String, is_busy: bool| parts.push(Part { text, is_busy });
        match effects.method() {
            Some(DenoiseMethod::Neural) => add("neural".into(), false),
            Some(_) => add("classic".into(), false),
            None => {}
        }
        if let Some(voice) = self.readings.voice_activity {
            add(format!("voice {:.0}%", 100.0 * voice), voice > LIKELY_VOICE);
        }
        if is_on(Group::Level) {
            add(format!("level {:+.1} dB", self.readings.level_gain_db), false);
        }
        match self.readings.hum_hz {
            Some(hum_hz) => add(format!("hum {hum_hz:.1} Hz"), true),
            None if is_on(Group::Dehum) => add("no hum".into(), false),
            None => {}
        }
        for ((group, label, count), at) in counts(&self.readings).into_iter().zip(self.repaired_at)
        {
            if is_on(group) {
                add(format!("{label} {count}"), at.is_some_and(|at| at.elapsed() < REPAIR_HOLD));
            }
        }
        parts
    }
}

fn counts(readings: &Readings) -> [(Group, &'static str, u64); 3] {
    [
        (Group::Declick, "clicks", readings.clicks),
        (Group::Depop, "pops", readings.pops),
        (Group::Declip, "declipped", readings.declipped_samples),
    ]
}
