//! The picture's scales: logarithmic frequency across, and level, EQ gain or reduction upwards.

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, pos2, remap};

use crate::editor::theme;
use crate::view::View;

/// One set of grid lines serves the scales of level and of gain.
const GRID_SPACES: f32 = 8.0;
/// The share of the range that shows beyond the outermost grid lines.
const MARGIN: f32 = 1.0 / 24.0;
/// Numbers along the frequency axis keep this far apart.
const NUMBER_PITCH: f32 = 38.0;

#[derive(Clone, Copy)]
pub struct Axes {
    pub rect: Rect,
    pub view: View,
}

impl Axes {
    pub fn x_of(self, hz: f32) -> f32 {
        let [low, high] = self.view.hz.map(f32::ln);
        remap(hz.ln(), low..=high, self.rect.x_range())
    }

    pub fn hz_at(self, x: f32) -> f32 {
        let [low, high] = self.view.hz.map(f32::ln);
        remap(x, self.rect.x_range(), low..=high).exp()
    }

    fn levels_dbfs(self) -> [f32; 2] {
        let View { top_dbfs, level_range_db: range_db, .. } = self.view;
        [top_dbfs - (1.0 + MARGIN) * range_db, top_dbfs + MARGIN * range_db]
    }

    fn gains_db(self) -> [f32; 2] {
        [-1.0, 1.0].map(|side| side * (1.0 + 2.0 * MARGIN) * self.view.gain_range_db)
    }

    pub fn y_of_level(self, dbfs: f32) -> f32 {
        self.y_of(dbfs, self.levels_dbfs())
    }

    pub fn y_of_gain(self, db: f32) -> f32 {
        self.y_of(db, self.gains_db())
    }

    pub fn y_of_reduction(self, db: f32) -> f32 {
        self.y_of(db, [-1.25, 0.25].map(|share| share * self.view.reduction_range_db))
    }

    pub fn level_at(self, y: f32) -> f32 {
        let [low, high] = self.levels_dbfs();
        remap(y, self.rect.bottom_up_range(), low..=high)
    }

    pub fn gain_at(self, y: f32) -> f32 {
        let [low, high] = self.gains_db();
        remap(y, self.rect.bottom_up_range(), low..=high)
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
            let text = if hz < 1000 { hz.to_string() } else { format!("{}k", hz as f32 / 1000.0) };
            let at = pos2(self.x_of(hz as f32), self.rect.bottom() + 4.0);
            painter.text(at, Align2::CENTER_TOP, text, theme::SMALL, theme::TEXT_FAINT);
        }
        for line in 0..=GRID_SPACES as u8 {
            let down = f32::from(line) / GRID_SPACES;
            let dbfs = self.view.top_dbfs - down * self.view.level_range_db;
            let y = self.y_of_level(dbfs);
            self.paint_gain_line(
                painter,
                y,
                (1.0 - 2.0 * down) * self.view.gain_range_db,
                theme::EQ,
            );
            let text = if dbfs > -0.5 { "dBFS".into() } else { format!("{dbfs:.0}") };
            let at = pos2(self.rect.left() - 6.0, y);
            painter.text(at, Align2::RIGHT_CENTER, text, theme::SMALL, theme::TEXT_FAINT);
        }
    }

    pub fn paint_reduction_grid(self, painter: &Painter) {
        self.paint_frequency_lines(painter);
        for db in [0.0, -0.5, -1.0].map(|share| share * self.view.reduction_range_db) {
            self.paint_gain_line(painter, self.y_of_reduction(db), db, theme::REDUCTION);
        }
    }

    /// Returns the frequencies that deserve a number.
    fn paint_frequency_lines(self, painter: &Painter) -> Vec<u32> {
        let x_of = |hz: u32| self.x_of(hz as f32);
        // Each multiple of a tenth of a decade, where that leaves room for its number.
        let has_room = |hz: u32, step: u32| x_of(hz + step) - x_of(hz) >= NUMBER_PITCH;
        let mut numbered = Vec::new();
        for decade in [10, 100, 1000, 10_000] {
            let fine =
                [decade / 10, decade / 2].into_iter().find(|&step| has_room(3 * decade, step));
            let step = fine.unwrap_or(decade);
            let lines = (decade..10 * decade).step_by(step as usize);
            for hz in lines.filter(|&hz| self.rect.x_range().contains(x_of(hz))) {
                let ink = if hz == decade { theme::GRID_MAJOR } else { theme::GRID };
                let x = painter.round_to_pixel_center(x_of(hz));
                painter.vline(x, self.rect.y_range(), Stroke::new(1.0, ink));
                let is_round = [decade, 2 * decade, 5 * decade].contains(&hz);
                let is_whole = hz % decade == 0 && has_room(9 * decade, decade);
                numbered.extend(
                    (is_round || is_whole || fine.is_some() && has_room(hz, step)).then_some(hz),
                );
            }
        }
        numbered
    }

    fn paint_gain_line(self, painter: &Painter, y: f32, db: f32, colour: Color32) {
        let (ink, text) = if db == 0.0 {
            (theme::GRID_MAJOR, "0 dB".into())
        } else {
            (theme::GRID, format!("{db:+}"))
        };
        painter.hline(self.rect.x_range(), painter.round_to_pixel_center(y), Stroke::new(1.0, ink));
        let at = pos2(self.rect.right() + 6.0, y);
        painter.text(at, Align2::LEFT_CENTER, text, theme::SMALL, colour.gamma_multiply(0.7));
    }
}
