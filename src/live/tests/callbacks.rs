//! The two callbacks, with the real engine between them.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use assert_no_alloc::{assert_no_alloc, violation_count};

use super::stream_info;
use crate::FactoryPreset;
use crate::live::Direction;
use crate::live::bridge::{Bridge, Receiver};
use crate::live::capture::Capture;
use crate::live::meters::Histogram;
use crate::live::playback::Playback;
use crate::live::recorder::Take;
use crate::live::shared::{Shared, Timing};

#[test]
fn the_callbacks_neither_allocate_nor_free_through_every_kind_of_dropout() {
    let (shared, _events) = Shared::new(FactoryPreset::Voice.preset());
    let input = stream_info(Direction::Input, 16_000, 3);
    let output = stream_info(Direction::Output, 22_050, 4);
    let (bridge, sender) = Bridge::new(input.cadence(), 2);
    let (tap, _unread_take) = Take::new(16_000, 2);
    let engine = shared.engine().build(16_000.0, 2).unwrap();
    let mut capture = Capture::new(engine, &input, vec![2, 0], sender, Some(tap), shared.clone());
    let receiver = Receiver::new(bridge.outlet().unwrap(), input.cadence(), output.cadence());
    let mut playback = Playback::new(receiver.unwrap(), &output, shared.clone());

    let mut random = fastrand::Rng::with_seed(3);
    let heard: Vec<f32> = (0..3 * 5000).map(|_| random.f32() - 0.5).collect();
    let mut played = vec![0.0_f32; 4 * 7000];
    let (mut now, mut has_sounded) = (Instant::now(), false);
    assert_no_alloc(|| {
        for step in 0..800 {
            let frames = [0, 1, 320, 320, 320, 512, 5000][random.usize(..7)];
            now += Duration::from_secs_f64(frames as f64 / 16_000.0);
            let timing = Timing { started: now, device_delay_seconds: 0.01 };
            if !(200..230).contains(&step) {
                capture.run(&heard[..3 * frames], |sample| sample, timing);
            }
            if !(400..500).contains(&step) {
                playback.run(&mut played[..4 * (frames * 441 / 320)], |sample| sample, timing);
                has_sounded |= played[0] != 0.0;
            }
        }
    });
    assert_eq!(violation_count(), 0);
    let meters = &shared.meters;
    assert!(has_sounded);
    assert!(meters.underruns.load(Relaxed) > 0 && meters.overruns.load(Relaxed) > 0);
    assert!(meters.unrecorded_frames.load(Relaxed) > 0);

    assert_no_alloc(|| drop(std::hint::black_box(vec![0_u8; 64])));
    assert!(violation_count() > 0, "the allocator is not being watched");
}

#[test]
fn callback_times_are_ranked_to_within_two_percent() {
    let times = Histogram::default();
    assert_eq!(times.quantile(0.5), Duration::ZERO);
    (1..=10_000).rev().for_each(|us| times.add(Duration::from_micros(us)));
    for (fraction, expected_seconds) in [(0.5, 0.005), (0.9, 0.009), (0.999, 0.00999)] {
        assert!((times.quantile(fraction).as_secs_f64() / expected_seconds - 1.0).abs() < 0.02);
    }
    assert_eq!(times.worst(), Duration::from_millis(10));
}
