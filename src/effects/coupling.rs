//! Learns how loud each person is in the others' microphones, from the microphones' levels alone.
//!
//! The ratio of two microphones' levels has one mode for each talker. Between the two outer modes the microphones'
//! gains cancel, so those lie far apart only if each microphone has an owner.

use super::math::{db_to_gain, power_to_db, total};

pub(crate) const MOST_MICROPHONES: usize = 8;
const BINS: usize = 65;
const BIN_DB: f32 = 1.5;
/// A mode reaches this many bins to either side, and a new ratio makes it forget a little.
const MODE_BINS: usize = 5;
/// In seconds of loud sound: a mode's memory, the memory of all, and the least that makes a mode or a sure one.
const MODE_MEMORY_S: f32 = 5.0;
const MEMORY_S: f32 = 600.0;
const LEAST_S: f32 = 0.12;
const SURE_S: f32 = 2.0;
/// Less of the strongest mode is a cough, or a knock on a stand.
const LEAST_SHARE: f32 = 0.08;
/// Noise is not bleed, or the tracks of a remote call would be coupled. Bleed has this much more power, this often.
const ABOVE_NOISE: f32 = 2.5;
const AUDIBLE_SHARE: f32 = 0.3;
const APART_DB: f32 = 14.0;
/// Bleed exceeds its mean in many bins. The further apart the owners are, the more of that can be allowed for.
const MARGIN_SHARE: f32 = 0.4;
const MARGINS_DB: [f32; 2] = [6.0, 11.0];
/// While only one has spoken, a microphone that is this much louder is taken for the talker's.
const LOUDER_DB: f32 = 5.0;
/// A panned sound is in phase in both channels. Bleed comes late, and through the room.
const IN_PHASE: f32 = 0.75;
/// As powers: a loud moment stands above the floor, near the highest level, and is not an echo of the last.
const ABOVE_FLOOR: f32 = 20.0;
const BELOW_PEAK: f32 = 0.02;
const BELOW_RECENT: f32 = 0.5;
pub(super) const FILLING_S: f32 = 0.1;
const FLOOR_DB_PER_S: f32 = 4.0;
const PEAK_DB_PER_S: f32 = -1.0;
const RECENT_DB_PER_S: f32 = -40.0;

#[derive(Clone, Copy)]
struct Microphone {
    floor: f32,
    /// Since the start or the last digital silence.
    whole_s: f32,
    peak: f32,
    recent: f32,
}

#[derive(Clone, Copy)]
struct Pair {
    /// For each ratio of the first's level to the second's: the time spent there, the part of it in which both stood
    /// above their noise, and the time times the correlation.
    seconds: [f32; BINS],
    audible_s: [f32; BINS],
    correlations: [f32; BINS],
    /// The share of the first's power that the second may hear, and the other way round. Zero where that is no bleed.
    shares: [f32; 2],
    /// How long the rarer of two owners has been heard.
    heard_s: f32,
}

#[derive(Clone)]
pub(crate) struct Couplings {
    step_s: f32,
    microphones: [Microphone; MOST_MICROPHONES],
    /// Each of the first few microphones with each later one.
    pairs: Vec<([usize; 2], Pair)>,
}

impl Couplings {
    /// Only the bleed into the first `cleaned` of `count` microphones is of interest.
    pub fn new(cleaned: usize, count: usize, step_s: f32) -> Self {
        let pair = Pair {
            seconds: [0.0; _],
            audible_s: [0.0; _],
            correlations: [0.0; _],
            shares: [0.0; 2],
            heard_s: 0.0,
        };
        let pairs = (0..cleaned)
            .flat_map(|first| (first + 1..count).map(move |second| ([first, second], pair)));
        Self {
            step_s,
            microphones: [Microphone { floor: 1.0, whole_s: 0.0, peak: 0.0, recent: 0.0 }; _],
            pairs: pairs.collect(),
        }
    }

    /// Never allocates.
    pub fn copy_from(&mut self, other: &Self) {
        self.microphones = other.microphones.map(|it| Microphone { whole_s: 0.0, ..it });
        self.pairs.copy_from_slice(&other.pairs);
    }

    /// Takes each microphone's power in a step. `correlation` gives that of two of them, from −1 to 1.
    pub fn hear(&mut self, powers: &[f32], correlation: impl Fn([usize; 2]) -> f32) {
        let factor = |db_per_s: f32| db_to_gain(2.0 * db_per_s * self.step_s);
        let [rise, peak_fall, recent_fall] =
            [FLOOR_DB_PER_S, PEAK_DB_PER_S, RECENT_DB_PER_S].map(factor);
        let (mut is_loud, mut sounds) = ([false; MOST_MICROPHONES], [0.0; MOST_MICROPHONES]);
        for (index, (it, power)) in self.microphones.iter_mut().zip(powers).enumerate() {
            let power = power.max(1e-12);
            // Beside digital silence a frame is only partly filled, and tells nothing of the floor.
            it.whole_s = if power > 1e-12 { it.whole_s + self.step_s } else { 0.0 };
            if it.whole_s > FILLING_S {
                it.floor = (rise * it.floor).min(power).min(1.0);
            }
            (it.peak, it.recent) =
                ((peak_fall * it.peak).max(power), (recent_fall * it.recent).max(power));
            is_loud[index] = power
                > (ABOVE_FLOOR * it.floor).max(BELOW_PEAK * it.peak).max(BELOW_RECENT * it.recent);
            sounds[index] = power;
        }
        for &mut (both @ [first, second], ref mut pair) in &mut self.pairs {
            let is_filling = |index: usize| {
                (f32::MIN_POSITIVE..=FILLING_S).contains(&self.microphones[index].whole_s)
            };
            if (is_loud[first] || is_loud[second]) && !is_filling(first) && !is_filling(second) {
                pair.add(
                    power_to_db(sounds[first]) - power_to_db(sounds[second]),
                    correlation(both),
                    both.iter().all(|&it| sounds[it] > ABOVE_NOISE * self.microphones[it].floor),
                    self.step_s,
                );
                pair.read();
            }
        }
    }

    /// Each microphone that bleeds into this one, with the share of its power that arrives.
    pub fn reaching(&self, own: usize) -> impl Iterator<Item = (usize, f32)> {
        let side = move |(both, pair): &([usize; 2], Pair)| {
            let other = 1 - both.iter().position(|&it| it == own)?;
            (pair.shares[other] > 0.0).then_some((both[other], pair.shares[other]))
        };
        self.pairs.iter().filter_map(side)
    }

    /// Whether any two of the microphones plainly have an owner each.
    pub fn has_two_owners(&self) -> bool {
        self.pairs.iter().any(|(_, pair)| pair.heard_s > 0.25 * SURE_S)
    }

    /// Whether there is no more to learn.
    pub fn knows_all(&self) -> bool {
        self.pairs.iter().all(|(_, pair)| pair.heard_s > SURE_S)
    }
}

fn around(bin: usize, reach: usize) -> std::ops::Range<usize> {
    bin.saturating_sub(reach)..BINS.min(bin + reach + 1)
}

impl Pair {
    fn add(&mut self, ratio_db: f32, correlation: f32, is_audible: bool, step_s: f32) {
        let bin = ((ratio_db / BIN_DB + BINS as f32 / 2.0) as usize).min(BINS - 1);
        for sums in [&mut self.seconds, &mut self.audible_s, &mut self.correlations] {
            sums.iter_mut().for_each(|it| {
                *it = if it.abs() > 1e-9 { *it * (1.0 - step_s / MEMORY_S) } else { 0.0 }
            });
            sums[around(bin, MODE_BINS + 3)]
                .iter_mut()
                .for_each(|it| *it *= 1.0 - step_s / MODE_MEMORY_S);
        }
        self.seconds[bin] += step_s;
        self.audible_s[bin] += step_s * f32::from(is_audible);
        self.correlations[bin] += step_s * correlation;
    }

    /// Finds the outer modes by mean shift (Fukunaga and Hostetler, 1975), from both ends inwards.
    fn read(&mut self) {
        let mass = |bin: usize| total(&self.seconds[around(bin, MODE_BINS)]);
        let masses: [f32; BINS] = std::array::from_fn(mass);
        let least = LEAST_S.max(LEAST_SHARE * masses.into_iter().fold(0.0, f32::max));
        let ends =
            [masses.iter().rposition(|&it| it > least), masses.iter().position(|&it| it > least)];
        let [Some(highest), Some(lowest)] = ends else { return };
        let [first, second] =
            [(highest, 1.0), (lowest, -1.0)].map(|(start, sign)| self.mode(start, sign, &masses));
        let apart_db = first.louder_db + second.louder_db;
        let has_two = apart_db > APART_DB && !first.is_panned && !second.is_panned;
        self.heard_s = if has_two { first.seconds.min(second.seconds) } else { 0.0 };
        let margin_db = (apart_db * MARGIN_SHARE).clamp(MARGINS_DB[0], MARGINS_DB[1]);
        self.shares = [first, second].map(|it| {
            let is_bleed = it.is_audible && (has_two || it.louder_db > LOUDER_DB && !it.is_panned);
            if is_bleed { db_to_gain(2.0 * (margin_db - it.louder_db)) } else { 0.0 }
        });
    }

    /// The first microphone's with a sign of 1, and the second's with −1.
    fn mode(&self, start: usize, sign: f32, masses: &[f32]) -> Mode {
        let shift = |centre: f32, _| {
            let bin = centre.round() as usize;
            around(bin, MODE_BINS).map(|it| it as f32 * self.seconds[it]).sum::<f32>()
                / masses[bin].max(1e-9)
        };
        let centre = (0..6).fold(start as f32, shift);
        // Its inner half also holds the moments when both speak.
        let (bin, all) = (centre.round() as usize, around(centre.round() as usize, MODE_BINS));
        let outer = if sign > 0.0 { bin..all.end } else { all.start..bin + 1 };
        let share_of = |sums: &[f32]| {
            total(&sums[outer.clone()]) / total(&self.seconds[outer.clone()]).max(1e-9)
        };
        Mode {
            louder_db: sign * (centre - (BINS / 2) as f32) * BIN_DB,
            seconds: masses[bin],
            is_panned: share_of(&self.correlations).abs() > IN_PHASE,
            is_audible: share_of(&self.audible_s) > AUDIBLE_SHARE,
        }
    }
}

/// What a pair hears while one of its owners speaks.
struct Mode {
    louder_db: f32,
    seconds: f32,
    is_panned: bool,
    is_audible: bool,
}
