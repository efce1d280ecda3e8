//! What `render` says about the faults of a recording.

use crate::support::*;

/// Syllables of a vowel that peak near `peak`, over faint hiss.
fn vowels(peak: f64) -> Vec<f64> {
    let [low, high] = [190.0, 570.0].map(|hz| sine(hz, peak, 48_000, 192_000));
    let swell = sine(1.3, 1.0, 48_000, 192_000);
    let hiss = noise(1, 3e-4, 192_000);
    (0..192_000).map(|n| (0.9 * low[n] - 0.1 * high[n]) * swell[n].max(0.0) + hiss[n]).collect()
}

#[test]
fn a_plain_fault_is_named_with_its_repair_and_counted_once_that_is_on() {
    let clipped = vowels(1.3).iter().map(|sample| sample.clamp(-1.0, 1.0)).collect();
    let hum = sine(50.0, 0.02, 48_000, 192_000).into_iter().zip(sine(150.0, 0.01, 48_000, 192_000));
    let humming = vowels(0.1).iter().zip(hum).map(|(sample, hum)| sample + hum.0 + hum.1).collect();
    let mut crackling = vowels(0.1);
    crackling.iter_mut().skip(3000).step_by(4800).for_each(|sample| *sample += 0.4);
    let cases = [
        (clipped, "--declip", "declipped_samples", 1000.0..30_000.0, "clipped samples rebuilt"),
        (humming, "--dehum", "hum_hz", 49.8..50.2, "hum at 50.0 Hz"),
        (crackling, "--declick", "clicks", 36.0..45.0, "clicks removed"),
    ];
    for (sound, option, key, range, words) in cases {
        let folder = Folder::with_sound(&[sound]);
        assert_says(folder.run("render in.wav plain.wav"), option);
        let messages =
            folder.run(&format!("render in.wav out.wav --preset flat {option} --report r.json"));
        assert!(messages.contains(words) && !messages.contains(option), "{messages}");
        assert!(range.contains(&folder.json("r.json")[key].as_f64().unwrap()), "{messages}");
    }
    let messages = Folder::with_sound(&[vowels(0.9)]).run("render in.wav out.wav");
    assert!(!messages.contains("--de"), "{messages}");
}

#[test]
fn rebuilt_peaks_fit_in_an_integer_output() {
    let folder = Folder::with_sound(&[vowels(1.3).iter().map(|it| it.clamp(-1.0, 1.0)).collect()]);
    folder.run("render in.wav float.wav --preset flat --declip");
    let messages =
        folder.run("render in.wav out.wav --preset flat --declip --format s16 --report r.json");
    assert!(messages.contains("turned down by") && !messages.contains("warning"), "{messages}");
    let gain = 10_f64.powf(folder.json("r.json")["headroom_gain_db"].as_f64().unwrap() / 20.0);
    let expected: Vec<_> =
        folder.decode("float.wav").channels[0].iter().map(|it| gain * it).collect();
    assert!(
        gain < 0.9 && largest_difference(&folder.decode("out.wav").channels[0], &expected) < 1e-4
    );
}
