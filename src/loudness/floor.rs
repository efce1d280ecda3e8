//! The noise floor, and where a sound's pauses are, from its plain power in tenths of a second.

use crate::dsp::{Steps, energy};
use crate::transform::Sample;

/// Below this a block is digital silence, or its dither.
const SILENT: f32 = 1e-10;
/// The pauses are the blocks within a factor of the power that this share of them lies below.
const QUIET_SHARE: f64 = 0.04;
const PAUSE_SPREAD: f32 = 2.5;
/// As a power against the mean: what lies above is the programme, and not room tone.
const PROGRAMME: f32 = 0.03;

pub(crate) struct FloorMeter {
    steps: Steps,
    sum: f64,
    /// The mean square of each block.
    pub powers: Vec<f32>,
}

fn dbfs(power: f32) -> f64 {
    10.0 * f64::from(power).log10()
}

fn mean(powers: impl Iterator<Item = f32>) -> Option<f32> {
    let (sum, count) =
        powers.fold((0.0, 0.0), |(sum, count), it| (sum + f64::from(it), count + 1.0));
    (count > 0.0).then(|| (sum / count) as f32)
}

impl FloorMeter {
    pub const BLOCK_S: f64 = 0.1;

    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            steps: Steps::new(((Self::BLOCK_S * sample_rate_hz) as usize).max(1)),
            sum: 0.0,
            powers: Vec::new(),
        }
    }

    pub fn add<T: Sample>(&mut self, block: &[impl AsRef<[T]>]) {
        for piece in self.steps.cut(block[0].as_ref().len()) {
            self.sum +=
                block.iter().map(|all| energy(&all.as_ref()[piece.in_block.clone()])).sum::<f64>();
            if piece.ends_step {
                self.powers.push((self.sum / (self.steps.length * block.len()) as f64) as f32);
                self.sum = 0.0;
            }
        }
    }

    /// The RMS of the pauses among some blocks, without digital silence.
    pub fn floor_dbfs_of(powers: &[f32]) -> Option<f64> {
        let mut heard: Vec<_> = powers.iter().copied().filter(|&it| it > SILENT).collect();
        heard.sort_unstable_by(f32::total_cmp);
        let quiet = *heard.get((QUIET_SHARE * heard.len() as f64) as usize)?;
        mean(heard.into_iter().take_while(|&it| it <= PAUSE_SPREAD * quiet)).map(dbfs)
    }

    pub fn floor_dbfs(&self) -> Option<f64> {
        Self::floor_dbfs_of(&self.powers)
    }

    fn programme(&self) -> impl Iterator<Item = (usize, f32)> {
        let least = (PROGRAMME * mean(self.powers.iter().copied()).unwrap_or(0.0)).max(SILENT);
        self.powers.iter().copied().enumerate().filter(move |&(_, power)| power > least)
    }

    /// The RMS of all but the pauses.
    pub fn programme_dbfs(&self) -> Option<f64> {
        mean(self.programme().map(|(_, power)| power)).map(dbfs)
    }

    /// How long the quiet is before the programme, and after it.
    pub fn ends_s(&self) -> Option<[f64; 2]> {
        let (first, last) = (self.programme().next()?.0, self.programme().last()?.0);
        Some([first, self.powers.len() - 1 - last].map(|blocks| blocks as f64 * Self::BLOCK_S))
    }

    /// The quietest block, but for those at the ends, where a codec fades.
    pub fn quietest_dbfs(&self) -> Option<f64> {
        let inner = self.powers.get(1..self.powers.len().checked_sub(1)?)?;
        inner.iter().copied().reduce(f32::min).map(|it| dbfs(it.max(1e-20)))
    }
}
