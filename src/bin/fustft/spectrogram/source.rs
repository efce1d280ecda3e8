//! Which spectra a picture shows: the engine's frames for a FUSTFT, and a grid for an STFT.

use std::fmt;

use anyhow::Result;
use fustft::offline::{Frequencies, Grid, Method, Plan, Times};
use fustft::workload::check_overlap;
use fustft::{Analyzer, Frame, Quantity, StreamConfig, TransformType, Window};

use super::raster::Raster;
use crate::analysis::input::Recording;
use crate::analysis::recipe::{Recipe, RecipeOptions, engine_rate_hz, require_stft};
use crate::usage::{parse_seconds, usage_error};
use crate::values::within;

/// Products in one spectrum by the direct sum. The modes' windows need a few million.
const MAX_DIRECT_PRODUCTS: usize = 1 << 25;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum MethodName {
    /// One FFT for each time
    Fft,
    /// Spends all its frequencies on the band that is shown
    ChirpZ,
    /// The defining sum, on the same frequencies as chirp-z; slow
    Direct,
    /// Slides a rectangular window sample by sample, on the same frequencies as chirp-z
    Recursive,
}

#[derive(clap::Args)]
pub struct SourceOptions {
    /// How the STFT is computed (implies --type stft)
    #[arg(long, value_enum, help_heading = "Method")]
    method: Option<MethodName>,
    /// The time between spectra. Several, each finer, refine where the spectrum changes (implies --type stft)
    #[arg(long, value_name = "TIME", value_parser = parse_seconds, value_delimiter = ',', conflicts_with = "hop", help_heading = "Method")]
    step: Vec<f64>,
    /// The change that calls for a finer step, as a fraction of the loudest spectrum
    #[arg(long, value_name = "FRACTION", value_parser = within(Quantity::Plain, 0.0..=1e9), default_value = "0.1", requires = "step", help_heading = "Method")]
    refine_above: f64,
    #[command(flatten)]
    recipe: RecipeOptions,
}

pub struct Source {
    recipe: Recipe,
    sample_rate_hz: u32,
    /// The time in the file of the first sample that is painted.
    offset_s: f64,
    /// Makes a full-scale sine read 0 dB.
    power_scale: f64,
    /// For an STFT.
    grid: Option<Grid>,
}

impl Source {
    pub fn new(
        options: &SourceOptions,
        recipe: Recipe,
        recording: &Recording<f32>,
        raster: &Raster,
    ) -> Result<Self> {
        let sample_rate_hz = recording.sample_rate_hz;
        let rate_hz = f64::from(sample_rate_hz);
        let finest_step = options.step.last().map(|step_s| (step_s * rate_hz).round() as usize);
        let (hop, frames) = (finest_step.unwrap_or(recipe.hop), recording.samples() as u64);
        // The recursive method slides sample by sample whatever the hop.
        if options.method != Some(MethodName::Recursive) && options.step.len() < 2 {
            check_overlap(recipe.window_length, hop, recording.channels.len(), Some(frames))
                .map_err(usage_error)?;
        }
        let window_sum: f64 = recipe.window.samples(recipe.window_length).iter().sum();
        let is_stft = recipe.transform_type == TransformType::Stft;
        let first_frame = recording.first_frame as f64;
        let grid = is_stft.then(|| options.grid(&recipe, rate_hz, first_frame, raster));
        Ok(Self {
            recipe,
            sample_rate_hz,
            offset_s: first_frame / rate_hz,
            power_scale: (2.0 / window_sum).powi(2),
            grid: grid.transpose()?,
        })
    }

    pub fn paint(&self, samples: &[f32], raster: &mut Raster) -> Result<()> {
        let Some(grid) = &self.grid else { return self.paint_frames(samples, raster) };
        let frequencies_hz = grid.frequencies_hz::<f32>().map_err(usage_error)?;
        grid.for_each_column(samples, |time_s, column| {
            let power = |bin: usize| self.power_scale * column[bin].norm_sqr();
            raster.add(self.offset_s + time_s, &frequencies_hz, power);
        })
        .map_err(usage_error)
    }

    fn paint_frames(&self, samples: &[f32], raster: &mut Raster) -> Result<()> {
        let transform = self.recipe.transform()?;
        let (plan, length, rate_hz) =
            (Plan::new(transform), transform.window_length(), f64::from(self.sample_rate_hz));
        let frequencies_hz = [0, 1].map(|frame| {
            (0..transform.bins())
                .map(|bin| rate_hz * plan.frequency(frame, bin))
                .collect::<Vec<_>>()
        });

        let mut on_frame = |frame: &mut Frame| {
            let (index, bins) = (frame.index() as usize, frame.channel(0));
            let center = (length / 2) as i64 + plan.frame_start(index);
            let time_s = self.offset_s + center as f64 / rate_hz;
            let power = |bin: usize| self.power_scale * f64::from(bins[bin].norm_sqr());
            raster.add(time_s, &frequencies_hz[index % 2][..bins.len()], power);
        };
        let mut analyzer =
            Analyzer::new(&StreamConfig::new(engine_rate_hz(self.sample_rate_hz), 1, transform)?);
        analyzer.push(&[samples], &mut on_frame);
        analyzer.finish(&mut on_frame);
        Ok(())
    }
}

impl SourceOptions {
    pub fn recipe(&self, sample_rate_hz: u32) -> Result<Recipe> {
        let mut settings = self.recipe.settings();
        if self.method.is_some() {
            require_stft(&mut settings, "--method")?;
        }
        if !self.step.is_empty() {
            require_stft(&mut settings, "--step")?;
        }
        if self.method == Some(MethodName::Recursive) {
            settings.window.get_or_insert(Window::Rectangular);
        }
        self.recipe.resolve(settings, sample_rate_hz)
    }

    /// Its times count from `first_frame`.
    fn grid(
        &self,
        recipe: &Recipe,
        rate_hz: f64,
        first_frame: f64,
        raster: &Raster,
    ) -> Result<Grid> {
        let (time_s, band_hz) = (&raster.view.time_s, &raster.view.frequency_hz);
        let pixel_s = (time_s.end - time_s.start) / raster.width as f64;
        let hop_s = recipe.hop as f64 / rate_hz;
        let times = match self.step[..] {
            [] if self.recipe.settings().hop.is_some() => Times::Every { step_s: hop_s },
            [] => Times::Every { step_s: pixel_s.clamp(1.0 / rate_hz, hop_s) },
            [step_s] => Times::Every { step_s },
            _ => Times::Adaptive { steps_s: self.step.clone(), threshold: self.refine_above },
        };

        let fft_length = recipe.window_length + recipe.zero_padding;
        let bin_hz = rate_hz / fft_length as f64;
        let frequencies = match self.method {
            _ if recipe.half_bin_shift => {
                let count = fft_length.div_ceil(2);
                Frequencies::Band {
                    low_hz: 0.5 * bin_hz,
                    high_hz: (count as f64 - 0.5) * bin_hz,
                    count,
                }
            }
            None | Some(MethodName::Fft) => Frequencies::Bins { fft_length },
            // One for each row, and no fewer than the FFT has, so that no tone falls between two.
            Some(_) => {
                let count =
                    raster.height.max(((band_hz.end - band_hz.start) / bin_hz).ceil() as usize + 1);
                let is_direct = self.method == Some(MethodName::Direct);
                if is_direct && count * recipe.window_length > MAX_DIRECT_PRODUCTS {
                    return Err(usage_error(
                        "--method direct would take too long with this window: \
                         narrow --low and --high, or use --method chirp-z",
                    ));
                }
                Frequencies::Band { low_hz: band_hz.start, high_hz: band_hz.end, count }
            }
        };

        let grid = Grid::new(rate_hz, recipe.window, recipe.window_length)
            .with_times(times)
            .with_span(
                ((time_s.start * rate_hz).floor() - first_frame) / rate_hz,
                ((time_s.end * rate_hz).ceil() - first_frame) / rate_hz,
            )
            .with_frequencies(frequencies);
        Ok(match self.method {
            None | Some(MethodName::Fft) => grid,
            Some(MethodName::ChirpZ) => grid.with_method(Method::ChirpZ),
            Some(MethodName::Direct) => grid.with_method(Method::Direct),
            Some(MethodName::Recursive) => grid.with_method(Method::Recursive),
        })
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Recipe { transform_type, window, window_length, hop, .. } = self.recipe;
        match transform_type {
            TransformType::Stft => write!(f, "STFT, {window} window of {window_length}"),
            _ => write!(
                f,
                "FUSTFT Type {transform_type:?}, {window} window of {window_length}, hop {hop}"
            ),
        }
    }
}
