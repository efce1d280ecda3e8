//! Prints each mode's latency and aliasing at 48 kHz, beside the plain STFT's.

use std::error::Error;
use std::f64::consts::TAU;

use fustft::{
    BandControl, Chain, Complex, Control, EqBandIndex, EqShape, Mode, Processor, Settings,
    StreamConfig, TransformSettings, TransformType, Window,
};

const RATE_HZ: f64 = 48_000.0;
const SECOND: usize = RATE_HZ as usize;

fn filter(shape: EqShape, hz: f32) -> Settings {
    let mut settings = Settings::default();
    let band = EqBandIndex::all().next().expect("there are bands");
    let values = [
        (BandControl::Enabled, 1.0),
        (BandControl::Shape, shape.value()),
        (BandControl::FrequencyHz, hz),
        (BandControl::GainDb, 12.0),
    ];
    values
        .into_iter()
        .for_each(|(control, value)| settings.set_clamped(Control::Eq(band, control), value));
    settings
}

/// Everything in the output but the tone, relative to the input. The tone has whole cycles in a second.
fn spurs_db(config: &StreamConfig, settings: &Settings, hz: i32) -> Result<f64, Box<dyn Error>> {
    let phasor = |n: usize| Complex::from_polar(1.0, TAU * f64::from(hz) * n as f64 / RATE_HZ);
    let mut clip = [(0..2 * SECOND).map(|n| phasor(n).re as f32).collect::<Vec<_>>()];
    Processor::new(config, Chain::new(config, settings).0)?.process_clip(&mut clip);
    let middle = (SECOND / 2..3 * SECOND / 2).map(|n| (f64::from(clip[0][n]), phasor(n)));
    let tone = middle.clone().map(|(sample, phasor)| sample * phasor.conj()).sum::<Complex<f64>>()
        * 2.0
        / RATE_HZ;
    let rest =
        middle.map(|(sample, phasor)| (sample - (tone * phasor).re).powi(2)).sum::<f64>() / RATE_HZ;
    Ok(10.0 * (2.0 * rest).log10())
}

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "| Mode | Transform | Latency | Bell at 1 kHz | Bell at 150 Hz | Brick wall at 1 kHz |\n|---|---|---|---|---|---|"
    );
    for &mode in Mode::ALL {
        let own = TransformSettings::from(mode);
        let mut plain = own;
        plain.transform_type = Some(TransformType::Stft);
        plain.window = Some(Window::Hann);
        plain.hop = Some(own.transform(RATE_HZ)?.window_length() / 4);
        for (name, transform) in [("FUSTFT", own), ("STFT, Hann, hop L/4", plain)] {
            let config = transform.stream_config(RATE_HZ, 1)?;
            print!("| `{mode}` | {name} | {:.1} ms |", config.latency_ms());
            for (shape, centre_hz) in
                [(EqShape::Bell, 1000), (EqShape::Bell, 150), (EqShape::LowWall, 1000)]
            {
                let settings = filter(shape, centre_hz as f32);
                let tones =
                    (-8..=8).map(|step| spurs_db(&config, &settings, centre_hz + 11 * step));
                print!(
                    " {:.0} dB |",
                    tones.collect::<Result<Vec<_>, _>>()?.into_iter().fold(f64::MIN, f64::max)
                );
            }
            println!();
        }
    }
    Ok(())
}
