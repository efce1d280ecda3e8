//! The loudness and the true peak that a file is to have.

const USUAL_CEILING_DBTP: f64 = -1.0;

#[derive(Clone, Copy)]
pub struct Target {
    /// `None` leaves the level alone, and only limits.
    pub lufs: Option<f64>,
    pub ceiling_dbtp: f64,
}

impl Target {
    /// `None` if neither is asked for.
    pub fn new(lufs: Option<f64>, ceiling_dbtp: Option<f64>) -> Option<Self> {
        Some(Self { lufs, ceiling_dbtp: ceiling_dbtp.or(lufs.map(|_| USUAL_CEILING_DBTP))? })
    }

    pub fn name(self) -> &'static str {
        if self.lufs.is_some() { "loudness" } else { "peak limit" }
    }
}
