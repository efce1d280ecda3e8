//! Where an Ogg file has lost pages. Symphonia's times show such a gap only one page later.

use std::io::{BufReader, Read, Seek};

use crc::{Algorithm, CRC_32_CKSUM, Crc, Table};

use crate::io::metadata::ByteOrder::Little;

const HEADER_BYTES: usize = 27;
const MAX_LOSSES: usize = 4096;
static PAGE_CRC: Crc<u32, Table<16>> =
    Crc::<u32, Table<16>>::new(&Algorithm { xorout: 0, ..CRC_32_CKSUM });

/// The stream, and the time at which its last good page before the loss ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Loss {
    pub serial: u32,
    pub granule: u64,
}

pub fn losses(bytes: impl Read + Seek) -> Vec<Loss> {
    let mut bytes = BufReader::new(bytes);
    let (mut losses, mut last) = (Vec::new(), None::<(Loss, u32)>);
    while losses.len() < MAX_LOSSES
        && let Some(header) = next_page(&mut bytes)
    {
        let number_at = |offset| Little.u32_at(&header, offset).unwrap_or(0);
        let (serial, sequence) = (number_at(14), number_at(18));
        let earlier = last.filter(|(end, _)| end.serial == serial);
        losses.extend(earlier.filter(|(_, was)| sequence.saturating_sub(*was) > 1).map(|it| it.0));
        // A page on which no packet ends states no time.
        let granule = Little.u64_at(&header, 6).filter(|granule| *granule != u64::MAX);
        let granule = granule.or(earlier.map(|(end, _)| end.granule)).unwrap_or(0);
        last = Some((Loss { serial, granule }, sequence));
    }
    losses
}

/// The header of the next page whose checksum is right.
fn next_page(bytes: &mut BufReader<impl Read + Seek>) -> Option<Vec<u8>> {
    loop {
        let mut page = vec![0; HEADER_BYTES];
        bytes.read_exact(&mut page).ok()?;
        if page.starts_with(b"OggS") {
            let segments = page[HEADER_BYTES - 1].into();
            bytes.by_ref().take(segments).read_to_end(&mut page).ok()?;
            let body_bytes = page[HEADER_BYTES..].iter().map(|size| u64::from(*size)).sum();
            bytes.by_ref().take(body_bytes).read_to_end(&mut page).ok()?;
            let stated = Little.u32_at(&page, 22);
            page[22..26].fill(0);
            if stated == Some(PAGE_CRC.checksum(&page)) {
                return Some(page);
            }
        }
        let next =
            page.iter().skip(1).position(|byte| *byte == b'O').map_or(page.len(), |at| at + 1);
        bytes.seek_relative(next as i64 - page.len() as i64).ok()?;
    }
}
