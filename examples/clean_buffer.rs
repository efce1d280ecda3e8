//! Cleans sound that is already in memory. Needs no feature.

use fustft::{Engine, FactoryPreset};

fn main() -> Result<(), fustft::ConfigError> {
    // One vector for each channel: here two seconds of hiss.
    let mut clip = [(0..96_000).map(|_| 0.1 * (fastrand::f32() - 0.5)).collect::<Vec<f32>>()];
    let before_dbfs = level_dbfs(&clip[0]);

    let mut engine = Engine::new(&FactoryPreset::Voice.preset(), 48_000.0, clip.len())?;
    engine.process_clip(&mut clip);

    println!("{before_dbfs:.0} dBFS before, {:.0} dBFS after", level_dbfs(&clip[0]));
    Ok(())
}

fn level_dbfs(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32)
        .log10()
}
