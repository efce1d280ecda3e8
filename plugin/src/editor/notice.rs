//! The banner over the picture.

use egui::{Align2, Area, Frame, Id, Order, Rect, Stroke, Ui, vec2};
use fustft::ConfigError;

use super::latency::Shortfall;
use super::theme;
use crate::params::Routing;
use crate::shared::Shared;

/// Shows the session's notice until it is dismissed. Without one, it shows settings that are not in use
/// or the `warning`, for as long as that lasts.
pub fn show(ui: &Ui, shared: &Shared, warning: Option<&str>, over: Rect) {
    let refusal = shared.routing().and_then(|routing| match routing {
        Routing::AsChosen(_) => None,
        Routing::ModeAlone(_, reason) => {
            Some(format!("The advanced settings are not in use, because {}.", explain(&reason)))
        }
        Routing::PassThrough(reason) => {
            Some(format!("The sound passes through unchanged: {reason}."))
        }
    });
    let shortfall = Shortfall::of(shared);
    let mut session = shared.session();
    let refusal = match shortfall {
        Some(Shortfall::NotPlaying(text)) => Some(text),
        Some(Shortfall::Padded(text)) if !session.knows_of_fixed_latency => {
            session.knows_of_fixed_latency = true;
            session.notice.get_or_insert(text);
            refusal
        }
        _ => refusal,
    };
    let Some(text) = session.notice.clone().or(refusal).or(warning.map(String::from)) else {
        return;
    };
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
fn explain(reason: &ConfigError) -> String {
    match reason {
        ConfigError::Hop { .. } | ConfigError::HopTooLargeToStream { .. } => {
            "this type needs an overlap of 3× or more".into()
        }
        ConfigError::IllConditioned { .. } => "this window needs more overlap".into(),
        other => other.to_string(),
    }
}
