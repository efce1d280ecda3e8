//! The audio thread neither allocates nor frees.

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use fustft::{Control, Frame, Group, Mode, Processor, mailbox};

use crate::setup::{config, engine, every_config, every_effect, learn, random_value};
use crate::signals::{assert_near, noise, rms_db};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

fn heap_calls(action: impl FnOnce()) -> u32 {
    let before = violation_count();
    assert_no_alloc(action);
    violation_count() - before
}

#[test]
fn the_trap_catches_allocating_and_freeing() {
    assert_eq!(heap_calls(|| drop(std::hint::black_box(vec![1]))), 2);
}

#[test]
fn a_storm_of_changes_never_touches_the_heap_and_stays_finite() {
    let controls: Vec<_> = Control::all().collect();
    let mut random = fastrand::Rng::with_seed(10);
    for config in every_config(2).map(|config| config.with_sidechain(1).unwrap()) {
        let profile = learn(&config, &[&noise(1, -50.0, 9000), &noise(2, -60.0, 9000)]);
        let mut settings = every_effect();
        Group::ALL.iter().filter_map(|it| it.switch()).for_each(|it| settings.switch(it, true));
        let mut engine = engine(&config, &settings);
        let mut handle = engine.take_handle().unwrap();
        for step in 0..300 {
            for _ in 0..10 {
                let control = controls[random.usize(..controls.len())];
                settings.set_clamped(control, random_value(control, &mut random));
            }
            handle.watch_spectrum(random.bool());
            if step % 20 == 0 {
                handle.set_profile(random.bool().then_some(&profile));
                handle.take_learned_profile();
            }
            let length = random.usize(..700);
            let (mut block, key) =
                ([noise(step, -20.0, length), vec![0.0; length]], [noise(step + 1, -20.0, length)]);
            let calls = heap_calls(|| {
                if random.bool() {
                    handle.set_settings(&settings)
                } else {
                    engine.set_settings(&settings)
                }
                engine.process_with_sidechain(&mut block, &key);
                if step % 100 == 99 {
                    engine.process_interleaved(&mut block[0]);
                    engine.reset();
                }
            });
            assert_eq!(calls, 0, "{settings:?} in {config:?}");
            assert!(
                block
                    .iter()
                    .flatten()
                    .chain(handle.spectrum().gain_db())
                    .all(|value| value.is_finite())
            );
        }
    }
}

#[test]
fn a_custom_effect_takes_settings_from_another_thread() {
    let config = config(Mode::LowLatency, 1);
    let table = |gain: f32| vec![gain; config.transform().bins()];
    let (mut sender, mut receiver) = mailbox(&table(1.0));
    let mut engine =
        Processor::new(&config, move |frame: &mut Frame| frame.apply_gains(receiver.latest()))
            .unwrap();
    std::thread::scope(|scope| scope.spawn(|| sender.send(table(0.1))).join().unwrap());
    let mut block = [noise(11, -10.0, 20_000)];
    assert_eq!(heap_calls(|| engine.process(&mut block)), 0);
    assert_near(rms_db(&block[0][1000..]), -30.0, 0.2, "level");
}
