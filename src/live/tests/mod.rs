//! Tests of the parts that need no sound server. Those that do are in `tests/live`.

mod callbacks;
mod clocks;
mod simulation;
mod supervision;

use super::{Direction, StreamFormat, StreamInfo};

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

fn stream_info(direction: Direction, sample_rate_hz: u32, channels: usize) -> StreamInfo {
    StreamInfo {
        direction,
        host: "test",
        name: format!("test {direction}"),
        id: direction.to_string(),
        format: StreamFormat { sample_rate_hz, channels, sample_format: "f32".into() },
        buffer_frames: 512,
    }
}
