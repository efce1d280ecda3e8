//! Packets to samples, by symphonia's decoders or the Opus one.

use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::{
    AudioCodecId, AudioCodecParameters, AudioDecoder, well_known,
};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::failure::{translate, translate_header};
use super::opus::Opus;
use crate::io::error::{FileErrorKind, Result, damaged, unsupported};
use crate::io::metadata::ByteOrder;
use crate::io::{AudioSpec, SampleFormat};

/// Decoders allocate a packet's worth of samples on the header's word. Real files stay far below.
const MAX_PACKET_FRAMES: u64 = 65_536;

enum Backend {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
}

pub struct Codec {
    backend: Backend,
    pub spec: AudioSpec,
    pub channels: Channels,
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let extra_data = parameters.extra_data.as_deref().unwrap_or_default();
        if parameters.codec == well_known::CODEC_ID_OPUS {
            let opus = Opus::new(extra_data)?;
            let (spec, channels) = (opus.spec(), opus.channels());
            return Ok(Self { backend: Backend::Opus(Box::new(opus)), spec, channels });
        }

        let alac = (parameters.codec == well_known::CODEC_ID_ALAC).then(|| alac_config(extra_data));
        let alac_frames = alac.and_then(|config| ByteOrder::Big.u32_at(config, 0)).map(u64::from);
        if parameters.max_frames_per_packet.max(alac_frames) > Some(MAX_PACKET_FRAMES) {
            return Err(unsupported(format!("its packets exceed {MAX_PACKET_FRAMES} frames")));
        }
        if let Some(channels) = &parameters.channels {
            AudioSpec::new(1, channels.count(), SampleFormat::F32).check_limits()?;
        }
        // Symphonia undoes chained channel couplings in the wrong order, and its surround output
        // differs from other decoders' without any error.
        if parameters.codec == well_known::CODEC_ID_VORBIS
            && parameters.channels.as_ref().is_some_and(|channels| channels.count() > 2)
        {
            return Err(unsupported("its audio is surround Vorbis"));
        }
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &Default::default())
            .map_err(|cause| refusal(parameters.codec, cause))?;

        let buffer = decoder.last_decoded();
        let bits = alac
            .and_then(|config| config.get(5).copied().map(u32::from))
            .or(decoder.codec_params().bits_per_sample);
        let format = match buffer {
            GenericAudioBufferRef::F32(_) => SampleFormat::F32,
            GenericAudioBufferRef::F64(_) => SampleFormat::F64,
            // Companded and ADPCM samples decode to 16 bits, whatever their coded size.
            GenericAudioBufferRef::S16(_) => SampleFormat::S16,
            _ if parameters.codec == well_known::CODEC_ID_ADPCM_IMA_QT => SampleFormat::S16,
            _ => SampleFormat::holding_integers_of(bits.unwrap_or(32)),
        };
        // The MPEG decoder only sizes its buffer on the first packet.
        let (rate_hz, channels) = if buffer.is_unused() {
            parameters.sample_rate.zip(parameters.channels.clone())
        } else {
            Some((buffer.spec().rate(), buffer.spec().channels().clone()))
        }
        .ok_or_else(|| damaged("it states no sample rate or channels"))?;
        let spec = AudioSpec::new(rate_hz, channels.count(), format);
        spec.check_limits()?;
        Ok(Self { backend: Backend::Symphonia(decoder), spec, channels })
    }

    pub fn opus_pre_skip_frames(&self) -> u64 {
        match &self.backend {
            Backend::Opus(opus) => opus.pre_skip_frames,
            Backend::Symphonia(_) => 0,
        }
    }

    /// Replaces `interleaved` with the packet's audio, or returns `false` if it is damaged.
    pub fn decode(&mut self, packet: &Packet, interleaved: &mut Vec<f64>) -> Result<bool> {
        let decoder = match &mut self.backend {
            Backend::Opus(opus) => return Ok(opus.decode(packet, interleaved)),
            Backend::Symphonia(decoder) => decoder,
        };
        match decoder.decode(packet) {
            Ok(audio) => {
                check_unchanged(&self.spec, audio.spec().rate(), audio.num_planes())?;
                audio.copy_to_vec_interleaved(interleaved);
                Ok(true)
            }
            // Damaged bits may also spell a feature that the decoder lacks.
            Err(Error::DecodeError(_) | Error::IoError(_) | Error::Unsupported(_)) => Ok(false),
            Err(cause) => Err(translate(cause)),
        }
    }
}

/// The big-endian twin of a little-endian PCM codec.
pub fn big_endian(codec: AudioCodecId) -> AudioCodecId {
    match codec {
        well_known::CODEC_ID_PCM_S24LE => well_known::CODEC_ID_PCM_S24BE,
        well_known::CODEC_ID_PCM_S32LE => well_known::CODEC_ID_PCM_S32BE,
        well_known::CODEC_ID_PCM_F32LE => well_known::CODEC_ID_PCM_F32BE,
        well_known::CODEC_ID_PCM_F64LE => well_known::CODEC_ID_PCM_F64BE,
        other => other,
    }
}

fn check_unchanged(spec: &AudioSpec, rate_hz: u32, channels: usize) -> Result<()> {
    if (rate_hz, channels) == (spec.sample_rate_hz, spec.channels) {
        return Ok(());
    }
    Err(unsupported(format!(
        "it changes midway from {} channels at {} Hz to {channels} at {rate_hz} Hz",
        spec.channels, spec.sample_rate_hz
    )))
}

/// ALAC's settings, without the atom headers that older files put before them.
fn alac_config(mut cookie: &[u8]) -> &[u8] {
    while matches!(cookie.get(4..8), Some(b"frma" | b"alac")) {
        cookie = cookie.get(12..).unwrap_or_default();
    }
    cookie
}

fn refusal(codec: AudioCodecId, cause: Error) -> FileErrorKind {
    let name = match (codec, &cause) {
        (well_known::CODEC_ID_AAC, Error::Unsupported(_)) => "HE-AAC or surround AAC",
        (well_known::CODEC_ID_AC3 | well_known::CODEC_ID_EAC3, _) => "Dolby Digital (AC-3)",
        (well_known::CODEC_ID_TRUEHD, _) => "Dolby TrueHD",
        (well_known::CODEC_ID_DCA, _) => "DTS",
        (well_known::CODEC_ID_SPEEX, _) => "Speex",
        (well_known::CODEC_ID_WAVPACK, _) => "WavPack",
        (well_known::CODEC_ID_TTA, _) => "True Audio",
        (well_known::CODEC_ID_WMA, _) => "Windows Media Audio",
        (_, Error::Unsupported(_)) => "in a codec that is not built in",
        _ => return translate_header(cause, "audio"),
    };
    unsupported(format!("its audio is {name}"))
}
