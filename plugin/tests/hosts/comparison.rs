//! The bypass at the processed level.

use crate::RATE_HZ;
use crate::support::signal::{self, difference_db, rms_db};
use crate::support::{Host, Layout};

#[test]
fn a_matched_bypass_is_the_input_at_the_processed_level_and_an_unmatched_one_is_the_input() {
    // A tone that an EQ turns down, or that the output turns up.
    let cut =
        [("eq.band1.enabled", "on"), ("eq.band1.frequency_hz", "1k"), ("eq.band1.gain_db", "-12")];
    for (settings, gain_db) in [(&cut[..], -12.0), (&[("output.gain_db", "9")], 9.0)] {
        let mut host = Host::start(Layout::Stereo, RATE_HZ, settings);
        let mut input = signal::tone(2, 48_000, 1000.0 / RATE_HZ, 0.1);
        host.set("output.match_bypass", "on");
        input[0][100] = f32::NAN;
        host.play(&input);
        input[0][100] = input[1][100];
        (0..4).for_each(|_| drop(host.play(&input)));

        host.set("output.bypass", "on");
        host.play(&input);
        let other = signal::noise(2, 12_000, 0.1, 1);
        let bypassed = host.bounce(&other, None);
        let change_db = rms_db(&bypassed[0]) - rms_db(&other[0]);
        assert!((change_db - gain_db).abs() < 0.3, "{change_db} dB for {gain_db} dB");
        let scale = |samples: &Vec<f32>| {
            samples.iter().map(|x| x * 10f32.powf(change_db as f32 / 20.0)).collect()
        };
        assert!(difference_db(&bypassed, &other.iter().map(scale).collect()) < -100.0);

        host.set("output.match_bypass", "off");
        host.play(&input);
        assert!(host.bounce(&other, None) == other);
    }
}
