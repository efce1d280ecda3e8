//! `fustft render --out-dir`.

use std::ffi::OsString;
use std::path::Path;

use crate::support::*;

#[test]
fn a_bad_file_does_not_stop_the_rest() {
    let folder = Folder::with("bad.wav", b"not a sound");
    for (name, frames) in [("a.wav", 5000), ("b.aif", 100), ("c", 9000)] {
        folder.write(name, noise_wav(frames));
    }
    let messages = folder
        .expect(1, "render a.wav bad.wav absent.wav b.aif c --out-dir new/clean --report r.json");
    for words in [
        "cannot read bad.wav: it is not audio",
        "3 of 5 files written",
        "2 failed: bad.wav, absent.wav",
    ] {
        assert_says(&messages, words);
    }
    assert_eq!(folder.path("new/clean").read_dir().unwrap().count(), 3);
    for (input, output) in [("a.wav", "a.wav"), ("b.aif", "b.wav"), ("c", "c.wav")] {
        folder.run(&format!("render {input} single.wav --force"));
        assert!(folder.read(format!("new/clean/{output}")) == folder.read("single.wav"));
    }
    let report = folder.json("r.json");
    assert_eq!(
        (&report["files"][2]["frames"], &report["failures"][0]["input"]),
        (&9000.into(), &"bad.wav".into())
    );
}

#[test]
fn two_inputs_never_write_one_output() {
    let folder = Folder::new();
    for name in ["monday/take.wav", "monday/take.mp3", "tuesday/take.wav"] {
        folder.write(name, noise_wav(100));
    }
    for inputs in ["monday/take.wav tuesday/take.wav", "monday/take.wav monday/take.mp3"] {
        assert_says(
            folder.expect(2, &format!("render {inputs} --out-dir clean --force")),
            "would both be written",
        );
        assert_eq!(folder.names(), ["monday", "tuesday"]);
    }
}

#[test]
fn existing_outputs_need_force_and_the_extension_can_be_chosen() {
    let folder = Folder::with("a.wav", &noise_wav(100));
    folder.write("b.wav", noise_wav(200));
    folder.write("clean/a.flac", b"old");
    assert_says(folder.expect(1, "render a.wav b.wav --out-dir clean --extension flac"), "1 of 2");
    assert_eq!(folder.read("clean/a.flac"), b"old");
    assert!(folder.read("clean/b.flac").starts_with(b"fLaC"));
    assert_says(
        folder.run("render a.wav b.wav --out-dir clean --extension flac --force"),
        "2 of 2",
    );
}

#[test]
fn any_name_works() {
    let long = format!("{}.wav", "n".repeat(if cfg!(windows) { 100 } else { 251 }));
    let names =
        ["two words.wav", "café.wav", "録音 ١.wav", "v1.2 'final'.wav", &long].map(OsString::from);
    #[cfg(target_os = "linux")]
    let names = [&names[..], &[std::os::unix::ffi::OsStringExt::from_vec(b"caf\xe9.wav".to_vec())]]
        .concat();
    let folder = Folder::new();
    names.iter().for_each(|name| folder.write(name, noise_wav(100)));
    let output = folder
        .fustft("render --out-dir clean --preset flat --report r.json")
        .args(&names)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    for name in &names {
        assert_eq!(folder.read(Path::new("clean").join(name)), noise_wav(100));
    }
    assert_eq!(folder.json("r.json")["files"][2]["input"], "録音 ١.wav");
}

#[test]
fn a_folder_is_mirrored_without_its_other_files_or_its_own_output() {
    let folder = Folder::new();
    for name in ["a.wav", "a.aif", "day 2/B.WAV", "day 2/deep/c.aiff"] {
        folder.write(Path::new("takes").join(name), noise_wav(100));
    }
    for name in ["notes.txt", "day 2/._B.WAV", ".trash/old.wav"] {
        folder.write(Path::new("takes").join(name), b"not a sound");
    }
    for _ in 0..2 {
        let messages = folder.run("render takes --out-dir takes/clean --force --preset flat");
        assert_says(&messages, "4 of 4 files written");
        assert_says(&messages, "not recordings: 1");
    }
    for name in ["a.wav", "a.aif.wav", "day 2/B.WAV", "day 2/deep/c.wav"] {
        assert_eq!(folder.read(Path::new("takes/clean").join(name)), noise_wav(100));
    }
    folder.fails("render takes clean", 1, "--out-dir");
    folder.write("empty/notes.txt", b"nothing yet");
    folder.fails("render empty --out-dir clean", 1, "no recording in empty");
}

#[test]
fn a_stopped_batch_goes_on_with_skip_existing() {
    let folder = Folder::with("takes/a.wav", &noise_wav(100));
    folder.write("takes/b.wav", noise_wav(200));
    folder.write("clean/a.wav", "finished");
    for skipped in ["exist: 1", "exist: 2"] {
        assert_says(folder.run("render takes --out-dir clean --skip-existing"), skipped);
        assert_eq!(folder.read("clean/a.wav"), b"finished");
        assert_eq!(folder.decode("clean/b.wav").frames(), 200);
    }
}
