//! Values as people type them.

use fustft::{Control, ControlKind, Quantity, Settings, Unit};

use crate::support::*;

#[test]
fn a_value_may_carry_its_unit() {
    use Unit::*;
    let cases: [(_, &[_], _); 9] = [
        (Decibels, &["12", "12dB", " +12 DB ", "1.2e1", "12,0"], 12.0),
        (DecibelsFullScale, &["-30dB", "−30 dBFS", "–30"], -30.0),
        (DecibelsPerOctave, &["24dB/oct", "24 dB / octave", "24dB"], 24.0),
        (Hertz, &["2500", "2.5k", "2,5 kHz", "2,500", "2500Hz", "2.5e3"], 2500.0),
        (Milliseconds, &["250", "250ms", "0.25s", "0,250 sec", "0:00.25"], 250.0),
        (Octaves, &["0.5oct", ".5 octaves", "0,500"], 0.5),
        (Percent, &["50%", "50 %"], 50.0),
        (Ratio, &["4", "4:1", "4 : 1"], 4.0),
        (Hertz, &["1.1k"], 1100.0),
    ];
    for (unit, texts, value) in cases {
        texts.iter().for_each(|text| assert_eq!(unit.parse(text), Some(value), "{text}"));
    }
}

#[test]
fn a_time_may_be_a_clock_or_have_units() {
    let cases: [(&[_], _); 4] = [
        (&["90", "90s", "1:30", "01:30.0", "0:01:30", "1m30s", "1m30", "1.5 min"], 90.0),
        (&["0.1", "100ms", "0:00.1", "00:00:00,100"], 0.1),
        (&["1:02:03", "62:03", "1h 2m 3s"], 3723.0),
        (&["-2"], -2.0),
    ];
    for (texts, seconds) in cases {
        for text in texts {
            assert_eq!(Quantity::Seconds.parse(text), Some(seconds), "{text}");
        }
    }
}

#[test]
fn a_wrong_unit_or_a_doubtful_number_is_refused() {
    for text in ["", "dB", "12Hz", "3k", "12 13", "nan", "inf", "1e99", "1.234,5", "--3", "4:1"] {
        assert_eq!(Unit::Decibels.parse(text), None, "{text}");
    }
    for text in ["1:60", "1:", ":30", "1:2:3:4", "-1:30", "1.5:30", "1s2m", "1h30", "3dB", "1 2"] {
        assert_eq!(Quantity::Seconds.parse(text), None, "{text}");
    }
    assert_eq!(Unit::Ratio.parse("4:2"), None);
}

#[test]
fn every_control_reads_back_its_own_text_and_unit() {
    let mut random = fastrand::Rng::with_seed(3);
    for control in Control::all() {
        let ControlKind::Number { min, max, unit, .. } = control.info().kind else { continue };
        for value in [min, max, min + random.f32() * (max - min)] {
            let mut settings = Settings::default();
            let text = format!("{value}{}", unit.suffix());
            settings.set_from_text(control.info().id, &text).unwrap();
            assert_eq!(settings.get(control), value, "{text}");
        }
    }
}

#[test]
fn options_take_the_same_values() {
    let folder = Folder::with("in.wav", &noise_wav(30_000));
    let typed = "--denoise 12dB --gate -50dBFS --compress -30dB:4:1 --attack 0.01s --mix 80% \
                 --gain -3dB --eq bell:3k:-4dB:1oct@side --eq lowcut:80Hz:24dB/oct --freeze-at 0:00.5";
    let plain = "--denoise 12 --gate -50 --compress -30:4 --attack 10 --mix 80 --gain -3 \
                 --eq bell:3000:-4:1 --set eq.band1.channels=side --eq lowcut:80:24 --freeze-at 0.5";
    folder.run(&format!("render in.wav -o typed.wav {typed}"));
    folder.run(&format!("render in.wav plain.wav {plain}"));
    assert!(folder.read("typed.wav") == folder.read("plain.wav"));
    folder.fails("render in.wav out.wav --gain 3k", 2, "expected a number");
    folder.fails("render in.wav out.wav --eq bell:3dB:4", 2, "Hz");
    folder.fails("render in.wav out.wav --eq bell:3k:4@back", 2, "@side");
    folder.fails("render in.wav out.wav -o other.wav", 2, "one output");
}

#[test]
fn another_programs_words_get_ours() {
    let guesses = [
        ("a.wav b.wav", "fustft render IN OUT"),
        ("denoise a.wav b.wav", "fustft render IN OUT"),
        ("-i a.wav", "fustft render IN OUT"),
        ("render a.wav b.wav --overwrite", "--force"),
        ("render a.wav b.wav --normalize", "--loudness"),
        ("render a.wav b.wav --sample-rate=44100", "--rate"),
        ("render a.wav --out-dir b --format mp3", "--extension mp3"),
        ("rendr a.wav b.wav", "'render'"),
    ];
    guesses.into_iter().for_each(|(typed, tip)| Folder::new().fails(typed, 2, tip));
}
