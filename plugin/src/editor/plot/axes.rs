//! The picture's scales: logarithmic frequency across, and level, EQ gain or reduction upwards.

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, pos2, remap};

use crate::editor::theme;

const LOWEST_HZ: f32 = 16.0;
const HIGHEST_HZ: f32 = 24_000.0;
/// Chosen so that one set of grid lines serves both scales: 15 dB of level is 6 dB of gain.
const LEVEL_DBFS: [f32; 2] = [-125.0, 5.0];
const GAIN_DB: [f32; 2] = [-26.0, 26.0];
const REDUCTION_DB: [f32; 2] = [-30.0, 6.0];

#[derive(Clone, Copy)]
pub struct Axes {
    pub rect: Rect,
}

impl Axes {
    pub fn x_of(self, hz: f32) -> f32 {
        remap(hz.ln(), LOWEST_HZ.ln()..=HIGHEST_HZ.ln(), self.rect.x_range())
    }

    pub fn hz_at(self, x: f32) -> f32 {
        remap(x, self.rect.x_range(), LOWEST_HZ.ln()..=HIGHEST_HZ.ln()).exp()
    }

    pub fn y_of_level(self, dbfs: f32) -> f32 {
        self.y_of(dbfs, LEVEL_DBFS)
    }

    pub fn y_of_gain(self, db: f32) -> f32 {
        self.y_of(db, GAIN_DB)
    }

    pub fn y_of_reduction(self, db: f32) -> f32 {
        self.y_of(db, REDUCTION_DB)
    }

    pub fn gain_at(self, y: f32) -> f32 {
        remap(y, self.rect.bottom_up_range(), GAIN_DB[0]..=GAIN_DB[1])
    }

    /// What is off the scale lands just outside the picture, where it is clipped.
    fn y_of(self, value: f32, [low, high]: [f32; 2]) -> f32 {
        let y = remap(value.max(-1000.0), low..=high, self.rect.bottom_up_range());
        self.rect.y_range().expand(4.0).clamp(y)
    }

    /// Points along a curve that has one `y` for every x in [`Self::columns`].
    pub fn trace(self, ys: impl IntoIterator<Item = f32>) -> Vec<Pos2> {
        self.columns().zip(ys).map(|(x, y)| pos2(x, y)).collect()
    }

    pub fn columns(self) -> impl Iterator<Item = f32> {
        let count = (self.rect.width() / Self::COLUMN_WIDTH).ceil() as usize;
        (0..=count).map(move |column| self.rect.left() + column as f32 * Self::COLUMN_WIDTH)
    }

    pub const COLUMN_WIDTH: f32 = 2.0;

    /// The grid, with frequencies below, levels on the left and the EQ's gains on the right.
    pub fn paint_spectrum_grid(self, painter: &Painter) {
        for hz in self.paint_frequency_lines(painter) {
            let text = if hz < 1000 { hz.to_string() } else { format!("{}k", hz / 1000) };
            let at = pos2(self.x_of(hz as f32), self.rect.bottom() + 4.0);
            painter.text(at, Align2::CENTER_TOP, text, theme::SMALL, theme::TEXT_FAINT);
        }
        for line in 0..=8 {
            let (dbfs, gain_db) = (-15 * line, 24 - 6 * line);
            let y = self.y_of_level(dbfs as f32);
            self.paint_gain_line(painter, y, gain_db, theme::EQ);
            let text = if dbfs == 0 { "dBFS".into() } else { dbfs.to_string() };
            let at = pos2(self.rect.left() - 6.0, y);
            painter.text(at, Align2::RIGHT_CENTER, text, theme::SMALL, theme::TEXT_FAINT);
        }
    }

    pub fn paint_reduction_grid(self, painter: &Painter) {
        self.paint_frequency_lines(painter);
        for db in [0, -12, -24] {
            self.paint_gain_line(painter, self.y_of_reduction(db as f32), db, theme::REDUCTION);
        }
    }

    /// Returns the frequencies that deserve a number.
    fn paint_frequency_lines(self, painter: &Painter) -> Vec<u32> {
        let mut numbered = Vec::new();
        for decade in [10, 100, 1000, 10_000] {
            for hz in (1..10).map(|digit| digit * decade).filter(|hz| (20..=20_000).contains(hz)) {
                let x = painter.round_to_pixel_center(self.x_of(hz as f32));
                let ink = if hz == decade { theme::GRID_MAJOR } else { theme::GRID };
                painter.vline(x, self.rect.y_range(), Stroke::new(1.0, ink));
                numbered.extend([1, 2, 5].contains(&(hz / decade)).then_some(hz));
            }
        }
        numbered
    }

    fn paint_gain_line(self, painter: &Painter, y: f32, db: i32, colour: Color32) {
        let (ink, text) = if db == 0 {
            (theme::GRID_MAJOR, "0 dB".into())
        } else {
            (theme::GRID, format!("{db:+}"))
        };
        painter.hline(self.rect.x_range(), painter.round_to_pixel_center(y), Stroke::new(1.0, ink));
        let at = pos2(self.rect.right() + 6.0, y);
        painter.text(at, Align2::LEFT_CENTER, text, theme::SMALL, colour.gamma_multiply(0.7));
    }
}
