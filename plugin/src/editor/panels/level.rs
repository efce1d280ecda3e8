//! The leveller's present gain, as a bar to either side of 0 dB.

use egui::{Align2, Rect, Ui, pos2, remap_clamp, vec2};
use fustft::Group;

use crate::editor::edits::Controls;
use crate::editor::signs::Signs;
use crate::editor::theme;

const RANGE_DB: f32 = 24.0;
const WIDEST: f32 = 260.0;

pub fn paint_gain(ui: &Ui, controls: Controls, signs: &Signs, room: Rect) {
    let size = vec2((room.width() - 32.0).min(WIDEST), 10.0);
    let track = Rect::from_min_size(room.left_center() + vec2(24.0, -4.0), size);
    signs.of(controls, Group::Level).paint(ui, track.left_top() + vec2(5.0, -22.0), Group::Level);

    let (painter, gain_db) = (ui.painter(), signs.readings.level_gain_db);
    let x_of = |db: f32| remap_clamp(db, -RANGE_DB..=RANGE_DB, track.x_range());
    painter.rect_filled(track, 2, theme::WELL);
    let bar = Rect::from_two_pos(pos2(x_of(0.0), track.top()), pos2(x_of(gain_db), track.bottom()));
    painter.rect_filled(bar, 0, theme::colour_of(Group::Level));
    painter.vline(x_of(0.0), track.y_range().expand(3.0), (1.0, theme::TEXT_DIM));
    let label = |db: f32, align, text: String, font, ink| {
        painter.text(pos2(x_of(db), track.bottom() + 18.0), align, text, font, ink);
    };
    label(0.0, Align2::CENTER_CENTER, format!("Gain {gain_db:+.1} dB"), theme::BODY, theme::TEXT);
    for (db, align) in [(-RANGE_DB, Align2::LEFT_CENTER), (RANGE_DB, Align2::RIGHT_CENTER)] {
        label(db, align, format!("{db:+}"), theme::SMALL, theme::TEXT_FAINT);
    }
}
