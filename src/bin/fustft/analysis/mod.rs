//! What `analyze`, `synthesize` and `spectrogram` share: their input, their options and spectrogram files.

pub mod input;
pub mod npy;
pub mod recipe;
pub mod sidecar;
