//! A real-time spectral audio engine on the frequency-undersampled STFT (FUSTFT), which keeps half the bins
//! of an STFT. Its inverse streams, and is exact for unedited audio at an ordinary STFT's latency.
//!
//! ```text
//! blocks of any size → Analyzer → Frame → Effect → Solver → blocks of the same size
//! ```
//!
//! # Write an effect
//!
//! A [`Processor`] joins the three stages. Any closure that edits a [`Frame`] is an [`Effect`], and a
//! [`Mode`] chooses a well-tuned transform.
//!
//! ```
//! use fustft::{Frame, Mode, Processor, TransformSettings};
//!
//! let config = TransformSettings::from(Mode::Studio).stream_config(48_000.0, 1)?;
//! let low_pass = |frame: &mut Frame| frame.apply_gain(|hz| if hz < 2000.0 { 1.0 } else { 0.0 });
//! let mut processor = Processor::new(&config, low_pass)?;
//!
//! // One vector for each channel: here a second of a sine at 12 kHz.
//! let mut clip = [[0.0, 1.0, 0.0, -1.0].repeat(12_000)];
//! processor.process_clip(&mut clip);
//! assert!(clip[0][24_001].abs() < 1e-4);
//! # Ok::<(), fustft::ConfigError>(())
//! ```
//!
//! # Run it in real time
//!
//! [`Processor::process`] takes blocks of any size, in place, and never allocates, locks or waits. A
//! [`mailbox()`] brings settings from another thread. [`Transform`] and [`StreamConfig`] choose the geometry
//! by hand.
//!
//! ```
//! use fustft::{Frame, Processor, StreamConfig, Transform, TransformType, Window, mailbox};
//!
//! let transform = Transform::new(TransformType::II, Window::Hann, 2048, 512)?;
//! let config = StreamConfig::new(48_000.0, 2, transform)?.with_look_ahead(1)?;
//! let (mut sender, mut gains) = mailbox(&vec![1.0; transform.bins()]);
//! let mut processor = Processor::new(&config, move |frame: &mut Frame| frame.apply_gains(gains.latest()))?;
//! assert_eq!(processor.latency_samples(), 2047 + 1024);
//!
//! // On any thread:
//! sender.send(vec![0.5; transform.bins()]);
//! // In the audio callback:
//! let (mut left, mut right) = ([0.0; 64], [0.0; 64]);
//! processor.process(&mut [&mut left[..], &mut right[..]]);
//! # Ok::<(), fustft::ConfigError>(())
//! ```
//!
//! # Use the built-in effects
//!
//! A [`Chain`] holds the denoiser, gate, freeze, equaliser, resonance tamer and compressor. [`Settings`] has a
//! value for each [`Control`], and a [`Preset`] stores them.
//!
//! ```
//! use fustft::{Chain, Control, FactoryPreset, Processor};
//!
//! let preset = FactoryPreset::Voice.preset();
//! let config = preset.transform.stream_config(44_100.0, 1)?;
//! let (chain, mut handle) = Chain::new(&config, &preset.settings);
//! let mut processor: Processor<Chain> = Processor::new(&config, chain)?;
//!
//! // On any thread, and without a click:
//! handle.set_settings(&preset.settings.with(Control::DenoiseReductionDb, 12.0)?);
//! processor.process(&mut [[0.0; 256]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # The rest
//!
//! [`Analyzer`] and [`Solver`] also work on their own, and everything works in `f32` and `f64`. [`offline`] has
//! the whole-signal transforms and exact inverses, and the other ways to compute an STFT.
//!
//! | Feature | Adds | Default |
//! |---|---|---|
//! | `io` | The `io` and `render` modules, for audio files, and the meter in `loudness` | Yes |
//! | `live` | The `live` module: sound devices. Needs the ALSA headers on Linux | Yes |
//! | `cli` | The `fustft` program | Yes |
//! | `jack` | JACK as a host for `live`. Needs the JACK headers | No |
//!
//! With `default-features = false` the library needs no system package.

mod dsp;
mod effects;
mod engine;
mod error;
#[cfg(feature = "io")]
pub mod io;
pub mod limits;
#[cfg(feature = "live")]
pub mod live;
pub mod loudness;
pub mod offline;
#[cfg(feature = "io")]
pub mod render;
mod repair;
mod settings;
mod storage;
mod stream;
mod text_serde;
mod transform;
pub mod workload;

pub use effects::{
    Chain, ChainHandle, EqResponse, LearnError, ProfileLearner, Readings, SampleContext,
    SampleEffect, Spectrum,
};
pub use engine::{Engine, EngineBuilder, EngineHandle};
pub use error::ConfigError;
pub use num_complex::Complex;
pub use settings::{
    BandControl, Control, ControlInfo, ControlKind, DenoiseMethod, EqBandIndex, EqShape,
    FactoryPreset, Group, LoadError, Mode, NoiseProfile, Preset, Quantity, Scale, SettingError,
    Settings, TransformSettings, Unit,
};
pub use stream::{
    Analyzer, Effect, Frame, FrameMismatch, MailboxReceiver, MailboxSender, Processor, Seams,
    Solver, StreamConfig, SynthesisWindow, mailbox,
};
// Shared with the program, which renders on several cores. Not part of the supported interface.
#[doc(hidden)]
pub use effects::Scout;
// Shared with the program, which reads other small text files. Not part of the supported interface.
#[doc(hidden)]
pub use settings::decode_text;
// Shared with the plugin, which has no `io`. Not part of the supported interface.
#[doc(hidden)]
pub use storage::{FileError, FileErrorKind, OutputFile, Overwrite};
// Shared with the plugin, whose meters work like those of `live`. Not part of the supported interface.
#[doc(hidden)]
pub use stream::Peak;
pub use transform::{BinGrid, Sample, Transform, TransformType, Window};
