//! Moves every control gradually to its setting, so that no change clicks.

use super::grid::Grid;
use crate::settings::{Control, Settings};

const RAMP_MS: f32 = 40.0;

/// The settings, and each control's value on its way there. Switches pass through the values between 0 and 1.
pub(crate) struct Ramps {
    target: Settings,
    current: [f32; Control::COUNT],
    frames_left: [u32; Control::COUNT],
    ramp_frames: u32,
    is_moving: bool,
    frames_begun: u64,
    revision: u64,
}

impl Ramps {
    pub fn new(grid: &Grid, settings: &Settings) -> Self {
        Self {
            target: *settings,
            current: *settings.values(),
            frames_left: [0; Control::COUNT],
            ramp_frames: ramp_frames(grid),
            is_moving: false,
            frames_begun: 0,
            revision: 0,
        }
    }

    pub fn target(&self) -> &Settings {
        &self.target
    }

    /// Changes whenever the target does.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    #[inline]
    pub fn get(&self, control: Control) -> f32 {
        self.current[control.slot()]
    }

    /// A percentage as a share from 0 to 1.
    pub fn share(&self, control: Control) -> f32 {
        self.get(control) / 100.0
    }

    pub fn is_first_frame(&self) -> bool {
        self.frames_begun <= 1
    }

    pub fn set_target(&mut self, settings: &Settings) {
        for ((frames_left, old), new) in
            self.frames_left.iter_mut().zip(self.target.values()).zip(settings.values())
        {
            if old != new {
                *frames_left = self.ramp_frames;
                self.is_moving = true;
                self.revision += 1;
            }
        }
        self.target = *settings;
        // Before the first frame there is nothing to click against.
        if self.frames_begun == 0 {
            self.reset();
        }
    }

    /// Steps on by one frame.
    pub fn advance(&mut self) {
        self.frames_begun += 1;
        if !std::mem::take(&mut self.is_moving) {
            return;
        }
        for ((value, frames_left), &target) in
            self.current.iter_mut().zip(&mut self.frames_left).zip(self.target.values())
        {
            *value = approach(*value, target, *frames_left);
            *frames_left = frames_left.saturating_sub(1);
            self.is_moving |= *frames_left > 0;
        }
    }

    pub fn reset(&mut self) {
        self.current = *self.target.values();
        self.frames_left.fill(0);
        self.is_moving = false;
        self.frames_begun = 0;
    }
}

pub(super) fn ramp_frames(grid: &Grid) -> u32 {
    (RAMP_MS / grid.hop_ms).ceil() as u32
}

/// One step of a straight line that lands exactly on `target`.
#[inline(always)]
pub(super) fn approach(value: f32, target: f32, frames_left: u32) -> f32 {
    if frames_left <= 1 { target } else { value + (target - value) / frames_left as f32 }
}
