//! Cleans a recording of a voice and brings it to −16 LUFS:
//! `cargo run --release --example clean_file -- in.m4a out.mp3`

use fustft::FactoryPreset;
use fustft::render::Render;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &paths[..] else { return Err("give an input and an output".into()) };

    let report = Render::new(FactoryPreset::Podcast.preset())
        .loudness_lufs(-16.0)
        .on_progress(|progress| eprint!("\r{:16} {:6.0} s", progress.stage, progress.done_s))
        .run(input, output)?;

    eprintln!("\n{:.1} s with {}", report.duration_s, report.effects.join(", "));
    for warning in &report.warnings {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
