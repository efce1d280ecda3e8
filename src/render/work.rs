//! A file's sound on its way to the output, in one pass or in two.

use std::path::PathBuf;
use std::time::Instant;

use super::destination::{Destination, Output, Written};
use super::error::{RenderError, Result};
use super::inputs::{Files, Watchers};
use super::master::{Master, Mastering, Shape};
use super::paths::is_pipe;
use super::pipeline::Sink;
use super::processing::{Outcome, Processing};
use super::progress::{Stage, Watch};
use super::spool::Spool;
use super::warning::WarningKind;
use crate::dsp::peak;
use crate::io::Changes;
use crate::loudness::{CEILING_DB, FloorMeter, LoudnessMeter};
use crate::recording::{RoomTone, Scale, Standard, Target, mix};
use crate::{Control, Group, Sample};

/// Dither and rounding need a little room below full scale.
const HEADROOM_DB: f64 = 0.1;

pub struct Work<'a> {
    pub input: PathBuf,
    pub files: Files,
    pub watchers: Watchers,
    pub processing: Processing,
    pub changes: Changes,
    pub shape: Shape,
    pub destination: Destination,
    pub watch: Watch<'a>,
    pub start: Instant,
}

pub struct Done {
    pub written: Written,
    pub outcome: Outcome,
    pub gain: Gain,
}

/// What the whole sound was given at the end.
#[derive(Clone, Copy)]
pub enum Gain {
    None,
    /// So that rebuilt peaks fit.
    Headroom(f64),
    Mastered(Mastering),
}

impl Work<'_> {
    fn process<T: Sample>(&mut self, sink: Sink<T>) -> Result<Outcome> {
        let frames = self.files.spec().frames.map(|frames| self.changes.frames(frames));
        let mut advance = self.watch.begin(Stage::Processing, frames, self.shape.sample_rate_hz);
        self.processing.run(&mut self.files, &mut self.watchers, &mut |block| {
            advance(block[0].len())?;
            sink(block)
        })
    }

    pub fn in_one_pass<T: Sample>(&mut self, mut output: Output) -> Result<Done> {
        let outcome = self.process::<T>(&mut |block| output.write(block))?;
        Ok(Done { written: output.close(&self.files.audio)?, outcome, gain: Gain::None })
    }

    pub fn in_two_passes(&mut self, output: Output) -> Result<Done> {
        let is_mixed = self.changes.is_mixed_to_mono && !self.processing.options.is_mix;
        let channels =
            if is_mixed { self.files.audio.spec().channels } else { self.shape.channels };
        let mut whole = Whole::new(Shape { channels, ..self.shape })?;
        let mut spool = Spool::beside(&self.destination.path, self.files.can_open_again())?;
        let mut outcome = self.process(&mut |block| {
            whole.add(block);
            spool.write(block)
        })?;

        let (audio, options) = (&self.files.audio, &self.processing.options);
        let balance = self.watchers.balance.as_ref().filter(|_| is_mixed);
        let gains = balance.map(|it| it.mono_gains(audio.speakers(), audio.is_ambisonic()));
        // A mix keeps the leveller's loudness and its ceiling. What the user's own gain adds is the user's to take back.
        let user_gain_db = f64::from(options.preset.settings.get(Control::GainDb)).max(0.0);
        let levels = self.processing.path.runs(Group::Level)
            && !options.preset.settings.is_on(Control::Delta);
        let kept_lufs =
            Some(whole.meter.reading().lufs).filter(|it| is_mixed && levels && it.is_finite());
        let kept = Target::new(
            kept_lufs,
            (kept_lufs.is_some() || options.is_mix).then_some(CEILING_DB + user_gain_db),
        );
        let has_rebuilt_peaks =
            outcome.observations.iter().any(|it| it.readings.declipped_samples > 0);
        let (target, most_dbfs) =
            (options.target().or(kept), has_rebuilt_peaks.then_some(user_gain_db - HEADROOM_DB));
        if gains.is_some() && target.is_some() {
            let frames = std::mem::replace(&mut whole, Whole::new(self.shape)?).frames;
            let mut advance =
                self.watch.begin(Stage::FindingGain, Some(frames), self.shape.sample_rate_hz);
            replay(&self.processing, &self.files, &mut spool, gains.as_deref(), &mut |block| {
                whole.add(block);
                advance(block[0].len())
            })?;
        }
        let (written, gain) =
            match self.write(&whole, &mut spool, gains.as_deref(), (target, most_dbfs), output) {
                // The spool may have left no room for the output.
                Err(RenderError::File(_))
                    if !is_pipe(&self.destination.path) && spool.give_up() =>
                {
                    let output = self.destination.start()?;
                    self.write(&whole, &mut spool, gains.as_deref(), (target, most_dbfs), output)
                }
                result => result,
            }?;
        if let (Some(target), Gain::Mastered(mastered)) = (self.processing.options.target(), gain) {
            outcome.warnings.extend(WarningKind::of_shortfall(target, mastered.reading));
        }
        Ok(Done { written, outcome, gain })
    }

    /// Without a target, the sound is only turned down to the highest peak that it may have, if there is one.
    fn write(
        &mut self,
        whole: &Whole,
        spool: &mut Spool,
        gains: Option<&[f32]>,
        (target, most_dbfs): (Option<Target>, Option<f64>),
        mut output: Output,
    ) -> Result<(Written, Gain)> {
        let Self { files, processing, destination, watch, shape, .. } = self;
        let replay = &mut |sink: Sink<f32>| replay(processing, files, spool, gains, sink);
        let (rate_hz, frames) = (shape.sample_rate_hz, whole.frames);
        let Some(mut target) = target else {
            let gain_db = most_dbfs
                .map(|it| it - 20.0 * f64::from(whole.peak).log10())
                .filter(|&it| it < 0.0);
            let gain = 10_f64.powf(gain_db.unwrap_or(0.0) / 20.0) as f32;
            let mut advance = watch.begin(Stage::Writing, Some(frames), rate_hz);
            replay(&mut |block| {
                advance(block[0].len())?;
                let scaled = |channel: &Vec<f32>| channel.iter().map(|it| gain * it).collect();
                output.write(&block.iter().map(scaled).collect::<Vec<Vec<f32>>>())
            })?;
            return Ok((output.close(&files.audio)?, gain_db.map_or(Gain::None, Gain::Headroom)));
        };
        let gain_db = target
            .level_db
            .map_or(0.0, |it| it - target.level_of(whole.meter.reading()))
            .min(200.0);
        let limits = processing.options.standard.and_then(Standard::room_tone);
        let room_tone = limits.map(|it| RoomTone::plan(&whole.floor, gain_db, it, rate_hz.into()));
        if let (Some(level_db), Some(room_tone), Scale::Rms) =
            (&mut target.level_db, &room_tone, target.scale)
        {
            *level_db += 10.0
                * (1.0 + room_tone.frames.iter().sum::<usize>() as f64 / frames.max(1) as f64)
                    .log10();
        }
        let mut master =
            Master { target, input: &files.audio, replay, shape: *shape, room_tone, watch };
        let (written, mastered) = master.write(&whole.meter, frames, destination, output)?;
        Ok((written, Gain::Mastered(mastered)))
    }
}

/// What is known of the processed sound once it has all passed.
struct Whole {
    meter: LoudnessMeter,
    floor: FloorMeter,
    peak: f32,
    frames: u64,
}

impl Whole {
    fn new(shape: Shape) -> Result<Self> {
        let mut meter = shape.meter()?;
        meter.trace = Some(Vec::new());
        Ok(Self {
            meter,
            floor: FloorMeter::new(shape.sample_rate_hz.into()),
            peak: 0.0,
            frames: 0,
        })
    }

    fn add(&mut self, block: &[Vec<f32>]) {
        self.meter.add(block);
        self.floor.add(block);
        self.peak = block.iter().map(|it| peak(it)).fold(self.peak, f32::max);
        self.frames += block[0].len() as u64;
    }
}

/// Plays the processed sound again, mixed by `gains` if there are any.
fn replay(
    processing: &Processing,
    files: &Files,
    spool: &mut Spool,
    gains: Option<&[f32]>,
    sink: Sink<f32>,
) -> Result<()> {
    let sink: Sink<f32> = &mut |block| match gains {
        Some(gains) => sink(&[mix(block, gains)]),
        None => sink(block),
    };
    match if spool.is_whole() { None } else { files.open_again(&processing.options)? } {
        Some(mut files) => processing.run(&mut files, &mut Watchers::default(), sink).map(drop),
        None => spool.replay(sink),
    }
}
