//! The largest sizes that are accepted.

/// The longest window or FFT, and the most frequencies in a band: over a minute at 48 kHz.
pub(super) const MAX_FFT_LENGTH: usize = 1 << 22;
