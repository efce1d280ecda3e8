//! Opus, which symphonia unpacks from its container but does not decode.

use opus_pure::OpusMSDecoder;
use symphonia::core::audio::{Channels, Position};
use symphonia::core::packet::Packet;

use crate::io::error::{Result, damaged, unsupported};
use crate::io::metadata::ByteOrder;
use crate::io::spec::DEFAULT_MASKS;
use crate::io::{AudioSpec, SampleFormat};

const SAMPLE_RATE_HZ: u32 = 48_000;
/// 120 ms.
const MAX_PACKET_FRAMES: usize = 5760;

/// For 1 to 8 channels: where Opus has each speaker of the default mask.
const SPEAKER_ORDERS: [&[usize]; 8] = [
    &[0],
    &[0, 1],
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

pub struct Opus {
    decoder: OpusMSDecoder,
    order: &'static [usize],
    gain: f64,
    decoded: Vec<f32>,
    pub pre_skip_frames: u64,
}

impl Opus {
    /// `head` is the identification header of RFC 7845.
    pub fn new(head: &[u8]) -> Result<Self> {
        let broken = || damaged("its Opus header is incomplete");
        let fields = head.strip_prefix(b"OpusHead").ok_or_else(broken)?;
        let (&[version, channels, .., family], table) =
            fields.split_first_chunk::<11>().ok_or_else(broken)?;
        // MP4's form of the header is version 0, and big-endian.
        let order = if version == 0 { ByteOrder::Big } else { ByteOrder::Little };
        let pre_skip = order.u16_at(fields, 2).ok_or_else(broken)?;
        let gain_db = f64::from(order.u16_at(fields, 8).ok_or_else(broken)? as i16) / 256.0;

        let channels = usize::from(channels);
        let unusual = || {
            unsupported(format!(
                "its audio is Opus with an unusual channel mapping (family {family}, {channels} channels)"
            ))
        };
        // The other families have no speakers, and so no order to correct.
        if family > 1 {
            return Err(unusual());
        }
        let &order = SPEAKER_ORDERS.get(channels.wrapping_sub(1)).ok_or_else(unusual)?;
        let decoder =
            OpusMSDecoder::new(SAMPLE_RATE_HZ as i32, channels, family).map_err(|_| unusual())?;
        let layout = decoder.layout();
        let streams = [layout.nb_streams as u8, layout.nb_coupled_streams as u8];
        if family != 0 && !table.starts_with(&[&streams[..], &layout.mapping[..]].concat()) {
            return Err(unusual());
        }
        Ok(Self {
            decoder,
            order,
            gain: 10f64.powf(gain_db / 20.0),
            decoded: vec![0.0; MAX_PACKET_FRAMES * channels],
            pre_skip_frames: pre_skip.into(),
        })
    }

    pub fn spec(&self) -> AudioSpec {
        AudioSpec::new(SAMPLE_RATE_HZ, self.order.len(), SampleFormat::F32)
    }

    pub fn channels(&self) -> Channels {
        Channels::Positioned(Position::from_bits_truncate(
            DEFAULT_MASKS[self.order.len() - 1].into(),
        ))
    }

    /// Replaces `interleaved` with the packet's audio, or returns `false` if it is damaged.
    pub fn decode(&mut self, packet: &Packet, interleaved: &mut Vec<f64>) -> bool {
        if packet.data.is_empty() {
            return false;
        }
        let Ok(frames) = self.decoder.decode(&packet.data, MAX_PACKET_FRAMES, &mut self.decoded)
        else {
            return false;
        };
        let frames = frames.saturating_sub(packet.trim_end.get() as usize);
        interleaved.clear();
        for frame in self.decoded.chunks_exact(self.order.len()).take(frames) {
            interleaved.extend(self.order.iter().map(|&index| f64::from(frame[index]) * self.gain));
        }
        true
    }
}
