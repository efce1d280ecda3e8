//! What the options of the repairs imply, and the demo.

use fustft::Control::{
    DeclickEnabled, DeclipEnabled, DehumEnabled, DepopEnabled, DereverbEnabled, LevelEnabled,
};
use fustft::io::AudioReader;
use fustft::{FactoryPreset, Preset};

use crate::common::Folder;
use crate::signals::{assert_near, rms_db, span};

#[test]
fn a_repair_adds_to_the_voice_preset_or_to_what_is_chosen() {
    let folder = Folder::new();
    let settings = |options: &str| {
        folder.succeeds(&format!("info {options} --save-preset saved.toml"));
        let preset = Preset::load(folder.path("saved.toml")).unwrap();
        std::fs::remove_file(folder.path("saved.toml")).unwrap();
        preset.settings
    };
    let bases = [
        ("", FactoryPreset::Voice.preset().settings),
        ("--preset flat", Default::default()),
        ("--gate -50", settings("--gate -50")),
    ];
    for (option, switch) in [
        ("--declip", DeclipEnabled),
        ("--declick", DeclickEnabled),
        ("--dehum", DehumEnabled),
        ("--depop", DepopEnabled),
        ("--dereverb 15", DereverbEnabled),
        ("--level", LevelEnabled),
        ("--set level.target_lufs=-20", LevelEnabled),
    ] {
        for (chosen, base) in bases {
            assert_eq!(
                settings(&format!("{chosen} {option}")),
                base.with(switch, 1.0).unwrap(),
                "{chosen} {option}"
            );
        }
    }
}

#[test]
fn the_demo_brings_its_second_speaker_up_to_the_first() {
    let folder = Folder::new();
    folder.run("demo");
    let [before_db, after_db] = ["before", "after"].map(|name| {
        let mut reader = AudioReader::open(folder.path(format!("fustft-demo-{name}.wav"))).unwrap();
        let sound = reader.read_to_end::<f32>().unwrap().remove(0);
        rms_db(&sound[span(7.9, 9.5)]) - rms_db(&sound[span(5.6, 7.2)])
    });
    assert!(before_db > 10.0);
    assert_near(after_db, 0.0, 4.0, "the gap");
}
