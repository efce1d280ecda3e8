//! Pools spectra into pixels. Each pixel keeps the loudest value that falls on it, so that no click or tone
//! is lost between pixels, and memory does not grow with the recording.

use std::ops::Range;

/// How frequency maps to height.
#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Axis {
    Linear,
    Log,
}

/// The part of the time-frequency plane that is shown.
#[derive(Debug, Clone)]
pub struct View {
    pub time_s: Range<f64>,
    pub frequency_hz: Range<f64>,
    pub axis: Axis,
}

impl View {
    /// The frequency at a fraction of the height, counted from the bottom.
    pub fn frequency_at(&self, fraction: f64) -> f64 {
        let Range { start, end } = self.frequency_hz;
        match self.axis {
            Axis::Linear => start + fraction * (end - start),
            Axis::Log => start * (end / start).powf(fraction),
        }
    }

    /// The inverse of `frequency_at`.
    pub fn height_of(&self, hz: f64) -> f64 {
        let Range { start, end } = self.frequency_hz;
        match self.axis {
            Axis::Linear => (hz - start) / (end - start),
            Axis::Log => (hz / start).ln() / (end / start).ln(),
        }
    }
}

pub struct Raster {
    pub view: View,
    pub width: usize,
    pub height: usize,
    /// The frequencies between the rows, from the bottom up.
    row_edges_hz: Vec<f64>,
    /// Column by column, each from the bottom up.
    powers: Vec<f32>,
    /// The latest spectrum, as rows, and its time.
    previous: Option<(f64, Vec<f32>)>,
}

impl Raster {
    pub fn new(view: View, width: usize, height: usize) -> Self {
        let row_edges_hz =
            (0..=height).map(|row| view.frequency_at(row as f64 / height as f64)).collect();
        Self {
            view,
            width,
            height,
            row_edges_hz,
            powers: vec![0.0; width * height],
            previous: None,
        }
    }

    /// Adds a spectrum with frequencies in rising order. It colours the time up to halfway to its neighbours.
    /// A time that is not after the previous one starts another pass, such as for the next channel.
    pub fn add(&mut self, time_s: f64, frequencies_hz: &[f64], power: impl Fn(usize) -> f64) {
        let rows = self.pool(frequencies_hz, power);
        if let Some((previous_s, previous)) =
            self.previous.take().filter(|(previous_s, _)| *previous_s < time_s)
        {
            let halfway_s = (previous_s + time_s) / 2.0;
            self.paint(previous_s..halfway_s, &previous);
            self.paint(halfway_s..time_s, &rows);
        }
        self.previous = Some((time_s, rows));
    }

    /// The level of a pixel, with `row` counted from the bottom.
    pub fn level_db(&self, column: usize, row: usize) -> f64 {
        10.0 * f64::from(self.powers[column * self.height + row]).log10()
    }

    pub fn peak_db(&self) -> f64 {
        10.0 * f64::from(self.powers.iter().copied().fold(0.0, f32::max)).log10()
    }

    fn pool(&self, frequencies_hz: &[f64], power: impl Fn(usize) -> f64) -> Vec<f32> {
        let mut next = frequencies_hz.partition_point(|&hz| hz < self.row_edges_hz[0]);
        let pool_row = |edges: &[f64]| {
            let first = next;
            next += frequencies_hz[first..].iter().take_while(|&&hz| hz <= edges[1]).count();
            if next > first {
                return (first..next).map(&power).fold(0.0, f64::max) as f32;
            }
            let (below, above) = (first.saturating_sub(1), first.min(frequencies_hz.len() - 1));
            let below_is_nearer =
                edges[0] - frequencies_hz[below] < frequencies_hz[above] - edges[1];
            power(if below_is_nearer { below } else { above }) as f32
        };
        self.row_edges_hz.windows(2).map(pool_row).collect()
    }

    fn paint(&mut self, time_s: Range<f64>, rows: &[f32]) {
        let Range { start, end } = self.view.time_s;
        let column = |time_s: f64| {
            ((time_s - start) / (end - start) * self.width as f64).clamp(0.0, self.width as f64)
        };
        let columns = column(time_s.start).floor() as usize..column(time_s.end).ceil() as usize;
        for pixels in self.powers.chunks_mut(self.height).take(columns.end).skip(columns.start) {
            pixels.iter_mut().zip(rows).for_each(|(pixel, &power)| *pixel = pixel.max(power));
        }
    }
}
