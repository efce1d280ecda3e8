//! The sidechain, the freeze, the exact inverse and the report.

use crate::support::*;

#[test]
fn a_sidechain_of_any_rate_length_and_channel_count_ducks_at_the_right_time() {
    let tone = sine(1000.0, 0.1, 48_000, 96_000);
    let folder = Folder::with("in.wav", &float_wav(48_000, &[tone.clone(), tone.clone()]));
    for (rate_hz, channels, seconds) in [(48_000, 2, 1), (16_000, 1, 1), (96_000, 3, 3)] {
        // It sounds from 0.5 to 1 s, and with three channels only in the last.
        let mut burst = sine(1000.0, 0.9, rate_hz, seconds * rate_hz as usize);
        burst[..rate_hz as usize / 2].fill(0.0);
        burst[rate_hz as usize..].fill(0.0);
        let mut sidechain =
            vec![if channels == 3 { vec![0.0; burst.len()] } else { burst.clone() }; channels];
        sidechain[channels - 1] = burst;
        folder.write("side.wav", float_wav(rate_hz, &sidechain));
        folder.run("render in.wav out.wav --force --compress -30:10 --sidechain side.wav");

        for channel in folder.decode("out.wav").channels {
            assert_eq!(channel.len(), tone.len());
            let change_db = |start: usize| rms_db(&channel[start..start + 4800]) - rms_db(&tone);
            let (before, during, after) = (change_db(14_400), change_db(38_400), change_db(86_400));
            assert!(
                before > -0.5 && during < -6.0 && after > -0.5,
                "{rate_hz} Hz: {before} {during} {after}"
            );
        }
    }
}

#[test]
fn freeze_holds_the_sound_at_its_time() {
    let notes = [500.0, 1000.0, 2000.0].map(|hz| sine(hz, 0.25, 48_000, 9600)).concat();
    let input = [notes, vec![0.0; 48_000]].concat();
    let folder = Folder::with("in.wav", &float_wav(48_000, std::slice::from_ref(&input)));
    for options in ["", "--exact"] {
        folder.run(&format!("render in.wav out.wav --force --freeze-at 0.3 {options}"));
        let output = &folder.decode("out.wav").channels[0];
        assert!(
            largest_difference(&output[..9600], &input) < 1e-3,
            "the sound before it is untouched"
        );
        let held = &output[48_000..72_000];
        let cycles = held.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!(
            (495..=505).contains(&cycles) && (rms_db(held) - rms_db(&input[..9600])).abs() < 2.0,
            "{cycles}"
        );
    }
    assert_says(folder.run("render in.wav late.wav --freeze-at 5"), "before --freeze-at");
}

#[test]
fn exact_allows_a_hop_of_half_the_window() {
    let folder = Folder::with("in.wav", &noise_wav(10_000));
    folder.run("render in.wav out.wav --preset flat --exact --window-length 512 --hop 256");
    assert!(folder.read("out.wav") == folder.read("in.wav"));
}

#[test]
fn the_report_gives_what_the_files_show() {
    let folder = Folder::with("in.wav", &float_wav(48_000, &[sine(1000.0, 0.5, 48_000, 24_000)]));
    let transform = "--window-length 512 --hop 128 --look-ahead 2";
    folder.run(&format!(
        "render in.wav out.wav --preset flat --gain -6 {transform} --report report.json"
    ));
    let report = folder.json("report.json");
    let expected = [
        ("version", 1.0),
        ("frames", 24_000.0),
        ("latency_samples", 1023.0),
        ("input_peak_dbfs", -6.02),
        ("output_peak_dbfs", -12.02),
        ("input_rms_dbfs", -9.03),
        ("level_change_db", -6.0),
        ("clipped_samples", 0.0),
    ];
    for (key, value) in expected {
        assert!((report[key].as_f64().unwrap() - value).abs() < 0.01, "{key}: {report}");
    }
    let audio_s =
        report["times_real_time"].as_f64().unwrap() * report["elapsed_s"].as_f64().unwrap();
    assert!((audio_s - 0.5).abs() < 1e-9);
    assert_says(folder.expect(1, "render in.wav other.wav --report report.json"), "exists");
    assert_eq!(folder.names(), ["in.wav", "out.wav", "report.json"]);
}

#[test]
fn the_reported_error_is_the_difference_from_exact_and_falls_with_look_ahead() {
    let folder = Folder::with("in.wav", &float_wav(48_000, &[noise(1, 0.3, 30_000)]));
    let options = "--force --gate -35 --eq lowcut:3000 --window-length 256 --hop 96";
    folder.run(&format!("render in.wav exact.wav {options} --exact"));
    let exact = &folder.decode("exact.wav").channels[0];
    let interior_db = [0, 4].map(|look_ahead| {
        folder.run(&format!("render in.wav out.wav {options} --look-ahead {look_ahead} --report r.json --compare-exact"));
        let error: Vec<_> = folder.decode("out.wav").channels[0].iter().zip(exact).map(|(a, b)| a - b).collect();
        let report = folder.json("r.json");
        assert!((report["error_vs_exact_db"].as_f64().unwrap() - (rms_db(&error) - rms_db(exact))).abs() < 0.01);
        report["interior_error_vs_exact_db"].as_f64().unwrap()
    });
    assert!(interior_db[1] < interior_db[0] - 10.0, "{interior_db:?}");
}
