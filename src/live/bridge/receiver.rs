//! The output callback's end of the bridge: resampling, fades and recovery.

use std::sync::atomic::Ordering;

use ringbuf::traits::Consumer;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Adjustable, Async, FixedAsync, Resampler, ResamplerConstructionError, Resizable,
    SincInterpolationParameters, SincInterpolationType, WindowFunction,
};

use super::cadence::Cadence;
use super::drift::{DriftLoop, SPEED_LIMIT};
use super::fade::{FADE_SECONDS, fade_gain};
use super::ring::Outlet;
use super::target::Target;

const CHUNK_FRAMES: usize = 256;
/// In frames at the lower of the two rates. Flat to 0.8 of that rate's Nyquist frequency.
const FILTER_FRAMES: f64 = 128.0;
/// The resampler may read this many frames more than the ratio implies.
const ROUNDING_FRAMES: f64 = 2.0;
/// Devices call at odd times while they fill their own buffers.
const SETTLE_SECONDS: f64 = 0.1;
const HURRIED_SETTLE_SECONDS: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Silent until the ring can be read at its target.
    Waiting,
    Playing,
    FadingOut {
        frames_left: isize,
    },
}

/// Dropouts that began during one callback.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dropouts {
    /// The ring ran dry.
    pub underruns: u64,
    /// The ring held too much, and sound was skipped.
    pub overruns: u64,
}

/// Reads a bridge at the output's rate, keeping the delay at its target.
pub struct Receiver {
    outlet: Outlet,
    resampler: Async<f32>,
    scratch: Vec<f32>,
    drift: DriftLoop,
    target: Target,
    input: Cadence,
    output: Cadence,
    state: State,
    fade_frames: isize,
    /// Frames into the fade in. Negative while the resampler's memory still holds older sound.
    fade_position: isize,
    /// How long to go on waiting once the ring holds enough.
    hold_off_seconds: f64,
    ready_since: Option<f64>,
    ran_dry_at: Option<f64>,
    /// When the device will have played all that it has been given.
    device_dry_at: f64,
    stopping: bool,
}

impl Receiver {
    pub fn new(
        outlet: Outlet,
        input: Cadence,
        output: Cadence,
    ) -> Result<Self, ResamplerConstructionError> {
        let ratio = output.sample_rate_hz / input.sample_rate_hz;
        let filter_frames = (FILTER_FRAMES / ratio.min(1.0)) as usize;
        let filter =
            SincInterpolationParameters::new(filter_frames, WindowFunction::BlackmanHarris2)
                .interpolation(SincInterpolationType::Quadratic);
        let channels = outlet.bridge.channels;
        let resampler = Async::new_sinc(
            ratio,
            SPEED_LIMIT,
            &filter,
            CHUNK_FRAMES,
            channels,
            FixedAsync::Output,
        )?;
        Ok(Self {
            outlet,
            scratch: vec![0.0; resampler.input_frames_max() * channels],
            resampler,
            drift: DriftLoop::default(),
            target: Target::new(input, output),
            input,
            output,
            state: State::Waiting,
            fade_frames: (FADE_SECONDS * output.sample_rate_hz).ceil() as isize,
            fade_position: 0,
            hold_off_seconds: SETTLE_SECONDS,
            ready_since: None,
            ran_dry_at: None,
            device_dry_at: f64::INFINITY,
            stopping: false,
        })
    }

    pub fn channels(&self) -> usize {
        self.outlet.bridge.channels
    }

    /// From the arrival of a frame to the end of the callback before the one that plays it.
    pub fn delay_seconds(&self) -> f64 {
        let filter_seconds = self.resampler.output_delay() as f64 / self.output.sample_rate_hz;
        self.target.seconds() + self.drift.error_seconds() + filter_seconds
    }

    /// How much faster the input's clock runs than the output's.
    pub fn drift_ppm(&self) -> f64 {
        self.drift.drift() * 1e6
    }

    /// Starts the sound sooner, for an output that has no buffer of its own to fill.
    pub fn hurry(&mut self) {
        self.hold_off_seconds = HURRIED_SETTLE_SECONDS;
    }

    /// Fades out for good.
    pub fn stop(&mut self) {
        self.stopping = true;
        if self.state == State::Playing {
            self.fade_out();
        }
    }

    /// Produces the `frames` that the device asked for at `now`, when it still had
    /// `queued_seconds` to play, and gives them to `deliver` in interleaved pieces the size of
    /// `piece` or less. Real-time safe.
    pub fn receive(
        &mut self,
        frames: usize,
        now: f64,
        queued_seconds: f64,
        piece: &mut [f32],
        mut deliver: impl FnMut(&[f32]),
    ) -> Dropouts {
        let mut dropouts = Dropouts::default();
        let seconds = self.output_seconds(frames);
        if self.state == State::Playing {
            self.steer(seconds, now, &mut dropouts);
        }
        self.device_dry_at = now + seconds + queued_seconds.max(self.output.block_seconds());

        let channels = self.channels();
        let piece_frames = (piece.len() / channels).min(CHUNK_FRAMES);
        let mut remaining = frames;
        while remaining > 0 {
            let wanted = remaining.min(piece_frames);
            let count = self.next_step(wanted, remaining, now, &mut dropouts);
            let piece = &mut piece[..count * channels];
            if self.state == State::Waiting {
                piece.fill(0.0);
            } else {
                self.resample(piece);
                self.fade(piece);
            }
            deliver(piece);
            remaining -= count;
        }
        if self.state == State::Playing {
            self.target.note_playing(self.spare_seconds(), seconds);
        }
        dropouts
    }

    fn steer(&mut self, seconds: f64, now: f64, dropouts: &mut Dropouts) {
        // The fill alone moves in whole blocks. Adding the age of the newest block makes it a
        // smooth measure of the two clocks' phase.
        let age_seconds = now - self.outlet.sent_at();
        let error_seconds = self.fill_seconds() + age_seconds - seconds - self.target.seconds();
        let overflowed = self.outlet.bridge.overflowed.load(Ordering::Acquire);
        if now > self.device_dry_at && error_seconds > self.target.margin_seconds() {
            // The device is silent already, so a fade out would begin with a click.
            dropouts.overruns += 1;
            self.state = State::Waiting;
        } else if overflowed || error_seconds > self.target.overrun_seconds() {
            dropouts.overruns += 1;
            self.fade_out();
        } else {
            self.drift.update(error_seconds, seconds);
        }
    }

    /// Changes state where it must, and says how many of `wanted` frames to produce in that state.
    fn next_step(
        &mut self,
        wanted: usize,
        remaining: usize,
        now: f64,
        dropouts: &mut Dropouts,
    ) -> usize {
        if self.state == State::Playing && self.playable_frames() == 0 {
            dropouts.underruns += 1;
            self.ran_dry_at = Some(now);
            // The first blocks after a pause come in a rush, which says little about their age,
            // and a sound server may have dropped some between them. Wait for one on time.
            self.hold_off_seconds = 2.0 * self.input.block_seconds();
            self.fade_out();
        }
        if self.state == (State::FadingOut { frames_left: 0 }) {
            self.state = State::Waiting;
        }
        if self.state == State::Waiting {
            self.try_to_start(self.output_seconds(remaining), now);
        }
        match self.state {
            State::Waiting => wanted,
            State::Playing => wanted.min(self.playable_frames()).max(1),
            State::FadingOut { frames_left } => wanted.min(frames_left as usize),
        }
    }

    /// Skips to the target, if the ring holds enough for that and for `seconds` of output.
    fn try_to_start(&mut self, seconds: f64, now: f64) {
        let bridge = &self.outlet.bridge;
        if bridge.overflowed.load(Ordering::Acquire) {
            self.outlet.consumer.clear();
            bridge.overflowed.store(false, Ordering::Release);
            return;
        }
        let keep_seconds = self.target.seconds() + seconds;
        let excess_seconds = self.fill_seconds() - keep_seconds;
        if self.stopping || excess_seconds < 0.0 {
            return;
        }
        if let Some(began) = self.ran_dry_at.take() {
            self.target.note_underrun(began, now);
        }
        if now - *self.ready_since.get_or_insert(now) < self.hold_off_seconds {
            return;
        }
        (self.ready_since, self.hold_off_seconds) = (None, 0.0);
        // An overdue block counts as just due, which leaves the margin for it to arrive in.
        let age_seconds = (now - self.outlet.sent_at()).clamp(0.0, self.input.block_seconds());
        let skipped_frames = ((excess_seconds + age_seconds) * self.input.sample_rate_hz) as usize;
        self.outlet.consumer.skip(skipped_frames * bridge.channels);
        self.drift.restart();
        self.fade_position = -2 * self.resampler.output_delay() as isize;
        self.state = State::Playing;
    }

    fn resample(&mut self, piece: &mut [f32]) {
        let channels = self.channels();
        let frames = piece.len() / channels;
        let speed = self.drift.speed() + self.target.release_speed();
        let mut attempt = || {
            self.resampler.set_chunk_size(frames).ok()?;
            self.resampler.set_resample_ratio_relative(speed.recip(), true).ok()?;
            let needed = self.resampler.input_frames_next();
            let scratch = self.scratch.get_mut(..needed * channels)?;
            let popped = self.outlet.consumer.pop_slice(scratch);
            scratch[popped..].fill(0.0);
            let input = InterleavedSlice::new(&*scratch, channels, needed).ok()?;
            let mut output = InterleavedSlice::new_mut(&mut *piece, channels, frames).ok()?;
            self.resampler.process_into_buffer(&input, &mut output, None).ok()
        };
        // Sizes and speed are within the resampler's limits, but a callback must not panic.
        if attempt().is_none() {
            piece.fill(0.0);
        }
    }

    fn fade_out(&mut self) {
        self.state = State::FadingOut { frames_left: self.fade_frames };
    }

    fn fade(&mut self, piece: &mut [f32]) {
        if self.state == State::Playing && self.fade_position == self.fade_frames {
            return;
        }
        let gain_at = |frames: isize| fade_gain(frames as f32 / self.fade_frames as f32);
        for frame in piece.chunks_exact_mut(self.channels()) {
            self.fade_position = (self.fade_position + 1).min(self.fade_frames);
            let mut gain = gain_at(self.fade_position);
            // Turning an unfinished fade in around instead would put a corner in the sound.
            if let State::FadingOut { frames_left } = &mut self.state {
                *frames_left -= 1;
                gain *= gain_at(*frames_left);
            }
            frame.iter_mut().for_each(|sample| *sample *= gain);
        }
    }

    fn output_seconds(&self, frames: usize) -> f64 {
        frames as f64 / self.output.sample_rate_hz
    }

    fn fill_seconds(&self) -> f64 {
        self.outlet.frames() as f64 / self.input.sample_rate_hz
    }

    /// What the ring holds beyond the reserve for a fade out.
    fn spare_seconds(&self) -> f64 {
        self.fill_seconds()
            - FADE_SECONDS * SPEED_LIMIT
            - ROUNDING_FRAMES / self.input.sample_rate_hz
    }

    fn playable_frames(&self) -> usize {
        (self.spare_seconds() * self.output.sample_rate_hz / SPEED_LIMIT) as usize
    }
}
