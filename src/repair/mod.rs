//! Effects on samples that undo faults of a recording, before the spectral stage. Each leaves sound without its fault alone.
//!
//! Declip and declick fit an all-pole `predictor` to a window of the sound, which `lanes` moves along. Dehum follows
//! the harmonics of the mains, and depop watches the bass. The `inspector` tries them, to tell what a recording needs.

mod algebra;
mod declick;
mod declip;
mod dehum;
mod depop;
mod inspector;
mod lanes;
mod predictor;

use crate::effects::SampleStage;
pub(crate) use inspector::Inspector;
use lanes::{LaneRepair, Lanes};

pub(crate) const DECLIP: SampleStage = in_lanes::<declip::Declip>();
pub(crate) const DECLICK: SampleStage = in_lanes::<declick::Declick>();
pub(crate) const DEHUM: SampleStage = SampleStage {
    make: |config, _| Box::new(dehum::Dehum::new(config.sample_rate_hz(), config.channels())),
    latency_samples: |_, _| 0,
};
pub(crate) const DEPOP: SampleStage = SampleStage {
    make: |config, _| Box::new(depop::Depop::new(config.sample_rate_hz(), config.channels())),
    latency_samples: |rate_hz, _| depop::latency_samples(rate_hz),
};

const fn in_lanes<R: LaneRepair + 'static>() -> SampleStage {
    SampleStage {
        make: |config, _| Box::new(Lanes::<R>::new(config.sample_rate_hz(), config.channels())),
        latency_samples: |rate_hz, _| Lanes::<R>::latency_at(rate_hz),
    }
}
