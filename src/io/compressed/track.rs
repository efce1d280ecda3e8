//! One track's packets, decoded and freed of their padding.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::formats::well_known::{
    FORMAT_ID_ADTS, FORMAT_ID_CAF, FORMAT_ID_FLAC, FORMAT_ID_ISOMP4, FORMAT_ID_MKV, FORMAT_ID_MP1,
    FORMAT_ID_MP2, FORMAT_ID_MP3, FORMAT_ID_OGG,
};
use symphonia::core::formats::{FormatId, FormatReader, Track, TrackType};
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;

use super::codec::{Codec, big_endian};
use super::mpeg::MPEG_CODECS;
use super::timeline::{Timeline, Trim};
use crate::io::decoder::{Discovered, Doubt};
use crate::io::error::{FileErrorKind, ReadWarning, Result, damaged, unsupported};
use crate::io::spec::AudioSpec;

/// Times rounded to a container's clock may differ from the audio by this part of a second.
const LENGTH_TOLERANCE_S: f64 = 0.002;
/// HE-AAC's core runs at half the rate that is played.
const MAX_CORE_RATE_HZ: u32 = 24_000;
pub const MPEG_FORMATS: [FormatId; 3] = [FORMAT_ID_MP1, FORMAT_ID_MP2, FORMAT_ID_MP3];

pub struct TrackReader {
    id: u32,
    format: FormatId,
    codec_id: AudioCodecId,
    codec: Codec,
    timeline: Timeline,
    /// The unit of the timestamps.
    tick_s: Option<f64>,
    /// The padding of MP3 and Ogg, which is cut from wherever the file ends: joined MP3s outrun the stated
    /// length, and a remuxed Ogg's rounded times look like padding in the middle of the stream.
    padding_frames: usize,
    /// The last few samples, which may turn out to be that padding.
    held_back: Vec<f64>,
    /// The length after trimming, and whether it is to be trusted. ffmpeg overstates it in CAF.
    expected_frames: Option<u64>,
    length_is_stated: bool,
    last_timestamp: Option<i64>,
    next_timestamp: Option<i64>,
    packet_frames: u64,
    /// Packets that end before this frame need not be decoded.
    wanted_from: u64,
    has_good_packet: bool,
    pub has_hit_end_of_file: bool,
}

fn choose<'a>(container: &'a dyn FormatReader, discovered: &mut Discovered) -> Result<&'a Track> {
    let tracks = container.tracks();
    let audio: Vec<_> =
        tracks.iter().filter(|track| track.track_type() == Some(TrackType::Audio)).collect();
    let index = if container.format_info().format == FORMAT_ID_ISOMP4 {
        // The choice was made on the file's own list, which also has the tracks in unknown codecs.
        match audio.len() {
            count if count == discovered.track.count => discovered.track.number - 1,
            1 if tracks.len() == 1 => 0,
            _ => return Err(no_known_track()),
        }
    } else {
        // A track of unknown kind may be audio, and would then upset the count.
        if tracks.iter().any(|track| track.track_type().is_none()) {
            discovered.doubt = Some(Doubt::Structure);
        }
        let main = container.default_track(TrackType::Audio).map(|track| track.id);
        let main = audio.iter().position(|track| Some(track.id) == main);
        discovered.track.choose(audio.len(), main)?
    };
    audio.get(index).copied().ok_or_else(no_known_track)
}

fn no_known_track() -> FileErrorKind {
    unsupported("it has no audio track in a codec that is built in")
}

impl TrackReader {
    pub fn new(container: &dyn FormatReader, discovered: &mut Discovered) -> Result<Self> {
        let track = choose(container, discovered)?;
        let parameters = track.codec_params.as_ref().and_then(|parameters| parameters.audio());
        let mut parameters = parameters.ok_or_else(no_known_track)?.clone();
        if discovered.is_big_endian_pcm {
            parameters.codec = big_endian(parameters.codec);
        }
        let format = container.format_info().format;
        let mut reader = Self::untrimmed(track.id, format, &parameters)?;
        let rate_hz = reader.codec.spec.sample_rate_hz;
        if reader.is_aac() && rate_hz <= MAX_CORE_RATE_HZ {
            discovered.doubt.get_or_insert(Doubt::HighEfficiency);
        }

        reader.tick_s =
            track.time_base.map(|base| f64::from(base.numer.get()) / f64::from(base.denom.get()));
        let stated_frames = match format {
            // MP4 counts in a clock of its own, which need not be the sample rate.
            FORMAT_ID_ISOMP4 => track
                .num_frames
                .zip(reader.tick_s)
                .map(|(ticks, tick_s)| (ticks as f64 * tick_s * f64::from(rate_hz)).round() as u64),
            _ => track.num_frames,
        };
        let mut expected_frames = stated_frames.or_else(|| {
            let media = container.media_info();
            let seconds = media.time_base?.calc_duration_saturating(media.duration?).as_secs_f64();
            Some((seconds * f64::from(rate_hz)) as u64)
        });
        if format == FORMAT_ID_OGG {
            // Ogg states the time of its end, and need not start at zero.
            let start = track.start_ts.get().max(0) as u64;
            expected_frames = expected_frames.map(|end| end.saturating_sub(start));
        }
        let delay = u64::from(track.delay.unwrap_or(0));
        if format == FORMAT_ID_CAF && (delay > 0 || track.padding > Some(0)) {
            reader.timeline.trim = Trim { skip_frames: delay, keep_frames: track.num_frames };
        } else if parameters.codec == CODEC_ID_OPUS {
            let skip_frames = reader.codec.opus_pre_skip_frames();
            expected_frames = expected_frames.map(|frames| frames.saturating_sub(skip_frames));
            reader.timeline.trim = Trim { skip_frames, keep_frames: None };
        }
        let is_mpeg = MPEG_FORMATS.contains(&format);
        reader.padding_frames = if is_mpeg { track.padding.unwrap_or(0) as usize } else { 0 };
        reader.expected_frames = expected_frames;
        reader.length_is_stated = ![FORMAT_ID_ADTS, FORMAT_ID_CAF, FORMAT_ID_MKV].contains(&format)
            && (!is_mpeg || track.delay.is_some());
        Ok(reader)
    }

    /// The same track, from where its codec's settings change.
    pub fn continued_as(&self, parameters: &AudioCodecParameters) -> Result<Self> {
        Ok(Self { tick_s: self.tick_s, ..Self::untrimmed(self.id, self.format, parameters)? })
    }

    fn untrimmed(id: u32, format: FormatId, parameters: &AudioCodecParameters) -> Result<Self> {
        let codec = Codec::new(parameters)?;
        Ok(Self {
            id,
            format,
            codec_id: parameters.codec,
            timeline: Timeline::new(codec.spec, Trim::default()),
            codec,
            tick_s: None,
            padding_frames: 0,
            held_back: Vec::new(),
            expected_frames: None,
            length_is_stated: false,
            last_timestamp: None,
            next_timestamp: None,
            packet_frames: 0,
            wanted_from: 0,
            has_good_packet: false,
            has_hit_end_of_file: false,
        })
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    pub fn is_aac(&self) -> bool {
        self.codec_id == CODEC_ID_AAC
    }

    pub fn is_mpeg_codec(&self) -> bool {
        MPEG_CODECS.contains(&self.codec_id)
    }

    pub fn channels(&self) -> Channels {
        self.codec.channels.clone()
    }

    pub fn spec(&self) -> AudioSpec {
        AudioSpec { frames: self.expected_frames, ..self.codec.spec }
    }

    pub fn set_trim(&mut self, trim: Trim) {
        self.timeline.trim = trim;
        self.expected_frames = trim.keep_frames;
    }

    pub fn hurry_to(&mut self, frame: u64) {
        // Only there does a packet state its length. MP3 needs the second before to warm up.
        if self.format == FORMAT_ID_FLAC || MPEG_FORMATS.contains(&self.format) {
            self.wanted_from = frame.saturating_sub(self.codec.spec.sample_rate_hz.into());
        }
    }

    pub fn decode(
        &mut self,
        mut packet: Packet,
        follows_a_loss: bool,
        discovered: &mut Discovered,
    ) -> Result<()> {
        let (is_ogg, is_mpeg) = (self.format == FORMAT_ID_OGG, MPEG_FORMATS.contains(&self.format));
        // These count frames exactly, so that any jump means lost packets.
        let has_exact_times = is_ogg || self.format == FORMAT_ID_FLAC;
        let start = packet.pts.get();
        if has_exact_times {
            let gap = self.next_timestamp.map_or(0, |expected| start.saturating_sub(expected));
            if gap > if is_ogg { self.tolerance_frames() as i64 } else { 0 } {
                discovered.warnings.add(ReadWarning::DamagedAudio);
                self.timeline.push_gap(gap as u64)?;
            }
            if follows_a_loss {
                self.timeline.expect_gap();
            }
            self.next_timestamp = Some(start.saturating_add_unsigned(packet.block_dur().get()));
        }
        // Symphonia states an MPEG packet's length before trimming, and the others' after it.
        let frames = match is_mpeg {
            true => packet.dur.get().saturating_sub(packet.trim_start.get()),
            false => packet.dur.get().saturating_add(packet.trim_end.get()),
        };
        if self.timeline.position().saturating_add(frames) < self.wanted_from {
            return self.timeline.push_silence(frames);
        }
        if is_ogg {
            self.padding_frames = packet.trim_end.get() as usize;
        }
        if is_mpeg || is_ogg {
            packet.trim_end = Duration::ZERO;
        }
        let mut samples = Vec::new();
        if !self.codec.decode(&packet, &mut samples)? {
            discovered.warnings.add(ReadWarning::DamagedAudio);
            // Other containers count time in their own units; their packets are all alike.
            let is_timed = has_exact_times || is_mpeg;
            return self.timeline.push_silence(if is_timed { frames } else { self.packet_frames });
        }
        self.has_good_packet = true;
        self.packet_frames = (samples.len() / self.codec.spec.channels) as u64;
        let time_s = self.container_time_s(start);
        self.timeline.push(samples, time_s);
        Ok(())
    }

    /// The time of a packet, in the containers whose clock runs on when packets are lost.
    fn container_time_s(&mut self, timestamp: i64) -> Option<f64> {
        // Packets that Matroska laces into one block may all carry the time of the first.
        let is_new = self.last_timestamp.replace(timestamp) != Some(timestamp);
        let has_clock = [FORMAT_ID_MKV, FORMAT_ID_ISOMP4].contains(&self.format);
        Some(timestamp as f64 * self.tick_s?).filter(|_| is_new && has_clock)
    }

    fn tolerance_frames(&self) -> u64 {
        (f64::from(self.codec.spec.sample_rate_hz) * LENGTH_TOLERANCE_S) as u64
    }

    /// Appends any audio that is ready to `output`, or returns `false` if more packets must come first.
    pub fn pop(
        &mut self,
        output: &mut Vec<f64>,
        has_ended: bool,
        discovered: &mut Discovered,
    ) -> Result<bool> {
        let has_popped = self.timeline.pop(&mut self.held_back, has_ended)?;
        if self.timeline.has_gaps() {
            discovered.warnings.add(ReadWarning::DamagedAudio);
        }
        let padding = self.padding_frames.saturating_mul(self.codec.spec.channels);
        output.extend(self.held_back.drain(..self.held_back.len().saturating_sub(padding)));
        Ok(has_popped)
    }

    /// Checks the length. What was held back is audio after all if the file was cut short.
    pub fn finish(&mut self, output: &mut Vec<f64>, discovered: &mut Discovered) -> Result<()> {
        if !self.has_good_packet
            && self.wanted_from == 0
            && discovered.warnings.as_slice().contains(&ReadWarning::DamagedAudio)
        {
            return Err(damaged("none of its audio can be decoded"));
        }
        let frames = self.timeline.position().saturating_sub(self.timeline.trim.skip_frames);
        let is_short_by = |tolerance| Some(frames + tolerance) < self.expected_frames;
        if self.length_is_stated && is_short_by(self.tolerance_frames()) {
            discovered.warnings.add(ReadWarning::CutShort);
            output.append(&mut self.held_back);
        }
        // A browser's Matroska file has no proper end, so only its duration, if any, shows a cut.
        let tenth_of_a_second = u64::from(self.codec.spec.sample_rate_hz) / 10;
        if self.has_hit_end_of_file
            && (self.format != FORMAT_ID_MKV || is_short_by(tenth_of_a_second))
        {
            discovered.warnings.add(ReadWarning::CutShort);
        }
        Ok(())
    }
}
