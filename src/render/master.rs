//! Finds the gain and the ceiling that meet a loudness target, and writes the result.

use super::destination::{Destination, Output, Written};
use super::error::Result;
use super::pipeline::Sink;
use super::progress::{Stage, Watch};
use crate::io::AudioReader;
use crate::loudness::{Limiter, Loudness, LoudnessMeter, Target};

/// True-peak meters disagree by about this much.
const METER_MARGIN_DB: f64 = 0.1;
/// A first guess at how far a lossy encoder raises limited peaks.
const ENCODER_MARGIN_DB: f64 = 0.5;
const AIM_LU: f64 = 0.1;
/// A lossy file that misses by more is encoded again.
const ENCODED_AIM_LU: f64 = 0.3;
const MAX_TRIALS: usize = 10;
const MAX_ENCODINGS: usize = 6;
/// The most gain that may go to making up for what the limiter takes.
const MAX_DRIVE_DB: f64 = 30.0;
const CHECK_FRAMES: usize = 8192;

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

#[derive(Clone, Copy)]
struct Setting {
    gain_db: f64,
    ceiling_db: f64,
}

impl Master<'_, '_> {
    /// `processed` has heard what [`Self::replay`] plays. `output` is the destination, just started.
    pub fn write(
        &mut self,
        processed: &LoudnessMeter,
        destination: &Destination,
        mut output: Output,
    ) -> Result<(Written, Mastering)> {
        let (target, frames, processed) = (self.target, processed.frames(), processed.reading());
        let is_encoded = output.writer.codec().is_some();
        let (mut aim_lufs, mut setting) = self.first_guess(processed, frames)?;
        if is_encoded && processed.true_peak_dbtp + setting.gain_db > setting.ceiling_db {
            setting.ceiling_db -= ENCODER_MARGIN_DB;
        }
        let max_gain_db = setting.gain_db + MAX_DRIVE_DB;
        let mut encodings = 0;
        loop {
            let sent = self.search(aim_lufs, &mut setting, max_gain_db, frames)?;
            self.pass(Stage::Writing, setting, frames, &mut |block| output.write(block))?;
            let written = output.close(self.input)?;
            encodings += 1;
            let reader = if is_encoded { written.file.read_back()? } else { None };
            let heard = reader.map(|reader| self.check(reader, frames)).transpose()?;
            let reading = heard.unwrap_or(sent);

            // What the encoder did to the loudness and the peak, it will do again.
            let wanted_aim = target.lufs.map(|lufs| lufs + sent.lufs - reading.lufs);
            let wanted_aim = aim_lufs.and(wanted_aim).filter(|aim| aim.is_finite());
            let is_off = aim_lufs
                .zip(wanted_aim)
                .is_some_and(|(old, new)| (new - old).abs() > ENCODED_AIM_LU);
            let is_over = reading.true_peak_dbtp > target.ceiling_dbtp - METER_MARGIN_DB;
            if heard.is_none() || !(is_off || is_over) || encodings == MAX_ENCODINGS {
                let gain_db = setting.gain_db;
                let limiting_db =
                    (processed.true_peak_dbtp + gain_db - setting.ceiling_db).max(0.0);
                return Ok((written, Mastering { reading, gain_db, limiting_db }));
            }
            let overshoot_db = reading.true_peak_dbtp - sent.true_peak_dbtp;
            let margin_db = 2.0 * METER_MARGIN_DB * encodings as f64;
            setting.ceiling_db =
                setting.ceiling_db.min(target.ceiling_dbtp - overshoot_db - margin_db);
            aim_lufs = wanted_aim;
            drop(written);
            output = destination.start()?;
        }
    }

    /// The loudness to aim for, unless the sound has none, and the setting that would reach it without limiting.
    fn first_guess(&mut self, processed: Loudness, frames: u64) -> Result<(Option<f64>, Setting)> {
        let mut setting =
            Setting { gain_db: 0.0, ceiling_db: self.target.ceiling_dbtp - METER_MARGIN_DB };
        let Some(aim_lufs) = self.target.lufs else { return Ok((None, setting)) };
        let mut lufs = processed.lufs;
        // The meter hears nothing below −70 LUFS, so a very faint recording is measured louder.
        if !lufs.is_finite() && processed.true_peak_dbtp.is_finite() {
            let gain_db = setting.ceiling_db - processed.true_peak_dbtp;
            lufs = self.trial(Setting { gain_db, ..setting }, frames)?.lufs - gain_db;
        }
        if !lufs.is_finite() {
            return Ok((None, setting));
        }
        setting.gain_db = aim_lufs - lufs;
        Ok((Some(aim_lufs), setting))
    }

    /// Corrects `setting` by the secant method, and returns what it gives. Even plain gain needs a
    /// trial, because it can lift the pauses past the meter's gate.
    fn search(
        &mut self,
        aim_lufs: Option<f64>,
        setting: &mut Setting,
        max_gain_db: f64,
        frames: u64,
    ) -> Result<Loudness> {
        let mut reading = self.trial(*setting, frames)?;
        let mut slope = 1.0;
        for _ in 1..MAX_TRIALS {
            let miss_lu = aim_lufs
                .map(|aim| aim - reading.lufs)
                .filter(|lu| lu.is_finite() && lu.abs() > AIM_LU);
            let step_db = miss_lu.map_or(0.0, |lu| (lu / slope).min(max_gain_db - setting.gain_db));
            let excess_db = reading.true_peak_dbtp - self.target.ceiling_dbtp;
            if step_db.abs() < 0.5 * AIM_LU && excess_db <= 0.0 {
                break;
            }
            setting.gain_db += step_db;
            if excess_db > 0.0 {
                setting.ceiling_db -= excess_db + METER_MARGIN_DB;
            }
            let earlier = std::mem::replace(&mut reading, self.trial(*setting, frames)?);
            if step_db.abs() >= 0.5 * AIM_LU {
                slope = ((reading.lufs - earlier.lufs) / step_db).clamp(0.05, 1.0);
            }
        }
        Ok(reading)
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
        let mut limiter =
            Limiter::new(setting.gain_db, setting.ceiling_db, spec.sample_rate_hz, spec.channels);
        let mut advance = self.watch.begin(stage, Some(frames), spec.sample_rate_hz);
        (self.replay)(&mut |block| {
            advance(block[0].len())?;
            sink(&limiter.process(block))
        })?;
        sink(&limiter.finish())
    }

    /// Measures what a listener's decoder gives.
    fn check(&mut self, mut reader: AudioReader, frames: u64) -> Result<Loudness> {
        let rate_hz = reader.spec().sample_rate_hz;
        let frames = frames * u64::from(rate_hz) / u64::from(self.shape.sample_rate_hz);
        let mut advance = self.watch.begin(Stage::Checking, Some(frames), rate_hz);
        let mut meter = LoudnessMeter::like(&reader)?.dual_mono(self.shape.is_dual_mono);
        let mut block = vec![vec![0.0_f32; CHECK_FRAMES]; reader.spec().channels];
        while let read @ 1.. = reader.read(&mut block)? {
            block.iter_mut().for_each(|channel| channel.truncate(read));
            meter.add(&block);
            advance(read)?;
        }
        Ok(meter.reading())
    }
}
