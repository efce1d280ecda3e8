//! Cleans and finishes a voice, and shapes any sound frequency by frequency, in real time or in files.
//!
//! It rests on the frequency-undersampled STFT (FUSTFT), which keeps half the bins of an STFT. Its inverse streams,
//! and is exact for unedited audio at an ordinary STFT's latency.
//!
//! # Run the processor
//!
//! An [`Engine`] is all that the program and the plugin run. A [`Preset`] holds its [`Settings`], which have a value
//! for each [`Control`]. A [`SignalPath`] says what of that really runs. The [`recording`] module finishes a sound
//! that is known in advance, and `render` does the whole job for a file.
//!
//! ```
//! use fustft::{Control, Engine, FactoryPreset};
//!
//! let preset = FactoryPreset::Voice.preset();
//! let mut engine = Engine::new(&preset, 44_100.0, 2)?;
//! let mut handle = engine.take_handle().expect("this is the first call");
//!
//! // On any thread, and without a click:
//! handle.set_settings(&preset.settings.with(Control::DenoiseReductionDb, 12.0)?);
//! // In the audio callback, where it never allocates, locks or waits:
//! let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
//! engine.process(&mut [&mut left[..], &mut right[..]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Write an effect
//!
//! ```text
//! blocks of any size → Analyzer → Frame → Effect → Solver → blocks of the same size
//! ```
//!
//! Any closure that edits a [`Frame`] is an [`Effect`]. An [`EngineBuilder`] puts it beside the built-in ones, and
//! a [`Processor`] runs it alone. A [`Mode`] chooses a well-tuned transform.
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
//! # The rest
//!
//! [`Analyzer`] and [`Solver`] also work on their own, and everything works in `f32` and `f64`. [`offline`] has
//! the whole-signal transforms and exact inverses, and the other ways to compute an STFT.
//!
//! | Feature | Adds | Default |
//! |---|---|---|
//! | `io` | The `io` and `render` modules, for audio files | Yes |
//! | `live` | The `live` module: sound devices. Needs the ALSA headers on Linux | Yes |
//! | `cli` | The `fustft` program | Yes |
//! | `jack` | JACK as a host for `live`. Needs the JACK headers | No |
//!
//! With `default-features = false` the library needs no system package.

mod deprecated;
mod dsp;
mod effects;
mod engine;
#[cfg(feature = "io")]
pub mod io;
#[cfg(feature = "live")]
pub mod live;
pub mod loudness;
pub mod offline;
pub mod recording;
#[cfg(feature = "io")]
pub mod render;
mod repair;
mod settings;
mod storage;
mod stream;
mod transform;

#[allow(deprecated)]
pub use deprecated::{Chain, ChainHandle, Scout};
pub use effects::{
    EqResponse, LearnError, ProfileLearner, Readings, SampleContext, SampleEffect, Spectrum,
};
pub use engine::{Engine, EngineBuilder, EngineHandle, Notice, SignalPath};
pub use num_complex::Complex;
pub use settings::{
    BandControl, Control, ControlInfo, ControlKind, DenoiseMethod, EqBandIndex, EqShape,
    FactoryPreset, Flag, Group, LoadError, Mode, NoiseProfile, Preset, Quantity, Scale,
    SettingError, Settings, TransformSettings, Unit, decode_text,
};
pub use storage::{FileError, FileErrorKind, OutputFile, Overwrite};
pub use stream::{
    Analyzer, Effect, Frame, FrameMismatch, MailboxReceiver, MailboxSender, Peak, Processor, Seams,
    Solver, StreamConfig, SynthesisWindow, mailbox, workload,
};
pub use transform::{BinGrid, ConfigError, Sample, Transform, TransformType, Window, limits};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
