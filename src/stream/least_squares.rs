//! The banded solver: least squares over the frames that have arrived.

use multiversion::multiversion;

use super::factors::{Factors, Fade};
use super::{Frame, StreamConfig};
use crate::transform::ConfigError;
use crate::transform::{FrameCodec, Planes, Sample};

pub(super) struct LeastSquares<T: Sample> {
    config: StreamConfig,
    codec: FrameCodec<T>,
    factors: Factors<T>,
    /// Rings of one window that hold the overlap-add, with the forward elimination done in place.
    accumulators: Planes<T>,
    /// Rings of K + 1 half windows of eliminated rows, waiting for back-substitution. Empty when K is 0.
    pending: Planes<T>,
    cursor: Cursor,
}

/// Where the next row to finish lies.
#[derive(Clone, Copy, Default)]
struct Cursor {
    /// Within a half window.
    offset: usize,
    in_second_half: bool,
    /// Which half window of `pending`.
    slot: usize,
}

impl<T: Sample> LeastSquares<T> {
    pub fn new(config: &StreamConfig) -> Result<Self, ConfigError> {
        let transform = config.transform();
        let slots = if config.look_ahead() == 0 { 0 } else { config.look_ahead() + 1 };
        Ok(Self {
            config: *config,
            factors: Factors::new(config)?,
            codec: FrameCodec::new(&transform),
            accumulators: Planes::new(config.channels(), transform.window_length()),
            pending: Planes::new(config.channels(), slots * transform.window_length() / 2),
            cursor: Cursor::default(),
        })
    }

    pub fn push(&mut self, frame: &Frame<T>, frames_done: u64, outputs: &mut Planes<T>) {
        let (transform, grid) = (self.config.transform(), frame.bin_grid());
        let half = transform.window_length() / 2;
        let start = self.cursor.offset + if self.cursor.in_second_half { half } else { 0 };
        let is_odd_period = transform.period_frames() == 2 && frames_done % 2 == 1;
        let phase = if is_odd_period { transform.hop() } else { 0 };

        let mut next_cursor = self.cursor;
        let channels =
            self.accumulators.iter_mut().zip(self.pending.iter_mut()).zip(outputs.iter_mut());
        for (channel, ((accumulator, pending), output)) in channels.enumerate() {
            if let Some(fade) = &self.factors.fade {
                begin_hop(fade, phase, start, accumulator, output);
            }
            self.codec.synthesize(frame.channel(channel), grid, accumulator, start);
            next_cursor = finish_hop(
                &self.factors,
                phase,
                self.config.look_ahead(),
                self.cursor,
                accumulator,
                pending,
                output,
            );
        }
        self.cursor = next_cursor;
    }

    pub fn reset(&mut self) {
        self.accumulators.fill(T::zero());
        self.pending.fill(T::zero());
        self.cursor = Cursor::default();
    }
}

/// Writes the part of the hop's estimate that comes from the rows as they are before the newest frame.
#[multiversion(targets = "simd")]
fn begin_hop<T: Sample>(
    fade: &Fade<T>,
    phase: usize,
    start: usize,
    accumulator: &[T],
    output: &mut [T],
) {
    let (length, half) = (accumulator.len(), accumulator.len() / 2);
    let wrapped = |position: usize| if position >= length { position - length } else { position };
    let mut done = 0;
    while done < output.len() {
        let row_start = wrapped(start + done);
        let unfinished_start = wrapped(row_start + half);
        let count = (output.len() - done).min(length - row_start.max(unfinished_start));
        let (rows, unfinished) =
            (&accumulator[row_start..][..count], &accumulator[unfinished_start..][..count]);
        let (own, cross) =
            (&fade.old_row[phase + done..][..count], &fade.old_unfinished[phase + done..][..count]);
        let output = &mut output[done..][..count];
        for n in 0..count {
            output[n] = own[n] * rows[n] + cross[n] * unfinished[n];
        }
        done += count;
    }
}

/// Solves for one hop of one channel, whose factors start at `phase`, and returns the cursor after it.
#[inline]
fn finish_hop<T: Sample>(
    factors: &Factors<T>,
    phase: usize,
    look_ahead: usize,
    mut cursor: Cursor,
    accumulator: &mut [T],
    pending: &mut [T],
    output: &mut [T],
) -> Cursor {
    let half = accumulator.len() / 2;
    let mut done = 0;
    while done < output.len() {
        let count = (output.len() - done).min(half - cursor.offset);
        let output = &mut output[done..][..count];
        let (first, second) = accumulator.split_at_mut(half);
        let (finished, unfinished) =
            if cursor.in_second_half { (second, first) } else { (first, second) };
        let (finished, unfinished) =
            (&mut finished[cursor.offset..], &mut unfinished[cursor.offset..]);
        if look_ahead == 0 {
            eliminate::<T, false>(factors, phase + done, finished, unfinished, &mut [], output);
        } else {
            let kept = &mut pending[cursor.slot * half + cursor.offset..];
            eliminate::<T, true>(factors, phase + done, finished, unfinished, kept, output);
            let period = factors.band.len();
            let (mut slot, mut earlier_phase) = (cursor.slot, phase + done);
            for _ in 0..look_ahead {
                slot = slot.checked_sub(1).unwrap_or(look_ahead);
                earlier_phase = (earlier_phase + period - half % period) % period;
                substitute(
                    &pending[slot * half + cursor.offset..],
                    &factors.multiplier[earlier_phase..],
                    output,
                );
            }
        }

        done += count;
        cursor.offset += count;
        if cursor.offset == half {
            let slot = if cursor.slot == look_ahead { 0 } else { cursor.slot + 1 };
            cursor = Cursor { offset: 0, in_second_half: !cursor.in_second_half, slot };
        }
    }
    cursor
}

/// Eliminates each finished row from the row half a window later, and closes the system with that unfinished row.
#[multiversion(targets = "simd")]
fn eliminate<T: Sample, const KEEP: bool>(
    factors: &Factors<T>,
    phase: usize,
    finished: &mut [T],
    unfinished: &mut [T],
    kept: &mut [T],
    output: &mut [T],
) {
    let count = output.len();
    let (finished, unfinished) = (&mut finished[..count], &mut unfinished[..count]);
    let kept = if KEEP { &mut kept[..count] } else { kept };
    let inverse_pivot = &factors.inverse_pivot[phase..][..count];
    let (band, closing) = (&factors.band[phase..][..count], &factors.closing[phase..][..count]);
    let faded_row = factors.fade.as_ref().map(|fade| &fade.row[phase..][..count]);
    for n in 0..count {
        // This is the engine's only feedback: sanitising it ends both a decay into subnormals and an effect's NaN.
        let row = (finished[n] * inverse_pivot[n]).sanitized();
        finished[n] = T::zero();
        unfinished[n] -= band[n] * row;
        let open_estimate = faded_row.map_or(row, |share| output[n] + share[n] * row);
        output[n] = (open_estimate - closing[n] * unfinished[n]).sanitized();
        if KEEP {
            kept[n] = row;
        }
    }
}

/// One step of back-substitution, half a window into the past.
#[multiversion(targets = "simd")]
fn substitute<T: Sample>(rows: &[T], multiplier: &[T], estimate: &mut [T]) {
    for ((estimate, &row), &multiplier) in estimate.iter_mut().zip(rows).zip(multiplier) {
        *estimate = (row - multiplier * *estimate).sanitized();
    }
}
