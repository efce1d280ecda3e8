//! What only Rust can see of the C library: that the audio thread's calls leave the heap alone.
//! The tests beside this one use it from C and from LADSPA hosts.

use std::ptr;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use fustft_c::interface::*;
use fustft_c::ladspa::ladspa_descriptor;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const FRAMES: usize = 6000;

fn tone(step: f32) -> Vec<f32> {
    (0..FRAMES).map(|n| 0.2 * (step * n as f32).sin()).collect()
}

#[test]
fn the_audio_threads_functions_neither_allocate_nor_free() {
    let (mut left, mut right) = (tone(0.03), tone(0.05));
    // SAFETY: Every pointer is valid for the length that is passed with it.
    unsafe {
        let engine = fustft_create(c"podcast".as_ptr(), ptr::null(), 48_000.0, 2);
        let id = c"denoise.reduction_db".as_ptr();
        let results = assert_no_alloc(|| {
            let statuses = [
                fustft_process(engine, [left.as_mut_ptr(), right.as_mut_ptr()].as_ptr(), FRAMES),
                fustft_set(engine, id, 12.0),
                fustft_process_interleaved(engine, left.as_mut_ptr(), FRAMES / 2),
                fustft_reset(engine),
            ];
            fustft_voice_activity(engine);
            (statuses, fustft_get(engine, id), fustft_latency_samples(engine) > 0)
        });
        assert_eq!(results, ([0; 4], 12.0, true));
        fustft_destroy(engine);
    }
    assert_eq!(violation_count(), 0);
}

/// Runs the stereo plugin twice, with new controls the second time. `outputs` are indices into the four buffers.
fn run_ladspa(outputs: [usize; 2], later_controls: [f32; 4]) -> ([Vec<f32>; 2], [f32; 2]) {
    let plugin = ladspa_descriptor(1).unwrap();
    let mut buffers = [tone(0.03), tone(0.05), tone(0.0), tone(0.0)];
    let starts = buffers.each_mut().map(|buffer| buffer.as_mut_ptr());
    let (mut controls, mut latencies) = ([[6.0, 0.0, 0.0, 0.0], later_controls], [0.0; 2]);
    // SAFETY: The calls are in LADSPA's order, and the buffers outlive them.
    unsafe {
        let handle = (plugin.instantiate)(plugin, 48_000);
        (plugin.activate)(handle);
        assert_no_alloc(|| {
            for (half, (controls, latency)) in controls.iter_mut().zip(&mut latencies).enumerate() {
                let audio =
                    [0, 1, outputs[0], outputs[1]].map(|it| starts[it].add(half * FRAMES / 2));
                let others = [latency].into_iter().chain(controls).map(ptr::from_mut);
                for (port, data) in (0..).zip(audio.into_iter().chain(others)) {
                    (plugin.connect_port)(handle, port, data);
                }
                (plugin.run)(handle, FRAMES as std::ffi::c_ulong / 2);
            }
        });
        (plugin.cleanup)(handle);
    }
    assert_eq!(violation_count(), 0);
    (outputs.map(|it| buffers[it].clone()), latencies)
}

#[test]
fn no_ladspa_port_allocates_or_changes_the_latency() {
    for controls in [[0.0, 20.0, 1.0, 1.0], [f32::NAN, f32::INFINITY, -5.0, 1e30]] {
        let (output, latencies) = run_ladspa([2, 3], controls);
        assert!(latencies[0] > 0.0 && latencies[0] == latencies[1], "{latencies:?}");
        assert!(output.concat().iter().all(|sample| sample.is_finite()));
    }
}

#[test]
fn a_ladspa_output_may_share_its_buffer_with_either_input() {
    let controls = [6.0, 0.0, 0.0, 0.0];
    let apart = run_ladspa([2, 3], controls);
    assert!(apart.0[0].iter().any(|sample| sample.abs() > 0.05));
    assert!(run_ladspa([0, 1], controls) == apart && run_ladspa([1, 0], controls) == apart);
}
