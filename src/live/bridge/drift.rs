//! Steers the resampler so that the ring's fill stays at its target.

/// Scheduling jitter is averaged over this long before it may bend the pitch.
const SMOOTHING_SECONDS: f64 = 0.5;
/// A millisecond too much in the ring plays it 250 ppm faster.
const PROPORTIONAL_PER_SECOND: f64 = 0.25;
/// Below a quarter of the proportional gain squared, so the loop does not ring.
const INTEGRAL_PER_SECOND_SQUARED: f64 = 0.012;
/// Larger errors come from scheduling accidents, and say nothing about the clocks.
const LARGEST_INTEGRATED_ERROR_SECONDS: f64 = 0.002;
/// 3.5 cents.
const LARGEST_CATCH_UP: f64 = 0.002;
const LARGEST_DRIFT: f64 = 0.005;

/// Further from 1 than any speed that [`DriftLoop`] asks for.
pub const SPEED_LIMIT: f64 = 1.01;

/// A proportional-integral controller whose integral converges on the clocks' difference.
#[derive(Default)]
pub struct DriftLoop {
    error_seconds: f64,
    drift: f64,
}

impl DriftLoop {
    /// Takes in that the fill was `error_seconds` above its target for `elapsed_seconds`.
    pub fn update(&mut self, error_seconds: f64, elapsed_seconds: f64) {
        let weight = elapsed_seconds / (SMOOTHING_SECONDS + elapsed_seconds);
        self.error_seconds += weight * (error_seconds - self.error_seconds);
        let limit = LARGEST_INTEGRATED_ERROR_SECONDS;
        let step = self.error_seconds.clamp(-limit, limit) * elapsed_seconds;
        self.drift =
            (self.drift + INTEGRAL_PER_SECOND_SQUARED * step).clamp(-LARGEST_DRIFT, LARGEST_DRIFT);
    }

    /// The fill was just put at its target. What is known about the clocks still holds.
    pub fn restart(&mut self) {
        self.error_seconds = 0.0;
    }

    /// How fast to read the ring, relative to the nominal rates.
    pub fn speed(&self) -> f64 {
        let catch_up = PROPORTIONAL_PER_SECOND * self.error_seconds;
        1.0 + self.drift + catch_up.clamp(-LARGEST_CATCH_UP, LARGEST_CATCH_UP)
    }

    /// How much faster the input's clock runs than the output's, as a fraction.
    pub fn drift(&self) -> f64 {
        self.drift
    }

    /// The smoothed distance of the fill from its target.
    pub fn error_seconds(&self) -> f64 {
        self.error_seconds
    }
}
