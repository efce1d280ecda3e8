//! The library's processor, as the audio thread holds it, and its links to the other threads.

mod bypass;
mod peaks;
mod rebuilder;
mod session;

pub use peaks::Peaks;
pub use rebuilder::Rebuilder;
pub use session::Session;

use std::array;
use std::ops::Range;

use fustft::{Chain, ChainHandle, ConfigError, Control, Processor, Settings, StreamConfig};

use crate::params::{PluginParams, TransformChoice};
use bypass::{Bypass, LONGEST_BLOCK};

const MOST_CHANNELS: usize = 2;

/// What the host decides.
#[derive(Clone, Copy)]
pub struct Stream {
    pub rate_hz: f64,
    pub channels: usize,
    pub sidechain_channels: usize,
}

/// Building and dropping an engine allocates. `process` and `reset` are real-time safe.
pub struct Engine {
    processor: Processor<Chain>,
    bypass: Bypass,
    is_bypassed: bool,
    choice: TransformChoice,
    /// No audio has passed since the last reset.
    is_at_rest: bool,
}

impl Engine {
    /// Builds for the present parameters, and links the session to the result.
    ///
    /// Advanced settings that cannot work together give way to the plain mode, so that the track
    /// keeps playing, and the editor says why.
    pub fn build(params: &PluginParams, stream: Stream) -> Result<Box<Self>, ConfigError> {
        let (choice, settings) = (params.transform.choice(), params.settings());
        let (built, refusal) = match assemble(choice, stream, &settings) {
            Ok(built) => (Ok(built), None),
            Err(error) => (assemble(choice.mode_alone(), stream, &settings), Some(error)),
        };
        let (processor, handle) = built.inspect_err(|error| params.session().refuse(error))?;
        params.session().link(handle, *processor.config(), refusal);
        let bypass = Bypass::new(processor.config());
        Ok(Box::new(Self { processor, bypass, is_bypassed: false, choice, is_at_rest: true }))
    }

    pub fn process(&mut self, params: &PluginParams, block: &mut [&mut [f32]], key: &[&mut [f32]]) {
        if params.take_change() || self.is_at_rest {
            let mut settings = params.settings();
            self.is_bypassed = settings.is_on(Control::Bypass);
            settings.switch(Control::Bypass, false);
            self.processor.effect_mut().set_settings(&settings);
        }
        if std::mem::take(&mut self.is_at_rest) {
            // Hosts send the values for a new position with its first block. Gliding to them from
            // wherever playback last stopped would make every bounce start differently.
            self.processor.reset();
            self.bypass.reset(self.is_bypassed);
        }
        params.input_peaks.measure(block);
        let length = block.iter().map(|channel| channel.len()).min().unwrap_or(0);
        for start in (0..length).step_by(LONGEST_BLOCK) {
            self.process_span(block, key, start..length.min(start + LONGEST_BLOCK));
        }
        params.output_peaks.measure(block);
    }

    fn process_span(&mut self, block: &mut [&mut [f32]], key: &[&mut [f32]], span: Range<usize>) {
        let channels = block.len().min(MOST_CHANNELS);
        let mut parts = block.iter_mut().map(|channel| &mut channel[span.clone()]);
        let mut parts: [_; MOST_CHANNELS] = array::from_fn(|_| parts.next().unwrap_or_default());
        // An unconnected sidechain can be of any length. What is missing counts as silence.
        let key: [&[f32]; MOST_CHANNELS] = array::from_fn(|index| {
            key.get(index).and_then(|all| all.get(span.start..)).unwrap_or_default()
        });
        self.bypass.around(self.is_bypassed, &mut parts[..channels], |parts| {
            self.processor.process_with_sidechain(parts, &key);
        });
    }

    /// Takes effect with the next block.
    pub fn reset(&mut self) {
        self.is_at_rest = true;
    }

    /// Ends the engine off the audio thread, and keeps any noise that it was learning.
    pub fn retire(mut self: Box<Self>, params: &PluginParams) {
        let mut settings = *self.processor.effect().settings();
        settings.switch(Control::DenoiseLearn, false);
        self.processor.effect_mut().set_settings(&settings);
        params.session().unlink();
    }

    /// The transform parameters that this engine was built for.
    pub fn choice(&self) -> TransformChoice {
        self.choice
    }

    pub fn latency_samples(&self) -> u32 {
        self.processor.latency_samples() as u32
    }

    /// How long sound can go on after the input ends, or `None` while a freeze sustains it.
    pub fn tail_samples(&self) -> Option<u32> {
        // An edit spreads a sample over a window, and the inverse rings for up to three more.
        let spread = 4 * self.processor.config().transform().window_length() as u32;
        let chain = self.processor.effect();
        let is_frozen = chain.is_frozen() || chain.settings().is_on(Control::FreezeHold);
        (!is_frozen || self.is_bypassed).then(|| self.latency_samples() + spread)
    }
}

fn assemble(
    choice: TransformChoice,
    stream: Stream,
    settings: &Settings,
) -> Result<(Processor<Chain>, ChainHandle), ConfigError> {
    let config: StreamConfig = choice
        .settings(stream.rate_hz)
        .stream_config(stream.rate_hz, stream.channels)?
        .with_sidechain(stream.sidechain_channels)?;
    let (chain, handle) = Chain::new(&config, settings);
    Ok((Processor::new(&config, chain)?, handle))
}
