//! Changing a setting while audio runs never clicks.

use fustft::{BandControl, Control, Mode, Seams, Settings, TransformType};

use crate::setup::{config, config_at, render_changes, settings, typed_config};
use crate::signals::{clicks, peak_db, samples, sine, sine_at};

#[test]
fn no_control_clicks_when_it_jumps_across_its_range() {
    const RATE_HZ: f64 = 16_000.0;
    let at = |seconds: f64| (seconds * RATE_HZ) as usize;
    let input = sine_at(RATE_HZ, 213.0, -20.0, at(1.4));
    let is_tried = |control: &Control| !matches!(control, Control::Eq(band, _) if band.get() != 3);
    for &mode in Mode::ALL {
        for control in Control::all().filter(is_tried) {
            let mut low = settings("eq.band4.gain_db=-12 gate.threshold_db=-15 gate.max_cut_db=20");
            control.info().group.switch().into_iter().for_each(|switch| low.switch(switch, true));
            if let Control::Eq(band, _) = control {
                low.switch(Control::Eq(band, BandControl::Enabled), true);
            }
            let mut high = low;
            low.set_clamped(control, f32::NEG_INFINITY);
            high.set_clamped(control, f32::INFINITY);
            let output = render_changes(
                &config_at(RATE_HZ, mode, 1),
                &[(0, low), (at(0.6), high), (at(0.9), low)],
                &input,
            );
            let output = &output[at(0.4)..at(1.2)];
            let click_db = peak_db(&clicks(output)) - peak_db(output).max(-20.0);
            assert!(click_db < -70.0, "{click_db} dB from {control:?} in {mode} mode");
        }
    }
}

#[test]
fn smooth_seams_remove_the_ticks_of_a_fade() {
    let changes = [(0, settings("output.gain_db=-20")), (samples(0.2), Settings::default())];
    let tick_db = |config| {
        let output = render_changes(&config, &changes, &sine(213.0, 0.0, samples(0.5)));
        peak_db(&clicks(&output[samples(0.1)..samples(0.4)]))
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
