//! The WebAssembly module: the C interface, and what JavaScript needs beside it.

mod whole;

use std::ffi::{CString, c_char};
use std::sync::LazyLock;
use std::{ptr, slice};

use fustft::Window;
use fustft::offline::Plan;
pub use fustft_c::interface::*;

/// Memory for JavaScript to write to, in words of four bytes that start as zeros.
#[unsafe(no_mangle)]
pub extern "C" fn fustft_allocate(words: usize) -> *mut f32 {
    Box::into_raw(vec![0.0_f32; words].into_boxed_slice()).cast()
}

/// # Safety
///
/// The arguments are the result and the argument of one call of [`fustft_allocate`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_free(start: *mut f32, words: usize) {
    // SAFETY: That is the box which was given away.
    drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(start, words)) });
}

/// The presets and the controls, as JSON.
#[unsafe(no_mangle)]
pub extern "C" fn fustft_catalog() -> *const c_char {
    static JSON: LazyLock<CString> =
        LazyLock::new(|| CString::new(fustft_bindings::catalog_json()).unwrap_or_default());
    JSON.as_ptr()
}

/// Replaces each of `count` excerpts with its spectrum in dBFS, which fills its first `length / 2 + 1` places.
/// Returns false if there is no transform of that length.
///
/// # Safety
///
/// `start` points to `count` times `length` samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fustft_spectra(start: *mut f32, length: usize, count: usize) -> bool {
    // SAFETY: As stated.
    let excerpts = unsafe { slice::from_raw_parts_mut(start, length * count) };
    let spectra = Plan::stft(Window::Hann, length, length).and_then(|plan| plan.analyze(excerpts));
    let Ok(spectra) = spectra else { return false };
    // What a sine with a peak of 1 comes to under this window.
    let full_scale = length as f32 / 4.0;
    for (frame, levels) in excerpts.chunks_mut(length).enumerate() {
        for (level, bin) in levels.iter_mut().zip(spectra.frame(frame)) {
            *level = 20.0 * (bin.norm() / full_scale).log10();
        }
    }
    true
}
