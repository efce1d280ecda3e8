//! Refuses the transforms that would seem to hang, or would run out of memory.

use anyhow::ensure;
use fustft::StreamConfig;

use crate::usage::usage_error;

/// Windows that cover each sample. The modes use 4 to 8.
const MAX_OVERLAP: usize = 1024;
/// Samples that pass through a window, over all frames and channels, in what counts as a moment's work.
const QUICK_WORK: f64 = 1e8;
/// What the engine holds for each sample of a channel's window, apart from the look-ahead.
const BYTES_PER_WINDOW_SAMPLE: usize = 192;

/// A job that is quick may have any overlap. `frames` is `None` if the length is unknown.
pub fn check_overlap(
    window_length: usize,
    hop: usize,
    channels: usize,
    frames: Option<u64>,
) -> anyhow::Result<()> {
    let overlap = window_length.div_ceil(hop.max(1));
    let work = |frames| (frames as f64 + window_length as f64) * (overlap * channels) as f64;
    if overlap <= MAX_OVERLAP || frames.is_some_and(|frames| work(frames) <= QUICK_WORK) {
        return Ok(());
    }
    Err(usage_error(format!(
        "a hop of {hop} puts each sample in {overlap} windows, which would take too long: \
         with this window use a hop of {} or more",
        window_length.div_ceil(MAX_OVERLAP)
    )))
}

/// `sample_bytes` is the size of the engine's samples.
pub fn check_stream(
    config: &StreamConfig,
    frames: Option<u64>,
    sample_bytes: usize,
) -> anyhow::Result<()> {
    let (length, hop) = (config.transform().window_length(), config.transform().hop());
    let channels = config.channels() + config.sidechain_channels();
    check_overlap(length, hop, channels, frames)?;
    // The latency is worked through even for the shortest file.
    if config.latency_samples() as f64 * (length.div_ceil(hop) * channels) as f64 > QUICK_WORK {
        return Err(usage_error(format!(
            "a window of {length}, a hop of {hop} and a look-ahead of {} would take too long on \
             {channels} channels: use a shorter window, a larger hop or less look-ahead",
            config.look_ahead()
        )));
    }
    let look_ahead_bytes = sample_bytes * config.look_ahead() / 2;
    check_memory(channels * length * (BYTES_PER_WINDOW_SAMPLE + look_ahead_bytes), "this window")
}

/// Asks for the memory and gives it back. An allocation that failed later would abort the program.
pub fn check_memory(bytes: usize, what: &str) -> anyhow::Result<()> {
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes).is_ok();
    // Or the compiler may drop the request.
    std::hint::black_box(&trial);
    ensure!(is_granted, "{what} needs about {} MB of memory, more than there is", bytes >> 20);
    Ok(())
}
