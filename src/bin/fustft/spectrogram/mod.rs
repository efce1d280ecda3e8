//! `fustft spectrogram`.

pub mod picture;
pub mod raster;
mod source;

use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::value_parser;
use fustft::io::{OutputFile, Overwrite};
use fustft::{Quantity, Unit};

use crate::analysis::input::Recording;
use crate::analysis::recipe::Recipe;
use crate::paths::{TrackOption, is_pipe, open_input, require_extension};
use crate::usage::{parse_seconds, usage_error};
use crate::values::within;
use raster::{Axis, View};
use source::{Source, SourceOptions};

const LOWEST_LOG_HZ: f64 = 20.0;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fustft spectrogram voice.wav voice.png
  fustft spectrogram song.flac song.png --axis log --from 30 --to 45
  fustft spectrogram hum.wav hum.png --method chirp-z --window-length 32768 --low 40 --high 130
  fustft spectrogram piano.wav piano.png --step 0.2,0.05,0.01 --high 4000")]
pub struct Args {
    /// An audio file, or - for standard input
    input: PathBuf,
    /// The picture to write, or - for standard output
    #[arg(value_name = "OUTPUT.png")]
    output: PathBuf,
    /// Replace an existing file
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    track: TrackOption,
    #[command(flatten)]
    zoom: Zoom,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    source: SourceOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Zoom")]
struct Zoom {
    /// Start at this time
    #[arg(long, value_name = "TIME", value_parser = parse_seconds, default_value = "0", allow_hyphen_values = true)]
    from: f64,
    /// End at this time [default: the end]
    #[arg(long, value_name = "TIME", value_parser = parse_seconds, allow_hyphen_values = true)]
    to: Option<f64>,
    /// The lowest frequency [default: 0, or 20 on a logarithmic axis]
    #[arg(long, value_name = "HZ", value_parser = within(Quantity::Control(Unit::Hertz), 0.0..=1e9), allow_hyphen_values = true)]
    low: Option<f64>,
    /// The highest frequency [default: half the sample rate]
    #[arg(long, value_name = "HZ", value_parser = within(Quantity::Control(Unit::Hertz), 0.0..=1e9), allow_hyphen_values = true)]
    high: Option<f64>,
    /// Show one channel, counted from 1 [default: the loudest at each point]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    channel: Option<u16>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Picture")]
struct Style {
    /// The frequency axis
    #[arg(long, value_enum, default_value = "linear")]
    axis: Axis,
    /// The colour map
    #[arg(long, value_enum, default_value = "magma")]
    colors: Colors,
    /// The level of the brightest colour [default: the peak, rounded up]
    #[arg(long, value_name = "DBFS", value_parser = within(Quantity::Control(Unit::DecibelsFullScale), -300.0..=300.0), allow_hyphen_values = true)]
    top: Option<f64>,
    /// How far below that the darkest colour lies
    #[arg(long, value_name = "DB", value_parser = within(Quantity::Control(Unit::Decibels), 1.0..=300.0), default_value = "100")]
    range: f64,
    /// The picture's width
    #[arg(long, value_name = "PIXELS", value_parser = value_parser!(u32).range(400..=8192), default_value = "1280")]
    width: u32,
    /// The picture's height
    #[arg(long, value_name = "PIXELS", value_parser = value_parser!(u32).range(240..=8192), default_value = "720")]
    height: u32,
}

/// Each rises evenly in perceived lightness.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Colors {
    Magma,
    Inferno,
    Viridis,
    Cividis,
}

impl Colors {
    fn gradient(self) -> colorous::Gradient {
        match self {
            Self::Magma => colorous::MAGMA,
            Self::Inferno => colorous::INFERNO,
            Self::Viridis => colorous::VIRIDIS,
            Self::Cividis => colorous::CIVIDIS,
        }
    }
}

impl Zoom {
    /// The frames that the picture draws on: a window beyond each side of the view, starting on an even
    /// frame so that Type III keeps its pattern.
    fn frames(&self, recipe: &Recipe, sample_rate_hz: u32) -> Range<u64> {
        let frame = |seconds: f64| (seconds * f64::from(sample_rate_hz)) as u64;
        let (length, period) = (recipe.window_length as u64, 2 * recipe.hop as u64);
        let start = frame(self.from).saturating_sub(length) / period * period;
        start..self.to.map_or(u64::MAX, frame).saturating_add(length).max(start + 1)
    }

    fn view(&self, recording: &Recording<f32>, axis: Axis) -> Result<View> {
        let rate_hz = f64::from(recording.sample_rate_hz);
        let read_s = (recording.first_frame + recording.samples() as u64) as f64 / rate_hz;
        let end_s = self.to.unwrap_or(f64::INFINITY).min(read_s);
        let high_hz = self.high.unwrap_or(f64::INFINITY).min(rate_hz / 2.0);
        let low_hz = self.low.unwrap_or(if axis == Axis::Log {
            LOWEST_LOG_HZ.min(high_hz / 10.0)
        } else {
            0.0
        });
        let problem = if (end_s - self.from) * rate_hz < 0.5 {
            format!("--from {} must come before the end, at {end_s:.3} s", self.from)
        } else if high_hz - low_hz < 1e-3 {
            format!("--low {low_hz} must lie below the highest frequency, {high_hz} Hz")
        } else if axis == Axis::Log && low_hz < 1e-3 {
            "a logarithmic axis needs --low 0.001 or more".to_owned()
        } else {
            return Ok(View { time_s: self.from..end_s, frequency_hz: low_hz..high_hz, axis });
        };
        Err(usage_error(problem))
    }

    fn channels<'a>(&self, recording: &'a Recording<f32>) -> Result<&'a [Vec<f32>]> {
        let Some(channel) = self.channel.map(usize::from) else { return Ok(&recording.channels) };
        let count = recording.channels.len();
        let missing =
            || usage_error(format!("there is no channel {channel}: the recording has {count}"));
        recording.channels.get(channel - 1..channel).ok_or_else(missing)
    }
}

pub fn run(args: Args) -> Result<()> {
    let Args { input, output, force, track, zoom, style, source } = args;
    let mut file = None;
    if !is_pipe(&output) {
        require_extension(&output, "png")?;
        file = Some(OutputFile::create(&output, Overwrite::if_forced(force))?);
    }
    let reader = open_input(&input, track.options())?;
    let rate_hz = reader.spec().sample_rate_hz;
    let recipe = source.recipe(rate_hz)?;
    let recording = Recording::<f32>::read(&input, reader, zoom.frames(&recipe, rate_hz))?;
    let has_audio = recording.first_frame > 0 || recording.samples() > 0;
    ensure!(has_audio, "{} holds no audio to draw", input.display());

    let size = (style.width, style.height);
    let mut raster = picture::raster_for(zoom.view(&recording, style.axis)?, size);
    let source = Source::new(&source, recipe, &recording, &raster)?;
    for channel in zoom.channels(&recording)? {
        source.paint(channel, &mut raster)?;
    }

    let peak_db = Some(raster.peak_db()).filter(|db| db.is_finite()).unwrap_or(0.0);
    // The slack keeps a full-scale tone at 0 dB.
    let top_db = style.top.unwrap_or(10.0 * (peak_db / 10.0 - 0.01).ceil());
    let title = match input.file_name().filter(|_| !is_pipe(&input)) {
        Some(name) => format!("{}: {source}", name.display()),
        None => source.to_string(),
    };
    let levels_db = top_db - style.range..top_db;
    let png = picture::png(size, |area| {
        picture::draw(area, &raster, &title, levels_db, style.colors.gradient())
    })?;
    match file {
        Some(file) => file.commit_with(png)?,
        None => std::io::stdout().write_all(&png).and_then(|()| std::io::stdout().flush())?,
    }
    Ok(())
}
