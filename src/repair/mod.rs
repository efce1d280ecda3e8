//! Effects on samples that undo faults of a recording, before the spectral stage. Each leaves sound without its fault alone.

mod algebra;
mod declick;
mod declip;
mod dehum;
mod depop;
#[cfg(feature = "io")]
mod inspector;
mod lanes;
mod predictor;

use crate::effects::SampleEffect;
use crate::settings::Settings;
use crate::stream::StreamConfig;
#[cfg(feature = "io")]
pub(crate) use inspector::Inspector;
use lanes::Lanes;

pub(crate) fn declip(config: &StreamConfig, _: &Settings) -> Box<dyn SampleEffect> {
    Box::new(Lanes::<declip::Declip>::new(config.sample_rate_hz(), config.channels()))
}

pub(crate) fn declick(config: &StreamConfig, _: &Settings) -> Box<dyn SampleEffect> {
    Box::new(Lanes::<declick::Declick>::new(config.sample_rate_hz(), config.channels()))
}

pub(crate) fn dehum(config: &StreamConfig, _: &Settings) -> Box<dyn SampleEffect> {
    Box::new(dehum::Dehum::new(config.sample_rate_hz(), config.channels()))
}

pub(crate) fn depop(config: &StreamConfig, _: &Settings) -> Box<dyn SampleEffect> {
    Box::new(depop::Depop::new(config.sample_rate_hz(), config.channels()))
}
