//! `fustft info`.

use std::io::Write;

use fustft::{
    BandControl, Control, ControlKind, DenoiseMethod, Group, Mode, Preset, Settings, SignalPath,
    StreamConfig, SynthesisWindow,
};
use serde_json::{Value, json};

use crate::messages::say;
use crate::options::{EngineOptions, Named};
use crate::usage::{check_workload, usage_error};
use crate::values::parse_rate;

const EXAMPLES: &str = "\
The options mean what they mean to `render`, so with none this describes the voice preset.

Examples:
  fustft info --mode low-latency --rate 44100
  fustft info --preset music --json
  fustft info --controls
  fustft info --denoise 12 --eq lowcut:80:24 --save-preset podcast.toml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The sample rate to describe
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = parse_rate)]
    rate: u32,
    /// The number of channels to describe
    #[arg(long, value_name = "N", default_value_t = 2)]
    channels: usize,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// List every control with its value and range
    #[arg(long, conflicts_with = "json")]
    controls: bool,
    /// Let --save-preset replace an existing file
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let preset = args.engine.preset(Mode::Studio, Named::default())?;
    let config = preset.transform.stream_config(args.rate.into(), 1).map_err(usage_error)?;
    check_workload(&config)?;
    let path = SignalPath::new(&preset, args.rate.into(), args.channels).map_err(usage_error)?;
    path.notices().iter().for_each(|notice| say(&format!("fustft: {notice}")));
    args.engine.check_clashes([], &[])?;
    args.engine.save_preset(&preset, args.force)?;

    let out = &mut std::io::stdout().lock();
    if args.json {
        writeln!(out, "{:#}", as_json(&preset, &path, args.rate))?;
    } else if args.controls {
        write_controls(out, &preset.settings)?;
    } else {
        write_summary(out, &preset, &path)?;
    }
    Ok(())
}

fn bin_spacing_hz(config: &StreamConfig) -> f64 {
    let transform = config.transform();
    config.sample_rate_hz() * transform.bin_grid(0).step as f64 / transform.window_length() as f64
}

fn synthesis_name(config: &StreamConfig) -> &'static str {
    if config.synthesis_window() == SynthesisWindow::Matched { "matched" } else { "least-squares" }
}

fn as_json(preset: &Preset, path: &SignalPath, rate_hz: u32) -> Value {
    let config = path.config();
    let transform = config.transform();
    let setting = |control: Control| {
        // Switches and numbers are JSON as they stand; the name of a choice becomes a string.
        let text = preset.settings.text(control);
        (control.info().id.to_owned(), text.parse().unwrap_or(Value::String(text)))
    };
    json!({
        "sample_rate": rate_hz,
        "mode": preset.transform.mode,
        "type": transform.transform_type(),
        "window": transform.window(),
        "synthesis_window": synthesis_name(config),
        "window_length": transform.window_length(),
        "hop": transform.hop(),
        "look_ahead": config.look_ahead(),
        "bins": transform.bins(),
        "bin_spacing_hz": bin_spacing_hz(config),
        "latency_samples": path.latency_samples(),
        "latency_ms": path.latency_ms(),
        "effects": path.stage_names(),
        "notices": path.notices().iter().map(ToString::to_string).collect::<Vec<_>>(),
        "has_profile": preset.profile.is_some(),
        "settings": Control::all().filter(|control| !control.is_momentary()).map(setting).collect::<Value>(),
    })
}

fn shown(settings: &Settings, control: Control) -> String {
    match control.info().kind {
        ControlKind::Number { unit, .. } => settings.text(control) + unit.suffix(),
        _ => settings.text(control),
    }
}

fn write_summary(out: &mut impl Write, preset: &Preset, path: &SignalPath) -> std::io::Result<()> {
    let config = path.config();
    let (transform, settings) = (config.transform(), &preset.settings);
    let mode = preset.transform.mode.unwrap_or(Mode::Studio);
    writeln!(out, "Mode        {mode}, at {} Hz", config.sample_rate_hz())?;
    writeln!(out, "Latency     {:.1} ms ({} samples)", path.latency_ms(), path.latency_samples())?;
    writeln!(
        out,
        "Transform   type {}, look-ahead {}",
        transform.transform_type(),
        config.look_ahead()
    )?;
    writeln!(
        out,
        "Window      {}, {} samples, hop {}",
        transform.window(),
        transform.window_length(),
        transform.hop()
    )?;
    writeln!(out, "Synthesis   {} window", synthesis_name(config))?;
    writeln!(out, "Bins        {}, {:.1} Hz apart", transform.bins(), bin_spacing_hz(config))?;
    if let Some(profile) = &preset.profile {
        writeln!(out, "Profile     {} channel(s)", profile.channels())?;
    }
    if settings.is_neutral() {
        return writeln!(out, "Effects     none: the sound is unchanged");
    }
    let method = path.denoiser().unwrap_or(DenoiseMethod::Classic);
    let settings = &settings.with(Control::DenoiseMethod, method.value()).unwrap_or(*settings);
    let has_output = settings.is_active(Group::Output) || settings.get(Control::MixPercent) < 100.0;
    for group in path.stages().iter().copied().chain(has_output.then_some(Group::Output)) {
        writeln!(out, "\n{}", group.name())?;
        let is_used = |control: &Control| match *control {
            Control::Eq(band, part) => {
                settings.is_on(Control::Eq(band, BandControl::Enabled))
                    && settings.eq_shape(band).uses(part)
            }
            other => !other.is_momentary() && (group != Group::Denoise || method.uses(other)),
        };
        let controls =
            Control::all().filter(|control| control.info().group == group).filter(is_used);
        for control in controls.filter(|control| !control.info().id.ends_with(".enabled")) {
            writeln!(out, "  {:32}{}", control.info().id, shown(settings, control))?;
        }
    }
    Ok(())
}

fn write_controls(out: &mut impl Write, settings: &Settings) -> std::io::Result<()> {
    for control in Control::all().filter(|control| !control.is_momentary()) {
        let info = control.info();
        writeln!(
            out,
            "{} = {}  ({})\n    {}",
            info.id,
            settings.text(control),
            info.kind,
            info.help
        )?;
    }
    Ok(())
}
