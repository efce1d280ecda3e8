//! Which denoiser the options choose, and what the program says about it.

use fustft::{Control, DenoiseMethod, Mode, Preset};

use crate::support::*;

fn room() -> Folder {
    let folder = Folder::with_sound(&[noise(1, 0.01, 24_000)]);
    folder.write("room.wav", float_wav(48_000, &[noise(2, 0.01, 48_000)]));
    folder
}

#[test]
fn the_voice_preset_is_neural_and_denoiser_overrides_everything() {
    use DenoiseMethod::{Classic, Neural};
    let folder = room();
    folder.write("old.toml", "format_version = 1\n[denoise]\nreduction_db = 9\n");
    let cases = [
        ("", Neural, Mode::Voice),
        ("--preset voice --denoise 9", Neural, Mode::Voice),
        ("--denoise 9", Classic, Mode::Studio),
        ("--preset music", Classic, Mode::Studio),
        ("--preset old.toml", Classic, Mode::Studio),
        ("--preset voice --profile room.wav", Classic, Mode::Voice),
        ("--denoiser classic", Classic, Mode::Voice),
        ("--denoiser neural --denoise 9", Neural, Mode::Studio),
        ("--denoiser neural --preset music", Neural, Mode::Studio),
        ("--denoiser neural --profile room.wav", Neural, Mode::Studio),
        ("--denoiser neural --eq bell:1k:1", Neural, Mode::Studio),
    ];
    for (options, method, mode) in cases {
        let messages =
            folder.run(&format!("render in.wav out.wav --force --save-preset p.toml {options}"));
        assert!(!messages.contains("classic denoiser is used"), "{options}");
        let preset = Preset::load(folder.path("p.toml")).unwrap();
        let config = preset.transform.stream_config(48_000.0, 1).unwrap();
        let running = DenoiseMethod::in_effect(&config, &preset.settings, preset.profile.is_some());
        assert!(preset.settings.is_on(Control::DenoiseEnabled), "{options}");
        assert_eq!((running, preset.transform.mode), (method, Some(mode)), "{options}");
    }
}

#[test]
fn a_takeover_is_announced_and_the_report_has_the_transform_that_ran() {
    let folder = room();
    let render = "render in.wav out.wav --force --report r.json";
    for (options, hop, is_classic) in
        [("", 192, false), ("--exact", 384, true), ("--hop 100", 100, true)]
    {
        let messages = folder.run(&format!("{render} {options}"));
        assert_eq!(messages.contains("classic denoiser is used"), is_classic, "{options}");
        assert_eq!(folder.json("r.json")["hop"], hop, "{options}");
    }
    assert_says(
        folder.run(&format!("{render} --denoiser neural --profile room.wav")),
        "profile is not used",
    );
}

#[test]
fn a_recording_serves_as_a_profile_and_an_unsteady_one_is_warned_of() {
    let folder = room();
    assert!(!folder.run("learn room.wav room.json").contains("warning"));
    folder.run("render in.wav learned.wav --profile room.json");
    folder.run("render in.wav direct.wav --profile room.wav");
    assert!(folder.read("learned.wav") == folder.read("direct.wav"));

    let syllables =
        |(n, sample): (usize, f64)| if n % 19_200 < 9600 { sample } else { 0.01 * sample };
    folder.write(
        "talk.wav",
        float_wav(48_000, &[murmur(3, 96_000).into_iter().enumerate().map(syllables).collect()]),
    );
    assert_says(folder.run("learn talk.wav talk.json"), "warning");
    assert_says(folder.run("render in.wav out.wav --profile talk.wav"), "not steady");
    folder.write("notes.txt", "a note");
    folder.fails("render in.wav new.wav --profile notes.txt", 1, "fustft learn");
}

#[test]
fn the_summary_says_what_ran_and_points_to_the_other_choice() {
    let folder = room();
    for (options, ran, hint) in [
        ("", "with denoise (neural),", None),
        ("--denoise 12", "with denoise (classic),", Some("--denoiser neural")),
        ("--denoise 12 --denoiser classic", "with denoise (classic),", None),
        ("--eq lowcut:80", "with eq,", Some("--preset voice")),
        ("--preset flat --eq lowcut:80", "with eq,", None),
    ] {
        let messages = folder.run(&format!("render in.wav out.wav --force {options}"));
        assert_says(&messages, ran);
        assert_eq!(messages.lines().count(), 2 + hint.iter().count(), "{messages}");
        assert_says(messages, hint.unwrap_or_default());
    }
}
