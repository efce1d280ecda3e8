//! A custom effect on a whole clip: keep only the band of a telephone line.

use fustft::{ConfigError, Frame, Mode, Processor, TransformSettings};

fn main() -> Result<(), ConfigError> {
    let mut clip = [(0..48_000).map(|_| fastrand::f32() - 0.5).collect::<Vec<_>>()];
    let energy = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
    let before = energy(&clip[0]);

    let config = TransformSettings::from(Mode::Studio).stream_config(48_000.0, clip.len())?;
    let telephone =
        |frame: &mut Frame| frame.apply_gain(|hz| f32::from((300.0..3400.0).contains(&hz)));
    Processor::new(&config, telephone)?.process_clip(&mut clip);

    println!("{:.1}% of white noise fits through a telephone", 100.0 * energy(&clip[0]) / before);
    Ok(())
}
