//! A preset that loads must also save, and load again unchanged.
#![no_main]

use fustft::Preset;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(preset) = Preset::from_toml(bytes) {
        let saved = Preset::from_toml(preset.to_toml()).expect("a saved preset loads");
        assert!(saved.settings == preset.settings);
        let _ = preset.transform.stream_config(48_000.0, 2);
    }
});
