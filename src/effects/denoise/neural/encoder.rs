//! The first half of the neural denoiser: from frames to the middle of the network.

use num_complex::Complex;

use super::bands::Bands;
use super::encoded::{Activity, EncodedFrames, EncodedStep};
use super::features::{Recent, STEP_MS, Trackers, Workspace, features};
use super::network::{Activations, EarlyMemory};
use super::pace::{Beat, Guarded, Pace};
use super::weights::Network;
use crate::effects::grid::Grid;
use crate::settings::Mode;
use crate::transform::{Buffer, are_equal, flat};

#[derive(Clone, Copy)]
struct State {
    pace: Pace,
    known: Guarded<(Trackers, EarlyMemory)>,
    activity: Activity,
}

impl State {
    fn new() -> Self {
        let known = Guarded::new((Trackers::NEW, EarlyMemory::NEW));
        Self { pace: Pace::default(), known, activity: Activity::default() }
    }
}

pub(in crate::effects) struct Encoder {
    pub(super) network: &'static Network,
    frames_per_step: usize,
    power_scale: f32,
    bands: Bands,
    channels: Vec<(Recent, State)>,
    /// While all channels have always been the same, only the first is read.
    are_twins: bool,
    workspace: Workspace,
    activations: Box<Activations>,
}

impl Encoder {
    /// None for a transform that the network was not trained for.
    pub fn new(grid: &Grid) -> Option<Self> {
        let (mode, frames_per_step) = match Mode::with_frames_like(&grid.config)? {
            Mode::LowLatency => (0, 6),
            Mode::Voice => (1, 2),
            Mode::Studio => (2, 1),
        };
        debug_assert!((frames_per_step as f32 * grid.hop_ms / STEP_MS - 1.0).abs() < 0.25);
        let bands = Bands::new(grid);
        let channel = |_| (Recent::new(frames_per_step, bands.bins()), State::new());
        Some(Self {
            network: Network::for_mode(mode),
            frames_per_step,
            power_scale: grid.power_scale,
            channels: (0..grid.channels()).map(channel).collect(),
            are_twins: true,
            workspace: Workspace::new(bands.bins()),
            activations: Box::new(Activations::NEW),
            bands,
        })
    }

    pub(super) fn reset(&mut self) {
        self.are_twins = true;
        self.channels[0].0.reset();
        self.channels[0].1 = State::new();
    }

    /// Room for this many frames. For one frame it is always enough.
    pub fn room_for(&self, frames: usize) -> EncodedFrames {
        EncodedFrames::with_room(frames, frames / self.frames_per_step + 1, self.channels.len())
    }

    /// Adds a frame, for as many channels as `power` has.
    pub fn read(
        &mut self,
        bins: &[Buffer<Complex<f32>>],
        power: &[Buffer<f32>],
        encoded: &mut EncodedFrames,
    ) -> Activity {
        if self.are_twins
            && bins[1..power.len()].iter().any(|other| !are_equal(flat(other), flat(&bins[0])))
        {
            self.are_twins = false;
            let (first, others) = self.channels.split_at_mut(1);
            for (recent, state) in others {
                recent.copy_from(&first[0].0);
                *state = first[0].1;
            }
        }
        let mut activity = Activity::default();
        for (index, ((recent, state), power)) in self.channels.iter_mut().zip(power).enumerate() {
            if self.are_twins && index > 0 {
                encoded.beats.push(Beat::Twin);
                continue;
            }
            recent.push(&bins[index]);
            let beat = state.pace.advance(power, self.frames_per_step);
            encoded.beats.push(beat);
            if let Beat::Step(load) = beat {
                let (trackers, memory) = state.known.for_step(load);
                let measures = recent.measure(&self.bands, self.power_scale, &mut self.workspace);
                let features = features(&measures, trackers);
                let EncodedStep { midpoint, level, floor } =
                    encoded.steps.push_mut(EncodedStep::NEW);
                let [voice, music] =
                    self.network.begin_step(&features, memory, &mut self.activations, midpoint);
                (*level, *floor, state.activity) =
                    (trackers.level, trackers.floor, Activity { voice, music });
            }
            if beat != Beat::Silence {
                activity = Activity {
                    voice: activity.voice.max(state.activity.voice),
                    music: activity.music.max(state.activity.music),
                };
            }
        }
        encoded.activities.push(activity);
        activity
    }
}
