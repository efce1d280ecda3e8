//! The functions of fustft.h. Their documentation is copied into it.
#![allow(clippy::missing_safety_doc, reason = "the rules for pointers stand once, on FustftEngine")]

use std::ffi::{CStr, c_char, c_int};
use std::{ptr, slice};

use fustft::limits::MAX_CHANNELS;
use fustft_bindings::{Error, Stream, apply_settings, open_preset};

use crate::failure::{Failure, guard, last_message};

/// An engine. One thread at a time may use it, and engines share nothing.
///
/// Text is UTF-8 and ends in a zero. A null pointer is an error, and any other must be valid for the length that
/// its function states. A function that returns an int gives 0, or -1 with a message for fustft_last_error.
///
/// Only fustft_create, fustft_set_text, fustft_destroy and calls that fail may allocate or free memory.
/// Nothing locks or waits.
pub struct FustftEngine(Stream);

/// Makes an engine for 1 to 64 channels at 8000 to 384000 Hz, or returns NULL.
///
/// `preset` is the name of a built-in preset, such as "voice", or the text of a preset file.
/// `settings` is NULL, or an array that ends in NULL of texts such as "dereverb.reduction_db=12". They override
/// the preset, and an effect that they name comes on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_create(
    preset: *const c_char,
    settings: *const *const c_char,
    sample_rate_hz: f64,
    channels: usize,
) -> *mut FustftEngine {
    let engine = guard(|| {
        // SAFETY: The caller passes text, and an array of texts that ends in null.
        let (preset, pairs) = unsafe { (text(preset, "preset")?, assignments(settings)?) };
        let mut preset = open_preset(preset)?;
        apply_settings(&mut preset.settings, &pairs).map_err(Error::from)?;
        Ok(Box::new(FustftEngine(Stream::new(&preset, sample_rate_hz, channels)?)))
    });
    engine.map_or(ptr::null_mut(), Box::into_raw)
}

/// Frees an engine. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_destroy(engine: *mut FustftEngine) {
    // SAFETY: It came from `fustft_create`, and the caller does not use it again.
    let engine = (!engine.is_null()).then(|| unsafe { Box::from_raw(engine) });
    guard(|| Ok(engine.map(drop)));
}

/// Replaces `frames` samples of each channel with the output, which lags by the latency. Blocks may have any length.
///
/// `channels` holds a pointer for each of the engine's channels, and their samples must not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_process(
    engine: *mut FustftEngine,
    channels: *const *mut f32,
    frames: usize,
) -> c_int {
    status(|| {
        // SAFETY: The caller passes an engine that no other thread is using.
        let engine = &mut unsafe { stream(engine) }?.engine;
        let count = engine.config().channels();
        if channels.is_null() {
            return Err(Failure::Null("channels"));
        }
        let mut block: [&mut [f32]; MAX_CHANNELS] = std::array::from_fn(|_| Default::default());
        for (channel, slot) in block[..count].iter_mut().enumerate() {
            // SAFETY: The caller passes `count` pointers, each to `frames` samples of its own.
            *slot = unsafe { block_of(*channels.add(channel), frames, 1) }?;
        }
        engine.process(&mut block[..count]);
        Ok(())
    })
}

/// Like fustft_process, for `frames` frames that each hold one sample of every channel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_process_interleaved(
    engine: *mut FustftEngine,
    samples: *mut f32,
    frames: usize,
) -> c_int {
    status(|| {
        // SAFETY: The caller passes an engine that no other thread is using.
        let engine = &mut unsafe { stream(engine) }?.engine;
        // SAFETY: The caller passes that many frames.
        let block = unsafe { block_of(samples, frames, engine.config().channels()) }?;
        engine.process_interleaved(block);
        Ok(())
    })
}

/// Sets one control without a click: a quantity, 0 or 1 for a switch, or the index of a choice.
///
/// The latency is fixed, so an effect that adds to it can be switched only if it was on in fustft_create.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_set(
    engine: *mut FustftEngine,
    id: *const c_char,
    value: f32,
) -> c_int {
    // SAFETY: The caller passes text, and an engine that no other thread is using.
    status(|| unsafe { Ok(stream(engine)?.set(text(id, "id")?, value)?) })
}

/// Like fustft_set, for a value as a user would type it, such as "on", "neural" or "3 kHz".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_set_text(
    engine: *mut FustftEngine,
    id: *const c_char,
    value: *const c_char,
) -> c_int {
    // SAFETY: The caller passes texts, and an engine that no other thread is using.
    status(|| unsafe { Ok(stream(engine)?.set_text(text(id, "id")?, text(value, "value")?)?) })
}

/// A control's value as fustft_set takes it, or NaN after an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_get(engine: *const FustftEngine, id: *const c_char) -> f32 {
    // SAFETY: The caller passes text, and an engine that no other thread is using.
    guard(|| unsafe { Ok(view(engine)?.get(text(id, "id")?)?) }).unwrap_or(f32::NAN)
}

/// The exact delay from input to output, which never changes. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_latency_samples(engine: *const FustftEngine) -> usize {
    // SAFETY: The caller passes an engine that no other thread is using.
    guard(|| Ok(unsafe { view(engine) }?.engine.latency_samples())).unwrap_or(0)
}

/// The probability that someone is speaking or singing. -1 at the start, and without the neural network.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_voice_activity(engine: *const FustftEngine) -> f32 {
    // SAFETY: The caller passes an engine that no other thread is using.
    guard(|| Ok(unsafe { view(engine) }?.engine.readings().voice_activity))
        .flatten()
        .unwrap_or(-1.0)
}

/// Forgets all audio. The controls keep their values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_reset(engine: *mut FustftEngine) -> c_int {
    // SAFETY: The caller passes an engine that no other thread is using.
    status(|| unsafe { stream(engine) }.map(|stream| stream.engine.reset()))
}

/// Why the last call that failed on this thread did so, or "". It is valid until the thread ends, and the next
/// failure overwrites it.
#[unsafe(no_mangle)]
pub extern "C" fn fustft_last_error() -> *const c_char {
    last_message()
}

/// The library's version, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn fustft_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

fn status(body: impl FnOnce() -> Result<(), Failure>) -> c_int {
    if guard(body).is_some() { 0 } else { -1 }
}

unsafe fn stream<'a>(engine: *mut FustftEngine) -> Result<&'a mut Stream, Failure> {
    // SAFETY: Any pointer but null is valid, and not in use elsewhere.
    unsafe { engine.as_mut() }.map(|engine| &mut engine.0).ok_or(Failure::Null("engine"))
}

unsafe fn view<'a>(engine: *const FustftEngine) -> Result<&'a Stream, Failure> {
    // SAFETY: Any pointer but null is valid.
    unsafe { engine.as_ref() }.map(|engine| &engine.0).ok_or(Failure::Null("engine"))
}

unsafe fn text<'a>(start: *const c_char, name: &'static str) -> Result<&'a str, Failure> {
    if start.is_null() {
        return Err(Failure::Null(name));
    }
    // SAFETY: Any pointer but null leads to a zero.
    unsafe { CStr::from_ptr(start) }.to_str().map_err(|_| Failure::Encoding(name))
}

unsafe fn assignments<'a>(array: *const *const c_char) -> Result<Vec<(&'a str, &'a str)>, Failure> {
    let mut pairs = Vec::new();
    // SAFETY: An array goes on up to a null, and holds text before that.
    while let Some(&entry) = unsafe { array.add(pairs.len()).as_ref() }.filter(|it| !it.is_null()) {
        // SAFETY: As above.
        let entry = unsafe { text(entry, "a setting") }?;
        let (id, value) = entry.split_once('=').ok_or_else(|| Failure::Assignment(entry.into()))?;
        pairs.push((id.trim(), value));
    }
    Ok(pairs)
}

unsafe fn block_of<'a>(
    start: *mut f32,
    frames: usize,
    channels: usize,
) -> Result<&'a mut [f32], Failure> {
    match frames {
        0 => Ok(&mut []),
        _ if start.is_null() => Err(Failure::Null("the block")),
        // What a negative count turns into.
        _ if frames > isize::MAX as usize / size_of::<f32>() / channels => {
            Err(Failure::Frames(frames))
        }
        // SAFETY: Any pointer but null has that many samples, which nothing else is using.
        _ => Ok(unsafe { slice::from_raw_parts_mut(start, frames * channels) }),
    }
}
