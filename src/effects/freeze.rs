//! Holds a sound by turning each spectral peak's phase at the rate that it had.
//!
//! All bins under a peak, in all channels, turn together. A sine then continues exactly, whatever the
//! transform, and the stereo image stays where it was.

use std::f32::consts::FRAC_PI_2;

use num_complex::Complex;

use super::grid::Grid;
use super::ramps::Ramps;
use super::routing::RouteFade;
use crate::settings::{Control, Group};
use crate::stream::Frame;
use crate::transform::{Buffer, Planes, Sample};

/// In `f64`, so that hours of turning change no level.
type Bin = Complex<f64>;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Off,
    /// The phase's rate is the change between frames with the same frequencies, so two periods are needed.
    Capturing {
        frames: usize,
    },
    Holding,
}

pub(crate) struct Freeze {
    state: State,
    route: RouteFade,
    /// From 0 for the input to 1 for the held sound.
    fade: f32,
    /// Whether hold went off since the capture, so that turning it on again means a new sound.
    was_released: bool,
    /// One frame for each kind: two in Type III, otherwise one.
    held: Vec<Planes<Bin>>,
    /// On the grid: the turn from one period to the next.
    turn: Vec<Bin>,
    peak_power: Buffer<f32>,
    scratch: Buffer<f32>,
}

/// How fast an old sound gives way when hold comes on again during its fade.
const RETRIGGER_FADE_MS: f32 = 30.0;

impl Freeze {
    pub fn new(grid: &Grid) -> Self {
        let transform = grid.config.transform();
        Self {
            state: State::Off,
            route: RouteFade::default(),
            fade: 0.0,
            was_released: false,
            held: vec![Planes::new(grid.channels(), transform.bins()); transform.period_frames()],
            turn: vec![Bin::ZERO; grid.bins()],
            peak_power: grid.buffer(),
            scratch: grid.buffer(),
        }
    }

    pub fn is_running(&self, controls: &Ramps) -> bool {
        self.state != State::Off || controls.target().is_on(Control::FreezeHold)
    }

    pub fn reset(&mut self) {
        self.state = State::Off;
        self.fade = 0.0;
    }

    pub fn process<T: Sample>(&mut self, grid: &Grid, controls: &Ramps, frame: &mut Frame<T>) {
        let is_held = controls.target().is_on(Control::FreezeHold);
        let route = controls.target().route(Group::Freeze);
        if self.state == State::Off {
            self.route.jump(grid, route);
        }
        self.route.advance(grid, route);
        match self.state {
            State::Off | State::Capturing { .. } if !is_held => self.state = State::Off,
            State::Off if !grid.is_whole_frame(frame.index()) => {}
            State::Off => {
                self.turn.fill(Bin::ZERO);
                self.peak_power.fill(0.0);
                self.was_released = false;
                self.capture(grid, frame, 0);
            }
            State::Capturing { frames } => self.capture(grid, frame, frames),
            State::Holding => {
                self.was_released |= !is_held;
                let step = match (self.was_released, is_held) {
                    (false, _) => grid.hop_ms / controls.get(Control::FreezeFadeInMs),
                    (true, false) => -grid.hop_ms / controls.get(Control::FreezeFadeOutMs),
                    (true, true) => -grid.hop_ms / RETRIGGER_FADE_MS,
                };
                self.fade = (self.fade + step).clamp(0.0, 1.0);
                self.play(grid, frame);
                if self.fade == 0.0 {
                    self.state = State::Off;
                }
            }
        }
    }

    fn capture<T: Sample>(&mut self, grid: &Grid, frame: &Frame<T>, frames_before: usize) {
        let period = self.held.len();
        let (first, stride) = grid.place_of(frame.bin_grid());
        for (channel, held) in
            self.held[(frame.index() % period as u64) as usize].iter_mut().enumerate()
        {
            let turns = self.turn[first..].iter_mut().step_by(stride);
            for ((held, bin), turn) in held.iter_mut().zip(frame.channel(channel)).zip(turns) {
                let bin = Bin::new(bin.re.as_f64(), bin.im.as_f64());
                if frames_before >= period {
                    *turn += bin * held.conj();
                }
                *held = bin;
            }
            if frames_before >= period {
                grid.measure(frame.channel(channel), frame.bin_grid(), &mut self.scratch);
                self.peak_power
                    .iter_mut()
                    .zip(self.scratch.iter())
                    .for_each(|(sum, power)| *sum += power);
            }
        }
        self.state = State::Capturing { frames: frames_before + 1 };
        if frames_before + 1 == 2 * period {
            self.lock_turns_to_peaks();
            self.state = State::Holding;
        }
    }

    /// Gives all bins from one valley of the spectrum to the next their common turn.
    fn lock_turns_to_peaks(&mut self) {
        let power = &self.peak_power;
        let mut start = 0;
        for k in 1..=power.len() {
            let is_valley =
                k + 1 < power.len() && power[k] <= power[k - 1] && power[k] < power[k + 1];
            if is_valley || k == power.len() {
                // The valley's own bin goes with its louder neighbour.
                let end = if is_valley && power[k - 1] > power[k + 1] { k + 1 } else { k };
                let sum: Bin = self.turn[start..end].iter().sum();
                let size = sum.norm_sqr().sqrt();
                self.turn[start..end].fill(if size > 0.0 { sum / size } else { Bin::ONE });
                start = end;
            }
        }
    }

    fn play<T: Sample>(&mut self, grid: &Grid, frame: &mut Frame<T>) {
        let (first, stride) = grid.place_of(frame.bin_grid());
        let kind = (frame.index() % self.held.len() as u64) as usize;
        let held = &mut self.held[kind];
        for held in held.iter_mut() {
            let turns = self.turn[first..].iter().step_by(stride);
            held.iter_mut().zip(turns).for_each(|(held, turn)| *held *= turn);
        }
        let Some((route, presence)) = self.route.current() else { return };
        // The two sounds start in phase, so their shares add up to 1 rather than their powers.
        let share = f64::from(presence * (FRAC_PI_2 * self.fade).sin().powi(2));
        let widen = |bin: &Complex<T>| Bin::new(bin.re.as_f64(), bin.im.as_f64());
        let narrow = |bin: Bin| Complex::new(T::cast(bin.re), T::cast(bin.im));
        if let (Some((of, to)), Some([left, right])) = (route.weights(), frame.pair_mut()) {
            let (of, to) = (of.map(f64::from), to.map(f64::from));
            for (k, (left, right)) in left.iter_mut().zip(right).enumerate() {
                let change =
                    (held[0][k] - widen(left)) * of[0] + (held[1][k] - widen(right)) * of[1];
                *left += narrow(change * (share * to[0]));
                *right += narrow(change * (share * to[1]));
            }
        } else {
            for (channel, held) in held.iter().enumerate() {
                for (bin, held) in frame.channel_mut(channel).iter_mut().zip(held.iter()) {
                    *bin = *bin * T::cast(1.0 - share) + narrow(held * share);
                }
            }
        }
    }
}
