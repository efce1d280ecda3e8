//! Refuses the transforms that would seem to hang, or would run out of memory.

use crate::{Sample, StreamConfig};

/// Windows that cover each sample. The modes use 4 to 8.
const MAX_OVERLAP: usize = 1024;
/// Samples that pass through a window, over all frames and channels, in what counts as a moment's work.
const QUICK_WORK: f64 = 1e8;
/// What the engine holds for each sample of a channel's window, apart from the look-ahead.
const BYTES_PER_WINDOW_SAMPLE: usize = 192;

/// A valid transform that asks too much of the computer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum WorkloadError {
    #[error(
        "a hop of {hop} puts each sample in {overlap} windows, which would take too long: \
         with this window use a hop of {min_hop} or more"
    )]
    #[non_exhaustive]
    Overlap { hop: usize, overlap: usize, min_hop: usize },
    #[error(
        "a window of {window_length}, a hop of {hop} and a look-ahead of {look_ahead} would take too long on \
         {channels} channels: use a shorter window, a larger hop or less look-ahead"
    )]
    #[non_exhaustive]
    Latency { window_length: usize, hop: usize, look_ahead: usize, channels: usize },
    #[error("{what} needs about {} MB of memory, more than there is", bytes >> 20)]
    #[non_exhaustive]
    Memory { what: &'static str, bytes: usize },
}

/// A job that is quick may have any overlap. `frames` is `None` if the length is unknown.
pub fn check_overlap(
    window_length: usize,
    hop: usize,
    channels: usize,
    frames: Option<u64>,
) -> Result<(), WorkloadError> {
    let overlap = window_length.div_ceil(hop.max(1));
    let work = |frames| (frames as f64 + window_length as f64) * overlap as f64 * channels as f64;
    if overlap <= MAX_OVERLAP || frames.is_some_and(|frames| work(frames) <= QUICK_WORK) {
        return Ok(());
    }
    Err(WorkloadError::Overlap { hop, overlap, min_hop: window_length.div_ceil(MAX_OVERLAP) })
}

/// Checks the overlap, the latency and the memory of an engine whose samples are `T`.
pub fn check_stream<T: Sample>(
    config: &StreamConfig,
    frames: Option<u64>,
) -> Result<(), WorkloadError> {
    let (window_length, hop) = (config.transform().window_length(), config.transform().hop());
    let (channels, look_ahead) =
        (config.channels() + config.sidechain_channels(), config.look_ahead());
    check_overlap(window_length, hop, channels, frames)?;
    // The latency is worked through even for the shortest file.
    let windows = window_length.div_ceil(hop) * channels;
    if config.latency_samples() as f64 * windows as f64 > QUICK_WORK {
        return Err(WorkloadError::Latency { window_length, hop, look_ahead, channels });
    }
    let sample_bytes = BYTES_PER_WINDOW_SAMPLE + size_of::<T>() * look_ahead / 2;
    check_memory((channels * window_length).saturating_mul(sample_bytes), "this window")
}

/// Asks for the memory and gives it back. An allocation that failed later would abort the program.
pub(crate) fn check_memory(bytes: usize, what: &'static str) -> Result<(), WorkloadError> {
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes).is_ok();
    // Or the compiler may drop the request.
    std::hint::black_box(&trial);
    if is_granted { Ok(()) } else { Err(WorkloadError::Memory { what, bytes }) }
}
