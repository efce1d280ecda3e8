//! The equaliser: a linear-phase gain for each bin, and recursive filters for bands that a short window
//! cannot resolve.

mod bank;
mod curve;
mod design;
mod dry_phase;
mod recursive;
mod response;

pub(crate) use dry_phase::DryPhase;
pub use response::EqResponse;

use super::grid::Grid;
use super::ramps::{Ramps, approach, ramp_frames};
use crate::settings::Route;
use crate::stream::{Frame, NewestHop};
use crate::transform::{Planes, Sample};
use curve::{Bands, add_band_db, bands_of, to_gains};
use recursive::Recursive;

/// Crossfades whole curves rather than ramping controls, which also covers a change of shape or route.
pub(super) struct Equalizer {
    bands: Bands,
    /// Of the settings that the bands were read from.
    revision: Option<u64>,
    /// One curve for each of [`Route::ALL`].
    target: Planes<f32>,
    current: Planes<f32>,
    /// For each route: whether the target has a band, and whether the current curve may differ from 1.
    is_wanted: [bool; Route::ALL.len()],
    is_audible: [bool; Route::ALL.len()],
    frames_left: u32,
    /// The recursive filters change at the newest sample, and the curves wait until that is mid-frame.
    frames_waiting: u32,
    recursive: Option<Recursive>,
    /// Whether the curves leave the unresolved bands to the recursive filters.
    is_recursing: bool,
}

impl Equalizer {
    pub fn new(grid: &Grid) -> Self {
        let curves = || Planes::new(Route::ALL.len(), grid.bins());
        let mut equalizer = Self {
            bands: Bands::default(),
            revision: None,
            target: curves(),
            current: curves(),
            is_wanted: Default::default(),
            is_audible: Default::default(),
            frames_left: 0,
            frames_waiting: 0,
            recursive: Recursive::new(&grid.config),
            is_recursing: true,
        };
        equalizer.reset();
        equalizer
    }

    pub fn reset(&mut self) {
        (self.bands, self.revision) = Default::default();
        self.current.fill(1.0);
        (self.is_wanted, self.is_audible) = Default::default();
        (self.frames_left, self.frames_waiting) = (0, 0);
        self.recursive.iter_mut().for_each(Recursive::reset);
    }

    pub fn hear<T: Sample>(&mut self, newest: &NewestHop<T>, controls: &Ramps) {
        // New settings may bring a filter with this very frame.
        let is_new = Some(controls.revision()) != self.revision;
        if let Some(filters) = self.recursive.as_mut().filter(|it| is_new || it.is_running()) {
            filters.hear(newest);
        }
    }

    /// Follows the settings, and filters the samples that were heard last, less each channel's `offsets`.
    ///
    /// Recursive filters work on the stream's samples. So if the frame no longer follows from those, which
    /// `can_recurse` says, the curves stand in for them.
    pub fn advance(&mut self, grid: &Grid, controls: &Ramps, offsets: &[f32], can_recurse: bool) {
        let is_busy = self.recursive.as_ref().is_some_and(Recursive::is_fading);
        let mut fade_frames = None;
        if Some(controls.revision()) != self.revision && !is_busy {
            self.revision = Some(controls.revision());
            let bands = bands_of(controls.target(), grid.channels());
            if bands != self.bands {
                self.bands = bands;
                let frames = if controls.is_first_frame() { 0 } else { ramp_frames(grid) };
                let has_changed =
                    self.recursive.as_mut().is_some_and(|filters| filters.set(&bands, frames));
                let overlap =
                    grid.config.transform().window_length() / grid.config.transform().hop();
                self.frames_waiting =
                    if has_changed && frames > 0 { overlap as u32 / 2 } else { 0 };
                fade_frames = Some(frames.max(1));
            }
        }
        if std::mem::replace(&mut self.is_recursing, can_recurse) != can_recurse
            && self.recursive.as_ref().is_some_and(Recursive::is_running)
        {
            (fade_frames, self.frames_waiting) = (Some(1), 0);
        }
        if let Some(frames) = fade_frames {
            self.draw_targets(grid);
            self.frames_left = frames;
        }
        self.fade();
        if let Some(filters) = &mut self.recursive {
            filters.filter(offsets);
        }
    }

    /// Whether [`apply_recursive`](Self::apply_recursive) has yet to change this frame.
    pub fn has_recursive_part(&self) -> bool {
        self.is_recursing && self.recursive.as_ref().is_some_and(Recursive::has_change)
    }

    /// Turns the input's frame into that of the filtered input. A second call does nothing.
    pub fn apply_recursive<T: Sample>(&mut self, frame: &mut Frame<T>) {
        if let Some(filters) = self.recursive.as_mut().filter(|_| self.is_recursing) {
            filters.add_change(frame);
        }
    }

    /// The gains that differ from 1, with the part of the sound that each is for.
    pub fn curves(&self) -> impl Iterator<Item = (Route, &[f32])> {
        let curves = Route::ALL.into_iter().zip(self.current.iter()).zip(self.is_audible);
        curves.filter(|&(_, is_audible)| is_audible).map(|((route, gain), _)| (route, &gain[..]))
    }

    fn draw_targets(&mut self, grid: &Grid) {
        let is_drawn =
            |band: &&curve::Band| !(self.is_recursing && band.is_recursive_in(&grid.config));
        for (index, target) in self.target.iter_mut().enumerate() {
            let bands = self.bands.iter().flatten().filter(is_drawn);
            let mut bands = bands.filter(|band| band.route == Route::ALL[index]).peekable();
            self.is_wanted[index] = bands.peek().is_some();
            self.is_audible[index] |= self.is_wanted[index];
            if self.is_audible[index] {
                target.fill(0.0);
                bands.for_each(|&band| add_band_db(band, &grid.octaves, target));
                to_gains(target);
            }
        }
    }

    fn fade(&mut self) {
        if self.frames_waiting > 0 {
            self.frames_waiting -= 1;
        } else if self.frames_left > 0 {
            let curves = self.current.iter_mut().zip(self.target.iter()).zip(self.is_audible);
            for ((current, target), _) in curves.filter(|&(_, is_audible)| is_audible) {
                for (current, &target) in current.iter_mut().zip(target.iter()) {
                    *current = approach(*current, target, self.frames_left);
                }
            }
            self.frames_left -= 1;
            if self.frames_left == 0 {
                self.is_audible = self.is_wanted;
            }
        }
    }
}
