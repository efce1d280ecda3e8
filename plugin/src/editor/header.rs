//! The top row: presets, mode, latency, delta and bypass. Also the banner for notices.

use egui::{Align2, Area, FontId, Frame, Id, Order, Rect, Sense, Stroke, Ui, pos2, vec2};
use fustft::Control;

use super::{Controls, Files, theme, widgets};
use crate::params::PluginParams;

pub const HEIGHT: f32 = 28.0;

pub fn show(ui: &Ui, controls: Controls, files: &mut Files, row: Rect) {
    let Controls { params, edits } = controls;
    let span = |left: f32, width: f32| Rect::from_x_y_ranges(left..=left + width, row.y_range());
    paint_wordmark(ui, row);

    let presets = span(row.left() + 140.0, 130.0);
    widgets::menu(ui, Id::unique("presets"), presets, "Presets", |ui| {
        files.preset_menu(ui, controls)
    })
    .on_hover_text("Built-in presets, and files that the command line can use too.");

    let modes = span(row.center().x - 150.0, 282.0);
    widgets::segments(ui, edits, &params.transform.mode, modes);
    show_latency(ui, params, span(modes.right() + 10.0, 140.0));

    let bypass = span(row.right() - 76.0, 76.0);
    widgets::toggle(ui, edits, params.control(Control::Bypass), bypass, theme::WARNING);
    let delta = bypass.translate(vec2(-76.0 - theme::GAP, 0.0));
    widgets::toggle(ui, edits, params.control(Control::Delta), delta, theme::REDUCTION);
}

/// The name, beside a spectrum with every other bin left out.
fn paint_wordmark(ui: &Ui, row: Rect) {
    for (bin, height) in [9.0, 15.0, 20.0, 16.0, 13.0, 9.0, 7.0].into_iter().enumerate() {
        let (x, foot) = (row.left() + 3.0 + 4.0 * bin as f32, row.center().y + 9.0);
        let ink = if bin % 2 == 0 { theme::ACCENT } else { theme::RAISED };
        ui.painter().vline(x, foot - height..=foot, Stroke::new(2.0, ink));
    }
    let at = pos2(row.left() + 38.0, row.center().y);
    ui.painter().text(at, Align2::LEFT_CENTER, "FUSTFT", FontId::proportional(21.0), theme::TEXT);
}

fn show_latency(ui: &Ui, params: &PluginParams, rect: Rect) {
    let Some(config) = params.session().config else { return };
    let text =
        |at, text: &str, ink| ui.painter().text(at, Align2::LEFT_CENTER, text, theme::BODY, ink);
    let caption = text(rect.left_center(), "Latency ", theme::TEXT_DIM);
    text(caption.right_center(), &format!("{:.1} ms", config.latency_ms()), theme::TEXT);
    ui.interact(rect, Id::unique("latency"), Sense::hover()).on_hover_text(format!(
        "{} samples at {} Hz. The host is told, so that it can keep the track in time.",
        config.latency_samples(),
        config.sample_rate_hz()
    ));
}

/// Shows a refused transform for as long as it lasts, and any other notice until it is dismissed.
pub fn show_notice(ui: &Ui, params: &PluginParams, over: Rect) {
    let mut session = params.session();
    let refusal = session.refusal.as_ref().map(|reason| {
        format!("The advanced settings are not in use, because {}.", explain(reason))
    });
    let Some(text) = session.notice.clone().or(refusal) else { return };
    let area = Area::new(Id::unique("notice")).order(Order::Middle).pivot(Align2::CENTER_TOP);
    area.fixed_pos(over.center_top() + vec2(0.0, 36.0)).show(ui.ctx(), |ui| {
        let frame = Frame::popup(ui.style()).stroke(Stroke::new(1.0, theme::WARNING));
        frame.inner_margin(10).show(ui, |ui| {
            ui.set_width(560.0);
            ui.label(text);
            if session.notice.is_some() && ui.button("Dismiss").clicked() {
                session.notice = None;
            }
        });
    });
}

/// The library's own messages speak of hops and of the command line's options.
fn explain(reason: &fustft::ConfigError) -> String {
    use fustft::ConfigError::{Hop, HopTooLargeToStream, IllConditioned};
    match reason {
        Hop { .. } | HopTooLargeToStream { .. } => {
            "this type needs an overlap of 3× or more".into()
        }
        IllConditioned { .. } => "this window needs more overlap".into(),
        other => other.to_string(),
    }
}
