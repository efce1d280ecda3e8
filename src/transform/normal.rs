//! The normal equations of the least-squares inverse.

use super::Transform;

/// The coefficients of `b[n−M]·x[n−M] + a[n]·x[n] + b[n]·x[n+M] = y[n]`, where M is half the window and
/// `y` is the overlap-add of [`FrameCodec::synthesize`](super::FrameCodec::synthesize), divided by its gain.
///
/// They are those of an endless run of frames, so they are periodic and defined for negative `n` too.
pub(crate) struct NormalEquations {
    diagonal: Vec<f64>,
    second_half_diagonal: Vec<f64>,
    band: Vec<f64>,
}

impl NormalEquations {
    pub fn new(transform: &Transform) -> Self {
        let (length, hop) = (transform.window_length(), transform.hop());
        let half = length / 2;
        let window = transform.window().samples(length);
        let period = hop * transform.period_frames();
        let [mut diagonal, mut second_half_diagonal, mut band] =
            std::array::from_fn(|_| vec![0.0; period]);
        for frame in 0..transform.period_frames() {
            let sign = transform.bin_grid(frame as u64).fold_sign();
            let start = ((frame + 1) * hop) as i64 - length as i64;
            for (offset, &weight) in window.iter().enumerate() {
                let phase = (start + offset as i64).rem_euclid(period as i64) as usize;
                diagonal[phase] += weight * weight;
                if offset < half {
                    band[phase] += sign * weight * window[offset + half];
                } else {
                    second_half_diagonal[phase] += weight * weight;
                }
            }
        }
        Self { diagonal, second_half_diagonal, band }
    }

    /// The period in samples: the hop, or two hops in Type III.
    pub fn period(&self) -> usize {
        self.diagonal.len()
    }

    /// `a[n]`: the sum of the squared windows over sample `n`.
    pub fn diagonal(&self, n: i64) -> f64 {
        self.diagonal[self.phase(n)]
    }

    /// `t[n]`: the part of `a[n]` from frames that hold `n` in their second half.
    pub fn second_half_diagonal(&self, n: i64) -> f64 {
        self.second_half_diagonal[self.phase(n)]
    }

    /// `b[n]`: what couples samples `n` and `n + M`. Zero in the ordinary STFT.
    pub fn band(&self, n: i64) -> f64 {
        self.band[self.phase(n)]
    }

    fn phase(&self, n: i64) -> usize {
        n.rem_euclid(self.period() as i64) as usize
    }
}
