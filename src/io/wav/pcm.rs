//! Little-endian bytes to and from samples.

use multiversion::multiversion;

use crate::io::SampleFormat;

const I32_STEP: f64 = 1.0 / 2_147_483_648.0;

#[inline(always)]
fn decode_each<const N: usize>(bytes: &[u8], samples: &mut [f64], decode: impl Fn([u8; N]) -> f64) {
    for (sample, bytes) in samples.iter_mut().zip(bytes.as_chunks().0) {
        *sample = decode(*bytes);
    }
}

#[inline(always)]
fn encode_each<S: Copy, const N: usize>(
    samples: &[S],
    bytes: &mut [u8],
    encode: impl Fn(S) -> [u8; N],
) {
    for (bytes, sample) in bytes.as_chunks_mut().0.iter_mut().zip(samples) {
        *bytes = encode(*sample);
    }
}

#[multiversion(targets = "simd")]
pub fn decode(format: SampleFormat, bytes: &[u8], samples: &mut [f64]) {
    match format {
        SampleFormat::U8 => decode_each(bytes, samples, |[byte]| f64::from(byte) / 128.0 - 1.0),
        SampleFormat::S16 => {
            decode_each(bytes, samples, |bytes| f64::from(i16::from_le_bytes(bytes)) / 32_768.0);
        }
        SampleFormat::S24 => decode_each(bytes, samples, |[low, middle, high]| {
            f64::from(i32::from_le_bytes([0, low, middle, high])) * I32_STEP
        }),
        SampleFormat::S32 => {
            decode_each(bytes, samples, |bytes| f64::from(i32::from_le_bytes(bytes)) * I32_STEP);
        }
        SampleFormat::F32 => decode_each(bytes, samples, |bytes| f32::from_le_bytes(bytes).into()),
        SampleFormat::F64 => decode_each(bytes, samples, f64::from_le_bytes),
    }
}

/// Integers of `width` bytes, up to 8.
pub fn decode_wide(width: usize, bytes: &[u8], samples: &mut [f64]) {
    for (sample, bytes) in samples.iter_mut().zip(bytes.chunks_exact(width)) {
        let mut wide = [0; 8];
        wide[8 - width..].copy_from_slice(bytes);
        *sample = i64::from_le_bytes(wide) as f64 / -(i64::MIN as f64);
    }
}

#[multiversion(targets = "simd")]
pub fn encode_integers(format: SampleFormat, samples: &[i32], bytes: &mut [u8]) {
    match format.bytes() {
        1 => encode_each(samples, bytes, |sample| [(sample + 128) as u8]),
        2 => encode_each(samples, bytes, |sample| (sample as i16).to_le_bytes()),
        3 => encode_each(samples, bytes, |sample| {
            let [low, middle, high, _] = sample.to_le_bytes();
            [low, middle, high]
        }),
        _ => encode_each(samples, bytes, i32::to_le_bytes),
    }
}

#[multiversion(targets = "simd")]
pub fn encode_floats(format: SampleFormat, samples: &[f64], bytes: &mut [u8]) {
    match format {
        SampleFormat::F32 => encode_each(samples, bytes, |sample| (sample as f32).to_le_bytes()),
        _ => encode_each(samples, bytes, f64::to_le_bytes),
    }
}
