//! The names, ids and channel layouts under which hosts know the plugin. Songs store the ids.
//!
//! nice-plug's VST3 wrapper can read a null pointer when a mono sidechain is left unconnected.
//! So the main VST3 class has no sidechain, and a second class offers one in stereo only.

use nice_plug::prelude::*;

use crate::params;
use crate::plugin::Fustft;

/// What differs between the entries in a host's plugin list.
pub trait Class: Send + 'static {
    const NAME: &'static str = "FUSTFT";
    const LAYOUTS: &'static [AudioIOLayout];
}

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

const STEREO_WITH_SIDECHAIN: AudioIOLayout = layout("Stereo", 2, &[new_nonzero_u32(2)]);
const MONO_WITH_SIDECHAIN: AudioIOLayout = layout("Mono", 1, &[new_nonzero_u32(1)]);
const VST3_CATEGORIES: &[Vst3SubCategory] = &[
    Vst3SubCategory::Fx,
    Vst3SubCategory::Restoration,
    Vst3SubCategory::Eq,
    Vst3SubCategory::Dynamics,
];

pub struct WithSidechain;

impl Class for WithSidechain {
    const LAYOUTS: &'static [AudioIOLayout] = &[STEREO_WITH_SIDECHAIN, MONO_WITH_SIDECHAIN];
}

impl ClapPlugin for Fustft<WithSidechain> {
    const CLAP_ID: &'static str = "org.fustft.fustft";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Removes noise, shapes and compresses sound frequency by frequency");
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
        let parameters: Vec<&params::Parameter> = self.params.effects().map(|(_, p)| p).collect();
        context.add_section("Effects", |section| {
            for group in parameters.chunk_by(|a, b| a.group == b.group) {
                section.add_page(group[0].group_name(), |page| {
                    group.iter().for_each(|parameter| parameter.add_to(page));
                });
            }
        });
    }
}

pub struct WithoutSidechain;

impl Class for WithoutSidechain {
    const LAYOUTS: &'static [AudioIOLayout] = &[layout("Stereo", 2, &[]), layout("Mono", 1, &[])];
}

impl Vst3Plugin for Fustft<WithoutSidechain> {
    const VST3_CLASS_ID: [u8; 16] = *b"FUSTFT.Spectral1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = VST3_CATEGORIES;
}

pub struct WithStereoSidechain;

impl Class for WithStereoSidechain {
    const NAME: &'static str = "FUSTFT Sidechain";
    const LAYOUTS: &'static [AudioIOLayout] = &[STEREO_WITH_SIDECHAIN];
}

impl Vst3Plugin for Fustft<WithStereoSidechain> {
    const VST3_CLASS_ID: [u8; 16] = *b"FUSTFT.Sidechain";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = VST3_CATEGORIES;
}
