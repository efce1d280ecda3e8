//! Numbers and text at offsets that may lie outside the bytes.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    fn little_endian_at<const N: usize>(self, bytes: &[u8], offset: usize) -> Option<[u8; N]> {
        let mut number = *bytes.get(offset..)?.first_chunk()?;
        if self == Self::Big {
            number.reverse();
        }
        Some(number)
    }

    pub fn u16_at(self, bytes: &[u8], offset: usize) -> Option<u16> {
        self.little_endian_at(bytes, offset).map(u16::from_le_bytes)
    }

    pub fn u32_at(self, bytes: &[u8], offset: usize) -> Option<u32> {
        self.little_endian_at(bytes, offset).map(u32::from_le_bytes)
    }

    pub fn u64_at(self, bytes: &[u8], offset: usize) -> Option<u64> {
        self.little_endian_at(bytes, offset).map(u64::from_le_bytes)
    }
}

/// Text up to the first zero. WAV states no encoding: what is not UTF-8 is taken as Windows-1252.
pub fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn windows_1252_keeps_its_quotes_and_euro() {
        assert_eq!(super::text(b"\x93caf\xe9\x94 \x80\0rest"), "“café” €");
    }
}
