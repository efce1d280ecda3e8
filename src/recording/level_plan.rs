//! Plans the leveller's gain with the future in view.
//!
//! The voice's levels are cut into passages by optimal partitioning (Jackson and others, 2005): a passage costs the
//! Itakura-Saito distance to its mean, and a cut costs less in a pause than within a phrase. Each passage gets one
//! gain, and so does each tune.

use std::collections::VecDeque;

use crate::effects::math::power_to_db;
use crate::loudness::{FAR, VOICED_OVER_LOUDNESS_DB};
use crate::settings::{Control, Settings};

/// In cells of about 50 ms.
const AHEAD: usize = 240;
const SHORT_GAP: u32 = 4;
const LONG_GAP: u32 = 20;
/// In cells of voice: the least that tells a level, the least that makes a speaker, and the longest step of a fade.
const LEAST_VOICE: f64 = 1.5;
const SPEAKER_VOICE: f64 = 15.0;
const FADE_STEP_VOICE: f64 = 40.0;
/// A phrase falls by less of its own accord, unless it is shorter than so many cells.
const FADE_DB: f32 = 11.0;
const LEAST_FADE: f32 = 28.0;
/// What a cut costs within a word, and what a gap, quiet and lateness take off. So the gain holds until the next voice.
const CUT_COST: f64 = 13.0;
const GAP_DISCOUNT: f64 = 5.0;
const QUIET_DISCOUNT_PER_DB: f64 = 0.08;
const LATE_DISCOUNT: f64 = 0.02;
const MUSIC_BELOW_TALK_DB: f32 = 2.0;
const MOST_OVERSHOOT_DB: f32 = 8.0;
/// For each cell, as a passage's mean becomes better known.
const DRIFT_DB: f32 = 0.25;

/// K-weighted powers.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// The share of it that is voice, and that share times the voice's power.
    pub voice: f32,
    pub voice_power: f32,
    pub power: f32,
    pub highest_power: f32,
    pub is_music: bool,
}

/// The moment before a cell.
#[derive(Clone, Copy, Default)]
struct Boundary {
    index: usize,
    cell: Cell,
    /// Sums over all earlier cells, and how many of the last had no voice.
    weight: f64,
    energy: f64,
    gap: u32,
    /// Of the best partition that ends here: its cost with a cut, and the start of its last passage.
    cost: f64,
    from: usize,
}

#[derive(Clone, Copy)]
struct Passage {
    weight: f64,
    power: f32,
    is_music: bool,
    end: usize,
    gap_before: u32,
}

impl Passage {
    fn between(start: &Boundary, end: &Boundary) -> Self {
        let weight = end.weight - start.weight;
        let power = ((end.energy - start.energy) / weight.max(1e-9)).max(1e-12) as f32;
        Self { weight, power, is_music: start.cell.is_music, end: end.index, gap_before: start.gap }
    }
}

pub(super) struct LevelPlan {
    settings: Settings,
    /// From the next cell to leave, to the end of the newest.
    boundaries: VecDeque<Boundary>,
    /// The start of the passage that is leaving, and the last edge of music, which no passage crosses.
    start: Boundary,
    edge: usize,
    /// The powers of the last passage that was levelled, and of the loudest speaker.
    last_power: Option<f32>,
    nearest_power: f32,
    /// The end of a fade, during which the gain holds.
    fade_end: usize,
    gain_db: f32,
    pub range_db: Option<[f32; 2]>,
}

impl LevelPlan {
    pub fn new(settings: &Settings) -> Self {
        let start = Boundary { gap: LONG_GAP, ..Boundary::default() };
        let (settings, boundaries) = (*settings, [start].into());
        Self {
            settings,
            boundaries,
            start,
            edge: 0,
            last_power: None,
            nearest_power: 0.0,
            fade_end: 0,
            gain_db: 0.0,
            range_db: None,
        }
    }

    /// Takes a cell, and gives the gain of an earlier one.
    pub fn push(&mut self, cell: Cell) -> Option<f32> {
        let count = self.boundaries.len();
        let (last, mut open) = (self.boundaries[count.max(2) - 2], self.boundaries[count - 1]);
        let (weight, energy) =
            if cell.is_music { (1.0, cell.power) } else { (cell.voice, cell.voice_power) };
        if cell.is_music != last.cell.is_music {
            self.edge = open.index;
        } else if open.index > 0 {
            open.cost += if cell.is_music {
                f64::INFINITY
            } else {
                self.cut_cost(&open, cell.power.max(last.cell.power))
            };
        }
        open.cell = cell;
        self.boundaries[count - 1] = open;
        if open.index == 0 {
            self.start = open;
        }
        let mut next = Boundary {
            index: open.index + 1,
            weight: open.weight + f64::from(weight),
            energy: open.energy + f64::from(energy),
            gap: if weight > 0.15 { 0 } else { open.gap.saturating_add(1) },
            cost: f64::INFINITY,
            ..open
        };
        for start in
            [&self.start].into_iter().chain(&self.boundaries).filter(|it| it.index >= self.edge)
        {
            let passage = Passage::between(start, &next);
            let cost = start.cost + passage.weight * f64::from(passage.power).ln();
            if cost < next.cost {
                (next.cost, next.from) = (cost, start.index);
            }
        }
        self.boundaries.push_back(next);
        if count > AHEAD { self.pop() } else { None }
    }

    /// The gain of the oldest cell, in decibels.
    pub fn pop(&mut self) -> Option<f32> {
        let (leaving, mut end) =
            (self.boundaries[0], self.boundaries.back().filter(|_| self.boundaries.len() > 1)?);
        let mut passages = VecDeque::new();
        while end.from > leaving.index {
            let start = &self.boundaries[end.from - leaving.index];
            passages.push_front(Passage::between(start, end));
            end = start;
        }
        let is_new = end.from == leaving.index;
        if is_new {
            self.start = leaving;
        }
        passages.push_front(Passage::between(&self.start, end));
        self.boundaries.pop_front();
        if leaving.index >= self.fade_end
            && let Some(passage) = self.deciding(passages.make_contiguous(), is_new)
        {
            let above_db =
                if passage.is_music { -MUSIC_BELOW_TALK_DB } else { VOICED_OVER_LOUDNESS_DB };
            let most_db = if is_new { f32::INFINITY } else { DRIFT_DB };
            self.gain_db +=
                (self.bounded(above_db, passage.power) - self.gain_db).clamp(-most_db, most_db);
            self.last_power = Some(passage.power);
            if leaving.cell.voice > 0.5 {
                let [lowest, highest] = self.range_db.unwrap_or([self.gain_db; 2]);
                self.range_db = Some([lowest.min(self.gain_db), highest.max(self.gain_db)]);
            }
        }
        // No laugh and no door is boosted far beyond the target.
        let most_db = self
            .bounded(VOICED_OVER_LOUDNESS_DB + MOST_OVERSHOOT_DB, leaving.cell.highest_power)
            .max(0.0);
        Some(if leaving.cell.is_music { self.gain_db } else { self.gain_db.min(most_db) })
    }

    /// The gain that brings a power so far above the target.
    fn bounded(&self, above_db: f32, power: f32) -> f32 {
        let setting = |control| self.settings.get(control);
        (setting(Control::LevelTargetLufs) + above_db - power_to_db(power.max(1e-12)))
            .clamp(-setting(Control::LevelMaxCutDb), setting(Control::LevelMaxBoostDb))
    }

    fn cut_cost(&self, at: &Boundary, power: f32) -> f64 {
        let voice_power = Passage::between(&self.start, at).power;
        let quiet_db =
            f64::from(power_to_db(voice_power) - power_to_db(power.max(1e-14))).clamp(0.0, 40.0);
        let gap = GAP_DISCOUNT * f64::from(at.gap.min(SHORT_GAP)) / f64::from(SHORT_GAP)
            + LATE_DISCOUNT * f64::from(at.gap.min(100));
        (CUT_COST - gap - QUIET_DISCOUNT_PER_DB * quiet_db) * 100.0
            / f64::from(self.settings.get(Control::LevelSpeedPercent))
    }

    /// How far the voice falls from here to a boundary, by the least-squares line through its levels.
    fn fall_db(&self, end: usize) -> f32 {
        let cells = self
            .boundaries
            .iter()
            .take_while(|it| it.index < end)
            .zip(0_u16..)
            .filter(|(it, _)| it.cell.voice > 0.15);
        let points: Vec<_> = cells
            .map(|(it, at)| [at.into(), power_to_db(it.cell.voice_power / it.cell.voice)])
            .collect();
        let [[first, _], .., [last, _]] = points[..] else { return 0.0 };
        let middle = points.iter().map(|it| it[0]).sum::<f32>() / points.len() as f32;
        let [product, square] = points.iter().fold([0.0; 2], |sums, [at, db]| {
            [sums[0] + (at - middle) * db, sums[1] + (at - middle).powi(2)]
        });
        if last - first < LEAST_FADE { 0.0 } else { (first - last) * product / square }
    }

    /// The passage whose level decides the gain of the first. None if the gain is to hold.
    fn deciding(&mut self, passages: &[Passage], is_new: bool) -> Option<Passage> {
        let speakers = passages.iter().filter(|it| !it.is_music && it.weight > SPEAKER_VOICE);
        let nearest_power = speakers.fold(self.nearest_power, |most, it| most.max(it.power));
        let counts = |it: &Passage| {
            it.weight > LEAST_VOICE && (it.is_music || it.power > FAR * nearest_power)
        };
        let first = passages[0];
        if !first.is_music && first.weight > 2.0 * SPEAKER_VOICE {
            self.nearest_power = self.nearest_power.max(first.power);
        }
        if is_new {
            // A fade is a staircase of short passages, out of a long gap or into one.
            let is_step = |low: &Passage, high_power: f32| {
                !low.is_music && low.weight < FADE_STEP_VOICE && 2.0 * low.power < high_power
            };
            let higher = self.last_power.into_iter().chain(passages.iter().map(|it| it.power));
            let falls =
                passages.iter().zip(higher).take_while(|(it, power)| is_step(it, *power)).count();
            let ends_talk =
                passages.get(falls).is_none_or(|it| it.is_music || it.gap_before >= LONG_GAP);
            if falls > 0
                && ends_talk
                && self.last_power.is_some()
                && self.fall_db(passages[falls - 1].end) > FADE_DB
            {
                self.fade_end = passages[falls - 1].end;
                return None;
            }
            let rises = passages
                .array_windows()
                .take_while(|[low, high]| {
                    !high.is_music && low.weight < SPEAKER_VOICE && is_step(low, high.power)
                })
                .count();
            if rises >= 2 && first.gap_before >= LONG_GAP {
                self.fade_end = passages[rises - 1].end;
                return Some(passages[rises]);
            }
        }
        passages[..if self.last_power.is_some() { 1 } else { passages.len() }]
            .iter()
            .copied()
            .find(counts)
    }
}
