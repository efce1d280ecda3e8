//! The plugin's life in a host: activation, resets and processing.

use std::marker::PhantomData;
use std::sync::Arc;

use nice_plug::prelude::*;

use crate::editor;
use crate::engine::Active;
use crate::params::Stream;
use crate::shared::Shared;
use crate::state;

/// What differs between the entries in a host's plugin list.
pub trait Class: Send + 'static {
    const NAME: &'static str = "FUSTFT";
    const LAYOUTS: &'static [AudioIOLayout];
}

pub struct Fustft<C> {
    pub shared: Arc<Shared>,
    /// `None` while inactive, or passing the sound through.
    active: Option<Active>,
    /// nice-plug answers CLAP's `start_processing` with a reset. Some hosts stop and start around
    /// every block, and no sound would ever get through the latency.
    next_reset_is_a_start: bool,
    class: PhantomData<C>,
}

impl<C> Default for Fustft<C> {
    fn default() -> Self {
        Self {
            shared: Arc::default(),
            active: None,
            next_reset_is_a_start: false,
            class: PhantomData,
        }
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
        self.shared.clone()
    }

    fn editor(&mut self, _executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(editor::Window::new(self.shared.clone()))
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
        let stream = Stream {
            rate_hz: buffers.sample_rate.into(),
            channels: layout.main_output_channels.map_or(0, NonZeroU32::get) as usize,
            sidechain_channels: layout.aux_input_ports.first().map_or(0, |n| n.get() as usize),
        };
        self.active =
            Active::start(&self.shared, stream, buffers.process_mode, context.plugin_api());
        context.set_latency_samples(self.active.as_ref().map_or(0, Active::latency_samples));
        true
    }

    fn deactivate(&mut self) {
        self.next_reset_is_a_start = false;
        self.active.take().into_iter().for_each(|active| active.end(&self.shared));
    }

    /// Only CLAP has this.
    fn stop_processing(&mut self) {
        self.next_reset_is_a_start = true;
    }

    /// If the host resets while stopped, that is passed over here and its start resets instead.
    fn reset(&mut self) {
        if !std::mem::take(&mut self.next_reset_is_a_start)
            && let Some(active) = &mut self.active
        {
            active.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        auxiliary: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (shared, block) = (&*self.shared, buffer.as_slice());
        shared.levels.measure_input(block);
        let status = if let Some(active) = &mut self.active {
            let key = auxiliary.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
            active.process(block, key, shared, context)
        } else {
            // What is not a number would poison the plugins after this one, and subnormals would slow them.
            let samples = block.iter_mut().flat_map(|channel| channel.iter_mut());
            samples.filter(|sample| !sample.is_normal()).for_each(|sample| *sample = 0.0);
            ProcessStatus::Normal
        };
        shared.levels.measure_output(block);
        status
    }
}
