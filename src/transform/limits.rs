//! The ranges that the engine accepts. Later releases may widen them.

use std::ops::RangeInclusive;

/// Window lengths in samples. They must also be multiples of 4.
pub const WINDOW_LENGTH: RangeInclusive<usize> = 8..=65_536;
/// Sample rates in hertz.
pub const SAMPLE_RATE_HZ: RangeInclusive<f64> = 8_000.0..=384_000.0;
/// The most channels in a stream, and in its sidechain.
pub const MAX_CHANNELS: usize = 64;
/// The longest look-ahead, in half windows.
pub const MAX_LOOK_AHEAD: usize = 64;
