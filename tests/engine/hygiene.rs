//! Bad samples, and silence.

use fustft::{Complex, Frame, Mode, Processor};

use crate::setup::{config, every_config, every_effect, render};
use crate::signals::{error_db, noise, peak_db, samples, sine, sum};

#[test]
fn the_output_stays_finite_and_recovers_after_bad_samples() {
    let mut settings = every_effect();
    settings.set_from_text("denoise.reduction_db", "6").unwrap();
    let clean = sum(&noise(12, -50.0, samples(2.0)), &sine(500.0, -20.0, samples(2.0)));
    let mut damaged = clean.clone();
    for (index, bad) in
        [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, f32::MAX].into_iter().enumerate()
    {
        damaged[5000 + 999 * index] = bad;
    }
    for config in every_config(1) {
        let (output, expected) =
            (render(&config, &settings, &damaged), render(&config, &settings, &clean));
        assert!(
            output.iter().all(|sample| sample.is_finite()) && peak_db(&output) < 0.0,
            "{config:?}"
        );
        let end = samples(1.8);
        assert!(error_db(&output[end..], &expected[end..]) < -25.0, "{config:?}");
    }
}

#[test]
fn an_effects_nan_does_not_outlive_its_frame() {
    let input = noise(13, -20.0, samples(1.0));
    let mut clip = [input.clone()];
    let effect = |frame: &mut Frame| {
        if frame.index() == 10 {
            frame.channel_mut(0)[3] = Complex::new(f32::NAN, f32::INFINITY);
        }
    };
    Processor::new(&config(Mode::Studio, 1), effect).unwrap().process_clip(&mut clip);
    assert!(clip[0].iter().all(|sample| sample.is_finite()));
    assert!(error_db(&clip[0][samples(0.5)..], &input[samples(0.5)..]) < -120.0);
}

/// The processor's own flag tells whether any instruction met a subnormal operand, whichever state held it.
#[cfg(target_arch = "x86_64")]
mod subnormals {
    use std::arch::asm;
    use std::hint::black_box;

    use fustft::{Control, Mode};

    use crate::setup::{config_at, engine, every_effect};
    use crate::signals::{noise, peak_db};

    fn meets_subnormals(action: impl FnOnce()) -> bool {
        const SUBNORMAL_OPERAND: u32 = 1 << 1;
        const FLUSH_MODES: u32 = 1 << 15 | 1 << 6;
        let read_status = || {
            let mut status = 0_u32;
            // SAFETY: this stores the status register into a live `u32`.
            unsafe { asm!("stmxcsr [{}]", in(reg) &mut status) };
            status
        };
        assert_eq!(read_status() & FLUSH_MODES, 0, "flush-to-zero must be off");
        // SAFETY: this clears one sticky flag, and changes no mode that compiled code relies on.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &(read_status() & !SUBNORMAL_OPERAND)) };
        action();
        read_status() & SUBNORMAL_OPERAND != 0
    }

    #[test]
    fn the_flag_shows_a_subnormal() {
        assert!(meets_subnormals(|| _ = black_box(black_box(1e-40_f32) * black_box(0.5))));
    }

    #[test]
    fn none_is_met_in_the_silence_after_a_burst() {
        const RATE: usize = 8000;
        for &mode in Mode::ALL {
            for (frozen_seconds, method) in [(0, 0.0), (1, 0.0), (0, 1.0)] {
                let turn_on =
                    |settings: fustft::Settings, switch| settings.with(switch, 1.0).unwrap();
                let switches = [
                    Control::DeclipEnabled,
                    Control::DeclickEnabled,
                    Control::DehumEnabled,
                    Control::DepopEnabled,
                    Control::LevelEnabled,
                ];
                let every_effect = || {
                    switches
                        .into_iter()
                        .fold(every_effect(), turn_on)
                        .with(Control::DenoiseMethod, method)
                        .unwrap()
                };
                let mut engine = engine(&config_at(RATE as f64, mode, 2), &every_effect());
                let mut burst = [noise(14, -6.0, RATE), noise(15, -6.0, RATE)];
                engine.process(&mut burst);
                engine.set_settings(&every_effect().with(Control::FreezeHold, 1.0).unwrap());
                engine.process(
                    &mut burst.each_mut().map(|channel| &mut channel[..frozen_seconds * RATE]),
                );
                engine.set_settings(&every_effect());
                burst.iter_mut().for_each(|samples| samples.fill(0.0));
                engine.process(&mut burst);
                let mut silence = [(); 2].map(|()| vec![0.0; 180 * RATE]);
                assert!(!meets_subnormals(|| engine.process(&mut silence)), "{mode}");
                assert_eq!(peak_db(&silence[0][10 * RATE..]), f64::NEG_INFINITY);
            }
        }
    }
}
