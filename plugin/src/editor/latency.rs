//! The modes as choices of latency, the latency that is running, and why it may not be the chosen one.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Id, Rect, Sense, Ui, vec2};

use super::edits::Controls;
use super::{theme, widgets};
use crate::shared::Shared;

pub const WIDTH: f32 = CAPTION_WIDTH + 3.0 * BUTTON_PITCH + 62.0;
const CAPTION_WIDTH: f32 = 52.0;
const BUTTON_PITCH: f32 = 62.0;
/// In the order of the mode's values.
const CHOICES: [(&str, &str); 3] = [
    ("Low", "Low latency mode, for hearing yourself."),
    ("Medium", "Voice mode, whose frames suit speech best."),
    ("High", "Studio mode, the purest for music."),
];

pub fn show(ui: &Ui, Controls { shared, params, edits }: Controls, rect: Rect) {
    let painter = ui.painter();
    painter.text(rect.left_center(), Align2::LEFT_CENTER, "Latency", theme::BODY, theme::TEXT_DIM);
    let (mode, mut room) = (&params.transform.mode, rect.with_min_x(rect.left() + CAPTION_WIDTH));
    for (value, (name, help)) in mode.options().into_iter().zip(CHOICES) {
        let place = room.with_max_x(room.left() + BUTTON_PITCH - 2.0);
        room.min.x += BUTTON_PITCH;
        let lit = (mode.value() == value).then_some(theme::ACCENT);
        let button = widgets::button(ui, Id::unique(("mode", name)), place, name, lit);
        if button.on_hover_text(format!("{help} {}", mode.help)).clicked() {
            edits.set(mode, value);
        }
    }

    let Some(running) = shared.session().running() else { return };
    let wanted = shared.routing().and_then(|routing| routing.into_path());
    let is_as_wanted = wanted.is_some_and(|it| it.latency_samples() == running.latency_samples);
    let ink = if is_as_wanted { theme::TEXT } else { theme::WARNING };
    let (at, text) =
        (room.left_center() + vec2(4.0, 0.0), format!("{:.1} ms", running.latency_ms()));
    painter.text(at, Align2::LEFT_CENTER, text, theme::BODY, ink);
    let help = match Shortfall::of(shared) {
        Some(Shortfall::Padded(text) | Shortfall::NotPlaying(text)) => text,
        None if is_as_wanted => format!(
            "{} samples at {} Hz. The host is told, so that it can keep the track in time.",
            running.latency_samples,
            running.config.sample_rate_hz()
        ),
        None => "The new latency starts once the host plays, and restarts the plugin.".into(),
    };
    ui.interact(room, Id::unique("latency"), Sense::hover()).on_hover_text(help);
}

/// What to tell the user of a host that has not restarted the plugin.
pub enum Shortfall {
    /// The chosen sound plays, with more latency than it needs.
    Padded(String),
    /// The chosen sound needs more latency than the host knows of.
    NotPlaying(String),
}

impl Shortfall {
    pub fn of(shared: &Shared) -> Option<Self> {
        let running = shared.session().running()?;
        let wanted = shared.routing()?.into_path()?;
        if !shared.status.is_restart_ignored.load(Relaxed)
            || wanted.latency_samples() == running.latency_samples
        {
            return None;
        }
        let (running_ms, wanted_ms) = (running.latency_ms(), wanted.latency_ms());
        let cause = format!(
            "This host has not restarted the plugin, so the latency stays {running_ms:.1} ms."
        );
        Some(if wanted_ms < running_ms {
            Self::Padded(format!(
                "{cause} Your settings are playing, and the track is in time. To get {wanted_ms:.1} ms, use the VST3."
            ))
        } else {
            Self::NotPlaying(format!(
                "{cause} Your settings need {wanted_ms:.1} ms, so the last change of mode, repairs or leveller is \
                 not playing. Choose a lower latency, reopen the project, or use the VST3."
            ))
        })
    }
}
