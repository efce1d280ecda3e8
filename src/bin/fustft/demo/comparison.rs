//! The demo's picture: the two clips' spectrograms, one above the other.

use std::ops::Range;

use anyhow::Result;
use fustft::{Analyzer, Frame, StreamConfig, Transform, TransformType, Window};

use crate::spectrogram::picture;
use crate::spectrogram::raster::{Axis, View};

const SIZE_PIXELS: (u32, u32) = (1280, 800);
const WINDOW_LENGTH: usize = 2048;
const HOP: usize = 256;
const HIGHEST_HZ: f64 = 8000.0;
const LEVELS_DBFS: Range<f64> = -90.0..-20.0;

pub fn png(before: &[f32], after: &[f32], sample_rate_hz: u32) -> Result<Vec<u8>> {
    let rate_hz = f64::from(sample_rate_hz);
    let transform = Transform::new(TransformType::Stft, Window::Hann, WINDOW_LENGTH, HOP)?;
    let mut analyzer = Analyzer::new(&StreamConfig::new(rate_hz, 1, transform)?);
    // A full-scale sine reads 0 dB.
    let power_scale = (4.0 / WINDOW_LENGTH as f64).powi(2);
    picture::png(SIZE_PIXELS, |whole| {
        for (area, (title, samples)) in
            whole.split_evenly((2, 1)).iter().zip([("Before", before), ("After", after)])
        {
            let time_s = 0.0..samples.len() as f64 / rate_hz;
            let view = View { time_s, frequency_hz: 0.0..HIGHEST_HZ, axis: Axis::Linear };
            let mut raster = picture::raster_for(view, area.dim_in_pixel());
            let mut paint = |frame: &mut Frame| {
                let middle = (frame.index() + 1) as f64 * HOP as f64 - 0.5 * WINDOW_LENGTH as f64;
                let frequencies_hz: Vec<_> =
                    frame.frequencies_hz().iter().copied().map(f64::from).collect();
                let power = |bin: usize| power_scale * f64::from(frame.channel(0)[bin].norm_sqr());
                raster.add(middle / rate_hz, &frequencies_hz, power);
            };
            analyzer.push(&[samples], &mut paint);
            analyzer.finish(&mut paint);
            picture::draw(area, &raster, title, LEVELS_DBFS, colorous::MAGMA)?;
        }
        Ok(())
    })
}
