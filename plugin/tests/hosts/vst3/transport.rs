//! What the start of the host's transport does.

use super::host::{Key, Vst3Host};
use crate::BUSY;
use crate::support::signal;

#[test]
fn playback_after_any_silence_sounds_the_same_whatever_was_played_before() {
    let input = signal::music(2, 12_000);
    let mut host = Vst3Host::start(BUSY);
    let expected = host.bounce(&input, Key::NoChannels);
    for (stopped, rolling) in [(20_000, 0), (20_123, 769)] {
        host.is_playing = false;
        host.play(&signal::silence(2, stopped), Key::NoChannels);
        host.is_playing = true;
        let late =
            input.iter().map(|channel| [&vec![0.0; rolling][..], channel].concat()).collect();
        let output = host.bounce(&late, Key::NoChannels);
        assert!(signal::slice(&output, rolling..output[0].len()) == expected, "after {stopped}");
    }
}

#[test]
fn a_start_does_not_cut_off_what_is_still_on_its_way() {
    let (input, mut host) = (signal::noise(2, 1000, 0.5, 1), Vst3Host::start(&[]));
    host.play(&signal::padded(&input, 3000), Key::NoChannels);
    host.is_playing = true;
    assert!(signal::peak(&host.play(&signal::noise(2, 4000, 0.01, 2), Key::NoChannels)) > 0.4);
}

#[test]
fn no_subnormal_comes_out_before_the_first_sound() {
    let mut host = Vst3Host::start(&[]);
    host.play(&signal::silence(2, 1000), Key::NoChannels);
    host.is_playing = true;
    let late = [vec![1e-40; 10], vec![0.5; 10]].concat();
    let output = host.play(&vec![late; 2], Key::NoChannels);
    assert!(!output.concat().into_iter().any(f32::is_subnormal));
}
