//! Finds how far microphones' tracks lie apart, from the onsets that they share through bleed.

use crate::dsp::{Sliding, Steps, energy, narrowed};
use crate::effects::math::{log2, total};
use crate::transform::Sample;

const STEP_S: f64 = 0.005;
/// In steps, to either side.
const REACH: usize = 1000;
const NOTABLE_S: f64 = 0.03;
/// In standard deviations of the cross-correlation.
const PLAIN: f32 = 6.0;

struct Track {
    last_sample: f32,
    /// Of the treble, which a room smears least. The step under way is first.
    energies: [f64; 5],
    /// Changes of level.
    onsets: Sliding<f32>,
    /// With the first track's, from the earliest lag to the latest.
    products: Vec<f32>,
}

pub(crate) struct Alignment {
    steps: Steps,
    step_s: f64,
    tracks: Vec<Track>,
}

impl Alignment {
    pub fn new(count: usize, sample_rate_hz: f64) -> Self {
        let steps = Steps::new((STEP_S * sample_rate_hz) as usize);
        let track = |_| Track {
            last_sample: 0.0,
            energies: [0.0; _],
            onsets: Sliding::new(REACH + 1),
            products: vec![0.0; 2 * REACH + 1],
        };
        Self {
            steps,
            step_s: steps.length as f64 / sample_rate_hz,
            tracks: (0..count).map(track).collect(),
        }
    }

    pub fn add<T: Sample>(&mut self, block: &[&[T]]) {
        for piece in self.steps.cut(block[0].len()) {
            for (Track { last_sample, energies, .. }, all) in self.tracks.iter_mut().zip(block) {
                let mut rises = narrowed(&all[piece.in_block.clone()]);
                rises.iter_mut().for_each(|it| *it -= std::mem::replace(last_sample, *it));
                energies[0] += energy(&rises);
            }
            if piece.ends_step {
                self.step();
            }
        }
    }

    fn step(&mut self) {
        for Track { energies, onsets, .. } in &mut self.tracks {
            let [now, earlier] =
                [0, 2].map(|age| log2(energies[age..][..3].iter().sum::<f64>() as f32 + 1e-9));
            onsets.push((now - earlier).clamp(-3.0, 3.0));
            energies.rotate_right(1);
            energies[0] = 0.0;
        }
        let [first, others @ ..] = &mut self.tracks[..] else { return };
        for Track { onsets, products, .. } in others {
            let (earlier, later) = products.split_at_mut(REACH);
            earlier
                .iter_mut()
                .zip(onsets.iter())
                .for_each(|(sum, it)| *sum += first.onsets[REACH] * it);
            later
                .iter_mut()
                .zip(first.onsets.iter().rev())
                .for_each(|(sum, it)| *sum += onsets[REACH] * it);
        }
    }

    /// The tracks that plainly lie apart from the first, and how much later each is.
    pub fn offsets_s(&self) -> impl Iterator<Item = (usize, f64)> {
        self.tracks.iter().enumerate().filter_map(|(index, Track { products, .. })| {
            let squares: Vec<_> = products.iter().map(|it| it * it).collect();
            let (lag, &peak) = products.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
            let offset_s = (lag as f64 - REACH as f64) * self.step_s;
            let is_plain = peak > PLAIN * (total(&squares) / squares.len() as f32).sqrt();
            (is_plain && offset_s.abs() > NOTABLE_S).then_some((index, offset_s))
        })
    }
}
