//! Names that earlier releases made public, as thin wrappers. Nothing of ours uses them.
#![allow(deprecated)]

use std::sync::mpsc::{Receiver, Sender, channel};

use crate::effects::{
    Activity, BeatListener, EncodedFrames, NetworkAhead, SpectralEffects, SpectralHandle,
};
use crate::engine::spectral_effects;
use crate::stream::NewestHop;
use crate::transform::Planes;
use crate::{
    Complex, ConfigError, Control, DenoiseMethod, Effect, Frame, MailboxReceiver, MailboxSender,
    NoiseProfile, Sample, Settings, Spectrum, StreamConfig, mailbox,
};

const LEAST_MUSIC_MS: f32 = 1500.0;

/// The spectral effects and the output stage as one [`Effect`], without the repairs and the leveller.
///
/// In the two short modes its equaliser resolves the bass only as a [`Processor`](crate::Processor)'s first effect.
/// Only [`new`](Self::new) allocates, and nothing locks or waits.
#[deprecated(
    since = "0.4.0",
    note = "use `Engine`; `EngineBuilder::effect` adds effects of your own"
)]
pub struct Chain {
    effects: SpectralEffects,
    settings: MailboxReceiver<Settings>,
    encoded: Option<Receiver<EncodedFrames>>,
    dry: Planes<Complex<f64>>,
    power: Planes<f32>,
    beat: BeatListener,
    /// The frames that the network has heard, and those of them that were music alone.
    heard_frames: [u64; 2],
}

/// Controls a [`Chain`] from another thread, as an [`EngineHandle`](crate::EngineHandle) does an engine.
#[deprecated(since = "0.4.0", note = "use `EngineHandle`")]
pub struct ChainHandle(SpectralHandle, MailboxSender<Settings>);

#[doc(hidden)]
#[deprecated(since = "0.4.0", note = "`render` shares the work among cores")]
pub struct Scout<T: Sample>(NetworkAhead<T>, Sender<EncodedFrames>);

impl Chain {
    /// A chain for this stream, and a handle to control it from another thread.
    pub fn new(config: &StreamConfig, settings: &Settings) -> (Self, ChainHandle) {
        let ((effects, handle), (sender, settings)) =
            (spectral_effects(config, settings), mailbox(settings));
        let (power, beat) = (effects.grid.planes(), BeatListener::new(&effects.grid));
        let dry = Planes::new(config.channels(), config.transform().bins());
        (
            Self { effects, settings, encoded: None, dry, power, beat, heard_frames: [0; 2] },
            ChainHandle(handle, sender),
        )
    }

    /// The settings that the chain has received last.
    pub fn settings(&self) -> &Settings {
        self.effects.settings()
    }

    /// Changes the settings from the thread that runs the chain.
    pub fn set_settings(&mut self, settings: &Settings) {
        self.effects.set_settings(settings);
    }

    /// Whether a frozen sound is playing, so that the output goes on without any input.
    pub fn is_frozen(&self) -> bool {
        self.effects.is_frozen()
    }

    /// Whether the neural denoiser has been given plenty of music without speech since the last reset.
    pub fn sounds_like_music(&self) -> bool {
        let [all, music] = self.heard_frames;
        self.beat.has_beat()
            || music as f32 * self.effects.grid.hop_ms >= LEAST_MUSIC_MS && 4 * music >= all
    }

    #[doc(hidden)]
    pub fn split_off_scout<T: Sample>(&mut self) -> Option<Scout<T>> {
        self.receive_settings();
        let (has_profile, config, settings) =
            (self.effects.receive_profile(), self.effects.grid.config, self.settings());
        let is_neural =
            DenoiseMethod::in_effect(&config, settings, has_profile) == DenoiseMethod::Neural;
        let runs = is_neural && settings.is_on(Control::DenoiseEnabled)
            || settings.is_on(Control::DereverbEnabled);
        let (network, (sender, receiver)) =
            (runs.then(|| NetworkAhead::new(&config, settings))??, channel());
        self.encoded = Some(receiver);
        Some(Scout(network, sender))
    }

    fn receive_settings(&mut self) {
        if let Some(settings) = self.settings.receive() {
            self.effects.set_settings(settings);
        }
    }
}

impl<T: Sample> Effect<T> for Chain {
    fn prepare(&mut self, config: &StreamConfig) -> Result<(), ConfigError> {
        let essentials = |it: &StreamConfig| {
            (it.sample_rate_hz(), it.channels(), it.transform(), it.synthesis_window())
        };
        (essentials(config) == essentials(&self.effects.grid.config))
            .then_some(())
            .ok_or(ConfigError::EffectMismatch)
    }

    fn hear_newest(&mut self, newest: &NewestHop<T>) {
        self.receive_settings();
        self.effects.hear_newest(newest);
    }

    fn process(&mut self, frame: &mut Frame<T>) {
        if !self.effects.grid.fits(frame) {
            return;
        }
        self.receive_settings();
        while let Some(receiver) = &self.encoded
            && let Some(encoded) = self.effects.supply().filter(|it| it.is_used_up())
            && let Ok(next) = receiver.try_recv()
        {
            *encoded = next;
        }
        if let Some(Activity { voice, music }) = self.effects.activity() {
            self.heard_frames[0] += 1;
            self.heard_frames[1] += u64::from(music > 0.7 && voice < 0.5);
            self.effects.grid.measure_frame(frame, &mut self.power);
            self.beat.listen(frame.index(), &self.power, voice);
        }
        for (channel, dry) in self.dry.iter_mut().enumerate() {
            let bins = dry.iter_mut().zip(frame.channel(channel));
            bins.for_each(|(dry, bin)| *dry = Complex::new(bin.re.as_f64(), bin.im.as_f64()));
        }
        self.effects.process(frame);
        let mix = self.effects.mix();
        let (dry_gain, wet_gain) = (f64::from(mix.dry), T::cast(mix.wet.into()));
        for (channel, dry) in self.dry.iter().enumerate() {
            for (bin, dry) in frame.channel_mut(channel).iter_mut().zip(dry.iter()) {
                *bin = *bin * wet_gain
                    + Complex::new(T::cast(dry_gain * dry.re), T::cast(dry_gain * dry.im));
            }
        }
    }

    fn reset(&mut self) {
        Effect::<T>::reset(&mut self.effects);
        self.beat.reset();
        self.heard_frames = [0; 2];
    }

    fn uses_sidechain(&self) -> bool {
        Effect::<T>::uses_sidechain(&self.effects)
    }
}

#[allow(missing_docs, reason = "each is as in EngineHandle")]
impl ChainHandle {
    pub fn set_settings(&mut self, settings: &Settings) {
        self.1.send(*settings);
    }

    pub fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.0.set_profile(profile);
    }

    pub fn take_learned_profile(&mut self) -> Option<NoiseProfile> {
        self.0.take_learned_profile()
    }

    pub fn watch_spectrum(&self, is_watched: bool) {
        self.0.watch_spectrum(is_watched);
    }

    pub fn spectrum(&mut self) -> &Spectrum {
        self.0.spectrum()
    }
}

impl<T: Sample> Scout<T> {
    pub fn push(&mut self, block: &[impl AsRef<[T]>]) {
        // If the chain is gone, nobody needs them.
        let _ = self.1.send(self.0.encode(block, |_, _, _| {}));
    }
}
