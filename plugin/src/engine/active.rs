//! One activation of the plugin: its engine, changes of latency, the tail and sleep.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;

use super::matching::MatchedBypass;
use super::rebuilder::Rebuilder;
use super::running::{HostedEngine, Latency};
use crate::params::{Stream, Structure};
use crate::shared::Shared;

/// A host that restarts plugins has done so by then, and the sound is interrupted only once.
const RESTART_PATIENCE_S: f64 = 0.5;

pub struct Active {
    engine: Box<HostedEngine>,
    /// `None` if the system has no thread to spare. A new engine then needs a restart.
    rebuilder: Option<Rebuilder>,
    bypass: MatchedBypass,
    wanted: Structure,
    /// The rebuilder knows of `wanted`.
    has_asked: bool,
    renewal: Renewal,
}

/// How a new engine, and with it a new latency, comes into force.
enum Renewal {
    /// CLAP allows a new latency only during activation. If the host plays on without one, the new
    /// engine takes over at the old latency, provided that it needs no more.
    Restart { is_requested: bool, patience_samples: usize },
    /// VST3 hosts need not reactivate a plugin when told of a new latency.
    Swap { may_wait: bool },
}

impl Active {
    /// `None` if the sound has to pass through.
    pub fn start(
        shared: &Arc<Shared>,
        stream: Stream,
        mode: ProcessMode,
        api: PluginApi,
    ) -> Option<Self> {
        shared.session().set_stream(stream);
        let bypass = MatchedBypass::new(stream.rate_hz, stream.channels);
        let engine = HostedEngine::build(shared, Latency::Free)?;
        let wanted = *engine.structure();
        let is_clap = api == PluginApi::Clap;
        let latency =
            if is_clap { Latency::Fixed(engine.latency_samples()) } else { Latency::Free };
        let rebuilder = Rebuilder::start(shared, wanted, latency).ok();
        let renewal = if is_clap || rebuilder.is_none() {
            let patience_samples = (RESTART_PATIENCE_S * stream.rate_hz) as usize;
            Renewal::Restart { is_requested: false, patience_samples }
        } else {
            Renewal::Swap { may_wait: mode == ProcessMode::Offline }
        };
        let active = Self { engine, rebuilder, bypass, wanted, has_asked: true, renewal };
        active.publish_tail(shared);
        Some(active)
    }

    pub fn end(self, shared: &Shared) {
        drop(self.rebuilder);
        self.engine.retire(shared);
        shared.status.tail_samples.store(0, Relaxed);
        shared.status.is_restart_ignored.store(false, Relaxed);
    }

    pub fn latency_samples(&self) -> u32 {
        self.engine.latency_samples()
    }

    pub fn reset(&mut self) {
        self.engine.reset();
    }

    pub fn process<P: Plugin>(
        &mut self,
        block: &mut [&mut [f32]],
        key: &[&mut [f32]],
        shared: &Shared,
        host: &impl ProcessContext<P>,
    ) -> ProcessStatus {
        self.follow_structure(block.first().map_or(0, |samples| samples.len()), shared, host);
        let Self { engine, bypass, .. } = self;
        engine.follow_transport(host.transport().playing);
        if engine.follow_parameters(shared, |settings| bypass.follow(settings, shared)) {
            #[cfg(patched)]
            host.mark_state_changed();
        }
        bypass.hear_input(block);
        engine.process(block, key);
        engine.report_learning(shared);
        bypass.hear_output(block, shared);

        self.publish_tail(shared);
        // Unpatched, nice-plug would report no tail once the plugin may sleep.
        let is_busy = !self.has_asked || shared.is_learning() || cfg!(not(patched));
        match self.engine.tail_samples() {
            Some(_) if self.engine.has_died_away() && !is_busy => ProcessStatus::Normal,
            Some(samples) => ProcessStatus::Tail(samples),
            None => ProcessStatus::KeepAlive,
        }
    }

    fn publish_tail(&self, shared: &Shared) {
        shared.status.tail_samples.store(self.engine.tail_samples().unwrap_or(u32::MAX), Relaxed);
    }

    fn follow_structure<P: Plugin>(
        &mut self,
        block_samples: usize,
        shared: &Shared,
        host: &impl ProcessContext<P>,
    ) {
        let Self { engine, rebuilder, wanted, has_asked, renewal, .. } = self;
        if shared.params.transform.changed.take() {
            *wanted = shared.params.structure();
            *has_asked = wanted == engine.structure();
            shared.params.effects_changed.raise();
        }
        let mut has_come = rebuilder.as_mut().is_some_and(|rebuilder| rebuilder.swap(engine));
        if let Renewal::Restart { is_requested, patience_samples } = renewal {
            if (has_come || !*has_asked) && !std::mem::replace(is_requested, true) {
                // From the audio thread only: asked from another, Qtractor deletes the plugin's automation.
                host.request_restart();
            } else if *is_requested {
                *patience_samples = patience_samples.saturating_sub(block_samples);
                shared.status.is_restart_ignored.store(*patience_samples == 0, Relaxed);
            }
        }
        let Some(rebuilder) = rebuilder else { return };
        let is_patient = matches!(renewal, Renewal::Restart { patience_samples: 1.., .. });
        if !is_patient && !std::mem::replace(has_asked, true) {
            rebuilder.ask();
        }
        if let Renewal::Swap { may_wait } = renewal {
            if *may_wait && wanted != engine.structure() {
                has_come = rebuilder.wait_for(engine, shared);
                *may_wait = has_come;
            }
            if has_come && wanted == engine.structure() {
                // Usually the host knows this value by now, and is not told again.
                host.set_latency_samples(engine.latency_samples());
            }
        }
    }
}
