//! The names, ids and channel layouts under which hosts know the plugin. Projects store the ids.

use nice_plug::prelude::*;

use crate::params::{Parameter, Role};
use crate::plugin::{Class, Fustft};
use crate::shared::MOST_CHANNELS;

const fn layout(
    name: &'static str,
    channels: u32,
    sidechain: &'static [NonZeroU32],
) -> AudioIOLayout {
    let aux_inputs: &[&str] = if sidechain.is_empty() { &[] } else { &["Sidechain"] };
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        aux_input_ports: sidechain,
        aux_output_ports: &[],
        names: PortNames { layout: Some(name), aux_inputs, ..PortNames::const_default() },
    }
}

const ONE: &[NonZeroU32] = &[new_nonzero_u32(1)];
const TWO: &[NonZeroU32] = &[new_nonzero_u32(2)];
const STEREO: AudioIOLayout = layout("Stereo", 2, TWO);
const MONO: AudioIOLayout = layout("Mono", 1, ONE);
const STEREO_WITH_MONO_KEY: AudioIOLayout = layout("Stereo, mono sidechain", 2, ONE);
const MONO_WITH_STEREO_KEY: AudioIOLayout = layout("Mono, stereo sidechain", 1, TWO);
/// Hosts store a CLAP's layout by its place, so mono and stereo stay first.
const LAYOUTS: [AudioIOLayout; MOST_CHANNELS + 2] = [
    STEREO,
    MONO,
    layout("3 channels", 3, TWO),
    layout("4 channels", 4, TWO),
    layout("5 channels", 5, TWO),
    layout("6 channels", 6, TWO),
    layout("7 channels", 7, TWO),
    layout("8 channels", 8, TWO),
    STEREO_WITH_MONO_KEY,
    MONO_WITH_STEREO_KEY,
];
const VST3_CATEGORIES: &[Vst3SubCategory] = &[
    Vst3SubCategory::Fx,
    Vst3SubCategory::Restoration,
    Vst3SubCategory::Eq,
    Vst3SubCategory::Dynamics,
];

pub struct Clap;

impl Class for Clap {
    const LAYOUTS: &'static [AudioIOLayout] = LAYOUTS.split_at(MOST_CHANNELS).0;
}

impl ClapPlugin for Fustft<Clap> {
    const CLAP_ID: &'static str = "org.fustft.fustft";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Repairs, denoises, shapes, compresses and levels sound");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Restoration,
        ClapFeature::Equalizer,
        ClapFeature::Compressor,
        ClapFeature::Gate,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];

    /// One page of a hardware controller for each effect and EQ band.
    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let parameters: Vec<&Parameter> = self
            .shared
            .params
            .effects()
            .map(|(_, p)| p)
            .filter(|p| p.role != Role::Structural)
            .collect();
        context.add_section("Effects", |section| {
            for group in parameters.chunk_by(|a, b| a.group == b.group) {
                section.add_page(group[0].group_name(), |page| {
                    group.iter().for_each(|parameter| parameter.add_to(page));
                });
            }
        });
    }
}

pub struct Vst3;

impl Class for Vst3 {
    const LAYOUTS: &'static [AudioIOLayout] = if cfg!(patched) {
        &LAYOUTS
    } else {
        // Unpatched, nice-plug crashes a host that leaves a mono sidechain unconnected.
        &[layout("Stereo", 2, &[]), layout("Mono", 1, &[])]
    };
}

impl Vst3Plugin for Fustft<Vst3> {
    const VST3_CLASS_ID: [u8; 16] = *b"FUSTFT.Spectral1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = VST3_CATEGORIES;
}

/// For projects from when the main VST3 class had no sidechain.
pub struct Vst3Sidechain;

impl Class for Vst3Sidechain {
    const NAME: &'static str = "FUSTFT Sidechain";
    const LAYOUTS: &'static [AudioIOLayout] = &[STEREO, STEREO_WITH_MONO_KEY];
}

impl Vst3Plugin for Fustft<Vst3Sidechain> {
    const VST3_CLASS_ID: [u8; 16] = *b"FUSTFT.Sidechain";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = VST3_CATEGORIES;
}
