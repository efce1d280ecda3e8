//! One track's packets, decoded and put in their place in time.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS};
use symphonia::core::formats::well_known::{
    FORMAT_ID_ADTS, FORMAT_ID_CAF, FORMAT_ID_FLAC, FORMAT_ID_MKV, FORMAT_ID_MP1, FORMAT_ID_MP2,
    FORMAT_ID_MP3, FORMAT_ID_OGG,
};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;

use super::codec::Codec;
use crate::io::error::{Result, damaged, unsupported};
use crate::io::reader::Findings;
use crate::io::{AudioSpec, ReadWarning};

/// The most silence, over all channels, that stands in for one damaged stretch.
const MAX_GAP_SAMPLES: u64 = 1 << 20;
/// Times rounded to a container's clock may differ from the audio by this part of a second.
const LENGTH_TOLERANCE_S: f64 = 0.002;

/// The part of the decoded audio that is the recording, without the encoder's padding.
#[derive(Clone, Copy, Default)]
pub struct Trim {
    pub skip_frames: u64,
    pub keep_frames: Option<u64>,
}

pub struct TrackReader {
    id: u32,
    codec_id: AudioCodecId,
    codec: Codec,
    trim: Trim,
    /// The padding of MP3 and Ogg, which is cut from wherever the file ends: joined MP3s outrun the stated
    /// length, and a remuxed Ogg's rounded times look like padding in the middle of the stream.
    padding_frames: usize,
    is_mpeg: bool,
    is_ogg: bool,
    /// The length after trimming, and whether it is to be trusted. ffmpeg overstates it in CAF.
    expected_frames: Option<u64>,
    length_is_stated: bool,
    /// A browser's Matroska file has no proper end, so only its duration, if any, shows a cut.
    is_matroska: bool,
    /// Whether timestamps count frames exactly, so that a jump means lost packets.
    has_exact_times: bool,
    next_timestamp: Option<i64>,
    decoded: Vec<f64>,
    decoded_frames: u64,
    packet_frames: u64,
    has_good_packet: bool,
}

impl TrackReader {
    pub fn new(container: &dyn FormatReader, findings: &mut Findings) -> Result<Self> {
        let track = container
            .default_track(TrackType::Audio)
            .or_else(|| container.first_track(TrackType::Audio));
        let (track, parameters) = track
            .and_then(|track| Some((track, track.codec_params.as_ref()?.audio()?)))
            .ok_or_else(|| unsupported("it has no audio track in a supported codec"))?;
        let tracks = container.tracks().iter();
        if tracks.filter(|track| track.track_type() == Some(TrackType::Audio)).count() > 1 {
            findings.warnings.add(ReadWarning::SeveralTracks);
        }

        let codec = Codec::new(parameters)?;
        let format = container.format_info().format;
        let is_mpeg = [FORMAT_ID_MP1, FORMAT_ID_MP2, FORMAT_ID_MP3].contains(&format);
        let delay = u64::from(track.delay.unwrap_or(0));
        let mut expected_frames = track.num_frames.or_else(|| {
            let media = container.media_info();
            let seconds = media.time_base?.calc_duration_saturating(media.duration?).as_secs_f64();
            Some((seconds * f64::from(codec.spec.sample_rate_hz)) as u64)
        });
        if format == FORMAT_ID_OGG {
            // Ogg states the time of its end, and need not start at zero.
            let start = track.start_ts.get().max(0) as u64;
            expected_frames = expected_frames.map(|end| end.saturating_sub(start));
        }
        let trim = if format == FORMAT_ID_CAF && (delay > 0 || track.padding > Some(0)) {
            Trim { skip_frames: delay, keep_frames: track.num_frames }
        } else if parameters.codec == CODEC_ID_OPUS {
            let skip_frames = codec.opus_pre_skip_frames();
            expected_frames = expected_frames.map(|frames| frames.saturating_sub(skip_frames));
            Trim { skip_frames, keep_frames: None }
        } else {
            Trim::default()
        };
        Ok(Self {
            id: track.id,
            codec_id: parameters.codec,
            codec,
            trim,
            padding_frames: if is_mpeg { track.padding.unwrap_or(0) as usize } else { 0 },
            is_mpeg,
            is_ogg: format == FORMAT_ID_OGG,
            expected_frames,
            length_is_stated: ![FORMAT_ID_ADTS, FORMAT_ID_CAF, FORMAT_ID_MKV].contains(&format)
                && (!is_mpeg || track.delay.is_some()),
            is_matroska: format == FORMAT_ID_MKV,
            has_exact_times: [FORMAT_ID_FLAC, FORMAT_ID_OGG].contains(&format),
            next_timestamp: None,
            decoded: Vec::new(),
            decoded_frames: 0,
            packet_frames: 0,
            has_good_packet: false,
        })
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    pub fn is_aac(&self) -> bool {
        self.codec_id == CODEC_ID_AAC
    }

    pub fn channels(&self) -> Channels {
        self.codec.channels.clone()
    }

    pub fn spec(&self) -> AudioSpec {
        AudioSpec { frames: self.expected_frames, ..self.codec.spec }
    }

    pub fn set_trim(&mut self, trim: Trim) {
        self.trim = trim;
        self.expected_frames = trim.keep_frames;
    }

    pub fn padding_samples(&self) -> usize {
        self.padding_frames * self.codec.spec.channels
    }

    /// Whether running into the end of the file here means that audio is missing.
    pub fn is_cut_short_at_end_of_file(&self) -> bool {
        let tolerance = u64::from(self.codec.spec.sample_rate_hz) / 10;
        !self.is_matroska || Some(self.decoded_frames + tolerance) < self.expected_frames
    }

    /// Appends the packet's audio to `output`.
    pub fn decode(
        &mut self,
        mut packet: Packet,
        output: &mut Vec<f64>,
        findings: &mut Findings,
    ) -> Result<()> {
        if packet.track_id != self.id {
            return Ok(());
        }
        if self.has_exact_times {
            let start = packet.pts.get();
            let gap = self.next_timestamp.map_or(0, |expected| start.saturating_sub(expected));
            if gap > if self.is_ogg { self.tolerance_frames() as i64 } else { 0 } {
                self.append_silence(gap as u64, output, findings)?;
            }
            self.next_timestamp = Some(start.saturating_add_unsigned(packet.block_dur().get()));
        }
        if self.is_ogg {
            self.padding_frames = packet.trim_end.get() as usize;
        }
        if self.is_mpeg || self.is_ogg {
            packet.trim_end = Duration::ZERO;
        }
        if self.codec.decode(&packet, &mut self.decoded)? {
            self.has_good_packet = true;
            self.packet_frames = (self.decoded.len() / self.codec.spec.channels) as u64;
            self.append_decoded(output);
            Ok(())
        } else {
            // Other containers count time in their own units; their packets are all alike.
            let is_timed = self.has_exact_times || self.is_mpeg;
            let frames = if is_timed { packet.dur.get() } else { self.packet_frames };
            self.append_silence(frames, output, findings)
        }
    }

    fn tolerance_frames(&self) -> u64 {
        (f64::from(self.codec.spec.sample_rate_hz) * LENGTH_TOLERANCE_S) as u64
    }

    fn append_silence(
        &mut self,
        frames: u64,
        output: &mut Vec<f64>,
        findings: &mut Findings,
    ) -> Result<()> {
        let samples = frames.saturating_mul(self.codec.spec.channels as u64);
        if samples > MAX_GAP_SAMPLES {
            let rate_hz = u64::from(self.codec.spec.sample_rate_hz);
            let (start_s, length_s) = (self.decoded_frames / rate_hz, frames / rate_hz);
            return Err(damaged(format!("{length_s} s of audio are missing after {start_s} s")));
        }
        findings.warnings.add(ReadWarning::DamagedAudio);
        self.decoded.clear();
        self.decoded.resize(samples as usize, 0.0);
        self.append_decoded(output);
        Ok(())
    }

    fn append_decoded(&mut self, output: &mut Vec<f64>) {
        let channels = self.codec.spec.channels;
        let start = self.decoded_frames;
        self.decoded_frames += (self.decoded.len() / channels) as u64;
        let index =
            |frame: u64| (frame.clamp(start, self.decoded_frames) - start) as usize * channels;
        let Trim { skip_frames, keep_frames } = self.trim;
        let end = skip_frames.saturating_add(keep_frames.unwrap_or(u64::MAX));
        output.extend(&self.decoded[index(skip_frames)..index(end)]);
    }

    /// Checks the length, and cuts the padding from the end of `output`.
    pub fn finish(&self, output: &mut Vec<f64>, findings: &mut Findings) -> Result<()> {
        if !self.has_good_packet
            && findings.warnings.as_slice().contains(&ReadWarning::DamagedAudio)
        {
            return Err(damaged("none of its audio can be decoded"));
        }
        let frames = self.decoded_frames.saturating_sub(self.trim.skip_frames);
        if self.length_is_stated && Some(frames + self.tolerance_frames()) < self.expected_frames {
            findings.warnings.add(ReadWarning::CutShort);
        } else {
            output.truncate(output.len().saturating_sub(self.padding_samples()));
        }
        Ok(())
    }
}
