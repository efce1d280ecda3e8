//! What every writer of a format provides.

use super::error::Result;
use super::metadata::Metadata;
use super::quantize::Quantizer;
use super::sink::Sink;

pub trait Encoder: Send {
    fn start(&mut self, metadata: &Metadata, sink: &mut Sink) -> Result<()>;

    fn encode(&mut self, samples: &[f64], quantizer: &mut Quantizer, sink: &mut Sink)
    -> Result<()>;

    /// Takes note of what `metadata` has gained since `start`, if it can still be written.
    fn update_metadata(&mut self, _metadata: &Metadata) {}

    /// Writes what is left, and returns the final form of the file's first bytes.
    fn finish(&mut self, sink: &mut Sink) -> Result<Vec<u8>>;
}
