//! What each repair does to real sound that does not need it.

use std::path::Path;

use fustft::io::AudioReader;

use crate::signals::{at_level, error_db};
use crate::sounds::{SWITCHES, repaired};

#[test]
#[ignore = "needs the recordings"]
fn shared_clean_speech_and_music_hardly_change() {
    // Depop cannot tell the first beats of a bass drum from a thump.
    for (folder, limits_db) in
        [("speech", [-90.0, -40.0, -90.0, -40.0]), ("music", [-90.0, -40.0, -90.0, -15.0])]
    {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/audio").join(folder);
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let mut reader = AudioReader::open(&path).unwrap();
            let rate_hz = reader.spec().sample_rate_hz.into();
            let sound = at_level(&reader.read_to_end::<f32>().unwrap()[0], -26.0);
            for (switch, limit_db) in SWITCHES.into_iter().zip(limits_db) {
                let change_db = error_db(&repaired(switch, rate_hz, &sound).0, &sound);
                println!("{:?} {switch:?}: {change_db:.0} dB", path.file_stem().unwrap());
                assert!(change_db < limit_db);
            }
        }
    }
}
