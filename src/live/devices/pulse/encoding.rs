//! Samples as they travel over the socket.

use cpal::I24;
use pulseaudio::protocol::SampleFormat;

use crate::live::capture::Capture;
use crate::live::devices::sample::DeviceSample;
use crate::live::playback::Playback;
use crate::live::shared::Timing;

/// The formats that are converted here. The server converts the others to one of these.
#[derive(Clone, Copy)]
pub enum Encoding {
    I16,
    I24,
    I32,
    F32,
}

impl Encoding {
    pub fn nearest_to(format: SampleFormat) -> Self {
        use SampleFormat::*;
        match format {
            S16Le | S16Be | U8 | Alaw | Ulaw => Self::I16,
            S24Le | S24Be | S24In32Le | S24In32Be => Self::I24,
            S32Le | S32Be => Self::I32,
            _ => Self::F32,
        }
    }

    pub fn on_the_wire(self) -> SampleFormat {
        match self {
            Self::I16 => SampleFormat::S16Le,
            Self::I24 => SampleFormat::S24In32Le,
            Self::I32 => SampleFormat::S32Le,
            Self::F32 => SampleFormat::Float32Le,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::I16 => "i16",
            Self::I24 => "i24",
            Self::I32 => "i32",
            Self::F32 => "f32",
        }
    }

    pub fn capture(self, capture: &mut Capture, bytes: &[u8], timing: Timing) {
        let (halves, words) = (bytes.as_chunks().0, bytes.as_chunks().0);
        let read_24 = |word| I24::new_unchecked(i32::from_le_bytes(word)).read();
        match self {
            Self::I16 => capture.run(halves, |half| i16::from_le_bytes(half).read(), timing),
            Self::I24 => capture.run(words, read_24, timing),
            Self::I32 => capture.run(words, |word| i32::from_le_bytes(word).read(), timing),
            Self::F32 => capture.run(words, f32::from_le_bytes, timing),
        }
    }

    pub fn play(self, playback: &mut Playback, bytes: &mut [u8], timing: Timing) {
        fn run<const N: usize>(
            (playback, bytes, timing): (&mut Playback, &mut [u8], Timing),
            write: impl Fn(f32) -> [u8; N],
        ) {
            playback.run(bytes.as_chunks_mut().0, write, timing);
        }
        let call = (playback, bytes, timing);
        match self {
            Self::I16 => run(call, |value| i16::write(value).to_le_bytes()),
            Self::I24 => run(call, |value| I24::write(value).inner().to_le_bytes()),
            Self::I32 => run(call, |value| i32::write(value).to_le_bytes()),
            Self::F32 => run(call, |value| f32::write(value).to_le_bytes()),
        }
    }
}
