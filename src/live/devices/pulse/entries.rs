//! Cuts a reply into entries and fields, without asking what they mean.
//!
//! The protocol crate refuses a whole list over one value that it does not know, such as a
//! receiver's TrueHD or a device's error state. Here only the fields that are needed are decoded.

use std::ffi::CString;

use pulseaudio::protocol::{MAX_VERSION, ProtocolError, Tag, TagStructRead, TagStructReader};

/// The encoded fields of one device, stream, client or module. Each is `None` if it is missing or
/// cannot be read.
pub struct Entry<'a>(Vec<&'a [u8]>);

impl<'a> Entry<'a> {
    /// All the fields of a reply, up to the first that is broken.
    pub fn whole(mut reply: &'a [u8]) -> Self {
        let next = || reply.split_off(..field_length(reply)?);
        Self(std::iter::from_fn(next).collect())
    }

    /// The entries of a list. Each has one field of the type `landmark`, and that at `position`.
    pub fn split(reply: &'a [u8], landmark: Tag, position: usize) -> Vec<Self> {
        let mut fields = Self::whole(reply).0;
        let mut entries = Vec::new();
        while let Some(found) = fields.iter().rposition(|field| field[0] == landmark as u8) {
            entries.push(Self(fields.split_off(found.saturating_sub(position))));
        }
        entries.reverse();
        entries
    }

    pub fn number(&self, position: usize) -> Option<u32> {
        self.decode(position, |field| field.read_u32())
    }

    pub fn is_set(&self, position: usize) -> bool {
        self.decode(position, |field| field.read_bool()) == Some(true)
    }

    pub fn string(&self, position: usize) -> Option<CString> {
        self.decode(position, |field| field.read_string())?
    }

    pub fn value<T: TagStructRead>(&self, position: usize) -> Option<T> {
        self.decode(position, |field| field.read())
    }

    fn decode<T>(
        &self,
        position: usize,
        read: impl FnOnce(&mut TagStructReader) -> Result<T, ProtocolError>,
    ) -> Option<T> {
        let mut field = *self.0.get(position)?;
        read(&mut TagStructReader::new(&mut field, MAX_VERSION)).ok()
    }
}

/// The size in bytes of the field that `bytes` start with, its tag included.
fn field_length(bytes: &[u8]) -> Option<usize> {
    let (mut tag, body) = bytes.split_at_checked(1)?;
    let count = || body.first().map(|&count| usize::from(count));
    let body_length = match TagStructReader::new(&mut tag, MAX_VERSION).read_tag().ok()? {
        Tag::StringNull | Tag::BooleanTrue | Tag::BooleanFalse => 0,
        Tag::U8 => 1,
        Tag::U32 | Tag::Volume => 4,
        Tag::SampleSpec => 6,
        Tag::U64 | Tag::S64 | Tag::TimeVal | Tag::Usec => 8,
        Tag::String => body.iter().position(|&byte| byte == 0)? + 1,
        Tag::Arbitrary => (u32::from_be_bytes(*body.first_chunk()?) as usize).checked_add(4)?,
        Tag::ChannelMap => 1 + count()?,
        Tag::CVolume => 1 + 4 * count()?,
        Tag::FormatInfo => 2 + field_length(body.get(2..)?)?,
        Tag::PropList => {
            let mut length = 0;
            while *body.get(length)? != Tag::StringNull as u8 {
                length += field_length(&body[length..])?;
            }
            length + 1
        }
    };
    (body_length <= body.len()).then(|| 1 + body_length)
}
