//! The built-in presets, which the editor's menu and the command line share.

use std::path::Path;

use fustft::FactoryPreset;

use crate::support::{paths, python};

#[test]
fn each_is_found_by_its_name_and_differs_from_the_rest() {
    for (place, &factory) in FactoryPreset::ALL.iter().enumerate() {
        assert_eq!(FactoryPreset::from_name(&factory.to_string().to_uppercase()), Some(factory));
        let preset = factory.preset();
        assert_eq!(preset.settings.is_neutral(), factory == FactoryPreset::Flat);
        assert!(FactoryPreset::ALL[..place].iter().all(|other| other.preset() != preset));
    }
}

#[test]
#[ignore = "needs pedalboard, the fustft program and the recordings"]
fn shared_each_does_its_job_on_a_recording() {
    let recordings = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/audio");
    let names: Vec<_> = FactoryPreset::ALL.iter().map(ToString::to_string).collect();
    let folder = tempfile::tempdir().unwrap();
    python::run("presets.py", &[&paths::program(), &recordings, &names.join(",")], folder.path());
}
