//! The advanced settings. They are menus, not knobs, because each change restarts the engine.

use egui::{Align2, Rect, Ui, pos2, vec2};
use fustft::{StreamConfig, TransformType, Window};

use crate::editor::edits::Controls;
use crate::editor::{theme, widgets};
use crate::params::choice_text;

const WIDEST_MENU: f32 = 170.0;

pub fn show(ui: &Ui, Controls { shared, params, edits }: Controls, body: Rect) {
    let transform = &params.transform;
    let window_shape = match transform.choice().window() {
        Some(Window::Gaussian { .. }) => Some(&transform.gaussian_sigma),
        Some(Window::Kaiser { .. }) => Some(&transform.kaiser_beta),
        _ => None,
    };
    let menus: Vec<_> = [&transform.transform_type, &transform.window]
        .into_iter()
        .chain(window_shape)
        .chain([&transform.window_length, &transform.overlap, &transform.look_ahead])
        .collect();
    let pitch = ((body.width() + theme::GAP) / menus.len() as f32).min(WIDEST_MENU);
    let text =
        |at, text: &str, ink| ui.painter().text(at, Align2::LEFT_CENTER, text, theme::BODY, ink);
    for (index, parameter) in menus.into_iter().enumerate() {
        let corner = pos2(body.left() + pitch * index as f32, body.center().y - 22.0);
        text(corner + vec2(2.0, -14.0), &parameter.label, theme::TEXT_DIM);
        let rect = Rect::from_min_size(corner, vec2(pitch - theme::GAP, theme::BUTTON_HEIGHT));
        widgets::dropdown(ui, edits, parameter, rect);
    }
    if let Some(config) = shared.config() {
        text(body.left_center() + vec2(2.0, 32.0), &summary(&config), theme::TEXT_DIM);
    }
}

fn summary(config: &StreamConfig) -> String {
    let transform = config.transform();
    let kind = match transform.transform_type() {
        TransformType::Stft => "STFT".into(),
        numbered => format!("Type {numbered:?}"),
    };
    format!(
        "In use: {kind},  {} window of {} samples,  hop {},  look-ahead {},  {} bins.   Auto follows the mode.",
        choice_text(&transform.window().to_string()).replace(':', " "),
        transform.window_length(),
        transform.hop(),
        config.look_ahead(),
        transform.bins(),
    )
}
