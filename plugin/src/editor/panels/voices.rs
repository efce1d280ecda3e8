//! Whose microphone is open, and the auto EQ's curve.

use egui::{Align2, Rect, Shape, Ui, pos2, remap_clamp, vec2};
use fustft::Group;

use crate::editor::edits::Controls;
use crate::editor::signs::Signs;
use crate::editor::theme;

const LAMP_WIDTH: f32 = 44.0;
const CURVE_RANGE_DB: f32 = 12.0;
const CURVE_RANGE_HZ: [f32; 2] = [125.0, 11_400.0];
const WIDEST_CURVE: f32 = 380.0;

pub fn paint_microphones(ui: &Ui, controls: Controls, signs: &Signs, room: Rect) {
    let at = room.left_center() + vec2(28.0, -34.0);
    signs.of(controls, Group::Debleed).paint(ui, at, Group::Debleed);
    for (index, &open) in signs.readings.open_microphones().into_iter().flatten().enumerate() {
        let lamp = Rect::from_min_size(
            at + vec2(index as f32 * LAMP_WIDTH - 5.0, 24.0),
            vec2(LAMP_WIDTH - 6.0, 38.0),
        );
        ui.painter().rect_filled(
            lamp,
            4,
            theme::WELL.lerp_to_gamma(theme::colour_of(Group::Debleed), open),
        );
        let ink = if open > 0.5 { theme::WELL } else { theme::TEXT_DIM };
        ui.painter().text(lamp.center(), Align2::CENTER_CENTER, index + 1, theme::TITLE, ink);
    }
}

pub fn paint_curve(ui: &Ui, signs: &Signs, room: Rect) {
    let size = vec2((room.width() - 60.0).min(WIDEST_CURVE), room.height() - 36.0);
    let (plot, painter) =
        (Rect::from_min_size(room.left_top() + vec2(48.0, 12.0), size), ui.painter());
    let [lowest_hz, highest_hz] = CURVE_RANGE_HZ;
    let place = |hz: f32, db: f32| {
        let x = remap_clamp(hz.ln(), lowest_hz.ln()..=highest_hz.ln(), plot.x_range());
        pos2(x, remap_clamp(-db, -CURVE_RANGE_DB..=CURVE_RANGE_DB, plot.y_range()))
    };
    painter.rect_filled(plot, 3, theme::WELL);
    for db in [-6.0, 0.0, 6.0] {
        let at = place(lowest_hz, db);
        painter.hline(plot.x_range(), at.y, (1.0, theme::RAISED));
        painter.text(
            at - vec2(5.0, 0.0),
            Align2::RIGHT_CENTER,
            format!("{db} dB"),
            theme::SMALL,
            theme::TEXT_FAINT,
        );
    }
    for (hz, name) in [(250.0, "250"), (1000.0, "1k"), (4000.0, "4k")] {
        let at = place(hz, -CURVE_RANGE_DB);
        painter.vline(at.x, plot.y_range(), (1.0, theme::RAISED));
        painter.text(
            at + vec2(0.0, 3.0),
            Align2::CENTER_TOP,
            name,
            theme::SMALL,
            theme::TEXT_FAINT,
        );
    }
    if let Some(curve) = signs.readings.auto_eq_curve() {
        let points = curve.map(|(hz, db)| place(hz, db));
        painter.add(Shape::line(points.collect(), (2.0, theme::colour_of(Group::AutoEq))));
    }
}
