"""The engine, for a stream and for a clip."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import MAX_CHANNELS, as_audio, as_count, as_rate, axis_advice, describe, load, rows, store
from ._settings import PresetSource, Settings, Value, open_preset, typed

# For all channels together. Between two chunks Python gets to see a Ctrl-C.
CHUNK_SAMPLES = 1 << 16


class Engine:
    """Processes a stream, block by block. The output does not depend on the blocks' lengths.

    Args:
        rate: The sample rate, from 8,000 to 384,000 Hz.
        channels: From 1 to 64.
        preset: A name from `presets()`, the path of a preset file, or such a file's text.
        settings: Values by the ids of `controls()`, which override the preset's. An effect that they name comes on.

    Raises:
        ValueError: For a rate, a preset, a control or a value that is not valid.
    """

    def __init__(
        self, rate: float, channels: int = 1, preset: PresetSource = "voice", settings: Settings | None = None
    ) -> None:
        self._channels = as_count("channels", channels, 1, MAX_CHANNELS)
        self._engine = _native.Engine(open_preset(preset, settings), as_rate(rate), self._channels)

    @property
    def latency_samples(self) -> int:
        """The exact delay from input to output, which never changes."""
        return self._engine.latency_samples()

    @property
    def voice_activity(self) -> float | None:
        """The probability that someone is speaking or singing. None at the start, and without the neural network."""
        return self._engine.voice_activity()

    def process(self, block: ArrayLike, *, axis: int = 0) -> NDArray[Any]:
        """Returns a new array of the block's shape and type, which lags by `latency_samples`.

        Args:
            block: (frames,) or (frames, channels) of float32, float64, int16 or int32, of any length.
            axis: The axis of time: -1 for (channels, frames).
        """
        return self._run(as_audio(block, axis), axis, 0)

    def reset(self) -> None:
        """Forgets all audio. The controls keep their values."""
        self._engine.reset()

    def get(self, id: str) -> Value:
        """A control's value: a number, True or False, or the name of a choice."""
        return typed(id, self._engine.get(id))

    def set(self, id: str, value: Value) -> None:
        """Changes one control without a click.

        The latency is fixed, so an effect that adds to it can be switched only if it was on when the engine was made.
        """
        self._engine.set(id, str(value))

    def _run(self, audio: NDArray[Any], axis: int, dropped_frames: int) -> NDArray[Any]:
        """Drops that much from the output's start, and fills its end by following the input with silence."""
        result = np.empty_like(audio)
        source, destination = rows(audio, axis), rows(result, axis)
        if len(source) != self._channels:
            advice = axis_advice(axis) if audio.ndim == 2 and audio.shape[axis] == self._channels else ""
            raise ValueError(f"{describe(audio, axis)}, but the engine has {self._channels}{advice}")
        frames, step = source.shape[1] + dropped_frames, CHUNK_SAMPLES // self._channels
        for start in range(0, frames, step):
            chunk = np.zeros((self._channels, min(step, frames - start)), np.float32)
            sound = source[:, start : start + step]
            load(sound, chunk[:, : sound.shape[1]])
            self._engine.process(chunk)
            kept, place = chunk[:, max(dropped_frames - start, 0) :], max(start - dropped_frames, 0)
            store(kept, destination[:, place : place + kept.shape[1]])
        return result


def process(
    audio: ArrayLike, rate: float, preset: PresetSource = "voice", settings: Settings | None = None, *, axis: int = 0
) -> NDArray[Any]:
    """Processes a whole clip, and returns a new array of its shape and type that is in time with it.

    Args:
        audio: (frames,) or (frames, channels) of float32 or float64 with a full scale of 1, or of int16 or int32.
        rate: The sample rate, from 8,000 to 384,000 Hz.
        preset: A name from `presets()`, the path of a preset file, or such a file's text.
        settings: Values by the ids of `controls()`, which override the preset's. An effect that they name comes on.
        axis: The axis of time: -1 for (channels, frames).

    Raises:
        TypeError: For samples of another type.
        ValueError: For a shape, a rate, a preset, a control or a value that is not valid.
    """
    array = as_audio(audio, axis)
    engine = Engine(rate, len(rows(array, axis)), preset, settings)
    return engine._run(array, axis, engine.latency_samples)
