//! Peak meters for the input and the output.

use egui::{Align2, Color32, Id, Rect, Sense, Ui, pos2, remap_clamp, vec2};
use nice_plug::util::gain_to_db;

use super::theme;
use crate::shared::MOST_CHANNELS;

pub const WIDTH: f32 = 104.0;
const FLOOR_DBFS: f32 = -60.0;
const CEILING_DBFS: f32 = 3.0;
const FALL_DB_PER_SECOND: f32 = 24.0;
const WIDEST_BAR_PITCH: f32 = 11.0;
const BARS_WIDTH: f32 = 32.0;

/// After this long without a block, or without sound in one, it has stopped.
const STOPPED_AFTER_S: f32 = 0.4;

/// What reaches the plugin.
#[derive(Clone, Copy, PartialEq)]
pub enum Signal {
    NoBlocks,
    /// Digital silence, as many hosts send while their transport is stopped.
    Silence,
    Sound,
}

impl Signal {
    pub fn is_passing(self) -> bool {
        self != Self::NoBlocks
    }
}

#[derive(Default)]
pub struct Meters {
    input: Meter,
    output: Meter,
    idle_s: f32,
    silent_s: f32,
}

impl Meters {
    /// Takes the input's and the output's peaks, if a block has passed.
    pub fn update(&mut self, peaks: Option<[[f32; MOST_CHANNELS]; 2]>, elapsed_s: f32) -> Signal {
        let [input, output] = peaks.unwrap_or_default();
        self.idle_s = if peaks.is_some() { 0.0 } else { self.idle_s + elapsed_s };
        self.silent_s = if input != [0.0; MOST_CHANNELS] { 0.0 } else { self.silent_s + elapsed_s };
        self.input.update(input, elapsed_s);
        self.output.update(output, elapsed_s);
        match [self.idle_s, self.silent_s].map(|time_s| time_s < STOPPED_AFTER_S) {
            [false, _] => Signal::NoBlocks,
            [_, false] => Signal::Silence,
            _ => Signal::Sound,
        }
    }

    pub fn show(&mut self, ui: &Ui, channels: usize, rect: Rect) {
        ui.painter().rect_filled(rect, theme::ROUNDING, theme::WELL);
        let (left, right) =
            (rect.with_max_x(rect.left() + 44.0), rect.with_min_x(rect.right() - 44.0));
        self.input.show(ui, left, "In", channels, theme::INPUT);
        self.output.show(ui, right, "Out", channels, theme::ACCENT);
        paint_scale(ui, rect);
    }
}

/// Bars that fall slowly, under the highest peak since they were last clicked.
struct Meter {
    bars_dbfs: [f32; MOST_CHANNELS],
    highest_dbfs: f32,
}

impl Default for Meter {
    fn default() -> Self {
        Self { bars_dbfs: [FLOOR_DBFS; MOST_CHANNELS], highest_dbfs: FLOOR_DBFS }
    }
}

impl Meter {
    fn update(&mut self, peaks: [f32; MOST_CHANNELS], elapsed_s: f32) {
        for (bar, peak) in self.bars_dbfs.iter_mut().zip(peaks) {
            *bar = gain_to_db(peak).min(99.0).max(*bar - FALL_DB_PER_SECOND * elapsed_s);
            self.highest_dbfs = self.highest_dbfs.max(*bar);
        }
    }

    fn show(&mut self, ui: &Ui, rect: Rect, name: &str, channels: usize, colour: Color32) {
        let response = ui.interact(rect, Id::unique(("meter", name)), Sense::CLICK);
        if response.on_hover_text("Peak level in dBFS. Click to clear the highest peak.").clicked()
        {
            self.highest_dbfs = FLOOR_DBFS;
        }
        let (painter, scale) = (ui.painter(), scale_in(rect));
        let pitch = (BARS_WIDTH / channels as f32).floor().min(WIDEST_BAR_PITCH);
        let gap = if channels > 2 { 1.0 } else { 2.0 };
        let left = rect.center().x - (pitch * channels as f32 - gap) / 2.0;
        for (index, &dbfs) in self.bars_dbfs.iter().take(channels).enumerate() {
            let corner = pos2(left + pitch * index as f32, scale.top());
            let track = Rect::from_min_size(corner, vec2(pitch - gap, scale.height()));
            painter.rect_filled(track, 2, theme::BACKGROUND);
            for (from_dbfs, ink) in
                [(FLOOR_DBFS, colour), (-6.0, theme::WARNING), (0.0, theme::OVER)]
            {
                if dbfs > from_dbfs {
                    let lit =
                        track.with_min_y(y_of(scale, dbfs)).with_max_y(y_of(scale, from_dbfs));
                    painter.rect_filled(lit, 0, ink);
                }
            }
        }
        let (highest, ink) = match self.highest_dbfs {
            dbfs if dbfs <= FLOOR_DBFS => ("–".into(), theme::TEXT_FAINT),
            dbfs if dbfs > 0.0 => (format!("{dbfs:+.1}"), theme::OVER),
            dbfs => (format!("{dbfs:.1}"), theme::TEXT),
        };
        let (top, bottom) = (rect.center_top() + vec2(0.0, 7.0), scale.center_bottom());
        painter.text(top, Align2::CENTER_TOP, highest, theme::SMALL, ink);
        painter.text(
            bottom + vec2(0.0, 4.0),
            Align2::CENTER_TOP,
            name,
            theme::SMALL,
            theme::TEXT_DIM,
        );
    }
}

/// The numbers between the two meters.
fn paint_scale(ui: &Ui, rect: Rect) {
    for dbfs in [0, -6, -12, -18, -24, -36, -48] {
        let at = pos2(rect.center().x, y_of(scale_in(rect), dbfs as f32));
        ui.painter().text(at, Align2::CENTER_CENTER, dbfs, theme::SMALL, theme::TEXT_FAINT);
    }
}

fn scale_in(rect: Rect) -> Rect {
    rect.with_min_y(rect.top() + 26.0).with_max_y(rect.bottom() - 22.0)
}

fn y_of(scale: Rect, dbfs: f32) -> f32 {
    remap_clamp(dbfs, FLOOR_DBFS..=CEILING_DBFS, scale.bottom_up_range())
}
