//! Where a spectrogram's phase is measured from.

/// The paper's phase conventions. Magnitudes are the same in all but [`Centered`](Self::Centered), which can
/// also move the frames.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Phase {
    /// Equation (4): from each frame's first sample, as in the stream.
    #[default]
    FrameStart,
    /// Equation (7): from the signal's first sample, so that a steady tone on a bin keeps its phase.
    SignalStart,
    /// Equation (7) with time counted from the first frame's first sample, as in the author's program.
    FirstFrameStart,
    /// Equation (8): from the signal's first sample, with each frame's sample ⌊L/2⌋ on a multiple of the hop,
    /// so that spectrograms with different window lengths line up.
    Centered,
}
