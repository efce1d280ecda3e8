//! Puts decoded packets in their place in time, with silence where some were lost.

use std::collections::VecDeque;

use crate::io::error::{Result, damaged};
use crate::io::interleave::BATCH_SAMPLES;
use crate::io::spec::AudioSpec;

/// A damaged timestamp can claim years.
const MAX_GAP_S: u64 = 3600;
/// A browser stamps packets as they arrive. A delay that this many packets share is a loss, not jitter.
const LOOK_AHEAD_PACKETS: usize = 16;
/// Less than one packet of AAC, MP3 or Opus, and more than rounding and Vorbis's changing blocks explain.
const MIN_GAP_S: f64 = 0.015;
const MAX_PAGE_PACKETS: usize = 255;
/// How far the sound's clock may drift from the container's without a gap being made of it.
const MAX_DRIFT: f64 = 0.001;

/// The part of the decoded audio that is the recording, without the encoder's padding.
#[derive(Clone, Copy, Default)]
pub struct Trim {
    pub skip_frames: u64,
    pub keep_frames: Option<u64>,
}

struct Piece {
    frames: u64,
    /// Empty for silence.
    samples: Vec<f64>,
    /// How many frames later the container puts it than it would play if nothing were lost.
    lag: Option<f64>,
}

pub struct Timeline {
    spec: AudioSpec,
    pub trim: Trim,
    pieces: VecDeque<Piece>,
    /// The lag that is accounted for.
    settled_lag: Option<f64>,
    pushed_frames: u64,
    /// Frames given out or trimmed, gaps included.
    position: u64,
    has_gaps: bool,
    /// How many of `pieces` come before a gap whose length is not known yet.
    open_gap: Option<usize>,
}

impl Timeline {
    pub fn new(spec: AudioSpec, trim: Trim) -> Self {
        let pieces = VecDeque::new();
        Self {
            spec,
            trim,
            pieces,
            settled_lag: None,
            pushed_frames: 0,
            position: 0,
            has_gaps: false,
            open_gap: None,
        }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Whether the times that came with the packets have shown a loss.
    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    /// `time_s` is given where the container has a clock of its own.
    pub fn push(&mut self, samples: Vec<f64>, time_s: Option<f64>) {
        let frames = (samples.len() / self.spec.channels) as u64;
        let lag = time_s.map(|time_s| time_s * self.rate_hz() - self.pushed_frames as f64);
        if frames > 0 {
            self.pieces.push_back(Piece { frames, samples, lag });
            self.pushed_frames += frames;
        }
    }

    pub fn push_silence(&mut self, frames: u64) -> Result<()> {
        self.pieces.push_back(self.silence(frames)?);
        self.pushed_frames += frames;
        Ok(())
    }

    /// Notes that a gap lies here, whose length will be known after the packets of one Ogg page.
    pub fn expect_gap(&mut self) {
        self.open_gap = Some(self.pieces.len());
    }

    /// Adds silence where a gap is expected, or else here.
    pub fn push_gap(&mut self, frames: u64) -> Result<()> {
        let place = self.open_gap.take().unwrap_or(self.pieces.len());
        self.pieces.insert(place, self.silence(frames)?);
        Ok(())
    }

    /// Appends the next few frames to `output`, or returns `false` if more packets must come first.
    pub fn pop(&mut self, output: &mut Vec<f64>, has_ended: bool) -> Result<bool> {
        if self.open_gap.is_some_and(|place| self.pieces.len() <= place + MAX_PAGE_PACKETS)
            && !has_ended
        {
            return Ok(false);
        }
        self.open_gap = None;
        let is_timed = self.pieces.front().is_some_and(|piece| piece.lag.is_some());
        if is_timed {
            if self.pieces.len() < LOOK_AHEAD_PACKETS && !has_ended {
                return Ok(false);
            }
            self.fill_gap()?;
        }
        let Some(mut piece) = self.pieces.pop_front() else { return Ok(false) };
        let channels = self.spec.channels;
        if piece.samples.is_empty() {
            let frames = piece.frames.min(BATCH_SAMPLES as u64);
            if frames < piece.frames {
                self.pieces.push_front(self.silence(piece.frames - frames)?);
            }
            piece = Piece { frames, samples: vec![0.0; frames as usize * channels], lag: None };
        }
        let start = self.position;
        self.position += piece.frames;
        let index = |frame: u64| (frame.clamp(start, self.position) - start) as usize * channels;
        let Trim { skip_frames, keep_frames } = self.trim;
        let end = skip_frames.saturating_add(keep_frames.unwrap_or(u64::MAX));
        output.extend(&piece.samples[index(skip_frames)..index(end)]);
        Ok(true)
    }

    fn fill_gap(&mut self) -> Result<()> {
        let lag = self.pieces.iter().filter_map(|piece| piece.lag).fold(f64::INFINITY, f64::min);
        let settled = self.settled_lag.unwrap_or(lag);
        // At the very end, too few packets are left to tell a loss from jitter.
        let is_attested = self.pieces.len() >= LOOK_AHEAD_PACKETS / 4;
        if is_attested && lag - settled > MIN_GAP_S * self.rate_hz() {
            self.pieces.push_front(self.silence((lag - settled).round() as u64)?);
            (self.settled_lag, self.has_gaps) = (Some(lag), true);
        } else {
            let drift = MAX_DRIFT * self.pieces[0].frames as f64;
            self.settled_lag = Some(settled + (lag - settled).clamp(-drift, drift));
        }
        Ok(())
    }

    fn silence(&self, frames: u64) -> Result<Piece> {
        let rate_hz = u64::from(self.spec.sample_rate_hz);
        let (start_s, length_s) = (self.position / rate_hz, frames / rate_hz);
        if length_s > MAX_GAP_S {
            return Err(damaged(format!("{length_s} s of audio are missing after {start_s} s")));
        }
        Ok(Piece { frames, samples: Vec::new(), lag: None })
    }

    fn rate_hz(&self) -> f64 {
        self.spec.sample_rate_hz.into()
    }
}
