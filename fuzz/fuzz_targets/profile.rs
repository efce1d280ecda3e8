//! A noise profile that loads must also save, and adapt to a stream.
#![no_main]

use fustft::{Chain, NoiseProfile, Settings, TransformSettings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(profile) = NoiseProfile::from_json(bytes) {
        NoiseProfile::from_json(profile.to_json()).expect("a saved profile loads");
        let config = TransformSettings::default().stream_config(8000.0, 2).expect("a valid stream");
        Chain::new(&config, &Settings::default()).1.set_profile(Some(&profile));
    }
});
