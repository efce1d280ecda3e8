//! The parameters as a host sees them.

use std::collections::HashSet;
use std::fs;
use std::sync::atomic::Ordering::SeqCst;

use clack_extensions::params::ParamInfoFlags;
use fustft::Control;

use crate::RATE_HZ;
use crate::support::signal::{self, difference_db, peak};
use crate::support::{Change, Host, Layout, parameter_id, paths};

/// Automation is stored as an id and a fraction of the range, so the range must last like the id.
#[test]
fn released_parameters_keep_their_ids_ranges_and_defaults() {
    let mut host = Host::new(Layout::Stereo);
    let parameters = host.parameters();
    let released = fs::read_to_string(paths::fixture("parameters.txt")).unwrap();
    let mut present = String::new();
    let state = crate::state::parse(&host.save());
    for id in state["params"].as_object().unwrap().keys() {
        let info = parameters.iter().find(|info| info.id == parameter_id(id)).unwrap();
        let values = [0.0, info.max / 2.0, info.max, info.default];
        present +=
            &format!("{id} | {}\n", values.map(|value| host.format(info.id, value)).join(" | "));
    }
    let (released, now): (HashSet<_>, HashSet<_>) =
        (released.lines().collect(), present.lines().collect());
    let changed: Vec<_> = released.difference(&now).collect();
    assert!(
        changed.is_empty(),
        "changed or gone: {changed:#?}\nThe parameters are now:\n{present}"
    );
}

#[test]
fn all_that_keeps_the_latency_is_automatable_and_nothing_else_is() {
    let parameters = Host::new(Layout::Stereo).parameters();
    for control in Control::all() {
        let info = control.info();
        let parameter = parameters.iter().find(|p| p.id == parameter_id(info.id)).expect(info.id);
        let is_automatable = parameter.flags.contains(ParamInfoFlags::IS_AUTOMATABLE);
        assert_eq!(is_automatable, !control.changes_latency(), "{}", info.id);
        assert!(parameter.group.starts_with(info.group.name()), "{}", info.id);
        assert_eq!(parameter.flags.contains(ParamInfoFlags::IS_BYPASS), control == Control::Bypass);
    }
    let transform: Vec<_> = parameters.iter().filter(|p| p.group == "Transform").collect();
    // The other one is Match.
    assert_eq!(transform.len() + 1, parameters.len() - Control::all().count());
    let moving = ParamInfoFlags::IS_AUTOMATABLE | ParamInfoFlags::IS_MODULATABLE;
    assert!(transform.iter().all(|parameter| !parameter.flags.intersects(moving)));

    let ids: HashSet<_> = parameters.iter().map(|parameter| parameter.id).collect();
    let names: HashSet<_> = parameters.iter().map(|parameter| &parameter.name).collect();
    assert_eq!((ids.len(), names.len()), (parameters.len(), parameters.len()));
}

#[test]
fn whatever_is_shown_can_be_typed_back() {
    let mut host = Host::new(Layout::Stereo);
    for info in host.parameters() {
        for step in 0..=200 {
            let shown = host.format(info.id, info.max * f64::from(step) / 200.0);
            let typed =
                host.parse(info.id, &shown).unwrap_or_else(|| panic!("{}: {shown}", info.name));
            assert_eq!(host.format(info.id, typed), shown, "{}", info.name);
        }
    }
}

#[test]
fn values_are_typed_as_engineers_write_them() {
    let mut host = Host::new(Layout::Stereo);
    for (id, typed, shown) in [
        ("eq.band1.frequency_hz", "2.5k", "2.50 kHz"),
        ("eq.band1.frequency_hz", "12,000 Hz", "12.0 kHz"),
        ("eq.band1.frequency_hz", " 440", "440 Hz"),
        ("eq.band1.gain_db", "−3,5 db", "-3.5 dB"),
        ("eq.band1.gain_db", "1000", "+60.0 dB"),
        ("eq.band1.width_octaves", "0,250", "0.25 oct"),
        ("eq.band1.shape", "low shelf", "Low shelf"),
        ("gate.threshold_db", "-40 dB", "-40.0 dBFS"),
        ("gate.release_ms", "1.2s", "1.20 s"),
        ("compressor.ratio", "4:1", "4.00:1"),
        ("output.mix_percent", "50 %", "50%"),
        ("transform.overlap", "4x", "4×"),
    ] {
        host.set(id, typed);
        assert_eq!(host.shown(id), shown, "{typed}");
    }
    for nonsense in ["", "loud", "NaN", "inf", "3 Hz", "1.2.3"] {
        assert_eq!(host.parse(parameter_id("output.gain_db"), nonsense), None, "{nonsense}");
    }
}

#[test]
fn a_storm_of_random_changes_stays_finite_and_leaves_nothing_behind() {
    for (seed, layout) in [(1, Layout::Stereo), (2, Layout::Mono), (3, Layout::Stereo)] {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut host = Host::start(layout, RATE_HZ, &[]);
        let (defaults, parameters) = (host.save(), host.parameters());
        let input = signal::music(layout.channels(), 6000);
        for round in 0..40 {
            // Transform settings join in now and then, as they would stall a host if they always did.
            let pool: Vec<_> =
                parameters.iter().filter(|p| round % 4 == 0 || p.group != "Transform").collect();
            let mut changes = Vec::new();
            for at in (0..6000).step_by(20) {
                let info = pool[random.usize(..pool.len())];
                let fraction = [0.0, 1.0, random.f64(), random.f64()][random.usize(..4)];
                // Cubed, so that most windows are short enough to be heard within a round.
                let fraction =
                    if info.name == "Window length" { fraction.powi(3) / 8.0 } else { fraction };
                changes.push(Change { at, id: info.id, value: fraction * info.max });
            }
            let key = random.bool().then_some(&input);
            let output = host.play_with(&input, key, &changes, || random.usize(1..2000));
            assert!(peak(&output).is_finite(), "seed {seed}, round {round}");
            match random.u8(..6) {
                0 => host.reset(),
                1 => {
                    let state = host.save();
                    assert!(host.load(&state));
                }
                _ => drop(host.restart_if_asked()),
            }
        }
        assert_eq!(host.requests().untimely_latency_changes.load(SeqCst), 0);

        assert!(host.load(&defaults));
        host.play(&signal::silence(layout.channels(), 1));
        host.restart_if_asked();
        host.reset();
        assert!(difference_db(&host.bounce(&input, None), &input) < -110.0, "seed {seed}");
    }
}
