//! `fustft learn`.

use crate::support::*;

#[test]
fn the_profile_holds_only_the_chosen_stretch_and_works_at_another_rate() {
    let tones = |rate_hz: u32, frequencies: &[f64]| {
        let seconds = frequencies.iter().map(|hz| sine(*hz, 0.2, rate_hz, rate_hz as usize));
        seconds.collect::<Vec<_>>().concat()
    };
    let folder =
        Folder::with("noise.wav", &float_wav(44_100, &[tones(44_100, &[500.0, 1500.0, 3000.0])]));
    assert_says(folder.run("learn noise.wav hum.json --from 1 --to 2"), "from 1.00 to 2.00 s");

    let input = tones(48_000, &[500.0, 1500.0, 3000.0]);
    folder.write("in.wav", float_wav(48_000, &[input.clone(), input.clone()]));
    folder.run("render in.wav out.wav --denoise 20 --profile hum.json");
    for channel in folder.decode("out.wav").channels {
        let change_db = [0, 1, 2]
            .map(|second| rms_db(&channel[48_000 * second + 20_000..][..20_000]) - rms_db(&input));
        assert!(
            change_db[0] > -1.0 && change_db[1] < -10.0 && change_db[2] > -1.0,
            "{change_db:?}"
        );
    }
}

#[test]
fn a_stretch_gives_the_profile_of_a_file_that_holds_it_alone() {
    let samples = noise(1, 0.1, 32_000);
    let folder = Folder::with("whole.wav", &float_wav(16_000, std::slice::from_ref(&samples)));
    folder.write("part.wav", float_wav(16_000, &[samples[8000..20_000].to_vec()]));
    folder.run("learn whole.wav a.json --from 0.5 --to 1.25");
    folder.run("learn part.wav b.json --to 60");
    assert!(folder.read("a.json") == folder.read("b.json"));
}

#[test]
fn refusals_name_the_cause_and_write_nothing() {
    let folder = Folder::with("in.wav", &noise_wav(48_000));
    folder.write("old.json", b"old");
    let cases = [
        (2, "new.json --from 0.5 --to 0.2", "later"),
        (2, "in.wav --force", "file of its own"),
        (1, "new.json --from 3", "ends at 1.00 s"),
        (1, "new.json --from 0.5 --to 0.501", "too short"),
        (1, "old.json", "--force"),
    ];
    for (status, arguments, cause) in cases {
        assert_says(folder.expect(status, &format!("learn in.wav {arguments}")), cause);
        assert_eq!((folder.names().len(), folder.read("old.json")), (2, b"old".to_vec()));
    }
}
