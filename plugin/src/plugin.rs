//! The plugin's life in a host: activation, processing and changes of latency.

use std::marker::PhantomData;
use std::sync::Arc;

use nice_plug::prelude::*;

use crate::classes::Class;
use crate::editor;
use crate::engine::{Engine, Rebuilder, Stream};
use crate::params::PluginParams;
use crate::state;

pub struct Fustft<C> {
    pub params: Arc<PluginParams>,
    active: Option<Active>,
    /// How many activations in a row were for rendering offline.
    offline_activations: u32,
    class: PhantomData<C>,
}

struct Active {
    engine: Box<Engine>,
    renewal: Renewal,
}

/// How a new transform, and with it a new latency, comes into force.
enum Renewal {
    /// CLAP allows a new latency only during activation, so the old engine plays until then.
    Restart { requested: bool },
    /// VST3 hosts need not reactivate a plugin when told of a new latency.
    Swap(Rebuilder),
}

impl<C> Default for Fustft<C> {
    fn default() -> Self {
        Self { params: Arc::default(), active: None, offline_activations: 0, class: PhantomData }
    }
}

impl<C: Class> Plugin for Fustft<C> {
    const NAME: &'static str = C::NAME;
    const VENDOR: &'static str = "FUSTFT";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = C::LAYOUTS;
    /// Without this, automation would sound different at another block size, as in a bounce.
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// Room for a hundred lanes of dense automation in one long block.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = editor::Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        editor::create(self.params.clone())
    }

    fn filter_state(state: &mut PluginState) {
        state::repair(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        buffers: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.deactivate();
        self.offline_activations = match buffers.process_mode {
            ProcessMode::Offline => self.offline_activations.saturating_add(1),
            _ => 0,
        };
        let stream = Stream {
            rate_hz: buffers.sample_rate.into(),
            channels: layout.main_output_channels.map_or(0, NonZeroU32::get) as usize,
            sidechain_channels: layout.aux_input_ports.first().map_or(0, |n| n.get() as usize),
        };
        let engine = match Engine::build(&self.params, stream) {
            Ok(engine) => engine,
            Err(error) => {
                nice_error!("cannot start: {error}");
                return false;
            }
        };
        let renewal = match context.plugin_api() {
            PluginApi::Clap => Renewal::Restart { requested: false },
            _ => Rebuilder::start(self.params.clone(), stream, engine.choice())
                .map_or(Renewal::Restart { requested: false }, Renewal::Swap),
        };
        context.set_latency_samples(engine.latency_samples());
        self.active = Some(Active { engine, renewal });
        true
    }

    fn deactivate(&mut self) {
        if let Some(Active { engine, renewal }) = self.active.take() {
            drop(renewal);
            engine.retire(&self.params);
        }
    }

    fn reset(&mut self) {
        if let Some(active) = &mut self.active {
            active.engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        auxiliary: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(Active { engine, renewal }) = &mut self.active else {
            return ProcessStatus::Normal;
        };
        let choice = self.params.transform.choice();
        match renewal {
            Renewal::Restart { requested } => {
                if choice != engine.choice() && !std::mem::replace(requested, true) {
                    context.request_restart();
                }
            }
            Renewal::Swap(rebuilder) => {
                rebuilder.renew(engine, choice);
                // nice-plug reports a VST3 host's mode one activation late, so a single "offline"
                // is most likely playback after a bounce, where waiting is not allowed.
                if self.offline_activations > 1 && !rebuilder.wait_for(engine, &self.params) {
                    self.offline_activations = 0;
                }
                // The host hears of this only when the value changes.
                context.set_latency_samples(engine.latency_samples());
            }
        }

        let sidechain = auxiliary.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        engine.process(&self.params, buffer.as_slice(), sidechain);
        engine.tail_samples().map_or(ProcessStatus::KeepAlive, ProcessStatus::Tail)
    }
}
