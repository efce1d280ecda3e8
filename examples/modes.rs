//! Prints each mode's latency and aliasing at 48 kHz, beside the plain STFT's.

use std::error::Error;
use std::f64::consts::TAU;

use fustft::{
    BandControl, Complex, Control, EngineBuilder, EqBandIndex, EqShape, Mode, Preset, Settings,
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
    let mut preset = Preset::default();
    preset.settings = *settings;
    EngineBuilder::new(&preset, RATE_HZ, 1).stream(config).build()?.process_clip(&mut clip);
    let middle = (SECOND / 2..3 * SECOND / 2).map(|n| (f64::from(clip[0][n]), phasor(n)));
    let tone = middle.clone().map(|(sample, phasor)| sample * phasor.conj()).sum::<Complex<f64>>()
        * 2.0
        / RATE_HZ;
    let rest =
        middle.map(|(sample, phasor)| (sample - (tone * phasor).re).powi(2)).sum::<f64>() / RATE_HZ;
    Ok(10.0 * (2.0 * rest).log10())
}

/// The worst spurs near each of the three filters.
fn row(config: &StreamConfig) -> Result<Vec<f64>, Box<dyn Error>> {
    let worst = |(shape, centre_hz): (EqShape, i32)| {
        let settings = filter(shape, centre_hz as f32);
        (-8..=8).try_fold(f64::MIN, |worst, step| {
            Ok(worst.max(spurs_db(config, &settings, centre_hz + 11 * step)?))
        })
    };
    [(EqShape::Bell, 1000), (EqShape::Bell, 150), (EqShape::LowWall, 1000)]
        .into_iter()
        .map(worst)
        .collect()
}

fn stft(mode: Mode, window: Window, overlap: usize) -> Result<StreamConfig, Box<dyn Error>> {
    let mut settings = TransformSettings::from(mode);
    settings.hop = Some(settings.transform(RATE_HZ)?.window_length() / overlap);
    (settings.transform_type, settings.window) = (Some(TransformType::Stft), Some(window));
    Ok(settings.stream_config(RATE_HZ, 1)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "| Mode | Transform | Latency | Bell at 1 kHz | Bell at 150 Hz | Brick wall at 1 kHz |\n|---|---|---|---|---|---|"
    );
    for &mode in Mode::ALL {
        let mut transforms = vec![
            ("FUSTFT", TransformSettings::from(mode).stream_config(RATE_HZ, 1)?),
            ("STFT, Kaiser 14, hop L/8", stft(mode, Window::Kaiser { beta: 14.0 }, 8)?),
            ("STFT, Hann, hop L/4", stft(mode, Window::Hann, 4)?),
        ];
        // The next cheaper hop that divides the window, with the Kaiser window that suits it best.
        if mode != Mode::LowLatency {
            transforms.insert(
                2,
                ("STFT, Kaiser 10, hop L/6", stft(mode, Window::Kaiser { beta: 10.0 }, 6)?),
            );
        }
        for (name, config) in transforms {
            let figures: String =
                row(&config)?.iter().map(|spurs_db| format!(" {spurs_db:.0} dB |")).collect();
            println!("| `{mode}` | {name} | {:.1} ms |{figures}", config.latency_ms());
        }
    }
    Ok(())
}
