//! The options that choose a transform and effects, shared by the subcommands.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Context;
use fustft::io::{AudioReader, OutputFile, Overwrite};
use fustft::{
    Control, DenoiseMethod, EqBandIndex, FactoryPreset, Group, LoadError, Mode, NoiseProfile,
    Preset, Settings, TransformSettings, Unit,
};

use crate::effect_flags::EffectFlags;
use crate::effect_specs::{Assignment, CompressSpec, EqSpec};
use crate::messages::say;
use crate::noise::learn_profile;
use crate::paths::{is_pipe, same_file};
use crate::transform_options::TransformOptions;
use crate::usage::usage_error;
use crate::values::in_unit;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Denoiser {
    /// Keeps voices and removes everything else
    Neural,
    /// Removes steady noise from any sound
    Classic,
}

/// What a subcommand's own options ask of the effects.
#[derive(Clone, Copy, Default)]
pub struct Named {
    pub freeze: bool,
    pub sidechain: bool,
    pub multitrack: bool,
}

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Effects")]
pub struct EngineOptions {
    #[arg(long, value_name = "NAME|FILE", help = format!("{}. With no preset and no effect: voice", preset_choices()))]
    preset: Option<OsString>,
    /// Write the resulting settings to a preset file
    #[arg(long, value_name = "FILE.toml")]
    save_preset: Option<PathBuf>,
    #[command(flatten)]
    flags: EffectFlags,
    /// Overrides the preset's method. --denoise without a preset, and any profile, is classic. Alone, it means the voice preset
    #[arg(long, value_enum, value_name = "METHOD")]
    denoiser: Option<Denoiser>,
    /// Remove the noise in this recording of it alone, or in a profile from `fustft learn`
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Repeatable: bell:HZ:DB:OCTAVES, lowshelf:HZ:DB, highshelf:HZ:DB, lowcut:HZ[:DB_PER_OCTAVE],
    /// highcut:HZ[:DB_PER_OCTAVE]. Cuts without a slope are brick walls. A band that ends in @left, @right,
    /// @mid or @side acts on that alone
    #[arg(long, value_name = "BAND")]
    eq: Vec<EqSpec>,
    /// Compress each frequency above this level in dBFS, as in -30:4
    #[arg(long, value_name = "DB:RATIO", allow_hyphen_values = true)]
    compress: Option<CompressSpec>,
    /// Attack time of the gate, compressor and tamer
    #[arg(long, value_name = "MS", allow_hyphen_values = true, value_parser = in_unit(Unit::Milliseconds))]
    attack: Option<f32>,
    /// Release time of the gate, compressor and tamer
    #[arg(long, value_name = "MS", allow_hyphen_values = true, value_parser = in_unit(Unit::Milliseconds))]
    release: Option<f32>,
    /// How far the channels share one gain
    #[arg(long, value_name = "PERCENT", allow_hyphen_values = true, value_parser = in_unit(Unit::Percent))]
    link: Option<f32>,
    /// Repeatable: any control that `fustft info --controls` lists, as in gate.knee_db=6. It turns its effect on
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<Assignment>,
    /// Output gain
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = in_unit(Unit::Decibels))]
    gain: Option<f32>,
    /// The share of processed sound in the output
    #[arg(long, value_name = "PERCENT", allow_hyphen_values = true, value_parser = in_unit(Unit::Percent))]
    mix: Option<f32>,
    /// Hear what the effects remove
    #[arg(long)]
    delta: bool,
    #[command(flatten)]
    transform: TransformOptions,
}

impl EngineOptions {
    /// The preset with the options laid over it. `default_mode` applies where neither names a mode.
    pub fn preset(&self, default_mode: Mode, named: Named) -> anyhow::Result<Preset> {
        if self.save_preset.as_deref().is_some_and(is_pipe) {
            return Err(usage_error("--save-preset needs a file name"));
        }
        let mut preset = match &self.preset {
            Some(name) => load_preset(Path::new(name))?,
            None if named.multitrack => FactoryPreset::Podcast.preset(),
            None if self.names_an_effect() || named.freeze || named.sidechain => Preset::default(),
            None => FactoryPreset::Voice.preset(),
        };
        preset.transform = self.transform.refine(preset.transform);
        preset.transform.mode.get_or_insert(default_mode);
        if !self.eq.is_empty() && preset.settings.is_active(Group::Eq) {
            say(
                "fustft: --eq replaces the preset's bands; --set eq.band4.gain_db=3 and the like add to them",
            );
        }
        self.apply_effects(&mut preset.settings, named)?;
        if let Some(path) = &self.profile {
            preset.profile = Some(load_profile(path)?);
        }
        let uses_profile =
            preset.profile.is_some() && preset.settings.is_on(Control::DenoiseUseProfile);
        if uses_profile && self.denoiser == Some(Denoiser::Neural) {
            preset.settings.switch(Control::DenoiseUseProfile, false);
            say(
                "fustft: warning: the noise profile is not used, because --denoiser neural takes none",
            );
        }
        Ok(preset)
    }

    /// Refuses if `--save-preset` names one of the run's `audio` files, or one of its `other_outputs`
    /// would replace a preset or profile.
    pub fn check_clashes<'a>(
        &'a self,
        audio: impl IntoIterator<Item = &'a Path>,
        other_outputs: &[&'a Path],
    ) -> anyhow::Result<()> {
        let preset = self.preset.as_deref().map(Path::new).filter(|path| path.exists());
        let (profile, saved) = (self.profile.as_deref(), self.save_preset.as_deref());
        let for_saved = audio.into_iter().chain(profile).filter_map(|path| Some((saved?, path)));
        let for_others = other_outputs.iter().flat_map(|&output| {
            [preset, profile, saved].into_iter().flatten().map(move |path| (output, path))
        });
        match for_saved.chain(for_others).find(|(output, path)| same_file(output, path)) {
            Some((output, _)) => Err(usage_error(format!(
                "{} is named for two jobs, and one would replace the other",
                output.display()
            ))),
            None => Ok(()),
        }
    }

    /// Does what `--save-preset` asks, if anything.
    pub fn save_preset(&self, preset: &Preset, force: bool) -> anyhow::Result<()> {
        let Some(path) = &self.save_preset else { return Ok(()) };
        Ok(OutputFile::save(path, preset.to_toml(), Overwrite::if_forced(force))?)
    }

    pub fn names_preset_or_denoiser(&self) -> bool {
        let is_set = self.set.iter().any(|it| it.control == Control::DenoiseMethod);
        self.preset.is_some() || self.denoiser.is_some() || is_set
    }

    fn names_an_effect(&self) -> bool {
        self.flags.0.iter().any(|(flag, _)| !flag.is_repair)
            || self.profile.is_some()
            || self.compress.is_some()
            || !self.eq.is_empty()
            || self.set.iter().any(|assignment| replaces_default(assignment.control))
    }

    fn apply_effects(&self, settings: &mut Settings, named: Named) -> anyhow::Result<()> {
        let method = match (self.denoiser, &self.profile) {
            (Some(Denoiser::Neural), _) => Some(DenoiseMethod::Neural),
            (Some(Denoiser::Classic), _) | (None, Some(_)) => Some(DenoiseMethod::Classic),
            (None, None) => None,
        };
        let values = [
            ("denoiser", Control::DenoiseMethod, method.map(DenoiseMethod::value)),
            ("profile", Control::DenoiseUseProfile, self.profile.as_ref().map(|_| 1.0)),
            (
                "compress",
                Control::CompressorThresholdDb,
                self.compress.map(|spec| spec.threshold_db),
            ),
            ("compress", Control::CompressorRatio, self.compress.and_then(|spec| spec.ratio)),
            ("gain", Control::GainDb, self.gain),
            ("mix", Control::MixPercent, self.mix),
            ("delta", Control::Delta, self.delta.then_some(1.0)),
        ];
        let flags =
            self.flags.0.iter().map(|(flag, value)| (flag.name, flag.control, Some(*value)));
        for (option, control, value) in values.into_iter().chain(flags) {
            if let Some(value) = value {
                settings.turn_on_effect_of(control);
                set(settings, option, control, value)?;
            }
        }
        self.apply_eq(settings)?;
        self.set.iter().for_each(|assignment| settings.turn_on_effect_of(assignment.control));
        if named.sidechain {
            apply_sidechain(settings);
        }
        self.apply_shared_options(settings)?;
        self.set
            .iter()
            .for_each(|assignment| settings.set_clamped(assignment.control, assignment.value));
        Ok(())
    }

    /// The bands given replace the preset's.
    fn apply_eq(&self, settings: &mut Settings) -> anyhow::Result<()> {
        let bands = EqBandIndex::all();
        if self.eq.len() > bands.len() {
            return Err(usage_error(format!(
                "--eq was given {} times: there are {} bands",
                self.eq.len(),
                bands.len()
            )));
        }
        if !self.eq.is_empty() {
            let controls = Control::all().filter(|control| control.info().group == Group::Eq);
            controls.for_each(|control| settings.set_clamped(control, control.info().default));
        }
        for (band, spec) in bands.zip(&self.eq) {
            for &(control, value) in &spec.values {
                set(settings, "eq", Control::Eq(band, control), value)?;
            }
        }
        Ok(())
    }

    fn apply_shared_options(&self, settings: &mut Settings) -> anyhow::Result<()> {
        use Control::*;
        let shared: [(_, _, &[_]); 3] = [
            ("attack", self.attack, &[GateAttackMs, CompressorAttackMs, TameAttackMs]),
            ("release", self.release, &[GateReleaseMs, CompressorReleaseMs, TameReleaseMs]),
            (
                "link",
                self.link,
                &[DenoiseLinkPercent, GateLinkPercent, CompressorLinkPercent, TameLinkPercent],
            ),
        ];
        for (option, value, controls) in shared {
            let Some(value) = value else { continue };
            let active: Vec<_> = controls
                .iter()
                .filter(|control| settings.is_active(control.info().group))
                .collect();
            if active.is_empty() {
                return Err(usage_error(format!(
                    "--{option} has nothing to act on: add --gate, --compress or --tame"
                )));
            }
            active.into_iter().try_for_each(|&control| set(settings, option, control, value))?;
        }
        Ok(())
    }
}

/// A profile file, or the profile of a recording.
fn load_profile(path: &Path) -> anyhow::Result<NoiseProfile> {
    let is_json = path.extension().is_some_and(|found| found.eq_ignore_ascii_case("json"));
    let context = || format!("cannot load the noise profile {}", path.display());
    let failure =
        match NoiseProfile::load(path) {
            Err(
                failure @ (LoadError::Encoding(_) | LoadError::TooLarge | LoadError::Malformed(_)),
            ) if path.is_file() => failure,
            loaded => return loaded.with_context(context),
        };
    match AudioReader::open(path) {
        Ok(reader) => {
            let whole_s = 0.0..f64::INFINITY;
            Ok(learn_profile(path, reader, TransformSettings::default(), whole_s)?.0)
        }
        Err(_) if is_json => Err(failure).with_context(context),
        Err(cause) => Err(cause).context(format!(
            "--profile takes a recording, or a profile from `fustft learn` ({failure})"
        )),
    }
}

fn preset_choices() -> String {
    let names: Vec<_> = FactoryPreset::ALL.iter().map(ToString::to_string).collect();
    format!("{} or a TOML file", names.join(", "))
}

fn load_preset(name: &Path) -> anyhow::Result<Preset> {
    if let Some(factory) = name.to_str().and_then(FactoryPreset::from_name) {
        return Ok(factory.preset());
    }
    if name.extension().is_none() && !name.exists() {
        return Err(usage_error(format!(
            "there is no preset \"{}\": use {}",
            name.display(),
            preset_choices()
        )));
    }
    Preset::load(name).with_context(|| format!("cannot load the preset {}", name.display()))
}

fn set(settings: &mut Settings, option: &str, control: Control, value: f32) -> anyhow::Result<()> {
    let info = control.info();
    let invalid = |_| {
        format!(
            "--{option}: {value} is not a valid {}: use {}",
            info.name.to_lowercase(),
            info.kind
        )
    };
    settings.set(control, value).map_err(invalid).map_err(usage_error)
}

/// Whether to name this control is to choose effects, in place of the `voice` preset.
fn replaces_default(control: Control) -> bool {
    let group = control.info().group;
    group != Group::Output && !group.flag().is_some_and(|flag| flag.is_repair)
}

/// A sidechain drives what the preset says; otherwise the compressor, or the gate if that alone is on.
fn apply_sidechain(settings: &mut Settings) {
    let keys = [Control::GateSidechain, Control::CompressorSidechain, Control::DebleedSidechain];
    if keys.iter().any(|&key| settings.is_on(key) && settings.is_active(key.info().group)) {
        return;
    }
    let is_gate_alone = settings.is_active(Group::Gate) && !settings.is_active(Group::Compressor);
    let key = if is_gate_alone { Control::GateSidechain } else { Control::CompressorSidechain };
    settings.turn_on_effect_of(key);
    settings.switch(key, true);
}
