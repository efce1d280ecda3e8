//! A noise profile that loads must also save, and adapt to a stream.
#![no_main]

use fustft::{Engine, NoiseProfile, Preset};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(profile) = NoiseProfile::from_json(bytes) {
        NoiseProfile::from_json(profile.to_json()).expect("a saved profile loads");
        let mut preset = Preset::default();
        preset.profile = Some(profile);
        Engine::new(&preset, 8000.0, 2).expect("a valid stream");
    }
});
