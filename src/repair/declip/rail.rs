//! Finds the level at which one side of a sound clips.

use std::f64::consts::LN_2;
use std::ops::RangeInclusive;

use crate::effects::math::log2;

/// As shares of the level: the ripple of a flat top, the reach of what is clipped, and the drop at a top's corner.
const RIPPLE: f64 = 2e-4;
const REACH: f64 = 2e-3;
const CORNER: f64 = 0.01;
/// A rounded peak that quantising has flattened drops by fewer of the quantiser's steps beside its top.
const CORNER_QUANTA: f64 = 12.0;
const QUIETEST: f64 = 1e-3;
/// Samples before the newest step in which a flat top may have begun.
pub(super) const MARGIN: usize = 8;

const PEAK_HOLD_S: f64 = 0.5;
const MEMORY_S: f64 = 4.0;
/// The histogram is read once in so many steps.
const STEPS_PER_READING: u32 = 4;
const BINS: usize = 160;
/// A bin is this share of the level wide, and a pile so many bins: after hiss or resampling, and after a codec.
const BIN_WIDTH: f64 = 0.005;
const PILE_BINS: [usize; 3] = [5, 12, 24];
/// The top of a steady sine holds 2.4 times the samples just below it.
const PILE_CONTRAST: f32 = 4.0;
/// But below its top the counts go on falling. Where they are this even, less will do.
const PLAIN: f32 = 0.8;
const PLAIN_CONTRAST: f32 = 1.9;
/// Less still, where the pile is a ripple and holds nearly all that is so high.
const RIPPLE_CONTRAST: f32 = 1.6;
/// Later sound that is not clipped must not hide a pile that was found.
const KEEPING_CONTRAST: f32 = 1.3;
/// So many of the highest samples may be a codec's strays.
const STRAY_SHARE: f32 = 0.02;
/// A codec also spoils the samples beside a top, down to this share of the pile's foot.
const SPOILT: f64 = 0.94;

/// The positive side. The other is given its samples with their signs turned.
#[derive(Clone)]
pub(super) struct Rail {
    step_s: f64,
    tops: Tops,
    pile: Pile,
    /// The level of flat tops, and the samples that have stopped there less those that have passed it. It counts
    /// while those are more. In an `Option`, the compiler would multiply whatever `None` holds, subnormal or not.
    proven: (f64, i32),
}

impl Rail {
    pub fn new(step_s: f64) -> Self {
        let pile = Pile { counts: [0.0; BINS], top_bin: i32::MIN / 2, steps: 0, found: None };
        Self { step_s, tops: Tops::default(), pile, proven: (0.0, 0) }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.step_s);
    }

    /// Takes the newest step after [`MARGIN`] earlier samples, and its highest value.
    pub fn listen(&mut self, samples: &[f64], sign: f64, highest: f64) {
        const MOST_CREDIT: i32 = 200;
        let step = &samples[MARGIN..];
        let (level, credit) = self.proven;
        if credit > 0 && highest >= (1.0 - REACH) * level {
            let count_above =
                |share: f64| step.iter().filter(|&x| sign * x >= share * level).count() as i32;
            let credit = credit + count_above(1.0 - REACH) - 2 * count_above(1.0 + REACH);
            self.proven = (level, credit.min(MOST_CREDIT));
        }
        if self.tops.are_flat(samples, sign, highest, self.step_s) {
            let credit = if self.proven.1 > 0 { self.proven.1 } else { MARGIN as i32 };
            self.proven = (self.tops.level, credit);
        }
        self.pile.listen(step, sign, highest, self.step_s);
    }

    /// The values that count as clipped. What lies above them was added later, as a click is.
    pub fn clipped(&self) -> Option<RangeInclusive<f64>> {
        let (level, credit) = self.proven;
        let flat = (credit > 0).then_some((1.0 - REACH) * level..=(1.0 + REACH) * level);
        match &self.pile.found {
            Some((pile, is_rippled)) if *is_rippled || flat.is_none() => Some(pile.clone()),
            _ => flat,
        }
    }
}

/// Runs of equal samples at the highest recent level.
#[derive(Clone, Default)]
struct Tops {
    level: f64,
    idle_s: f64,
    equal_pairs: usize,
    /// Bit `n` is set by a run of `n` samples, up to 3.
    lengths: u8,
    /// The sample before the first run, and the runs that have come from elsewhere.
    first_approach: Option<f64>,
    other_approaches: u8,
}

impl Tops {
    fn are_flat(&mut self, samples: &[f64], sign: f64, highest: f64, step_s: f64) -> bool {
        self.idle_s += step_s;
        if highest > (1.0 + RIPPLE) * self.level || self.idle_s > PEAK_HOLD_S {
            *self = Self { level: highest, ..Self::default() };
        }
        let is_at_top = |sample: &f64| sign * sample >= (1.0 - RIPPLE) * self.level;
        if self.level < QUIETEST
            || !(highest >= (1.0 - RIPPLE) * self.level || is_at_top(&samples[MARGIN - 1]))
        {
            return false;
        }
        self.idle_s = 0.0;
        let rises = samples.array_windows().map(|[a, b]| (a - b).abs());
        let quantum = rises.filter(|&rise| rise > 0.0).fold(f64::MAX, f64::min);
        let corner = self.level - (CORNER * self.level).max(CORNER_QUANTA * quantum);
        // Each run is met once, when the samples after its start have arrived.
        for start in 2..samples.len() + 2 - MARGIN {
            if is_at_top(&samples[start])
                && !is_at_top(&samples[start - 1])
                && sign * samples[start - 2] < corner
            {
                let length = samples[start..].iter().take_while(|it| is_at_top(it)).count();
                self.equal_pairs = self.equal_pairs.saturating_add(length - 1);
                self.lengths |= 1 << length.min(3);
                let approach = samples[start - 1];
                let is_other = (approach - *self.first_approach.get_or_insert(approach)).abs()
                    > 0.1 * self.level;
                let is_fine = quantum < 0.01 * self.level;
                self.other_approaches =
                    self.other_approaches.saturating_add(u8::from(is_other && is_fine));
            }
        }
        // A test tone can have two equal samples at each peak, but then at every one. At a low rate most runs are one
        // sample long, and differ from a tone's peaks only in that they differ from each other.
        self.equal_pairs >= 4 && self.lengths != 1 << 2 || self.other_approaches >= 4
    }
}

/// A top that hiss, resampling or a codec has rippled shows as a pile in a histogram of the highest samples.
#[derive(Clone)]
struct Pile {
    /// From the highest bin down.
    counts: [f32; BINS],
    top_bin: i32,
    steps: u32,
    /// The values in the pile, and whether it is wider than a flat top.
    found: Option<(RangeInclusive<f64>, bool)>,
}

impl Pile {
    fn listen(&mut self, step: &[f64], sign: f64, highest: f64, step_s: f64) {
        let bin_of =
            |value: f64| (f64::from(log2(value as f32)) * (LN_2 / BIN_WIDTH)).floor() as i32;
        if highest > QUIETEST && bin_of(highest) > self.top_bin - BINS as i32 {
            let rise = (bin_of(highest) - self.top_bin).clamp(0, BINS as i32) as usize;
            if rise > 0 {
                self.counts.rotate_right(rise);
                self.counts[..rise].fill(0.0);
            }
            self.top_bin = self.top_bin.max(bin_of(highest));
            let lowest = self.edge(BINS - 1);
            for value in step.iter().map(|x| sign * x).filter(|&value| value > lowest) {
                self.counts[((self.top_bin - bin_of(value)).max(0) as usize).min(BINS - 1)] += 1.0;
            }
        }
        self.steps = (self.steps + 1) % STEPS_PER_READING;
        if self.steps == 0 {
            self.forget(f64::from(STEPS_PER_READING) * step_s);
            self.read(step.len() as f32 / 16.0);
        }
    }

    /// The lowest value in a bin.
    fn edge(&self, index: usize) -> f64 {
        (f64::from(self.top_bin - index as i32) * BIN_WIDTH).exp()
    }

    fn forget(&mut self, seconds: f64) {
        let kept = (1.0 - seconds / MEMORY_S) as f32;
        self.counts
            .iter_mut()
            .for_each(|count| *count = if *count > 0.5 { kept * *count } else { 0.0 });
        if let Some(empty) = self.counts.iter().position(|&count| count > 0.0) {
            self.counts.rotate_left(empty);
            self.top_bin -= empty as i32;
        } else {
            self.top_bin = i32::MIN / 2;
        }
    }

    /// `chance` is a count that means nothing.
    fn read(&mut self, chance: f32) {
        let mut above = [0.0; BINS + 1];
        (0..BINS).for_each(|index| above[index + 1] = above[index] + self.counts[index]);
        self.found = PILE_BINS.into_iter().find_map(|width| self.pile(&above, width, chance));
    }

    fn pile(
        &self,
        above: &[f32],
        width: usize,
        chance: f32,
    ) -> Option<(RangeInclusive<f64>, bool)> {
        let chance = chance * (width as f32 / PILE_BINS[0] as f32).sqrt();
        let pile_to = |end: usize| above[end] - above[end.saturating_sub(width)];
        // A ripple thins out upwards, and the crests of a steady note do not. A codec may also throw a few samples far up.
        let thins_out = width == PILE_BINS[0] || above[3] <= 0.03 * above[2 * width];
        let is_sure_ripple = |end: usize| {
            let strays = above.partition_point(|&count| count <= STRAY_SHARE * above[end]).min(end);
            above[end] > 20.0 * chance && above[strays + 2] <= 0.12 * above[end]
        };
        let stands_out = |&end: &usize| {
            let [next, last] = [1, 2].map(|count| pile_to(end + count * width));
            let is_on_a_plain = width == PILE_BINS[2]
                && next.min(last) > (PLAIN * next.max(last)).max(6.0 * chance);
            let contrast = match is_on_a_plain {
                true if is_sure_ripple(end) && pile_to(end) > 0.9 * above[end] => RIPPLE_CONTRAST,
                true => PLAIN_CONTRAST,
                false => PILE_CONTRAST,
            };
            let is_known = self.found.as_ref().is_some_and(|(values, is_rippled)| {
                *is_rippled && values.contains(&self.edge(end - 1))
            });
            let contrast =
                if is_known && width > PILE_BINS[0] { KEEPING_CONTRAST } else { contrast };
            pile_to(end) > contrast * (next.max(last) + chance)
                && (thins_out || is_sure_ripple(end))
        };
        let best = (1..=BINS - 2 * width)
            .filter(|&end| 3.0 * pile_to(end) > 2.0 * above[end])
            .filter(stands_out)
            .max_by(|&a, &b| pile_to(a).total_cmp(&pile_to(b)));
        best.map(|end| {
            let bins = &self.counts[end.saturating_sub(width)..end];
            let is_rippled = bins.iter().all(|&count| count < 0.6 * pile_to(end));
            let lowest = if is_rippled { SPOILT * self.edge(end - 1) } else { self.edge(end - 1) };
            (lowest..=1.125 * self.edge(end.saturating_sub(width)), is_rippled)
        })
    }
}
