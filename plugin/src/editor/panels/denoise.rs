//! The denoiser's panel: its method, the learned noise, and the knobs that apply.

use egui::{Button, Id, Rect, Ui};
use fustft::{Control, DenoiseMethod, Group};

use super::layout::{self, Buttons};
use crate::editor::edits::Controls;
use crate::editor::files::{Files, Task};
use crate::editor::learning::Learning;
use crate::editor::{theme, widgets};

const NEEDS_PLAIN_MODE: &str =
    "The neural denoiser needs Auto on the Advanced tab. Until then the classic one runs.";
const PROFILE_HELP: &str = "The learned noise, which is saved with the project. Without one, the noise is followed as it changes.";

pub fn show(
    ui: &mut Ui,
    controls: Controls,
    files: &mut Files,
    learning: &mut Learning,
    body: Rect,
) {
    let Controls { shared, params, .. } = controls;
    let (settings, has_profile) = (params.settings(), shared.session().profile().is_some());
    let chosen = settings.denoise_method();
    let running = shared
        .config()
        .map_or(chosen, |config| DenoiseMethod::in_effect(&config, &settings, has_profile));
    let has_own_button = |control| {
        [Control::DenoiseMethod, Control::DenoiseLearn, Control::DenoiseUseProfile]
            .contains(&control)
    };
    let members = layout::members(params, Group::Denoise, |control| {
        running.uses(control) && !has_own_button(control)
    });

    let mut buttons = Buttons::new(body, 3);
    show_methods(ui, controls, running, has_profile, &mut buttons);
    buttons.show(ui, controls, &members, theme::NOISE);
    if running.uses(Control::DenoiseLearn) || learning.status().is_some() {
        show_profile(ui, controls, files, learning, &mut buttons);
    }
    let colour = layout::knob_colour(params, Group::Denoise);
    let rest = layout::show_knobs(ui, controls, &members, buttons.rest(), colour);
    let blurb = match (chosen, running) {
        _ if !settings.is_on(Control::DenoiseEnabled) => {
            "Off. Neural cleans a voice. Classic removes steady noise from any sound."
        }
        (_, DenoiseMethod::Neural) => {
            "Keeps voices and removes all else. For music, or to learn a noise, choose Classic."
        }
        (DenoiseMethod::Neural, _) if has_profile && settings.is_on(Control::DenoiseUseProfile) => {
            "Classic runs while a profile is in use."
        }
        (DenoiseMethod::Neural, _) => "Classic runs, as Neural needs Auto on the Advanced tab.",
        _ => "Removes steady noise from any sound.",
    };
    layout::paint_blurb(ui, blurb, rest);
}

/// For the power switch. Until somebody has chosen, that means the method that needs no setting up.
pub fn choose_first_method(Controls { shared, params, edits }: Controls) {
    let is_untouched =
        layout::members(params, Group::Denoise, |_| true).iter().all(|it| it.value() == it.default);
    let is_open = {
        let mut session = shared.session();
        !session.has_denoised && session.origin.is_none() && session.profile().is_none()
    };
    if is_untouched && is_open && shared.signal_path().is_none_or(|path| path.allows_network()) {
        edits.set(params.control(Control::DenoiseMethod), DenoiseMethod::Neural.value());
    }
}

/// The one that is lit is the one that runs, and a click on either switches the denoiser on.
fn show_methods(
    ui: &Ui,
    Controls { shared, params, edits }: Controls,
    running: DenoiseMethod,
    has_profile: bool,
    buttons: &mut Buttons,
) {
    let [parameter, power] =
        [Control::DenoiseMethod, Control::DenoiseEnabled].map(|it| params.control(it));
    for method in [DenoiseMethod::Neural, DenoiseMethod::Classic] {
        let (name, lit) = (
            parameter.text_of(method.value()),
            (method == running && power.is_on()).then_some(theme::NOISE),
        );
        let button = widgets::button(ui, Id::unique(&name), buttons.next_place(), &name, lit);
        if !button.on_hover_text(&parameter.help).clicked() {
            continue;
        }
        edits.set(parameter, method.value());
        edits.switch(power, true);
        if method == DenoiseMethod::Neural
            && shared.signal_path().is_some_and(|path| !path.allows_network())
        {
            shared.session().notice = Some(NEEDS_PLAIN_MODE.into());
        } else if has_profile && !method.uses(Control::DenoiseUseProfile) {
            edits.switch(params.control(Control::DenoiseUseProfile), false);
        }
    }
}

fn show_profile(
    ui: &Ui,
    controls: Controls,
    files: &mut Files,
    learning: &mut Learning,
    buttons: &mut Buttons,
) {
    let Controls { shared, params, edits } = controls;
    let learn = params.control(Control::DenoiseLearn);
    let lit = learn.is_on().then_some(theme::NOISE);
    let button =
        widgets::button(ui, Id::unique(&learn.id), buttons.next_place(), &learn.label, lit);
    if button.on_hover_text(&learn.help).clicked() {
        learning.toggle(controls);
    }

    let has_profile = shared.session().profile().is_some();
    let (switch, place) = (params.control(Control::DenoiseUseProfile), buttons.next_place());
    if has_profile {
        widgets::toggle(ui, edits, switch, place, theme::NOISE);
    } else {
        widgets::idle_button(ui, Id::unique(&switch.id), place, &switch.label)
            .on_hover_text("There is no profile. Learn one, or open one from the menu below.");
    }

    let text = learning.status().unwrap_or(if has_profile { "Has profile" } else { "No profile" });
    let menu = widgets::menu(ui, Id::unique("profile"), buttons.next_place(), text, |ui| {
        if ui.button("Open…").clicked() {
            files.browse(Task::OpenProfile, controls);
        }
        if ui.add_enabled(has_profile, Button::new("Save as…")).clicked() {
            files.browse(Task::SaveProfile, controls);
        }
        if ui.add_enabled(has_profile, Button::new("Forget")).clicked() {
            edits.set_profile(None);
        }
    });
    menu.on_hover_text(PROFILE_HELP);
}
