//! Changing a setting while audio runs never clicks.

use fustft::{BandControl, Control, Mode, Seams, Settings, TransformType};

use crate::setup::{config, config_at, engine, render_changes, settings, typed_config};
use crate::signals::{clicks, peak_db, samples, sine, sine_at};

/// In stereo, with another tone on each side, so that every route holds sound.
#[test]
fn no_control_clicks_when_it_jumps_across_its_range() {
    const RATE_HZ: f64 = 16_000.0;
    let at = |seconds: f64| (seconds * RATE_HZ) as usize;
    let input = [213.0, 171.0].map(|hz| sine_at(RATE_HZ, hz, -20.0, at(1.4)));
    let is_tried = |control: &Control| !matches!(control, Control::Eq(band, _) if band.get() != 3);
    for &mode in Mode::ALL {
        for control in Control::all().filter(is_tried) {
            let mut on = settings("eq.band4.gain_db=-12 gate.threshold_db=-15 gate.max_cut_db=20");
            control.info().group.switch().into_iter().for_each(|switch| on.switch(switch, true));
            if let Control::Eq(band, _) = control {
                on.switch(Control::Eq(band, BandControl::Enabled), true);
            }
            let (mut low, mut high) = (on, on);
            low.set_clamped(control, f32::NEG_INFINITY);
            high.set_clamped(control, f32::INFINITY);
            let mut engine = engine(&config_at(RATE_HZ, mode, 2), &on);
            let mut output = input.clone();
            for (from_s, to_s, settings) in [(0.0, 0.6, low), (0.6, 0.9, high), (0.9, 1.4, low)] {
                engine.set_settings(&settings);
                engine.process(&mut output.each_mut().map(|all| &mut all[at(from_s)..at(to_s)]));
            }
            for output in output.iter().map(|all| &all[at(0.55)..]) {
                let click_db = peak_db(&clicks(output)) - peak_db(output).max(-20.0);
                assert!(click_db < -70.0, "{click_db} dB from {control:?} in {mode} mode");
            }
        }
    }
}

#[test]
fn smooth_seams_remove_the_ticks_of_a_fade() {
    let changes = [
        (0, settings("gate.enabled gate.threshold_db=0 gate.max_cut_db=20")),
        (samples(0.2), Settings::default()),
    ];
    let tick_db = |config| {
        let output = render_changes(&config, &changes, &sine(213.0, -20.0, samples(0.5)));
        peak_db(&clicks(&output[samples(0.1)..samples(0.4)])) + 20.0
    };
    let [stepped_db, smooth_db] = [Seams::Stepped, Seams::Smooth]
        .map(|seams| tick_db(typed_config(Mode::Voice, TransformType::II, 1).with_seams(seams)));
    let matched_db = tick_db(config(Mode::Voice, 1));
    println!(
        "ticks: {stepped_db:.0} dB stepped, {smooth_db:.0} dB smooth, {matched_db:.0} dB matched"
    );
    assert!(stepped_db > -60.0, "the measurement sees a tick");
    assert!(smooth_db < -110.0 && matched_db < -110.0);
}
