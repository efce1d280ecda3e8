//! Turns a session's raw measurements into figures steady enough to read.

use std::time::{Duration, Instant};

use fustft::Spectrum;
use fustft::live::{Session, Status};

use super::activity::Activity;

pub const SILENCE_DBFS: f32 = -150.0;
const FALL_DB_PER_SECOND: f32 = 30.0;
const SPECTRUM_FALL_DB_PER_SECOND: f32 = 80.0;
const CLIP_HOLD: Duration = Duration::from_secs(2);
const LOAD_INTERVAL: Duration = Duration::from_secs(1);

pub fn busy_ms(status: &Status) -> f64 {
    status.input_callback.total_ms + status.output_callback.total_ms
}

/// The share of one core that the callbacks took.
pub fn load_percent(busy_ms: f64, elapsed: Duration) -> f64 {
    100.0 * busy_ms / (1e3 * elapsed.as_secs_f64()).max(1.0)
}

pub fn dbfs(peak: f32) -> f32 {
    (20.0 * peak.log10()).max(SILENCE_DBFS)
}

/// A peak meter that rises at once and falls slowly.
pub struct Level {
    pub dbfs: f32,
    clipped_at: Option<Instant>,
}

impl Level {
    fn update(&mut self, peak: f32, seconds: f32) {
        self.dbfs = dbfs(peak).max(self.dbfs - FALL_DB_PER_SECOND * seconds).min(99.0);
        if peak >= 0.999 {
            self.clipped_at = Some(Instant::now());
        }
    }

    pub fn has_clipped(&self) -> bool {
        self.clipped_at.is_some_and(|at| at.elapsed() < CLIP_HOLD)
    }
}

#[derive(Clone, Copy)]
pub struct Bin {
    pub frequency_hz: f32,
    pub input_dbfs: f32,
    pub output_dbfs: f32,
}

pub struct Readings {
    pub status: Status,
    pub input: Level,
    pub output: Level,
    /// How much power the effects take away.
    pub reduction_db: f32,
    pub bins: Vec<Bin>,
    pub activity: Activity,
    pub load_percent: f64,
    updated_at: Instant,
    load_since: (Instant, f64),
}

impl Readings {
    pub fn new() -> Self {
        let silent = || Level { dbfs: SILENCE_DBFS, clipped_at: None };
        Self {
            status: Status::default(),
            input: silent(),
            output: silent(),
            reduction_db: 0.0,
            bins: Vec::new(),
            activity: Activity::default(),
            load_percent: 0.0,
            updated_at: Instant::now(),
            load_since: (Instant::now(), 0.0),
        }
    }

    pub fn update(&mut self, session: &Session) {
        let seconds = std::mem::replace(&mut self.updated_at, Instant::now()).elapsed();
        let seconds = seconds.as_secs_f32();
        self.status = session.status();
        let (input_peak, output_peak) = session.take_peaks();
        self.input.update(input_peak, seconds);
        self.output.update(output_peak, seconds);
        self.activity.update(session.readings());
        session.with_spectrum(|spectrum| self.update_spectrum(spectrum, seconds));

        let (since, busy_then_ms) = self.load_since;
        if since.elapsed() >= LOAD_INTERVAL {
            let busy_now_ms = busy_ms(&self.status);
            self.load_percent = load_percent(busy_now_ms - busy_then_ms, since.elapsed());
            self.load_since = (Instant::now(), busy_now_ms);
        }
    }

    /// With the input closed, the last spectrum and activity are out of date.
    pub fn clear(&mut self) {
        (self.bins, self.activity, self.reduction_db) = Default::default();
    }

    fn update_spectrum(&mut self, spectrum: &Spectrum, seconds: f32) {
        let silent = Bin { frequency_hz: 0.0, input_dbfs: SILENCE_DBFS, output_dbfs: SILENCE_DBFS };
        self.bins.resize(spectrum.frequencies_hz().len(), silent);
        let fall_db = SPECTRUM_FALL_DB_PER_SECOND * seconds;
        let power = |db: f32| 10.0_f32.powf(db / 10.0);
        let (mut before, mut after) = (f32::MIN_POSITIVE, f32::MIN_POSITIVE);
        for (index, bin) in self.bins.iter_mut().enumerate() {
            let input_dbfs = spectrum.input_dbfs()[index];
            bin.frequency_hz = spectrum.frequencies_hz()[index];
            bin.input_dbfs = input_dbfs.max(bin.input_dbfs - fall_db);
            bin.output_dbfs = spectrum.output_dbfs()[index].max(bin.output_dbfs - fall_db);
            before += power(input_dbfs.min(100.0));
            after += power(input_dbfs.min(100.0) + spectrum.gain_db()[index]);
        }
        let reduction_db = (10.0 * (before / after).log10()).clamp(0.0, 99.0);
        self.reduction_db += (reduction_db - self.reduction_db) * seconds / (0.1 + seconds);
    }
}
