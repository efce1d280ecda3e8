//! The shape of the fades around a dropout.

/// How long every fade takes. The ring always keeps this much in hand to fade out with.
pub const FADE_SECONDS: f64 = 0.003;

/// The gain at `progress` through a fade in, which runs from 0 to 1.
pub fn fade_gain(progress: f32) -> f32 {
    let progress = progress.clamp(0.0, 1.0);
    progress * progress * (3.0 - 2.0 * progress)
}
