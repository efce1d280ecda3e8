//! Notices long stretches of loud sound with no voice that the denoiser has removed, whatever it took them for.

use super::chunk::Chunk;
use super::observations::Loss;
use crate::dsp::energy;
use crate::transform::Sample;

const LEAST_S: f64 = 3.5;
/// A drum can pass for a voice for a moment.
const VOICE_S: f64 = 0.3;
/// As powers: loud against the voice, loud where there is none, and what is left of a sound that was removed.
const LOUD: f64 = 0.1;
const LOUD_ALONE: f64 = 1e-3;
const LEFT: f64 = 0.6;

#[derive(Clone, Copy, Default)]
struct Stretch {
    start_s: f64,
    duration_s: f64,
    /// Power times seconds, before and after.
    energies: [f64; 2],
}

impl Stretch {
    fn add(&mut self, next: Self) {
        let start_s = if self.duration_s > 0.0 { self.start_s } else { next.start_s };
        let energies = [0, 1].map(|it| self.energies[it] + next.energies[it]);
        *self = Self { start_s, duration_s: self.duration_s + next.duration_s, energies };
    }

    fn is_long_and_lost(&self) -> bool {
        self.duration_s > LEAST_S && self.energies[1] < LEFT * self.energies[0]
    }
}

#[derive(Default)]
pub(super) struct Voiceless {
    lost: Vec<Stretch>,
    without_voice: Stretch,
    maybe_voice: Stretch,
    voice: Stretch,
}

impl Voiceless {
    pub fn hear<T: Sample>(&mut self, chunk: &Chunk<T>, sample_rate_hz: f64) {
        let Some(activity) = chunk.readings.voice_activity else { return };
        let scale = sample_rate_hz * chunk.input.len() as f64;
        let energies = [&chunk.input, &chunk.sound]
            .map(|span| span.iter().map(|it| energy(it)).sum::<f64>() / scale);
        let [start_s, duration_s] =
            [chunk.start as f64, chunk.len() as f64].map(|it| it / sample_rate_hz);
        self.maybe_voice.add(Stretch { start_s, duration_s, energies });
        if chunk.is_music || self.maybe_voice.duration_s > VOICE_S && activity > 0.5 {
            self.lost.extend(
                Some(std::mem::take(&mut self.without_voice)).filter(Stretch::is_long_and_lost),
            );
        }
        if activity <= 0.5 || chunk.is_music {
            let last = std::mem::take(&mut self.maybe_voice);
            if last.duration_s > VOICE_S + duration_s {
                self.voice.add(last)
            } else {
                self.without_voice.add(last)
            }
        }
    }

    pub fn loss(&self) -> Option<Loss> {
        let mut voice = self.voice;
        voice.add(self.maybe_voice);
        let least = if voice.duration_s > 1.0 {
            LOUD * voice.energies[1] / voice.duration_s
        } else {
            LOUD_ALONE
        };
        let all = self.lost.iter().chain([&self.without_voice]);
        let mut loud = all
            .filter(|it| it.is_long_and_lost() && it.energies[0] > least * it.duration_s)
            .peekable();
        Some(Loss::LoudSound {
            from_s: loud.peek()?.start_s,
            duration_s: loud.map(|it| it.duration_s).sum(),
        })
    }
}
