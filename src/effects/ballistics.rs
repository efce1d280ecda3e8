//! Channel linking, attack and release, which the gate, the compressor and the tamer share.

use multiversion::multiversion;

use super::math::{db_to_gain, lerp};
use crate::transform::Planes;

/// Changes smaller than this are finished at once, so that no gain decays into subnormal numbers.
const SETTLED_DB: f32 = 1e-5;

/// Moves each channel's values the given share of the way to the largest of all channels.
#[multiversion(targets = "simd")]
pub(super) fn link_to_largest(values: &mut Planes<f32>, share: f32, largest: &mut [f32]) {
    if values.len() < 2 || share == 0.0 {
        return;
    }
    largest.copy_from_slice(&values[0]);
    for channel in &values[1..] {
        largest
            .iter_mut()
            .zip(channel.iter())
            .for_each(|(largest, &value)| *largest = largest.max(value));
    }
    for channel in values.iter_mut() {
        channel
            .iter_mut()
            .zip(largest.iter())
            .for_each(|(value, &largest)| *value = lerp(largest, *value, 1.0 - share));
    }
}

/// Moves `state_db` towards the decibels in `gain` by one of two shares, then leaves its linear value in `gain`.
#[multiversion(targets = "simd")]
pub(super) fn follow_db(
    state_db: &mut [f32],
    gain: &mut [f32],
    rising_step: f32,
    falling_step: f32,
) {
    for (state_db, gain) in state_db.iter_mut().zip(gain) {
        let change = *gain - *state_db;
        let step = if change > 0.0 { rising_step } else { falling_step };
        *state_db = if change.abs() < SETTLED_DB { *gain } else { *state_db + step * change };
        *gain = db_to_gain(*state_db);
    }
}
