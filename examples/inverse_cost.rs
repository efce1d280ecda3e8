//! Time and memory of each whole-signal inverse, for 1 and 10 minutes of one channel at 48 kHz.
//!
//!     cargo run --release --example inverse_cost

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use fustft::offline::{Inverse, OfflineError, Plan, process_exact};
use fustft::{Frame, StreamConfig, Transform, TransformType, Window};

static HELD_BYTES: AtomicUsize = AtomicUsize::new(0);
static PEAK_BYTES: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK_BYTES.fetch_max(HELD_BYTES.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: our caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD_BYTES.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the pointer came from `System.alloc` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// This thread's processor time, where the system tells it, so that other programs do not count.
fn cpu_time_s() -> Option<f64> {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(statistics.split(' ').next()?.parse::<f64>().ok()? / 1e9)
}

/// Prints the best time of three, and the most memory held beyond the input.
fn measure<R>(
    name: &str,
    mut work: impl FnMut() -> Result<R, OfflineError>,
) -> Result<(), OfflineError> {
    let before = HELD_BYTES.load(Relaxed);
    PEAK_BYTES.store(before, Relaxed);
    let mut best_s = f64::INFINITY;
    for _ in 0..3 {
        let (start, start_cpu_s) = (Instant::now(), cpu_time_s());
        black_box(work()?);
        let cpu_s = cpu_time_s().zip(start_cpu_s).map(|(now, then)| now - then);
        best_s = best_s.min(cpu_s.unwrap_or(start.elapsed().as_secs_f64()));
    }
    println!(
        "  {name:<24} {best_s:6.3} s {:6.0} MB",
        (PEAK_BYTES.load(Relaxed) - before) as f64 / 1e6
    );
    Ok(())
}

fn main() -> Result<(), OfflineError> {
    let transform = Transform::new(TransformType::II, Window::Hann, 2048, 512)?;
    let config = StreamConfig::new(48_000.0, 1, transform)?;
    for minutes in [1, 10] {
        println!("{minutes} min");
        let noise = [(0..minutes * 60 * 48_000).map(|_| fastrand::f64() - 0.5).collect::<Vec<_>>()];
        measure("process_exact", || {
            process_exact(&config, &mut |_: &mut Frame<f64>| {}, &noise, None)
        })?;
        let spectrogram = Plan::new(transform).analyze(&noise[0])?;
        for inverse in [
            Inverse::Standard,
            Inverse::StandardBySineTransform,
            Inverse::Periodic,
            Inverse::PeriodicByFft,
        ] {
            measure(&format!("{inverse:?}"), || spectrogram.invert_with(inverse))?;
        }
    }
    Ok(())
}
