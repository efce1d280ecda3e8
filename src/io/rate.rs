//! Changes the sample rate of interleaved audio, without shifting it in time.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Async, Fft, FixedAsync, FixedSync, Resampler, SincInterpolationParameters, WindowFunction,
};

use super::error::{Result, unsupported};

const CHUNK_FRAMES: usize = 1024;
/// Rates whose common period is longer than this would need huge FFTs.
const MAX_PERIOD_FRAMES: usize = 8192;
/// The engine's highest rate over its lowest. It bounds the buffers.
const MAX_RATIO: f64 = 48.0;

pub struct RateConverter {
    /// `None` if the two rates are the same.
    resampler: Option<Box<dyn Resampler<f64>>>,
    channels: usize,
    ratio: f64,
    waiting: Vec<f64>,
    converted: Vec<f64>,
    /// What is left of the resampler's delay.
    frames_to_drop: usize,
    frames_in: u64,
    frames_out: u64,
}

/// Also returns its delay in output frames, which is exact for all the usual pairs of rates.
fn resampler(
    from_hz: usize,
    to_hz: usize,
    channels: usize,
) -> Option<(Box<dyn Resampler<f64>>, usize)> {
    // An even number of frames on both sides, so that the filter's middle falls on a frame of each.
    let period = (2..=MAX_PERIOD_FRAMES)
        .step_by(2)
        .find(|it| (*it as u64 * to_hz as u64).is_multiple_of(2 * from_hz as u64));
    if let Some(period) = period {
        let frames = (CHUNK_FRAMES * from_hz.div_ceil(to_hz)).next_multiple_of(period);
        let window = WindowFunction::BlackmanHarris2;
        let fft =
            Fft::new_custom(from_hz, to_hz, frames, 1, channels, window, FixedSync::Both).ok()?;
        let delay = fft.output_delay();
        return Some((Box::new(fft), delay));
    }
    let (ratio, sinc) = (to_hz as f64 / from_hz as f64, SincInterpolationParameters::default());
    let sinc =
        Async::new_sinc(ratio, 1.0, &sinc, CHUNK_FRAMES, channels, FixedAsync::Input).ok()?;
    // Rubato states one frame more than its output lags.
    let delay = sinc.output_delay().saturating_sub(1);
    Some((Box::new(sinc), delay))
}

impl RateConverter {
    /// Fails if the rates are more than 48 times apart.
    pub fn new(from_hz: u32, to_hz: u32, channels: usize) -> Result<Self> {
        let ratio = f64::from(to_hz) / f64::from(from_hz);
        let refusal = || {
            unsupported(format!("its rate of {from_hz} Hz is too far from {to_hz} Hz to convert"))
        };
        if !(1.0 / MAX_RATIO..=MAX_RATIO).contains(&ratio) {
            return Err(refusal());
        }
        let make = || resampler(from_hz as usize, to_hz as usize, channels).ok_or_else(refusal);
        let (resampler, delay) = (from_hz != to_hz).then(make).transpose()?.unzip();
        let capacity = resampler.as_ref().map_or(0, |it| it.output_frames_max());
        Ok(Self {
            resampler,
            channels,
            ratio,
            waiting: Vec::new(),
            converted: vec![0.0; capacity * channels],
            frames_to_drop: delay.unwrap_or(0),
            frames_in: 0,
            frames_out: 0,
        })
    }

    /// Appends to `output` as much as can be converted so far.
    pub fn push(&mut self, input: &[f64], output: &mut Vec<f64>) {
        const SIZED: &str = "the buffers were sized for this resampler";
        let Some(resampler) = &mut self.resampler else { return output.extend(input) };
        let (channels, capacity) = (self.channels, self.converted.len() / self.channels);
        self.frames_in += (input.len() / channels) as u64;
        self.waiting.extend(input);
        let chunk_frames = resampler.input_frames_next();
        let chunks = self.waiting.chunks_exact(chunk_frames * channels);
        let used = self.waiting.len() - chunks.remainder().len();
        for chunk in chunks {
            let chunk = InterleavedSlice::new(chunk, channels, chunk_frames).expect(SIZED);
            let mut converted =
                InterleavedSlice::new_mut(&mut self.converted[..], channels, capacity)
                    .expect(SIZED);
            let (_, frames) =
                resampler.process_into_buffer(&chunk, &mut converted, None).expect(SIZED);
            let dropped = self.frames_to_drop.min(frames);
            output.extend(&self.converted[dropped * channels..frames * channels]);
            self.frames_to_drop -= dropped;
            self.frames_out += (frames - dropped) as u64;
        }
        self.waiting.drain(..used);
    }

    /// Appends the rest, so that the output lasts as long as the input. Nothing may be pushed after it.
    pub fn finish(&mut self, output: &mut Vec<f64>) {
        let frames = (self.frames_in as f64 * self.ratio).round() as u64;
        let length = output.len() + frames.saturating_sub(self.frames_out) as usize * self.channels;
        while output.len() < length {
            self.push(&vec![0.0; CHUNK_FRAMES * self.channels], output);
        }
        output.truncate(length);
    }
}
