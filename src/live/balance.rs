//! Notices an interface with a microphone in only one of its two sockets.

/// -55 dBFS. An empty socket hisses well below this.
const SOUND_POWER: f32 = 3e-6;
/// 30 dB. No stereo microphone separates its sides as far.
const ONE_SIDED_RATIO: f32 = 1000.0;
const JUDGED_SECONDS: f64 = 2.0;

/// Compares two channels over the moments in which either has sound.
#[derive(Default)]
pub struct Balance {
    energies: [f32; 2],
    sounding_seconds: f64,
}

impl Balance {
    /// Takes in a block. Now and then, gives the index of a channel that alone has had sound.
    pub fn sole_channel(&mut self, block: [&[f32]; 2], seconds: f64) -> Option<usize> {
        let energies = block.map(|samples| samples.iter().map(|x| x * x).sum::<f32>());
        if energies[0].max(energies[1]) > SOUND_POWER * block[0].len() as f32 {
            self.energies = [0, 1].map(|side| self.energies[side] + energies[side]);
            self.sounding_seconds += seconds;
        }
        if self.sounding_seconds < JUDGED_SECONDS {
            return None;
        }
        let Self { energies, .. } = std::mem::take(self);
        (0..2).find(|&side| energies[side] > ONE_SIDED_RATIO * energies[1 - side])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_side_that_is_far_below_a_sounding_one_counts_as_empty() {
        for (levels_db, expected) in [
            ([-20.0, -200.0], Some(0)),
            ([-85.0, -45.0], Some(1)),
            ([-20.0, -40.0], None),
            ([-70.0, -200.0], None),
        ] {
            let [left, right] = levels_db.map(|db: f32| [10.0_f32.powf(db / 20.0); 480]);
            let mut balance = Balance::default();
            let found = (0..500).find_map(|_| balance.sole_channel([&left, &right], 0.01));
            assert_eq!(found, expected, "{levels_db:?}");
        }
    }
}
