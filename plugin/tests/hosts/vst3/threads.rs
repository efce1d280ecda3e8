//! What the host is told while the editor is closed, and on which thread.

use std::thread;
use std::time::Duration;

use vst3::Steinberg::Vst::ProcessModes_::{kOffline, kRealtime};

use super::callbacks::Call;
use super::host::{Key, Vst3Host};
use crate::support::signal::{self, difference_db};

/// The delay of the engine that is playing, once it has forgotten what came before.
fn measured_latency(host: &Vst3Host) -> Option<usize> {
    let click = signal::padded(&vec![vec![1.0]; 2], 7000);
    host.play(&click, Key::NoChannels)[0].iter().position(|&sample| sample > 0.999)
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn a_new_latency_is_told_at_once_on_the_ui_thread_and_then_holds() {
    let host = Vst3Host::start(&[]);
    let (studio, studio_latency) = (host.save(), host.latency());
    let changes: [&dyn Fn(); 2] = [&|| host.set("transform.mode", "voice"), &|| host.load(&studio)];
    for change in changes {
        let before = host.latency();
        host.take_calls();
        change();
        assert_eq!(host.take_calls(), [Call::Restart]);
        assert_ne!(host.latency(), before);
        let has_come = |_| {
            thread::sleep(Duration::from_millis(20));
            measured_latency(&host) == Some(host.latency())
        };
        assert!((0..1000).any(has_come), "the new engine never plays");
        host.normalized("output.gain_db");
        assert_eq!(host.take_calls(), []);
    }
    assert_eq!(host.latency(), studio_latency);
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn only_an_offline_render_waits_for_the_new_engine() {
    let (host, input) = (Vst3Host::start(&[]), signal::noise(2, 3000, 0.9, 2));
    host.activate(kOffline);
    host.set("transform.mode", "low-latency");
    assert!(difference_db(&host.bounce(&input, Key::NoChannels), &input) < -110.0);

    // The block that asks for the new engine is still the old one's, with the old one's sound.
    host.activate(kRealtime);
    host.play(&input, Key::NoChannels);
    host.set("transform.mode", "studio");
    assert!(signal::peak(&host.play(&signal::silence(2, 100), Key::NoChannels)) > 0.1);
}

#[test]
#[cfg_attr(not(patched), ignore = "needs the patches")]
fn a_new_profile_marks_the_project_as_changed() {
    let (host, noise) =
        (Vst3Host::start(&[("denoise.learn", "on")]), signal::noise(2, 9600, 0.1, 3));
    host.play(&noise, Key::NoChannels);
    host.set_processing(false);
    host.set("denoise.learn", "off");
    host.set_processing(true);
    assert!(!host.take_calls().contains(&Call::SetDirty));
    host.play(&noise, Key::NoChannels);
    // With the editor closed, the host's next call is the first chance on its UI thread.
    host.normalized("output.gain_db");
    assert_eq!(host.take_calls(), [Call::SetDirty]);
}
