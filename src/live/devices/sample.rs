//! Converts between a device's samples and `f32`.

use cpal::{FromSample, I24, Sample, SizedSample, U24};

/// The largest 24-bit sample. cpal's 24-bit conversions wrap around above it.
const LARGEST: f32 = 1.0 - 1.0 / 8_388_608.0;

/// A sample as a device holds it.
pub trait DeviceSample: SizedSample + FromSample<f32> + Send + 'static {
    fn read(self) -> f32;

    fn write(value: f32) -> Self {
        Self::from_sample(value.clamp(-1.0, LARGEST))
    }
}

macro_rules! plain_samples {
    ($($format:ty),*) => {$(
        impl DeviceSample for $format {
            fn read(self) -> f32 {
                self.to_sample()
            }
        }
    )*};
}

plain_samples!(i8, i16, i32, i64, u8, u16, u32, u64, f32, f64);

// The 24-bit formats travel in 32-bit words whose top byte means nothing. PulseAudio leaves it
// zero even in negative samples.

impl DeviceSample for I24 {
    fn read(self) -> f32 {
        (self.inner() << 8).to_sample()
    }
}

impl DeviceSample for U24 {
    fn read(self) -> f32 {
        ((self.inner() as u32) << 8).to_sample()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<S: DeviceSample>(bits: i32) {
        let step = 2.0_f32.powi(1 - bits.min(24));
        for (value, expected) in [(0.0, 0.0), (-0.37, -0.37), (1.0, 1.0), (9.0, 1.0), (-9.0, -1.0)]
        {
            let back = S::write(value).read();
            assert!((back - expected).abs() <= step, "{}: {value} became {back}", S::FORMAT);
        }
    }

    #[test]
    fn every_format_keeps_its_level_and_saturates() {
        check::<i8>(8);
        check::<u8>(8);
        check::<i16>(16);
        check::<u16>(16);
        check::<I24>(24);
        check::<U24>(24);
        check::<i32>(32);
        check::<u32>(32);
        check::<i64>(64);
        check::<u64>(64);
        check::<f32>(32);
        check::<f64>(64);
    }

    #[test]
    fn the_padding_of_24_bit_samples_is_ignored() {
        assert_eq!(I24::new_unchecked(0x00C0_0000).read(), -0.5);
        assert_eq!(I24::new_unchecked(-0x0040_0000).read(), -0.5);
    }
}
