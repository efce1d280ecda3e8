//! Spectrograms as NumPy arrays of shape (channels, frames, bins).

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use fustft::offline::{Scalar, Spectrogram};
use fustft::{Complex, Sample};
use npyz::{DType, NpyFile, NpyHeader, Order, TypeChar, WriterBuilder};

pub type Shape = [u64; 3];

/// NumPy's own limit.
const MAX_HEADER_BYTES: u64 = 10_000;
/// No recording gives such a value, and its inverse could overflow a 32-bit float.
const LARGEST_VALUE: f64 = 1e20;

pub fn write(
    file: impl Write,
    shape: Shape,
    channels: impl Iterator<Item = Result<Spectrogram<f64>>>,
) -> Result<()> {
    let mut array = npyz::WriteOptions::<Complex<f64>>::new()
        .default_dtype()
        .shape(&shape)
        .writer(file)
        .begin_nd()?;
    for channel in channels {
        array.extend(channel?.values().iter().copied())?;
    }
    Ok(array.finish()?)
}

/// An array whose shape is the expected one, and whose file is long enough to hold it.
pub struct Reader {
    file: BufReader<File>,
    header: NpyHeader,
    data_start: u64,
    value_bytes: u64,
    shape: Shape,
}

impl Reader {
    pub fn open(path: &Path, shape: Shape) -> Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        let header_bytes = read_screened_header(&mut file)?;
        let header =
            NpyHeader::from_reader(&header_bytes[..]).ok().context("its header is damaged")?;
        let value_bytes = match header.dtype() {
            DType::Plain(kind)
                if kind.type_char() == TypeChar::Complex && matches!(kind.size_field(), 8 | 16) =>
            {
                kind.size_field()
            }
            other => bail!(
                "its values have type {}, not complex64 or complex128; magnitudes alone cannot be inverted",
                other.descr()
            ),
        };
        ensure!(
            header.shape() == shape,
            "its shape is {}, but its settings call for {}: channels, frames and bins",
            as_tuple(header.shape()),
            as_tuple(&shape)
        );
        let data_start = header_bytes.len() as u64;
        let held = file.seek(SeekFrom::End(0))?.saturating_sub(data_start) / value_bytes;
        ensure!(
            held >= header.len(),
            "it is cut short: it holds {held} of its {} values",
            header.len()
        );
        Ok(Self { file, header, data_start, value_bytes, shape })
    }

    pub fn read_channel(&mut self, channel: usize, values: &mut [Complex<f64>]) -> Result<()> {
        match self.value_bytes {
            8 => self.read_as::<f32>(channel, values)?,
            _ => self.read_as::<f64>(channel, values)?,
        }
        let bins = self.shape[2] as usize;
        match values.iter().position(|value| value.is_nan() || value.l1_norm() > LARGEST_VALUE) {
            Some(at) => bail!(
                "the value at [{channel}, {}, {}] is {:e}, which no sound has",
                at / bins,
                at % bins,
                values[at]
            ),
            None => Ok(()),
        }
    }

    fn read_as<T: Sample>(&mut self, channel: usize, values: &mut [Complex<f64>]) -> Result<()>
    where
        Complex<T>: npyz::Deserialize,
    {
        let [channels, frames, bins] = self.shape.map(|len| len as usize);
        let order = self.header.order();
        let (first, stride) = match order {
            Order::C => (channel * values.len(), 1),
            Order::Fortran => (channel, channels),
        };
        self.file.seek(SeekFrom::Start(self.data_start + first as u64 * self.value_bytes))?;
        let stored =
            NpyFile::with_header(self.header.clone(), &mut self.file).data::<Complex<T>>()?;
        for (index, value) in stored.step_by(stride).take(values.len()).enumerate() {
            let index =
                if order == Order::C { index } else { index % frames * bins + index / frames };
            values[index] = value?.widen();
        }
        Ok(())
    }
}

fn as_tuple(shape: &[u64]) -> String {
    format!("({})", shape.iter().map(u64::to_string).collect::<Vec<_>>().join(", "))
}

/// Reads up to the first value. npyz allocates whatever length a header claims, takes exponential time over nested
/// brackets and multiplies the shape unchecked, so it is given only headers that are short, flat and sane.
fn read_screened_header(file: &mut impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(12 + MAX_HEADER_BYTES).read_to_end(&mut bytes)?;
    let (start, len) = match bytes.strip_prefix(b"\x93NUMPY") {
        Some(&[1, 0, a, b, ..]) => (10, u32::from_le_bytes([a, b, 0, 0])),
        Some(&[2 | 3, 0, a, b, c, d, ..]) => (12, u32::from_le_bytes([a, b, c, d])),
        Some(_) => bail!("its header is damaged, or of an unknown version"),
        None if bytes.starts_with(b"PK") => {
            bail!("it is an .npz archive; save the array with numpy.save")
        }
        None => bail!("it is not a NumPy array file"),
    };
    ensure!(u64::from(len) <= MAX_HEADER_BYTES, "its header claims to be {len} bytes long");
    let end = start + len as usize;
    let text = String::from_utf8_lossy(
        bytes.get(start..end).context("it is cut short within its header")?,
    );
    ensure!(
        text.matches(['{', '(', '[']).count() == 2 && !text.contains('['),
        "it is not a plain array of numbers"
    );

    let shape = text.split(['(', ')']).nth(1).context("its header is damaged")?;
    let mut lengths = shape.split(',').map(str::trim).filter(|length| !length.is_empty());
    lengths
        .try_fold(1_u64, |values, length| values.checked_mul(length.parse::<u64>().ok()?.max(1)))
        .context("its header states an impossible shape")?;
    bytes.truncate(end);
    Ok(bytes)
}
