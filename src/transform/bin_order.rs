//! Between the order in which the packed FFT gives the odd bins, and rising frequency.
//!
//! The FFT holds every second kept bin around the whole circle. The others are the conjugates of its upper half.
//! Bins are moved as integers, because the compiler vectorises that and not the moving of pairs of floats.

use multiversion::multiversion;
use num_complex::Complex;

use super::Sample;

#[inline(always)]
fn load<T: Sample>(bin: &Complex<T>) -> T::PairBits {
    const { assert!(size_of::<T::PairBits>() == size_of::<Complex<T>>()) };
    // SAFETY: the sizes are equal, two floats have no padding, and any bits are a valid integer.
    unsafe { std::ptr::from_ref(bin).cast::<T::PairBits>().read_unaligned() }
}

#[inline(always)]
fn store<T: Sample>(bits: T::PairBits, bin: &mut Complex<T>) {
    const { assert!(size_of::<T::PairBits>() == size_of::<Complex<T>>()) };
    // SAFETY: the sizes are equal, and any bits are two valid floats.
    unsafe { std::ptr::from_mut(bin).cast::<T::PairBits>().write_unaligned(bits) }
}

#[inline(always)]
fn load_conjugate<T: Sample>(bin: &Complex<T>) -> T::PairBits {
    load(bin) ^ load(&Complex::new(T::zero(), T::neg_zero()))
}

#[multiversion(targets = "simd")]
pub(super) fn sort<T: Sample>(packed: &[Complex<T>], bins: &mut [Complex<T>]) {
    let (lower, upper) = packed.split_at(packed.len().div_ceil(2));
    let (pairs, rest) = bins.as_chunks_mut::<2>();
    let (lows, highs) = (&lower[..pairs.len()], &upper[..pairs.len()]);
    // Zipped iterators would give the loop several exits, and the last vector's worth would run one by one.
    for k in 0..pairs.len() {
        store(load(&lows[k]), &mut pairs[k][0]);
        store(load_conjugate(&highs[pairs.len() - 1 - k]), &mut pairs[k][1]);
    }
    if let ([last], Some(middle)) = (rest, lower.last()) {
        *last = *middle;
    }
}

pub(super) fn unsort<T: Sample>(bins: &[Complex<T>], packed: &mut [Complex<T>]) {
    let (lower, upper) = packed.split_at_mut(bins.len().div_ceil(2));
    let (pairs, rest) = bins.as_chunks::<2>();
    split_pairs(pairs, lower, upper);
    if let ([last], Some(middle)) = (rest, lower.last_mut()) {
        *middle = *last;
    }
}

#[multiversion(targets = "simd")]
fn split_pairs<T: Sample>(
    pairs: &[[Complex<T>; 2]],
    lower: &mut [Complex<T>],
    upper: &mut [Complex<T>],
) {
    let (lows, highs) = (&mut lower[..pairs.len()], &mut upper[..pairs.len()]);
    for k in 0..pairs.len() {
        store(load(&pairs[k][0]), &mut lows[k]);
        store(load_conjugate(&pairs[k][1]), &mut highs[pairs.len() - 1 - k]);
    }
}
