//! The words for a session's events.

use fustft::live::{Direction, Event, LiveError, Muted, Status};

pub const RESTING: &str = "no program is recording, so the microphone is released";

/// `None` for what the console tells in its own way.
pub fn of(event: &Event, status: &Status) -> Option<String> {
    Some(match event {
        Event::Waiting(error) => format!("waiting: {error}"),
        Event::Interrupted(error @ LiveError::BufferTooSmall { .. }) => {
            format!("{error}; doubling that")
        }
        Event::Interrupted(error) => format!("{error}; waiting for it"),
        Event::Resumed => "the sound is back".into(),
        Event::BufferHalved { direction, buffer_frames, .. } => {
            format!("the {direction} runs smoothly at {buffer_frames} frames; halving that")
        }
        Event::Resting => RESTING.into(),
        Event::Woken => "opening the microphone again".into(),
        Event::InputChanged(input) => format!("the input is now \"{}\"", input.name),
        Event::InputKept(error) => format!("the input stays: {error}"),
        Event::OneSidedInput { channel, .. } => {
            format!("only channel {channel} of the input has sound: try --channels {channel}")
        }
        Event::Muted(Muted::Device { name, .. }) => {
            format!("warning: \"{name}\" is muted in the system's sound settings")
        }
        Event::Muted(Muted::Stream { direction, .. }) => {
            let name = status.virtual_mic.as_deref().unwrap_or("FUSTFT");
            let list = if *direction == Direction::Input { "Recording" } else { "Playback" };
            format!("warning: \"{name}\" is muted or turned down in the mixer, under {list}")
        }
        Event::RecordingMoved(path) => {
            format!("the input's format changed; recording to {}", path.display())
        }
        Event::RecordingClipped(samples) => {
            format!("warning: {samples} samples were clipped in the recording")
        }
        _ => return None,
    })
}
