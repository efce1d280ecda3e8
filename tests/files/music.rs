//! What `render` does with music, and says about it.

use crate::support::*;

const TUNE: &str = "music/mix_vibe_ace";
const TALK: &str = "speech/m_vctk_p286";

/// The first six seconds, in mono at 48 kHz and −26 dBFS.
fn recording(name: &str) -> Vec<f64> {
    let path = format!("{}/../shared/audio/{name}.flac", env!("CARGO_MANIFEST_DIR"));
    let folder = Folder::with("part.flac", &std::fs::read(path).unwrap());
    let samples = floats(&folder.ffmpeg("-i part.flac -t 6 -ac 1 -ar 48000 -f f64le -"));
    let gain = 10_f64.powf((-26.0 - rms_db(&samples)) / 20.0);
    samples.iter().map(|sample| gain * sample).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn shared_an_episodes_tune_is_kept_and_listed_or_removed_with_a_warning() {
    let [tune, talk] = [TUNE, TALK].map(recording);
    let folder = Folder::with_sound(&[[&tune[..], &talk].concat()]);
    let loss_db = |name| rms_db(&tune) - rms_db(&folder.decode(name).channels[0][..tune.len()]);

    assert_says(folder.run("render in.wav kept.wav --report r.json"), "music kept from 0:00");
    let stretches = &folder.json("r.json")["kept_music_s"];
    assert!(stretches[1].is_null() && (stretches[0][1].as_f64().unwrap() - 6.0).abs() < 1.0);
    assert_says(folder.run("render in.wav removed.wav --no-keep-music"), "--keep-music keeps it");
    assert!(loss_db("kept.wav") < 1.0 && loss_db("removed.wav") > 3.0);
    assert!(!Folder::with_sound(&[talk]).run("render in.wav talk.wav").contains("music"));
}

#[test]
#[ignore = "needs ../shared"]
fn shared_a_denoiser_on_the_mid_keeps_music_too() {
    let tune = recording(TUNE);
    let folder = Folder::with_sound(&[tune.clone(), tune.clone()]);
    folder.run("render in.wav kept.wav --preset voice --set denoise.channels=mid");
    assert!(rms_db(&tune) - rms_db(&folder.decode("kept.wav").channels[0]) < 1.0);
}

#[test]
#[ignore = "needs ../shared"]
fn shared_music_under_a_voice_is_warned_of() {
    let [tune, talk] = [TUNE, TALK].map(recording);
    let both: Vec<_> = talk.iter().zip(&tune).map(|(talk, tune)| talk + 0.4 * tune).collect();
    let messages = Folder::with_sound(&[both.repeat(2)]).run("render in.wav out.wav");
    assert_says(messages, "music under a voice");
}

#[test]
#[ignore = "needs ../shared"]
fn shared_noise_is_never_kept_as_music() {
    for name in ["changing_babble", "changing_keyboard", "changing_traffic", "steady_rain"] {
        let folder = Folder::with_sound(&[recording(&format!("noise/{name}"))]);
        assert!(!folder.run("render in.wav out.wav").contains("music kept"), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_repairs_that_are_undone_in_music_are_not_counted() {
    let mut sound = [TUNE, TALK].map(recording).concat();
    // Sixteen in the tune, and as many in the talk.
    for start in [48_000, 336_000] {
        sound[start..][..192_000].iter_mut().step_by(12_000).for_each(|sample| *sample += 0.5);
    }
    let folder = Folder::with_sound(&[sound]);
    let [kept, removed] = ["--keep-music", "--no-keep-music"].map(|option| {
        folder.run(&format!("render in.wav out.wav --force --declick --report r.json {option}"));
        folder.json("r.json")["clicks"].as_u64().unwrap()
    });
    assert!(kept >= 14 && kept + 14 <= removed, "{kept} and {removed}");
}

#[test]
fn a_beat_that_is_removed_is_warned_of() {
    let tick =
        |(n, sample): (usize, f64)| sample * (0.003 + (-((n % 24_000) as f64) / 200.0).exp());
    let ticks = noise(1, 0.3, 384_000).into_iter().enumerate().map(tick).collect();
    assert_says(Folder::with_sound(&[ticks]).run("render in.wav out.wav"), "a steady beat");
}
