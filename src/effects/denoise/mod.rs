//! Noise removal.

use super::grid::Grid;
use super::math::{db_to_gain, exp2, lerp, max, min};
use super::ramps::Ramps;
use super::stage::{Stage, StageInput};
use crate::settings::{Control, Group};
use crate::transform::Planes;

pub(super) struct Denoiser {
    noise: Planes<f32>,
    presence: Planes<f32>,
    clean: Planes<f32>,
    frames: f32,
}

impl Denoiser {
    pub fn new(grid: &Grid) -> Self {
        Self { noise: grid.planes(), presence: grid.planes(), clean: grid.planes(), frames: 0.0 }
    }
}

impl Stage for Denoiser {
    fn group(&self) -> Group {
        Group::Denoise
    }

    fn compute_gain(&mut self, input: &StageInput, gain: &mut Planes<f32>) {
        let grid = input.grid;
        let floor = db_to_gain(-input.controls.get(Control::DenoiseReductionDb));
        let (noise_step, presence_step, clean_step) =
            (grid.step_for_ms(72.0), grid.step_for_ms(150.0), grid.step_for_ms(200.0));
        self.frames += f32::from(input.is_whole_frame);
        let profile =
            input.profile.filter(|_| input.controls.target().is_on(Control::DenoiseUseProfile));
        for channel in 0..grid.channels() {
            for k in 0..grid.bins() {
                let power = input.power[channel][k];
                let (noise, mean) = (&mut self.noise[channel][k], &mut self.presence[channel][k]);
                if let Some(profile) = profile {
                    *noise = profile[channel][k];
                } else if self.frames * grid.hop_ms < 60.0 {
                    *noise = lerp(*noise, power, 1.0 / self.frames.max(1.0)).max(1e-20);
                } else {
                    let presence = 1.0 / (1.0 + 32.6 * exp2(-1.4 * power / *noise));
                    *mean = lerp(*mean, presence, presence_step);
                    let presence = if *mean > 0.99 { min(presence, 0.99) } else { presence };
                    *noise = lerp(*noise, power, noise_step * (1.0 - presence));
                }
                let snr = power / *noise;
                let prior = lerp(self.clean[channel][k], max(snr - 1.0, 1e-3), clean_step);
                let wiener = prior / (1.0 + prior);
                self.clean[channel][k] = max(wiener * wiener * snr, 1e-6);
                gain[channel][k] = max(wiener, floor);
            }
        }
    }

    fn reset(&mut self, _controls: &Ramps) {
        self.frames = 0.0;
        self.presence.fill(0.5);
        self.clean.fill(0.0);
    }

    fn noise_power(&self) -> Option<&Planes<f32>> {
        Some(&self.noise)
    }
}
