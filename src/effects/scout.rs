//! Lets a second core share the network's work on a file.

use std::sync::mpsc::{Sender, channel};

use num_complex::Complex;

use super::beat::BeatListener;
use super::denoise::{Cue, Feed, Findings, Reader};
use super::grid::{Grid, narrow};
use super::math::total;
use super::offset::Offset;
use super::ramps::Ramps;
use crate::settings::{Control, DenoiseMethod, Group, Route, Settings};
use crate::stream::Analyzer;
use crate::transform::{Planes, Sample};

/// Runs the first half of a chain's network ahead of it. The output is the same, bit for bit.
///
/// It analyses the samples for itself, so it does a little more work than it saves the chain.
pub struct Scout<T: Sample> {
    analyzer: Analyzer<T>,
    grid: Grid,
    controls: Ramps,
    offset: Offset,
    reader: Reader,
    beat: BeatListener,
    bins: Planes<Complex<f32>>,
    power: Planes<f32>,
    batches: Sender<Findings>,
}

impl<T: Sample> Scout<T> {
    /// None unless the network is to run, and on all channels.
    pub(super) fn new(grid: &Grid, settings: &Settings, has_profile: bool) -> Option<(Self, Feed)> {
        let is_neural =
            DenoiseMethod::in_effect(&grid.config, settings, has_profile) == DenoiseMethod::Neural;
        let is_whole = settings.route(Group::Denoise).within(grid.channels()) == Some(Route::All);
        let has_work = match settings.is_on(Control::DenoiseEnabled) {
            true => is_whole && (is_neural || settings.is_on(Control::DereverbEnabled)),
            false => settings.is_on(Control::DereverbEnabled),
        };
        let reader = has_work.then(|| Reader::new(grid))??;
        let (batches, feed) = channel();
        let scout = Self {
            analyzer: Analyzer::new(&grid.config.with_sidechain(0).ok()?),
            grid: grid.clone(),
            controls: Ramps::new(grid, settings),
            offset: Offset::new(grid),
            reader,
            beat: BeatListener::new(grid),
            bins: Planes::new(grid.channels(), grid.bins()),
            power: grid.planes(),
            batches,
        };
        Some((scout, feed))
    }

    /// Must be given every block before the chain's processor is.
    pub fn push(&mut self, block: &[impl AsRef<[T]>]) {
        self.listen(block, |_, _| {});
    }

    pub(crate) fn has_heard_a_beat(&self) -> bool {
        self.beat.has_beat()
    }

    /// Like [`push`](Self::push), and tells each frame's cue and power.
    pub(crate) fn listen(&mut self, block: &[impl AsRef<[T]>], mut on_frame: impl FnMut(Cue, f32)) {
        let Self { analyzer, grid, controls, offset, reader, beat, bins, power, batches } = self;
        let samples = block.first().map_or(0, |samples| samples.as_ref().len());
        let mut findings = reader.room_for(samples / grid.config.transform().hop() + 1);
        analyzer.push(block, |frame| {
            if offset.follow(grid, controls, frame) {
                offset.remove(frame);
            }
            bins.iter_mut()
                .enumerate()
                .for_each(|(index, bins)| narrow(frame.channel(index), bins));
            grid.measure_frame(frame, power);
            let cue = reader.read(bins, power, &mut findings);
            if beat.wants(frame.index()) {
                beat.listen(power, cue.voice);
            }
            on_frame(cue, power.iter().map(|it| total(it)).sum());
        });
        // If the chain is gone, nobody needs them.
        let _ = batches.send(findings);
    }
}
