//! What holds for all of them in a stream: block sizes, latency, stereo, switching and hostile input.

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use fustft::{Control, Engine, Group, Preset};

use crate::signals::{
    RATE_HZ, clicks, error_db, harmonics, noise, peak_db, rms_db, samples, scaled, span,
};
use crate::sounds::{SWITCHES, preset_with, ruined, voice};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

fn engine(preset: &Preset, channels: usize) -> Engine {
    Engine::new(preset, RATE_HZ, channels).unwrap()
}

#[test]
fn any_block_size_and_a_reset_give_the_same_bits() {
    let (input, mut engine) = (ruined(RATE_HZ, 2.0), engine(&preset_with(&SWITCHES), 1));
    let mut random = fastrand::Rng::with_seed(1);
    let results = [Some(1024), Some(1), Some(7), Some(480), None].map(|size| {
        let (mut output, mut start) = (input.clone(), 0);
        engine.reset();
        while start < input.len() {
            let end = input.len().min(start + size.unwrap_or_else(|| random.usize(..3000)));
            engine.process(&mut [&mut output[start..end]]);
            start = end;
        }
        (output, engine.readings())
    });
    let found = results[0].1;
    assert!(found.hum_hz.is_some() && found.level_gain_db != 0.0, "{found:?}");
    assert!(found.declipped_samples > 0 && found.clicks > 0 && found.pops > 0, "{found:?}");
    assert!(results.iter().all(|result| *result == results[0]));
}

#[test]
fn each_adds_the_latency_that_it_reports_and_no_more_than_is_promised() {
    for rate_hz in [8000.0, 11_025.0, 44_100.0, 64_000.0, 384_000.0] {
        let bare_ms = Engine::new(&preset_with(&[]), rate_hz, 1).unwrap().latency_ms();
        for (switch, most_ms) in SWITCHES.into_iter().zip([16.0, 10.0, 0.0, 16.0, 20.0]) {
            let mut engine = Engine::new(&preset_with(&[switch]), rate_hz, 1).unwrap();
            assert!(engine.latency_ms() - bare_ms <= most_ms + 1e-9, "{switch:?} at {rate_hz}");
            let input = noise(1, -40.0, (0.1 * rate_hz) as usize);
            let (mut output, lag) = (input.clone(), engine.latency_samples());
            engine.process(&mut [&mut output]);
            assert!(
                error_db(&output[lag..], &input[..input.len() - lag]) < -80.0,
                "{switch:?} at {rate_hz}"
            );
        }
    }
}

#[test]
fn a_panned_voice_stays_where_it_is() {
    let left = ruined(RATE_HZ, 2.0);
    for share in [0.3, -1.0, 0.0] {
        let mut clip = [left.clone(), scaled(&left, share)];
        engine(&preset_with(&SWITCHES), 2).process_clip(&mut clip);
        let strays: Vec<_> =
            clip[0].iter().zip(&clip[1]).map(|(l, r)| share as f32 * l - r).collect();
        assert!(rms_db(&strays) < rms_db(&clip[0]) - 35.0, "{share}: {}", rms_db(&strays));
    }
}

#[test]
fn switching_and_turning_controls_makes_no_click() {
    // Dehum takes this for hum, depop for a thump, and the leveller, once it swells, for a voice.
    let tone = harmonics(3.0, 4, |_| 50.0, |k| 0.1 / k);
    let swelling: Vec<_> = harmonics(3.0, 3, |_| 150.0, |_| 0.02)
        .iter()
        .enumerate()
        .map(|(n, x)| x * (n as f32 / 4000.0).sin().powi(2))
        .collect();
    let turns = [
        (Control::DehumFundamentalHz, 400.0),
        (Control::LevelTargetLufs, -40.0),
        (Control::LevelMaxBoostDb, 0.0),
    ];
    for (control, value) in SWITCHES.map(|it| (it, 0.0)).into_iter().chain(turns) {
        let group = control.info().group;
        let preset = preset_with(&[group.switch().unwrap()]);
        let mut output = if group == Group::Level { swelling.clone() } else { tone.clone() };
        let mut engine = engine(&preset, 1);
        for (index, block) in output.chunks_mut(samples(1.003)).enumerate() {
            engine.set_settings(&if index == 1 {
                preset.settings.with(control, value).unwrap()
            } else {
                preset.settings
            });
            engine.process(&mut [block]);
        }
        let click_db = peak_db(&clicks(&output[span(0.5, 3.0)]));
        assert!(click_db < -75.0, "{control:?}: {click_db}");
    }
}

#[test]
fn hostile_input_and_a_storm_of_changes_leave_the_heap_alone_and_the_output_finite() {
    let mut random = fastrand::Rng::with_seed(2);
    let groups = SWITCHES.map(|switch| switch.info().group);
    let controls: Vec<_> = Control::all().filter(|it| groups.contains(&it.info().group)).collect();
    for rate_hz in [8000.0, 48_000.0, 88_200.0] {
        let length = (0.25 * rate_hz) as usize;
        let mut made = |sample: &dyn Fn(usize, f32) -> f32| -> Vec<f32> {
            (0..length).map(|n| sample(n, random.f32())).collect()
        };
        let hostile = [
            ruined(rate_hz, 1.2),
            made(&|n, _| if n / 97 % 2 == 0 { 1.0 } else { -1.0 }),
            made(&|_, chance| (8.0 * chance - 4.0).clamp(-1.0, 1.0)),
            made(&|_, chance| if chance < 0.01 { 0.9 } else { 0.0 }),
            made(&|n, chance| [f32::NAN, f32::INFINITY, 1e30, 9e9, -9e9, 1e-40, chance][n % 7]),
            made(&|_, chance| 9e9 * (8.0 * chance - 4.0).clamp(-1.0, 1.0)),
            made(&|_, chance| 1e-14 * chance),
            made(&|_, _| 0.5),
        ]
        .concat();
        for is_stormy in [false, true] {
            let preset = preset_with(&SWITCHES);
            let (mut engine, mut settings) =
                (Engine::new(&preset, rate_hz, 1).unwrap(), preset.settings);
            let (mut output, before) = (hostile.clone(), violation_count());
            assert_no_alloc(|| {
                for block in output.chunks_mut(777) {
                    let control = controls[random.usize(..controls.len())];
                    let (min, max) = control.info().kind.range();
                    if is_stormy {
                        settings.set_clamped(control, min + random.f32() * (max - min));
                    }
                    engine.set_settings(&settings);
                    engine.process(&mut [block]);
                }
            });
            assert_eq!(violation_count(), before);
            assert!(
                output.iter().all(|sample| sample.is_finite() && (is_stormy || sample.abs() < 1.0))
            );

            engine.set_settings(&preset.settings);
            let mut after = voice(rate_hz, 130.0, 3.2, -30.0);
            engine.process(&mut [&mut after]);
            let level_db = rms_db(&after[(2.0 * rate_hz) as usize..]);
            assert!((-25.0..-16.0).contains(&level_db), "{rate_hz}, {is_stormy}: {level_db}");
        }
    }
}
