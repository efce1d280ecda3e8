//! Writes a result at its loudness, and again if a lossy encoder has moved that or its peak.

use super::destination::{Destination, Output, Written};
use super::error::Result;
use super::pipeline::{Sink, relay};
use super::progress::{Stage, Watch};
use crate::io::{AudioReader, FileType};
use crate::loudness::{Loudness, LoudnessMeter, TICK_S, Tick};
use crate::recording::{Limiter, RoomTone, Setting, Target, append, plan_gain};

/// True-peak meters disagree by about this much.
const METER_MARGIN_DB: f64 = 0.1;
/// A first guess at how far a lossy encoder raises limited peaks.
const ENCODER_MARGIN_DB: f64 = 0.5;
/// In a longer file, so many of the seconds with the highest peaks are encoded first, to see what the encoder does.
/// The rest may overshoot a little more.
const PROBED_SECONDS: usize = 4;
const LEAST_PROBED_S: f64 = 20.0;
const UNPROBED_MARGIN_DB: f64 = 0.35;
const AIM_LU: f64 = 0.1;
/// A lossy file that misses by more is encoded again.
const ENCODED_AIM_LU: f64 = 0.3;
const MAX_TRIALS: usize = 10;
const MAX_ENCODINGS: usize = 6;
/// Where the limiter takes less, the trace tells the loudness well within the aim.
const TRUSTED_LIMITING_LU: f64 = 1.0;

/// Plays the processed sound from its start.
pub type Replay<'a> = &'a mut dyn FnMut(Sink<f32>) -> Result<()>;

/// The output's sound, as a meter must know it.
#[derive(Clone, Copy)]
pub struct Shape {
    pub sample_rate_hz: u32,
    pub channels: usize,
    pub speakers: Option<u32>,
    pub is_dual_mono: bool,
}

impl Shape {
    pub fn meter(self) -> Result<LoudnessMeter> {
        let meter = LoudnessMeter::new(self.sample_rate_hz, self.channels)?;
        Ok(meter.speakers(self.speakers).dual_mono(self.is_dual_mono))
    }
}

pub struct Master<'a, 'b> {
    pub target: Target,
    pub input: &'a AudioReader,
    pub replay: Replay<'a>,
    pub shape: Shape,
    pub room_tone: Option<RoomTone>,
    pub watch: &'a mut Watch<'b>,
}

/// What it took to meet a loudness target, and what came out.
#[derive(Clone, Copy)]
pub struct Mastering {
    pub reading: Loudness,
    pub gain_db: f64,
    /// The most that the limiter took off.
    pub limiting_db: f64,
}

impl Master<'_, '_> {
    /// `processed` has traced the `frames` that [`Self::replay`] plays. `output` is the destination, just started.
    pub fn write(
        &mut self,
        processed: &LoudnessMeter,
        frames: u64,
        destination: &Destination,
        mut output: Output,
    ) -> Result<(Written, Mastering)> {
        let (target, trace) = (self.target, processed.trace.as_deref().unwrap_or_default());
        let (processed, is_encoded) = (processed.reading(), output.writer.codec().is_some());
        let (mut aim_db, mut ceiling_db) = (target.level_db, target.ceiling_dbtp - METER_MARGIN_DB);
        let plain_gain_db = aim_db.map_or(0.0, |aim| aim - target.level_of(processed));
        let is_long = trace.len() as f64 * TICK_S > LEAST_PROBED_S;
        if is_encoded
            && is_long
            && !FileType::for_path_with_ffmpeg(&destination.path)?.holds_video()
        {
            let gain_db =
                aim_db.and_then(|aim| plan_gain(trace, ceiling_db, aim, |it| target.level_of(it)));
            let setting = Setting { gain_db: gain_db.unwrap_or(0.0), ceiling_db };
            let [level_db, peak_db] = self.probe(trace, setting, destination.start()?)?;
            aim_db = aim_db.map(|aim| aim - level_db);
            ceiling_db -= (peak_db + UNPROBED_MARGIN_DB).max(0.0);
        } else if is_encoded && processed.true_peak_dbtp + plain_gain_db > ceiling_db {
            ceiling_db -= ENCODER_MARGIN_DB;
        }
        let mut encodings = 0;
        loop {
            let setting = self.plan(trace, aim_db, ceiling_db, frames)?;
            let mut meter = self.shape.meter()?;
            let (mut room_tone, channels) = (self.room_tone.clone(), self.shape.channels);
            let mut write = |block: &[Vec<f32>]| {
                meter.add(block);
                output.write(block)
            };
            room_tone.iter_mut().try_for_each(|it| write(&it.end(0, channels)))?;
            self.pass(Stage::Writing, setting, frames, &mut |block| {
                let Some(room_tone) = &mut room_tone else { return write(block) };
                let mut block = block.to_vec();
                room_tone.process(&mut block);
                write(&block)
            })?;
            room_tone.iter_mut().try_for_each(|it| write(&it.end(1, channels)))?;
            let (written, sent) = (output.close(self.input)?, meter.reading());
            encodings += 1;
            let reader = if is_encoded && frames > 0 { written.file.read_back()? } else { None };
            let heard = reader.map(|reader| self.check(reader, frames)).transpose()?;
            let reading = heard.unwrap_or(sent);

            // What the encoder did to the loudness and the peak, it will do again.
            let wanted_aim = target
                .level_db
                .map(|db| db + target.level_of(sent) - target.level_of(reading))
                .filter(|aim| aim.is_finite());
            let is_off =
                aim_db.zip(wanted_aim).is_some_and(|(old, new)| (new - old).abs() > ENCODED_AIM_LU);
            let is_over = reading.true_peak_dbtp > target.ceiling_dbtp - METER_MARGIN_DB;
            if heard.is_none() || !(is_off || is_over) || encodings == MAX_ENCODINGS {
                let gain_db = setting.gain_db;
                let limiting_db =
                    (processed.true_peak_dbtp + gain_db - setting.ceiling_db).max(0.0);
                return Ok((written, Mastering { reading, gain_db, limiting_db }));
            }
            let overshoot_db = reading.true_peak_dbtp - sent.true_peak_dbtp;
            let margin_db = 2.0 * METER_MARGIN_DB * encodings as f64;
            ceiling_db = setting.ceiling_db.min(target.ceiling_dbtp - overshoot_db - margin_db);
            aim_db = wanted_aim;
            drop(written);
            output = destination.start()?;
        }
    }

    /// What the encoder adds to the level and to the peak of the loudest stretches.
    fn probe(&mut self, trace: &[Tick], setting: Setting, mut output: Output) -> Result<[f64; 2]> {
        let peak_of = |ticks: &[Tick]| ticks.iter().fold(0.0, |peak, it| it.peak.max(peak));
        let mut seconds: Vec<_> =
            trace.chunks(TICK_S.recip() as usize).map(peak_of).zip(0..).collect();
        seconds.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (Shape { sample_rate_hz, channels, .. }, mut sound, mut frames) =
            (self.shape, Vec::new(), 0);
        (self.replay)(&mut |block| {
            if seconds[..PROBED_SECONDS]
                .iter()
                .any(|it| it.1 == (frames + block[0].len() / 2) / sample_rate_hz as usize)
            {
                append(&mut sound, block);
            }
            frames += block[0].len();
            Ok(())
        })?;
        sound.resize(channels, Vec::new());
        let (sound, mut meter) =
            (Limiter::new(setting, sample_rate_hz, channels).process(&sound), self.shape.meter()?);
        meter.add(&sound);
        output.write(&sound)?;
        let (written, sent) = (output.close(self.input)?, meter.reading());
        let heard = written
            .file
            .read_back()?
            .map(|reader| measure(reader, self.shape, |_| Ok(())))
            .transpose()?
            .unwrap_or(sent);
        let changes = [
            self.target.level_of(heard) - self.target.level_of(sent),
            heard.true_peak_dbtp - sent.true_peak_dbtp,
        ];
        Ok(changes.map(|it| if it.is_finite() { it } else { 0.0 }))
    }

    /// Plans on the trace. Where the limiter works hard, that is only a guess, which trials on the sound correct.
    fn plan(
        &mut self,
        trace: &[Tick],
        aim_db: Option<f64>,
        mut ceiling_db: f64,
        frames: u64,
    ) -> Result<Setting> {
        let (mut error_lu, mut trials) = (0.0, 0);
        loop {
            let gain_db = aim_db.and_then(|aim| {
                plan_gain(trace, ceiling_db, aim - error_lu, |it| self.target.level_of(it))
            });
            let setting = Setting { gain_db: gain_db.unwrap_or(0.0), ceiling_db };
            let predicted = setting.predict(trace);
            let unlimited = Setting { ceiling_db: f64::INFINITY, ..setting }.predict(trace);
            let is_hard = unlimited.lufs - predicted.lufs > TRUSTED_LIMITING_LU;
            if !is_hard || trials == MAX_TRIALS {
                return Ok(setting);
            }
            let reading = self.trial(setting, frames)?;
            let excess_db = reading.true_peak_dbtp - self.target.ceiling_dbtp;
            let miss_lu = gain_db.map_or(0.0, |_| {
                self.target.level_of(reading) - self.target.level_of(predicted) - error_lu
            });
            if miss_lu.abs() < AIM_LU && excess_db <= 0.0 {
                return Ok(setting);
            }
            (error_lu, trials) = (error_lu + miss_lu, trials + 1);
            if excess_db > 0.0 {
                ceiling_db -= excess_db + METER_MARGIN_DB;
            }
        }
    }

    fn trial(&mut self, setting: Setting, frames: u64) -> Result<Loudness> {
        let mut meter = self.shape.meter()?;
        self.pass(Stage::FindingGain, setting, frames, &mut |block| {
            meter.add(block);
            Ok(())
        })?;
        Ok(meter.reading())
    }

    fn pass(&mut self, stage: Stage, setting: Setting, frames: u64, sink: Sink<f32>) -> Result<()> {
        let spec = self.shape;
        let mut limiter = Limiter::new(setting, spec.sample_rate_hz, spec.channels);
        let mut advance = self.watch.begin(stage, Some(frames), spec.sample_rate_hz);
        relay(self.replay, |block| advance(block[0].len()).map(|()| limiter.process(block)), sink)?;
        sink(&limiter.finish())
    }

    fn check(&mut self, reader: AudioReader, frames: u64) -> Result<Loudness> {
        let rate_hz = reader.spec().sample_rate_hz;
        let frames = frames * u64::from(rate_hz) / u64::from(self.shape.sample_rate_hz);
        measure(reader, self.shape, self.watch.begin(Stage::Checking, Some(frames), rate_hz))
    }
}

/// Measures what a listener's decoder gives.
fn measure(
    mut reader: AudioReader,
    shape: Shape,
    mut advance: impl FnMut(usize) -> Result<()>,
) -> Result<Loudness> {
    let mut meter = LoudnessMeter::like(&reader)?.dual_mono(shape.is_dual_mono);
    reader.for_each_block(|block| {
        meter.add(block);
        advance(block[0].len())
    })?;
    Ok(meter.reading())
}
