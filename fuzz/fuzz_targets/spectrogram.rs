//! A spectrogram's array and settings. Their readers belong to the program, so its modules are included.
#![no_main]
#![allow(dead_code)]

#[path = "../../src/bin/fustft/analysis/npy.rs"]
mod npy;
#[path = "../../src/bin/fustft/transform_options.rs"]
mod transform_options;
#[path = "../../src/bin/fustft/paths.rs"]
mod paths;
#[path = "../../src/bin/fustft/analysis/recipe.rs"]
mod recipe;
#[path = "../../src/bin/fustft/analysis/sidecar.rs"]
mod sidecar;
#[path = "../../src/bin/fustft/usage.rs"]
mod usage;

/// An array gets past its header only with this shape.
const SHAPE: npy::Shape = [2, 3, 4];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("fustft-fuzz-{}", std::process::id()));
    std::fs::write(&path, bytes).expect("a writable temporary folder");
    if let Ok(mut array) = npy::Reader::open(&path, SHAPE) {
        let _ = array.read_channel(1, &mut [fustft::Complex::default(); 12]);
    }
    if let Ok(settings) = sidecar::Sidecar::load(&path) {
        settings.shape(&settings.plan().expect("checked on loading"));
    }
    std::fs::remove_file(path).expect("the file just written");
});
