//! `fustft synthesize`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use fustft::io::{AudioSpec, Overwrite, SampleFormat, WriterOptions};
use fustft::offline::{Inverse, Spectrogram};
use fustft::{Frame, Solver, StreamConfig};

use crate::analysis::npy;
use crate::analysis::recipe::engine_rate_hz;
use crate::analysis::sidecar::{PhaseName, Sidecar};
use crate::messages::say;
use crate::paths::is_pipe;
use crate::usage::usage_error;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fustft synthesize voice.npy voice-back.wav
  fustft synthesize edited.npy edited.wav --settings voice.json
  fustft synthesize voice.npy streamed.flac --look-ahead 2 --format s24")]
pub struct Args {
    /// A complex array from `fustft analyze`, edited or not
    #[arg(value_name = "INPUT.npy")]
    input: PathBuf,
    /// An audio file, or - for WAV on standard output
    output: PathBuf,
    /// The settings that `fustft analyze` wrote [default: INPUT.json]
    #[arg(long, value_name = "FILE.json")]
    settings: Option<PathBuf>,
    /// Use the periodic inverse, which at a hop of half the window keeps every edit exactly
    #[arg(long)]
    periodic: bool,
    /// Use the streaming inverse, looking K half windows ahead
    #[arg(long, value_name = "K", conflicts_with = "periodic")]
    look_ahead: Option<usize>,
    /// The sample format: s16, s24, s32, f32 or f64
    #[arg(long, default_value = "f32")]
    format: SampleFormat,
    /// Replace an existing file
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> Result<()> {
    let cannot_read = || format!("cannot read {}", args.input.display());
    std::fs::metadata(&args.input).with_context(cannot_read)?;
    let sidecar = load_sidecar(&args)?;
    let plan = sidecar.plan()?;
    let mut stream =
        args.look_ahead.map(|look_ahead| Stream::new(&sidecar, look_ahead)).transpose()?;
    let mut array =
        npy::Reader::open(&args.input, sidecar.shape(&plan)).with_context(cannot_read)?;

    let options =
        WriterOptions::new(AudioSpec::new(sidecar.sample_rate_hz, sidecar.channels, args.format))
            .overwrite(Overwrite::if_forced(args.force));
    let mut writer = if is_pipe(&args.output) {
        options.stream(std::io::stdout())?
    } else {
        options.create(&args.output)?
    };

    let mut spectrogram = Spectrogram::<f64>::zeros(plan, sidecar.samples)?;
    let mut channels = Vec::new();
    for channel in 0..sidecar.channels {
        array.read_channel(channel, spectrogram.values_mut()).with_context(cannot_read)?;
        channels.push(match &mut stream {
            Some(stream) => stream.invert(&spectrogram)?,
            None if args.periodic => spectrogram.invert_with(Inverse::Periodic)?,
            None => spectrogram.invert()?,
        });
    }
    writer.write(&channels)?;
    let clipped = writer.finish()?.clipped_samples;
    if clipped > 0 {
        say(&format!("fustft: warning: {clipped} samples clipped; use WAV with --format f32"));
    }
    Ok(())
}

fn load_sidecar(args: &Args) -> Result<Sidecar> {
    let path = args.settings.clone().unwrap_or_else(|| Sidecar::path_beside(&args.input));
    let hint = match args.settings.is_none() && !path.exists() {
        true => " (name the file that `fustft analyze` wrote with --settings)",
        false => "",
    };
    Sidecar::load(&path)
        .with_context(|| format!("cannot read the settings in {}{hint}", path.display()))
}

/// Feeds stored frames to the engine's solver.
struct Stream {
    solver: Solver<f64>,
    frame: Frame<f64>,
}

impl Stream {
    fn new(sidecar: &Sidecar, look_ahead: usize) -> Result<Self> {
        if sidecar.phase != PhaseName::FrameStart || !sidecar.recipe.is_plain() {
            return Err(usage_error(
                "--look-ahead needs a spectrogram made without --phase, --zero-padding or --half-bin-shift",
            ));
        }
        let build = || {
            let config = StreamConfig::new(
                engine_rate_hz(sidecar.sample_rate_hz),
                1,
                sidecar.recipe.transform()?,
            )?;
            let config = config.with_look_ahead(look_ahead)?;
            Ok(Self { solver: Solver::new(&config)?, frame: Frame::new(&config) })
        };
        build().map_err(|cause: fustft::ConfigError| {
            usage_error(format!("{cause}. Without --look-ahead, synthesize uses the exact inverse"))
        })
    }

    fn invert(&mut self, spectrogram: &Spectrogram<f64>) -> Result<Vec<f64>> {
        self.solver.reset();
        let delay = self.solver.delay_samples();
        let len = delay + spectrogram.samples();
        let mut samples = Vec::new();
        for index in 0..len.div_ceil(spectrogram.plan().hop()) {
            self.frame.set_index(index as u64);
            let bins = self.frame.channel_mut(0);
            match index < spectrogram.frames() {
                true => bins.copy_from_slice(&spectrogram.frame(index)[..bins.len()]),
                false => bins.fill(Default::default()),
            }
            self.solver.push(&self.frame)?;
            samples.extend_from_slice(self.solver.output(0));
        }
        samples.truncate(len);
        samples.drain(..delay);
        Ok(samples)
    }
}
