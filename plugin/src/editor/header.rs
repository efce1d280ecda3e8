//! The top row: undo, the comparison, presets, latency, delta and bypass.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, FontId, Id, Rect, Stroke, Ui, pos2};
use fustft::Control;

use super::edits::Controls;
use super::files::Files;
use super::{latency, presets, theme, widgets};
use crate::history::{Direction, Side};

pub const HEIGHT: f32 = 28.0;
const WORDMARK_WIDTH: f32 = 116.0;
const LOGO_WIDTH: f32 = 38.0;
const SQUARE: f32 = 28.0;
/// Between buttons that belong together.
const JOINT: f32 = 2.0;
/// A narrower row leaves out the name.
const ROOMY_WIDTH: f32 = 1060.0;
const WIDEST_PRESETS: f32 = 300.0;

pub fn show(ui: &Ui, controls: Controls, files: &mut Files, row: Rect) {
    let Controls { params, edits, .. } = controls;
    let is_roomy = row.width() >= ROOMY_WIDTH;
    paint_wordmark(ui, row, is_roomy);
    let mut room = row.with_min_x(row.left() + if is_roomy { WORDMARK_WIDTH } else { LOGO_WIDTH });
    show_history(ui, controls, &mut room);
    show_comparison(ui, controls, &mut room);

    let bypass = params.control(Control::Bypass);
    widgets::toggle(ui, edits, bypass, take_right(&mut room, 58.0, JOINT), theme::WARNING);
    show_match(ui, controls, take_right(&mut room, 58.0, theme::GAP));
    let delta = params.control(Control::Delta);
    widgets::toggle(ui, edits, delta, take_right(&mut room, 50.0, theme::GAP), theme::REDUCTION);
    latency::show(ui, controls, take_right(&mut room, latency::WIDTH, 2.0 * theme::GAP));
    presets::show(
        ui,
        controls,
        files,
        room.with_max_x(room.right().min(room.left() + WIDEST_PRESETS)),
    );
}

fn take_left(room: &mut Rect, width: f32, gap: f32) -> Rect {
    let taken = room.with_max_x(room.left() + width);
    room.min.x += width + gap;
    taken
}

fn take_right(room: &mut Rect, width: f32, gap: f32) -> Rect {
    let taken = room.with_min_x(room.right() - width);
    room.max.x -= width + gap;
    taken
}

/// While it is on, the button shows the gain that the bypass gets.
fn show_match(ui: &Ui, Controls { shared, params, edits }: Controls, rect: Rect) {
    let switch = &params.match_bypass;
    let gain = format!("{:+.1} dB", shared.status.match_gain_db.load(Relaxed));
    let text = if switch.is_on() { &gain } else { &switch.label };
    let lit = switch.is_on().then_some(theme::WARNING);
    let button = widgets::button(ui, Id::unique(&switch.id), rect, text, lit);
    if button.on_hover_text(&switch.help).clicked() {
        edits.switch(switch, !switch.is_on());
    }
}

fn show_history(ui: &Ui, Controls { shared, edits, .. }: Controls, room: &mut Rect) {
    for (direction, name, gap) in
        [(Direction::Undo, "Undo", JOINT), (Direction::Redo, "Redo", theme::GAP)]
    {
        let (rect, can_go) =
            (take_left(room, SQUARE, gap), shared.session().history.can_go(direction));
        let response = match can_go {
            true => widgets::button(ui, Id::unique(name), rect, "", None),
            false => widgets::idle_button(ui, Id::unique(name), rect, ""),
        };
        paint_turning_arrow(ui, rect, direction, can_go);
        if response.on_hover_text(name).clicked() {
            edits.go(direction);
        }
    }
}

fn paint_turning_arrow(ui: &Ui, rect: Rect, direction: Direction, is_lit: bool) {
    let side = if matches!(direction, Direction::Undo) { 1.0 } else { -1.0 };
    let at = |x: f32, y: f32| pos2(rect.center().x + side * x, rect.center().y + y);
    let stroke = Stroke::new(1.5, if is_lit { theme::TEXT } else { theme::HOVERED });
    let bend = (0..=10).map(|step| (step as f32 * 18.0).to_radians().sin_cos());
    let bend = bend.map(|(sin, cos)| at(2.0 + 4.5 * sin, 1.5 - 4.5 * cos));
    let shaft = [at(-6.0, -3.0)].into_iter().chain(bend).chain([at(-3.0, 6.0)]);
    ui.painter().line(shaft.collect(), stroke);
    ui.painter().line(vec![at(-2.5, -6.5), at(-6.0, -3.0), at(-2.5, 0.5)], stroke);
}

fn show_comparison(ui: &Ui, Controls { shared, edits, .. }: Controls, room: &mut Rect) {
    let chosen = shared.session().comparison.side;
    for side in [Side::A, Side::B] {
        let (name, lit) = (format!("{side:?}"), (side == chosen).then_some(theme::ACCENT));
        let button =
            widgets::button(ui, Id::unique(&name), take_left(room, SQUARE, JOINT), &name, lit);
        if button.on_hover_text("Two sounds to compare. Both are saved with the project.").clicked()
        {
            edits.choose_side(side);
        }
    }
    let copy =
        widgets::button(ui, Id::unique("copy"), take_left(room, 44.0, theme::GAP), "Copy", None);
    if copy.on_hover_text(format!("Copies {chosen:?} to {:?}.", chosen.other())).clicked() {
        edits.copy_to_other_side();
    }
}

/// The name, beside a spectrum with every other bin left out.
fn paint_wordmark(ui: &Ui, row: Rect, has_name: bool) {
    for (bin, height) in [9.0, 15.0, 20.0, 16.0, 13.0, 9.0, 7.0].into_iter().enumerate() {
        let (x, foot) = (row.left() + 3.0 + 4.0 * bin as f32, row.center().y + 9.0);
        let ink = if bin % 2 == 0 { theme::ACCENT } else { theme::RAISED };
        ui.painter().vline(x, foot - height..=foot, Stroke::new(2.0, ink));
    }
    if has_name {
        let at = pos2(row.left() + 35.0, row.center().y);
        ui.painter().text(
            at,
            Align2::LEFT_CENTER,
            "FUSTFT",
            FontId::proportional(21.0),
            theme::TEXT,
        );
    }
}
