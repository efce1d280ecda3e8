//! What each release saved, and how it sounded.
//!
//! Each made the files in its folder of the fixtures. It was given an unusual value for every
//! parameter, and learned a profile. It then saved its state in each format, and bounced [`input`]
//! with and without the denoiser.

use std::fs;

use serde_json::Value;

use crate::support::signal::{self, Audio, difference_db, rms_db};
use crate::support::{Host, Layout, parameter_id, paths};
use crate::{RATE_HZ, state};

/// Each folder, and how close the denoised sound stays. The first release's denoiser starts and
/// links its channels in another way.
const RELEASES: [(&str, f32); 2] = [("first_release", -20.0), ("second_release", -100.0)];
/// On, so that loading has to switch them off.
const NEWER_SWITCHES: [&str; 7] = [
    "declip.enabled",
    "declick.enabled",
    "dehum.enabled",
    "depop.enabled",
    "dereverb.enabled",
    "level.enabled",
    "output.match_bypass",
];

fn read(release: &str, name: &str) -> Vec<u8> {
    fs::read(paths::fixture(&format!("{release}/{name}"))).unwrap()
}

fn input() -> Audio {
    signal::music(2, 12_000)
}

/// `bounce` is given "on" or "off" for the denoiser.
fn assert_same(
    (release, denoised_limit_db): (&str, f32),
    [old, new]: [Value; 2],
    mut bounce: impl FnMut(&str) -> Audio,
) {
    for part in ["params", "fields"] {
        for (id, value) in old[part].as_object().unwrap() {
            assert_eq!(&new[part][id], value, "{release}: {id}");
        }
    }
    for id in NEWER_SWITCHES {
        assert_eq!(new["params"][id]["bool"], false, "{release}: {id}");
    }
    for (switch, file, limit_db) in
        [("on", "bounce", denoised_limit_db), ("off", "without_denoiser", -100.0)]
    {
        let (expected, _) = signal::read_wav(&paths::fixture(&format!("{release}/{file}.wav")));
        let sound = bounce(switch);
        let difference_db = difference_db(&sound, &expected);
        let level_db = rms_db(&sound.concat()) - rms_db(&expected.concat());
        println!("{release}, denoiser {switch}: {difference_db:.1} dB, level {level_db:+.2} dB");
        assert!(difference_db < limit_db && level_db.abs() < 0.1);
    }
}

#[test]
fn their_clap_states_open_with_every_value_and_the_same_sound() {
    for release in RELEASES {
        let (old, mut host) = (read(release.0, "clap.state"), Host::new(Layout::Stereo));
        NEWER_SWITCHES.iter().for_each(|id| host.set(id, "on"));
        assert!(host.load(&old));
        assert_same(release, [state::parse(&old), state::parse(&host.save())], |switch| {
            host.set("denoise.enabled", switch);
            host.activate(RATE_HZ);
            host.bounce(&input(), None)
        });
    }
}

#[test]
#[cfg(target_os = "linux")]
fn their_vst3_states_open_in_both_classes_with_every_value_and_the_same_sound() {
    use crate::vst3::host::{Key, MAIN_CLASS, SIDECHAIN_CLASS, Vst3Host};

    for (release, class) in
        RELEASES.into_iter().flat_map(|it| [(it, MAIN_CLASS), (it, SIDECHAIN_CLASS)])
    {
        let (old, host) = (read(release.0, "vst3.state"), Vst3Host::new(class));
        NEWER_SWITCHES.iter().for_each(|id| host.set(id, "on"));
        host.load(&old);
        let states = [old, host.save()].map(|state| serde_json::from_slice(&state).unwrap());
        assert_same(release, states, |switch| {
            host.set_processing(false);
            host.set("denoise.enabled", switch);
            host.activate(::vst3::Steinberg::Vst::ProcessModes_::kRealtime);
            host.bounce(&input(), Key::NoChannels)
        });
    }
}

/// Ardour stores values and automation by a parameter's place in the list.
#[test]
fn their_parameters_keep_their_places() {
    let parameters = Host::new(Layout::Stereo).parameters();
    for (release, _) in RELEASES {
        for (place, id) in str::from_utf8(&read(release, "order.txt")).unwrap().lines().enumerate()
        {
            assert_eq!(parameters[place].id, parameter_id(id), "{id} was number {place}");
        }
    }
}
