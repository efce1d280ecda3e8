//! Saving a project and opening it again.

use std::fs;
use std::sync::atomic::Ordering::SeqCst;

use serde_json::{Value, json};

use crate::support::signal::{self, Audio, difference_db, peak, rms_db};
use crate::support::{Change, Host, Layout, parameter_id, paths};
use crate::{BUSY, MODES, RATE_HZ};

/// CLAP state is JSON, after its length in eight bytes.
pub fn parse(state: &[u8]) -> Value {
    serde_json::from_slice(&state[8..]).unwrap()
}

pub fn pack(state: &Value) -> Vec<u8> {
    let text = state.to_string();
    [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat()
}

/// Hiss that is 30 dB louder on the left.
fn lopsided_noise(seed: u64) -> Audio {
    [signal::noise(1, 48_000, 0.1, seed), signal::noise(1, 48_000, 0.003, seed + 1)].concat()
}

fn host_that_has_learned() -> Host {
    let settings =
        [("denoise.enabled", "on"), ("denoise.link_percent", "0"), ("denoise.learn", "on")];
    let mut host = Host::start(Layout::Stereo, RATE_HZ, &settings);
    let done = host.change(47_000, "denoise.learn", "off");
    host.play_with(&lopsided_noise(1), None, &[done], || 512);
    host
}

/// Plays the left channel's hiss on both sides. Only a profile tells them apart.
fn assert_uses_lopsided_profile(host: &mut Host) -> Audio {
    let input = signal::noise(2, 48_000, 0.1, 9);
    host.reset();
    let output = host.bounce(&input, None);
    let change_db = |channel: usize| rms_db(&output[channel][24_000..]) - rms_db(&input[channel]);
    assert!(
        change_db(0) < -10.0 && change_db(1) > -1.0,
        "{} and {} dB",
        change_db(0),
        change_db(1)
    );
    output
}

#[test]
fn a_learned_profile_survives_a_reset_and_comes_back_with_the_project() {
    let mut original = host_that_has_learned();
    let expected = assert_uses_lopsided_profile(&mut original);
    let state = original.save();

    let mut loaded_before = Host::new(Layout::Stereo);
    assert!(loaded_before.load(&state));
    assert_eq!(loaded_before.save(), state);
    loaded_before.activate(RATE_HZ);
    let mut loaded_after = Host::start(Layout::Stereo, RATE_HZ, &[]);
    assert!(loaded_after.load(&state));
    for mut host in [loaded_before, loaded_after] {
        let difference_db = difference_db(&assert_uses_lopsided_profile(&mut host), &expected);
        println!("reopened: {difference_db:.1} dB");
        assert!(difference_db < -100.0, "{difference_db} dB");
    }
}

#[test]
fn a_profile_outlasts_changes_of_mode_and_rate() {
    let mut host = host_that_has_learned();
    host.set("transform.mode", "voice");
    host.activate(44_100.0);
    assert_uses_lopsided_profile(&mut host);
}

#[test]
fn learning_that_ends_after_the_last_block_is_kept() {
    let settings =
        [("denoise.enabled", "on"), ("denoise.link_percent", "0"), ("denoise.learn", "on")];
    let mut host = Host::start(Layout::Stereo, RATE_HZ, &settings);
    host.play(&lopsided_noise(1));
    host.deactivate();
    host.set("denoise.learn", "off");
    host.activate(RATE_HZ);
    assert_uses_lopsided_profile(&mut host);
}

#[test]
fn a_project_without_a_profile_clears_the_one_in_use() {
    let plain = Host::new(Layout::Stereo).save();
    let mut host = host_that_has_learned();
    assert!(host.load(&plain));
    assert_eq!(host.save(), plain);
}

#[test]
fn a_project_saved_while_learning_and_frozen_keeps_those_values_and_its_profile_and_plays() {
    let mut original = host_that_has_learned();
    let expected = assert_uses_lopsided_profile(&mut original);
    let actions = ["denoise.learn", "freeze.hold"];
    actions.iter().for_each(|id| original.set(id, "on"));
    let state = original.save();
    let profile = |state: &[u8]| parse(state)["fields"]["noise_profile"].clone();

    let mut host = Host::start(Layout::Stereo, RATE_HZ, &[]);
    assert!(host.load(&state));
    assert_eq!(actions.map(|id| host.shown(id)), ["On", "On"]);
    // Hosts send a project's values again after its state.
    actions.iter().for_each(|id| host.set(id, "on"));
    assert!(difference_db(&assert_uses_lopsided_profile(&mut host), &expected) < -100.0);
    assert_eq!(host.save(), state);
    for (switch, is_kept) in [("off", true), ("on", true), ("off", false)] {
        host.set("denoise.learn", switch);
        host.play(&signal::noise(2, 12_000, 0.5, 4));
        assert_eq!(profile(&host.save()) == profile(&state), is_kept, "after {switch}");
    }
}

#[test]
fn a_project_that_is_loaded_in_the_middle_of_a_learning_keeps_its_own_profile() {
    let state = host_that_has_learned().save();
    let mut host = Host::start(Layout::Stereo, RATE_HZ, &[("denoise.learn", "on")]);
    let noise = signal::noise(2, 12_000, 0.5, 4);
    host.play(&noise);
    assert!(host.load(&state));
    host.play(&noise);
    host.restart_if_asked();
    assert_eq!(host.save(), state);
    assert_uses_lopsided_profile(&mut host);
}

#[test]
fn any_values_are_saved_loaded_and_saved_again_as_the_same_bytes() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..10 {
        let mut original = Host::new(Layout::Stereo);
        for info in original.parameters() {
            original.send(Change { at: 0, id: info.id, value: random.f64() * info.max });
        }
        let (state, mut host) = (original.save(), Host::new(Layout::Stereo));
        assert!(host.load(&state));
        assert_eq!(String::from_utf8_lossy(&host.save()), String::from_utf8_lossy(&state));
    }
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn a_new_profile_marks_the_project_as_changed() {
    let mut host = Host::start(Layout::Stereo, RATE_HZ, &[("denoise.learn", "on")]);
    host.play(&lopsided_noise(1));
    assert!(!host.requests().is_dirty.load(SeqCst));
    host.set("denoise.learn", "off");
    host.play(&signal::silence(2, 1));
    assert!(host.requests().is_dirty.load(SeqCst));
}

#[test]
fn loading_any_mode_before_or_after_activation_makes_no_burst() {
    let input = signal::tone(2, 16_000, 1000.0 / RATE_HZ, 0.25);
    for saved_mode in MODES {
        let mut saved = Host::start(Layout::Stereo, RATE_HZ, &[("transform.mode", saved_mode)]);
        for running_mode in MODES.map(Some).into_iter().chain([None]) {
            let mut host = Host::new(Layout::Stereo);
            if let Some(mode) = running_mode {
                host.set("transform.mode", mode);
                host.activate(RATE_HZ);
                host.play(&input);
            }
            assert!(host.load(&saved.save()));
            if running_mode.is_none() {
                host.activate(RATE_HZ);
            }
            let before_restart = host.play(&input);
            host.restart_if_asked();
            for output in [before_restart, host.play(&input)] {
                assert!((peak(&output) - 0.25).abs() < 1e-4, "{running_mode:?} to {saved_mode}");
            }
            assert_eq!(host.latency(), saved.latency());
        }
    }
}

#[test]
fn a_project_in_format_version_1_still_loads() {
    let state =
        serde_json::from_slice(&fs::read(paths::fixture("state_v1.json")).unwrap()).unwrap();
    let mut host = Host::new(Layout::Stereo);
    host.set("tame.enabled", "on");
    assert!(host.load(&pack(&state)));
    host.activate(RATE_HZ);
    let ids = ["transform.mode", "denoise.reduction_db", "eq.band3.shape", "tame.enabled"];
    assert_eq!(ids.map(|id| host.shown(id)), ["Voice", "24.0 dB", "High shelf", "Off"]);
    assert_uses_lopsided_profile(&mut host);
    assert_eq!(parse(&host.save())["fields"]["editor_size"], "1000x600");
}

#[test]
fn a_project_in_format_version_2_loads_whole() {
    let state: Value =
        serde_json::from_slice(&fs::read(paths::fixture("state_v2.json")).unwrap()).unwrap();
    let mut host = Host::new(Layout::Stereo);
    assert!(host.load(&pack(&state)));
    let ids = ["denoise.method", "eq.band1.channels", "tame.channels"];
    assert_eq!(ids.map(|id| host.shown(id)), ["Neural", "Side", "Mid"]);
    assert_eq!(parse(&host.save())["fields"], state["fields"]);
}

#[test]
fn projects_in_format_versions_3_and_4_load_whole() {
    for name in ["state_v3.json", "state_v4.json"] {
        let state: Value =
            serde_json::from_slice(&fs::read(paths::fixture(name)).unwrap()).unwrap();
        let mut host = Host::new(Layout::Stereo);
        assert!(host.load(&pack(&state)));
        let saved = parse(&host.save());
        for (id, value) in state["params"].as_object().unwrap() {
            assert_eq!(&saved["params"][id], value, "{id}");
        }
        assert_eq!(saved["fields"], state["fields"]);
    }
}

#[test]
fn the_format_version_is_the_release_of_the_newest_control_in_use() {
    let releases =
        fustft::Control::all().map(|control| (control.info().id, control.info().release));
    for (id, release) in
        releases.filter(|&(_, release)| release > 1).chain([("output.match_bypass", 3)])
    {
        let mut host = Host::new(Layout::Stereo);
        let info = host.parameters().into_iter().find(|info| info.id == parameter_id(id)).unwrap();
        let value = if info.default == 0.0 { info.max } else { 0.0 };
        host.send(Change { at: 0, id: info.id, value });
        assert_eq!(parse(&host.save())["fields"]["format_version"], release.to_string(), "{id}");
    }
}

#[test]
fn a_project_from_a_newer_version_keeps_what_is_understood_and_loses_no_profile() {
    let profile = r#"{"format_version": 99, "bands": []}"#;
    let state = json!({
        "version": "9.0.0",
        "params": {
            "output.gain_db": {"f32": -6.0},
            "reverb.size": {"f32": 1.0},
            "transform.mode": {"i32": 7},
        },
        "fields": {"format_version": "99", "noise_profile": profile, "skin": "light"},
    });
    let mut host = Host::start(Layout::Stereo, RATE_HZ, &[]);
    assert!(host.load(&pack(&state)));
    assert_eq!([host.shown("output.gain_db"), host.shown("transform.mode")], ["-6.0 dB", "Studio"]);
    assert!(peak(&host.play(&signal::music(2, 12_000))) > 0.01);
    let saved = parse(&host.save());
    assert_eq!(saved["fields"], json!({"format_version": "1", "noise_profile": profile}));
}

#[test]
fn state_that_cannot_be_read_is_refused_and_changes_nothing() {
    let mut host = Host::start(Layout::Stereo, RATE_HZ, BUSY);
    let good = host.save();
    let cut_short =
        [0, 5, 8, 9, good.len() / 2, good.len() - 1].map(|length| good[..length].to_vec());
    let foreign = [vec![0xff; 64], vec![0; 64], pack(&json!([])), pack(&json!({"params": 3}))];
    for damaged in cut_short.into_iter().chain(foreign) {
        assert!(!host.load(&damaged));
        assert_eq!(host.save(), good);
    }
}

#[test]
fn wild_values_and_flipped_bytes_never_crash_or_poison_the_output() {
    let mut host = host_that_has_learned();
    let (good, input) = (host.save(), signal::music(2, 4000));
    let mut random = fastrand::Rng::with_seed(5);
    let wild = [
        json!({"f32": 1e39}),
        json!({"f32": -3e38}),
        json!({"i32": -1}),
        json!({"i32": i32::MAX}),
        json!({"bool": true}),
        json!({"string": "x"}),
    ];
    let mut accepted = 0;
    for round in 0..60 {
        let mut damaged = good.clone();
        if let Some(value) = wild.get(round) {
            let mut state = parse(&good);
            state["params"]
                .as_object_mut()
                .unwrap()
                .values_mut()
                .for_each(|slot| *slot = value.clone());
            state["fields"]["editor_size"] = json!("NaNx-1e30");
            damaged = pack(&state);
        } else {
            let letters = b"0123456789-e.,\"x";
            damaged[random.usize(8..good.len())] = letters[random.usize(..letters.len())];
        }
        accepted += usize::from(host.load(&damaged));
        for _ in 0..2 {
            assert!(peak(&host.play(&input)).is_finite(), "round {round}");
            host.restart_if_asked();
        }
    }
    assert!(accepted > 20, "most of the damage must get past the JSON parser to test anything");
}
