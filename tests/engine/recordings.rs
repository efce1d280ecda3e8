//! The denoiser on real speech and music.

use std::path::{Path, PathBuf};
use std::process::Command;

use fustft::io::AudioReader;
use fustft::{Engine, FactoryPreset, Mode, Preset};

use crate::setup::{config_at, denoisers, learn, settings};
use crate::signals::{
    RATE_HZ, at_level, error_db, noise, reduction_db, rms_db, samples, span, sum,
};

const MUSIC: [&str; 3] =
    ["music/drums_compus.flac", "music/mix_vibe_ace.flac", "music/piano_chopin.flac"];

pub fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path)
}

fn load(name: &str) -> (f64, Vec<Vec<f32>>) {
    let mut reader = AudioReader::open(shared("audio").join(name)).unwrap();
    (reader.spec().sample_rate_hz.into(), reader.read_to_end().unwrap())
}

/// In mono at 48 kHz.
pub fn recording(path: &str) -> Vec<f32> {
    decoded(&shared(path))
}

pub fn decoded(path: &Path) -> Vec<f32> {
    let options = ["-ac", "1", "-ar", "48000", "-f", "f32le", "-"];
    let output = Command::new("ffmpeg")
        .args(["-v", "error", "-i"])
        .arg(path)
        .args(options)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}

/// All channels, one after the other.
fn render(preset: &Preset, rate_hz: f64, input: &[Vec<f32>]) -> Vec<f32> {
    let mut clip = input.to_vec();
    Engine::new(preset, rate_hz, input.len()).unwrap().process_clip(&mut clip);
    clip.concat()
}

/// A preset that did nothing would spare music too.
fn assert_removes_hiss(preset: &Preset) {
    let hiss = noise(1, -40.0, samples(8.0));
    let output = render(preset, RATE_HZ, std::slice::from_ref(&hiss));
    assert!(reduction_db(&output, &hiss, span(6.0, 8.0)) > 6.0);
}

#[test]
#[ignore = "needs ../shared"]
fn shared_clean_music_is_barely_changed_by_the_music_preset() {
    let changes_db = MUSIC.map(load).map(|(rate_hz, clean)| {
        error_db(&render(&FactoryPreset::Music.preset(), rate_hz, &clean), &clean.concat())
    });
    println!("changes: {changes_db:.1?} dB");
    assert!(changes_db.iter().all(|&change_db| change_db < -30.0));
    assert_removes_hiss(&FactoryPreset::Music.preset());
}

#[test]
#[ignore = "needs ../shared"]
fn shared_sustained_piano_keeps_its_level_under_the_classic_denoiser() {
    let (rate_hz, clean) = load(MUSIC[2]);
    for (mode, most_db) in [(Mode::Voice, 3.0), (Mode::Studio, 1.0)] {
        let mut preset = FactoryPreset::Voice.preset();
        preset.transform = mode.into();
        preset.settings = settings("denoise.enabled");
        let loss_db = rms_db(&clean[0]) - rms_db(&render(&preset, rate_hz, &clean));
        println!("piano in {mode} mode loses {loss_db:.2} dB");
        assert!(loss_db < most_db);
        assert_removes_hiss(&preset);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_a_bare_chain_notices_music_until_it_is_reset_and_never_noisy_speech() {
    #[allow(deprecated)]
    let judge = |rate_hz: f64, mut clip: Vec<Vec<f32>>| {
        let config = config_at(rate_hz, Mode::Voice, clip.len());
        let chain = fustft::Chain::new(&config, &denoisers()[0]).0;
        let mut engine = fustft::Processor::new(&config, chain).unwrap();
        engine.process_clip(&mut clip);
        let is_noticed = engine.effect().sounds_like_music();
        engine.reset();
        assert!(!engine.effect().sounds_like_music());
        is_noticed
    };
    for name in MUSIC {
        let (rate_hz, clip) = load(name);
        assert!(judge(rate_hz, clip), "{name}");
    }
    let talk = recording("audio/speech/m_vctk_p286.flac");
    for name in ["changing_babble", "changing_keyboard", "changing_traffic", "steady_rain"] {
        let noise = at_level(&recording(&format!("audio/noise/{name}.flac")), rms_db(&talk) + 3.0);
        assert!(!judge(RATE_HZ, vec![sum(&talk, &noise)]), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_music_in_hiss_gains_from_a_profile() {
    let gains_db = MUSIC.map(load).map(|(rate_hz, clean)| {
        let hiss = |seed| noise(seed, rms_db(&clean.concat()) - 20.0, clean[0].len());
        let noisy: Vec<_> =
            (0..).zip(&clean).map(|(seed, channel)| sum(channel, &hiss(seed))).collect();
        let profile =
            learn(&config_at(rate_hz, Mode::Studio, 1), &[&hiss(9)[..2 * rate_hz as usize]]);
        let mut preset = Preset::default();
        preset.settings = settings("denoise.enabled denoise.reduction_db=15");
        preset.profile = Some(profile);
        -20.0 - error_db(&render(&preset, rate_hz, &noisy), &clean.concat())
    });
    println!("gains: {gains_db:.1?} dB");
    assert!(gains_db.iter().all(|&gain_db| gain_db >= 4.0));
}

#[test]
#[ignore = "needs ../shared"]
fn shared_paired_speech_comes_closer_to_its_clean_half() {
    for name in ["paired/p287_003", "paired/p287_005"] {
        let ((rate_hz, noisy), (_, clean)) =
            (load(&format!("{name}_noisy.flac")), load(&format!("{name}_clean.flac")));
        let output = render(&FactoryPreset::Voice.preset(), rate_hz, &noisy);
        let gain_db = error_db(&noisy[0], &clean[0]) - error_db(&output, &clean[0]);
        println!("{name} gains {gain_db:.1} dB");
        assert!(gain_db > 1.0);
    }
}

/// PESQ and STOI on the noisy clips, and PESQ on clean speech.
fn score(scoring: &[&str], options: &str) -> [f64; 3] {
    let command = format!("'{}' render {{in}} {{out}} {options}", env!("CARGO_BIN_EXE_fustft"));
    let output = Command::new("python3")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/training/score.py"))
        .arg(shared("audio"))
        .args(scoring)
        .args(["--json", &command])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let table: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    [("all noisy", 0), ("all noisy", 1), ("clean", 0)]
        .map(|(group, column)| table[group][column].as_f64().unwrap())
}

#[test]
#[ignore = "needs ../shared, and Python with pesq and pystoi"]
fn shared_speech_scores_hold() {
    let [[pesq, stoi, clean_pesq], [low_latency_pesq, low_latency_stoi, _]] =
        ["", "--mode low-latency"].map(|it| score(&[], it));
    println!(
        "PESQ {pesq:.3}, STOI {stoi:.4}, clean PESQ {clean_pesq:.2}, low-latency PESQ {low_latency_pesq:.3}"
    );
    assert!(pesq >= 2.30 && stoi >= 0.938 && clean_pesq >= 4.25);
    assert!(
        low_latency_pesq >= f64::max(2.15, pesq - 0.2) && low_latency_stoi >= 0.925,
        "{low_latency_stoi}"
    );
}

#[test]
#[ignore = "needs ../shared, and Python with pesq and pystoi"]
fn shared_speech_scores_in_rooms_hold() {
    let [pesq, stoi, clean_pesq] = score(&["--rooms"], "--dereverb 15");
    println!("PESQ {pesq:.3}, STOI {stoi:.4}, clean PESQ {clean_pesq:.2}");
    assert!(pesq >= 2.18 && stoi >= 0.917 && clean_pesq >= 4.3);
}

#[test]
#[ignore = "needs ../shared, and Python with pesq and pystoi"]
fn shared_speech_scores_of_the_classic_method_hold() {
    let [[pesq, stoi, clean_pesq], [low_latency_pesq, ..]] =
        ["--denoise 20 --mode voice", "--denoise 20 --mode low-latency"].map(|it| score(&[], it));
    println!(
        "PESQ {pesq:.3}, STOI {stoi:.4}, clean PESQ {clean_pesq:.2}, low-latency PESQ {low_latency_pesq:.3}"
    );
    assert!(pesq >= 1.829 && stoi >= 0.890 && clean_pesq >= 4.2 && low_latency_pesq >= 1.742);
}
