//! One track's packets, and the places where files were joined end to end.

use std::collections::VecDeque;

use symphonia::core::errors::Error;
use symphonia::core::formats::FormatReader;
use symphonia::core::packet::Packet;

use super::mpeg::MpegKind;

/// The tags between two MP3s hold bytes that pass for a frame, but not for this many of one kind.
const CONVINCING_FRAMES: usize = 4;

pub enum Event {
    Packet(Packet),
    /// The MPEG frames that follow are of another kind.
    MpegChange(MpegKind),
    /// One Ogg stream has ended, and another follows.
    NewStream,
    End,
}

pub struct Packets {
    pub container: Box<dyn FormatReader>,
    /// `None` before the first frame, and for other codecs.
    mpeg_kind: Option<MpegKind>,
    /// Frames of one other kind, which start a new part if enough follow.
    doubtful: Vec<Packet>,
    ready: VecDeque<Packet>,
}

impl Packets {
    pub fn new(container: Box<dyn FormatReader>) -> Self {
        Self { container, mpeg_kind: None, doubtful: Vec::new(), ready: VecDeque::new() }
    }

    pub fn next(&mut self, track_id: u32, is_mpeg: bool) -> Result<Event, Error> {
        if let Some(packet) = self.ready.pop_front() {
            return Ok(Event::Packet(packet));
        }
        loop {
            let packet = match self.container.next_packet() {
                Ok(Some(packet)) if packet.track_id == track_id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => return Ok(Event::End),
                Err(Error::ResetRequired) => return Ok(Event::NewStream),
                Err(cause) => return Err(cause),
            };
            let kind = MpegKind::of(&packet.data).filter(|_| is_mpeg);
            let Some(kind) = kind.filter(|kind| kind != self.mpeg_kind.get_or_insert(*kind)) else {
                self.doubtful.clear();
                return Ok(Event::Packet(packet));
            };
            self.doubtful.retain(|earlier| MpegKind::of(&earlier.data) == Some(kind));
            self.doubtful.push(packet);
            if self.doubtful.len() == CONVINCING_FRAMES {
                self.ready.extend(self.doubtful.drain(..));
                self.mpeg_kind = Some(kind);
                return Ok(Event::MpegChange(kind));
            }
        }
    }
}
