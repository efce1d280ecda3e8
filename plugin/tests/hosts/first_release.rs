//! What the first release saved, and how it sounded.
//!
//! That release made the files in fixtures/first_release. It was given an unusual value for every
//! parameter, and learned a profile. It then saved its state in each format, and bounced [`input`]
//! with and without the denoiser.

use std::fs;

use serde_json::Value;

use crate::support::signal::{self, Audio, difference_db, rms_db};
use crate::support::{Host, Layout, parameter_id, paths};
use crate::{RATE_HZ, state};

fn read(name: &str) -> Vec<u8> {
    fs::read(paths::fixture(&format!("first_release/{name}"))).unwrap()
}

pub fn input() -> Audio {
    signal::music(2, 12_000)
}

/// `bounce` is given "on" or "off" for the denoiser.
fn assert_same(old: &Value, new: &Value, mut bounce: impl FnMut(&str) -> Audio) {
    for part in ["params", "fields"] {
        for (id, value) in old[part].as_object().unwrap() {
            assert_eq!(&new[part][id], value, "{id}");
        }
    }
    // The denoiser has since been corrected in how it starts and how it links the channels.
    for (switch, file, limit_db) in [("on", "bounce", -20.0), ("off", "without_denoiser", -100.0)] {
        let (expected, _) = signal::read_wav(&paths::fixture(&format!("first_release/{file}.wav")));
        let sound = bounce(switch);
        let difference_db = difference_db(&sound, &expected);
        let level_db = rms_db(&sound.concat()) - rms_db(&expected.concat());
        println!(
            "against the first release, denoiser {switch}: {difference_db:.1} dB, level {level_db:+.2} dB"
        );
        assert!(difference_db < limit_db && level_db.abs() < 0.1);
    }
}

#[test]
fn its_clap_state_opens_with_every_value_and_the_same_sound() {
    let (old, mut host) = (read("clap.state"), Host::new(Layout::Stereo));
    assert!(host.load(&old));
    assert_same(&state::parse(&old), &state::parse(&host.save()), |switch| {
        host.set("denoise.enabled", switch);
        host.activate(RATE_HZ);
        host.bounce(&input(), None)
    });
}

#[test]
#[cfg(target_os = "linux")]
fn its_vst3_state_opens_in_both_classes_with_every_value_and_the_same_sound() {
    use crate::vst3::host::{Key, MAIN_CLASS, SIDECHAIN_CLASS, Vst3Host};

    for class in [MAIN_CLASS, SIDECHAIN_CLASS] {
        let (old, host) = (read("vst3.state"), Vst3Host::new(class));
        host.load(&old);
        let [old, new] = [old, host.save()].map(|state| serde_json::from_slice(&state).unwrap());
        assert_same(&old, &new, |switch| {
            host.set_processing(false);
            host.set("denoise.enabled", switch);
            host.activate(::vst3::Steinberg::Vst::ProcessModes_::kRealtime);
            host.bounce(&input(), Key::NoChannels)
        });
    }
}

/// Ardour stores values and automation by a parameter's place in the list.
#[test]
fn its_parameters_keep_their_places() {
    let (order, parameters) = (read("order.txt"), Host::new(Layout::Stereo).parameters());
    for (place, id) in str::from_utf8(&order).unwrap().lines().enumerate() {
        assert_eq!(parameters[place].id, parameter_id(id), "{id} was number {place}");
    }
}
