//! A recording's three parts, made from a preset and joined.

use super::chunk::{Cutter, append};
use super::finish::Finish;
use super::hum::TwoWayDehum;
use super::level::PlannedLeveller;
use super::look_ahead::LookAhead;
use super::observations::{Loss, Observations};
use super::spectral::Spectral;
use crate::dsp::Steps;
use crate::effects::NetworkAhead;
use crate::engine::{EngineBuilder, Output, Rack, SPAN_SAMPLES, SignalPath, repairs};
use crate::offline::OfflineError;
use crate::settings::{Control, Group, Preset};
use crate::stream::StreamConfig;
use crate::transform::{ConfigError, Sample};

const LONGEST_PREVIEW_S: f64 = 300.0;
const PREVIEW_STEP: usize = 8192;

#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) enum Method {
    #[default]
    LookAhead,
    /// The engine alone, as a host runs it.
    RealTime,
    /// The whole-signal inverse, which keeps no music.
    Exact,
}

/// Processes a whole recording, as `fustft render` does. The output is in time with the input, and as long.
///
/// It looks up to 23 s ahead, so the output comes later than the input, and the last of it from
/// [`finish`](Self::finish). Memory does not grow with the length, and the result does not depend on the blocks.
///
/// ```
/// use fustft::{FactoryPreset, recording::Recording};
///
/// let mut recording = Recording::builder(&FactoryPreset::Podcast.preset(), 16_000.0, 1).build()?;
/// let early = recording.push(&[vec![0.0; 16_000]]);
/// let (late, observations) = recording.finish();
/// assert_eq!(early[0].len() + late[0].len(), 16_000);
/// observations.losses.iter().for_each(|loss| eprintln!("{loss}"));
/// # Ok::<(), fustft::ConfigError>(())
/// ```
pub struct Recording(Parts<f32>);

impl Recording {
    /// Starts on a recording of 1 to 64 channels at 8 to 384 kHz.
    pub fn builder(preset: &Preset, sample_rate_hz: f64, channels: usize) -> RecordingBuilder {
        RecordingBuilder::new(preset, preset.transform.stream_config(sample_rate_hz, channels))
    }

    /// Lets debleed and auto EQ learn from the recording beforehand, so that they are right from its first word.
    /// Before the first [`push`](Self::push), give it blocks from the start until it says that it has heard enough.
    pub fn preview(&mut self, block: &[impl AsRef<[f32]>]) -> bool {
        self.0.preview(block, &[] as &[&[f32]])
    }

    /// Takes a planar block of any length, and gives as much of the result as is ready, a vector for each channel.
    pub fn push(&mut self, block: &[impl AsRef<[f32]>]) -> Vec<Vec<f32>> {
        self.0.push(block, &[] as &[&[f32]])
    }

    /// Gives the rest of the result.
    pub fn finish(self) -> (Vec<Vec<f32>>, Observations) {
        self.0.finish().expect("only the whole-signal inverse can fail")
    }
}

/// Builds a [`Recording`].
#[derive(Clone)]
#[must_use]
pub struct RecordingBuilder {
    preset: Preset,
    config: Result<StreamConfig, ConfigError>,
    keeps_music: bool,
    pub(crate) method: Method,
    /// A WAV channel mask.
    pub(crate) speakers: Option<u32>,
    pub(crate) freeze_at_s: Option<f64>,
    /// The engine is called with blocks of this size, as a host would call it.
    pub(crate) host_frames: Option<usize>,
}

impl RecordingBuilder {
    pub(crate) fn new(preset: &Preset, config: Result<StreamConfig, ConfigError>) -> Self {
        let (preset, method) = (preset.clone(), Method::default());
        Self {
            preset,
            config,
            keeps_music: true,
            method,
            speakers: None,
            freeze_at_s: None,
            host_frames: None,
        }
    }

    /// Whether the neural denoiser, dereverb and the repairs stay off stretches of music without speech, as they
    /// do by default.
    pub fn keep_music(self, keeps_music: bool) -> Self {
        Self { keeps_music, ..self }
    }

    /// Fails where an [`Engine`](crate::Engine) would.
    pub fn build(self) -> Result<Recording, ConfigError> {
        self.parts().map(Recording)
    }

    pub(crate) fn parts<T: Sample>(&self) -> Result<Parts<T>, ConfigError> {
        let (config, settings) = (self.config.clone()?, &self.preset.settings);
        let (rate_hz, channels) = (config.sample_rate_hz(), config.channels());
        let is_split = self.method != Method::RealTime;
        let mut rest = self.preset.clone();
        let mut ahead = Vec::new();
        if is_split {
            ahead.extend(repairs(&config, settings, |it| {
                settings.is_on(it) && it != Control::DehumEnabled
            }));
            let output = Control::all().filter(|control| control.info().group == Group::Output);
            for control in ahead
                .iter()
                .filter_map(|(switch, _)| *switch)
                .chain([Control::DehumEnabled, Control::LevelEnabled])
                .chain(output)
            {
                rest.settings.set_clamped(control, control.info().default);
            }
        }
        let ahead = Rack::new(&config, ahead.into_iter())?;
        let lead_samples = ahead.latency_samples();
        let builder = EngineBuilder::new(&rest, rate_hz, channels).stream(&config);
        let freeze_at_s = self.freeze_at_s.map(|seconds| seconds + lead_samples as f64 / rate_hz);
        let builder = freeze_at_s.into_iter().fold(builder, EngineBuilder::freeze_at);
        let (spectral, latency_samples) = if self.method == Method::Exact {
            (Spectral::Exact(builder.into(), Vec::new()), lead_samples)
        } else {
            let engine = builder.build()?;
            let latency_samples = lead_samples + engine.latency_samples();
            (
                Spectral::Stream(
                    engine.into(),
                    Steps::new(self.host_frames.unwrap_or(SPAN_SAMPLES)),
                ),
                latency_samples,
            )
        };

        // Delta plays what was removed, and a gain removes nothing.
        let levels =
            is_split && settings.is_on(Control::LevelEnabled) && !settings.is_on(Control::Delta);
        let speakers =
            if settings.is_on(Control::DebleedEnabled) { Some(0) } else { self.speakers };
        let leveller = levels.then(|| PlannedLeveller::new(&config, settings, speakers));
        let latency_samples =
            latency_samples + leveller.as_ref().map_or(0, PlannedLeveller::latency_samples);
        let dehum = (is_split && settings.is_on(Control::DehumEnabled))
            .then(|| TwoWayDehum::new(&config, settings));
        let learns = [Control::DebleedEnabled, Control::AutoEqEnabled]
            .into_iter()
            .any(|it| settings.is_on(it));
        let previews = learns && self.method == Method::LookAhead && self.freeze_at_s.is_none();
        let listens = self.method == Method::LookAhead
            && SignalPath::on_stream(&rest, &config).runs_network();
        let network = if listens { NetworkAhead::new(&config, settings) } else { None };
        let chunk_frames = if is_split {
            SPAN_SAMPLES
        } else {
            SPAN_SAMPLES.next_multiple_of(self.host_frames.unwrap_or(1))
        };
        let cutter = Cutter::new(chunk_frames, channels, config.sidechain_channels());
        let mut look_ahead = LookAhead::new(
            &config,
            settings,
            cutter,
            ahead,
            dehum.transpose()?,
            network,
            self.keeps_music,
        );
        look_ahead.tail_samples = latency_samples;
        let output =
            is_split.then(|| Output::new(&config, settings, latency_samples, lead_samples));
        Ok(Parts {
            look_ahead,
            spectral,
            finish: Finish::new(&config, leveller, output, latency_samples),
            preview_frames: if previews { (LONGEST_PREVIEW_S * rate_hz) as usize } else { 0 },
        })
    }
}

pub(crate) struct Parts<T: Sample> {
    pub look_ahead: LookAhead<T>,
    pub spectral: Spectral<T>,
    pub finish: Finish<T>,
    /// How much more is worth previewing.
    pub preview_frames: usize,
}

impl<T: Sample> Parts<T> {
    pub fn preview(&mut self, block: &[impl AsRef<[T]>], sidechain: &[impl AsRef<[T]>]) -> bool {
        fn part<T>(all: &[impl AsRef<[T]>], start: usize) -> Vec<&[T]> {
            all.iter()
                .filter_map(|it| it.as_ref().get(start..)?.chunks(PREVIEW_STEP).next())
                .collect()
        }
        let frames = block.first().map_or(0, |samples| samples.as_ref().len());
        for start in (0..frames).step_by(PREVIEW_STEP) {
            let is_done = self.preview_frames == 0
                || self.spectral.preview(&part(block, start), &part(sidechain, start));
            self.preview_frames = if is_done {
                0
            } else {
                self.preview_frames.saturating_sub(PREVIEW_STEP.min(frames - start))
            };
        }
        self.preview_frames == 0
    }

    pub fn push(
        &mut self,
        block: &[impl AsRef<[T]>],
        sidechain: &[impl AsRef<[T]>],
    ) -> Vec<Vec<T>> {
        self.finish.push(self.spectral.push(self.look_ahead.push(block, sidechain)))
    }

    pub fn finish(self) -> Result<(Vec<Vec<T>>, Observations), OfflineError> {
        let Self { mut look_ahead, mut spectral, mut finish, .. } = self;
        let mut rest = finish.push(spectral.push(look_ahead.finish()));
        append(&mut rest, &finish.push(spectral.finish()?));
        append(&mut rest, &finish.finish());
        let (kept_music_s, mut losses) = look_ahead.music();
        if losses.iter().all(|loss| matches!(loss, Loss::MusicUnderVoice { .. })) {
            losses.extend(finish.loss());
        }
        Ok((rest, Observations { readings: finish.readings(), kept_music_s, losses }))
    }
}
