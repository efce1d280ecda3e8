//! Plays the parts of a file one after another, all at one rate and in one set of channels.

use std::io::ErrorKind;

use symphonia::core::errors::Error;

use super::failure::{guarded, translate};
use super::ogg::Loss;
use super::packets::{Event, Packets};
use super::track::TrackReader;
use crate::io::decoder::{Decoder, Discovered};
use crate::io::error::{ReadWarning, Result, unsupported};
use crate::io::rate::RateConverter;
use crate::io::spec::{AudioSpec, SampleFormat};

/// The next part of the file, if `event` starts one.
fn next_part(
    event: &Event,
    packets: &Packets,
    track: &TrackReader,
    discovered: &mut Discovered,
) -> Result<Option<TrackReader>> {
    match event {
        Event::MpegChange(kind) => track.continued_as(&kind.parameters()).map(Some),
        Event::NewStream => TrackReader::new(packets.container.as_ref(), discovered).map(Some),
        Event::Packet(_) | Event::End => Ok(None),
    }
}

/// Runs through the packets without decoding them, for a spec that loses nothing of any part.
pub fn widest_spec(
    packets: &mut Packets,
    mut track: TrackReader,
    discovered: &mut Discovered,
) -> Result<AudioSpec> {
    let mut widest = track.spec();
    // Damage is reported when the decoder comes to it.
    while let Ok(event) = packets.next(track.id(), track.is_mpeg_codec())
        && !matches!(event, Event::End)
    {
        if let Some(part) = next_part(&event, packets, &track, discovered)? {
            track = part;
            let spec = track.spec();
            widest = AudioSpec {
                sample_rate_hz: widest.sample_rate_hz.max(spec.sample_rate_hz),
                channels: widest.channels.max(spec.channels),
                format: if spec.format == widest.format { spec.format } else { SampleFormat::F32 },
                frames: None,
            };
        }
    }
    Ok(widest)
}

pub struct JoinedDecoder {
    packets: Packets,
    track: TrackReader,
    spec: AudioSpec,
    losses: Vec<Loss>,
    converter: RateConverter,
    /// Whether `track` has had its last packet, and which part follows it.
    part_has_ended: bool,
    next_part: Option<TrackReader>,
    ended: bool,
    decoded: Vec<f64>,
}

impl JoinedDecoder {
    pub fn new(
        packets: Packets,
        track: TrackReader,
        spec: AudioSpec,
        losses: Vec<Loss>,
    ) -> Result<Self> {
        Ok(Self {
            converter: converter(&track, &spec)?,
            packets,
            track,
            spec,
            losses,
            part_has_ended: false,
            next_part: None,
            ended: false,
            decoded: Vec::new(),
        })
    }

    fn step(&mut self, output: &mut Vec<f64>, discovered: &mut Discovered) -> Result<()> {
        self.decoded.clear();
        if self.track.pop(&mut self.decoded, self.part_has_ended, discovered)? {
            self.convert(output);
        } else if self.part_has_ended {
            self.track.finish(&mut self.decoded, discovered)?;
            self.convert(output);
            self.converter.finish(output);
            match self.next_part.take() {
                Some(part) => {
                    self.converter = converter(&part, &self.spec)?;
                    (self.track, self.part_has_ended) = (part, false);
                }
                None => self.ended = true,
            }
        } else {
            self.read_packet(discovered)?;
        }
        Ok(())
    }

    fn read_packet(&mut self, discovered: &mut Discovered) -> Result<()> {
        match self.packets.next(self.track.id(), self.track.is_mpeg_codec()) {
            Ok(Event::Packet(packet)) => {
                let here = Loss { serial: packet.track_id, granule: packet.pts.get() as u64 };
                return self.track.decode(packet, self.losses.contains(&here), discovered);
            }
            Ok(event) => {
                self.next_part = next_part(&event, &self.packets, &self.track, discovered)?
            }
            Err(Error::IoError(cause)) if cause.kind() == ErrorKind::UnexpectedEof => {
                self.track.has_hit_end_of_file = true;
            }
            // The index points beyond what is left of the file.
            Err(Error::DecodeError(_))
                if discovered.warnings.as_slice().contains(&ReadWarning::CutShort) => {}
            Err(cause) => return Err(translate(cause)),
        }
        self.part_has_ended = true;
        Ok(())
    }

    fn convert(&mut self, output: &mut Vec<f64>) {
        let (from, to) = (self.track.spec().channels, self.spec.channels);
        if from != to {
            let sample = |frame: &[f64], channel: usize| match (frame, to) {
                (&[left, right], 1) => 0.5 * (left + right),
                (&[mono], _) if channel < 2 => mono,
                _ => frame.get(channel).copied().unwrap_or(0.0),
            };
            let frames = self.decoded.chunks_exact(from);
            self.decoded = frames
                .flat_map(|frame| (0..to).map(move |channel| sample(frame, channel)))
                .collect();
        }
        self.converter.push(&self.decoded, output);
    }
}

fn converter(part: &TrackReader, whole: &AudioSpec) -> Result<RateConverter> {
    let part = part.spec();
    if part.channels > whole.channels.max(2) {
        return Err(unsupported(format!(
            "it changes midway from {} channels to {}; read it as a file, not from a pipe",
            whole.channels, part.channels
        )));
    }
    RateConverter::new(part.sample_rate_hz, whole.sample_rate_hz, whole.channels)
}

impl Decoder for JoinedDecoder {
    fn spec(&self) -> AudioSpec {
        self.spec
    }

    fn hurry_to(&mut self, frame: u64) {
        if self.track.spec().sample_rate_hz == self.spec.sample_rate_hz {
            self.track.hurry_to(frame);
        }
    }

    fn decode(&mut self, interleaved: &mut Vec<f64>, discovered: &mut Discovered) -> Result<()> {
        interleaved.clear();
        guarded(|| {
            while interleaved.is_empty() && !self.ended {
                self.step(interleaved, discovered)?;
            }
            Ok(())
        })
    }
}
