//! Notices when a denoiser for voices is given music, and takes much of it away.
//!
//! Two things mark music: peaks that stay where they are for longer than speech's do, yet not for good as hum's
//! do; and a beat.

use std::ops::Range;

use crate::effects::grid::{Grid, is_silent};
use crate::effects::math::{lerp, log2, settled, sum_of, total};
use crate::transform::{Buffer, Planes, zeroed};

const LOOK_MS: f32 = 24.0;
const HEARD_HZ: Range<f32> = 100.0..4000.0;
/// A pitch that lasts this many looks is a note.
const NOTE_LOOKS: usize = 6;
const HUM_MS: f32 = 2000.0;
/// In looks: from 170 beats a minute to a bar of two and a half seconds.
const BEAT_LOOKS: Range<usize> = 15..104;
const LEAST_LOOKS: u64 = 100;
/// Correlations that speech in noise does not reach.
const NOTE_CORRELATION: f64 = 0.2;
const BEAT_CORRELATION: f64 = 0.35;
/// A loss of 1 dB.
const HARMED_POWER_SHARE: f64 = 0.8;

#[derive(Clone, Copy)]
struct Totals {
    looks: u64,
    power: f64,
    kept_power: f64,
    /// Products of the peaks with those of a note ago, and with themselves.
    notes: [f64; 2],
    /// The same for the onsets, at every distance.
    beats: [f64; BEAT_LOOKS.end],
    /// The newest first.
    onsets: [f32; BEAT_LOOKS.end],
    mean_onset: f32,
}

const NO_TOTALS: Totals = Totals {
    looks: 0,
    power: 0.0,
    kept_power: 0.0,
    notes: [0.0; 2],
    beats: [0.0; BEAT_LOOKS.end],
    onsets: [0.0; BEAT_LOOKS.end],
    mean_onset: 0.0,
};

pub(super) struct MusicListener {
    bins: Range<usize>,
    frames_per_look: u32,
    frames_left: u32,
    totals: Totals,
    level: Buffer<f32>,
    last_level: Buffer<f32>,
    lasting_peaks: Buffer<f32>,
    /// A ring of looks: how far each bin stood above its neighbours, less what lasts.
    peaks: Planes<f32>,
}

impl MusicListener {
    pub fn new(grid: &Grid) -> Self {
        let bins = grid.bins_between(HEARD_HZ);
        Self {
            frames_per_look: (LOOK_MS / grid.hop_ms).round().max(1.0) as u32,
            frames_left: 0,
            totals: NO_TOTALS,
            level: zeroed(bins.len()),
            last_level: zeroed(bins.len()),
            lasting_peaks: zeroed(bins.len()),
            peaks: Planes::new(NOTE_LOOKS, bins.len()),
            bins,
        }
    }

    pub fn reset(&mut self) {
        (self.frames_left, self.totals) = (0, NO_TOTALS);
        self.peaks.fill(0.0);
    }

    /// Takes each channel's power, and how far the denoiser leaves it open above `floor`.
    pub fn listen(&mut self, power: &[Buffer<f32>], open: &[Buffer<f32>], floor: f32) {
        if self.frames_left > 0 {
            self.frames_left -= 1;
            return;
        }
        self.frames_left = self.frames_per_look - 1;
        if power.iter().all(|power| is_silent(power)) {
            return;
        }
        for (power, open) in power.iter().zip(open) {
            let power = &power[..self.bins.end];
            let kept =
                sum_of([power, open], |[power, open]| power * lerp(floor, 1.0, open).powi(2));
            self.totals.power += f64::from(total(power));
            self.totals.kept_power += f64::from(kept);
        }
        std::mem::swap(&mut self.level, &mut self.last_level);
        for (level, k) in self.level.iter_mut().zip(self.bins.clone()) {
            *level = log2(power.iter().map(|power| power[k]).sum());
        }
        self.totals.looks += 1;
        self.follow_notes();
        self.follow_beat();
    }

    pub fn has_been_harmed(&self) -> bool {
        let Totals { looks, power, kept_power, notes, beats, .. } = &self.totals;
        let has_notes = notes[0] > NOTE_CORRELATION * notes[1];
        let has_beat = beats[BEAT_LOOKS].iter().any(|&beat| beat > BEAT_CORRELATION * beats[0]);
        *looks >= LEAST_LOOKS && *kept_power < HARMED_POWER_SHARE * power && (has_notes || has_beat)
    }

    fn lasting_step(&self) -> f32 {
        (LOOK_MS / HUM_MS).max(1.0 / self.totals.looks as f32)
    }

    fn follow_notes(&mut self) {
        let step = self.lasting_step();
        let earlier = &mut self.peaks[(self.totals.looks % NOTE_LOOKS as u64) as usize];
        let (mut with_earlier, mut with_itself) = (0.0, 0.0);
        for ((near, lasting), earlier) in
            self.level.windows(3).zip(self.lasting_peaks.iter_mut()).zip(earlier.iter_mut())
        {
            let peak = near[1] - 0.5 * (near[0] + near[2]);
            *lasting = settled(lerp(*lasting, peak, step));
            let peak = settled(peak - *lasting);
            with_earlier += peak * std::mem::replace(earlier, peak);
            with_itself += peak * peak;
        }
        self.totals.notes[0] += f64::from(with_earlier);
        self.totals.notes[1] += f64::from(with_itself);
    }

    fn follow_beat(&mut self) {
        let step = self.lasting_step();
        let onset =
            sum_of([&self.level[..], &self.last_level], |[now, last]| (now - last).clamp(0.0, 6.0));
        let Totals { beats, onsets, mean_onset, looks, .. } = &mut self.totals;
        // The first looks rise out of the silence before the stream.
        *mean_onset = if *looks < 4 { onset } else { settled(lerp(*mean_onset, onset, step)) };
        onsets.rotate_right(1);
        onsets[0] = settled(onset - *mean_onset);
        beats
            .iter_mut()
            .zip(&*onsets)
            .for_each(|(beat, earlier)| *beat += f64::from(onsets[0] * earlier));
    }
}
