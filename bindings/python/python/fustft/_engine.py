"""The engine, for a stream."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import MAX_CHANNELS, as_audio, as_count, as_rate, axis_advice, chunks, describe, load, rows, store
from ._settings import PresetSource, Settings, Value, controls, open_preset, typed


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
        self._preset, self._rate = open_preset(preset, settings), as_rate(rate)
        self._engine = _native.Engine(self._preset, self._rate, self._channels)

    @property
    def stages(self) -> list[str]:
        """The effects that really run, in the signal's order."""
        return self._engine.stages()

    @property
    def notices(self) -> list[str]:
        """What was asked for, and does not run as asked."""
        return self._engine.notices()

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
        audio = as_audio(block, axis)
        result = np.empty_like(audio)
        source, destination = rows(audio, axis), rows(result, axis)
        if len(source) != self._channels:
            advice = axis_advice(axis) if audio.ndim == 2 and audio.shape[axis] == self._channels else ""
            raise ValueError(f"{describe(audio, axis)}, but the engine has {self._channels}{advice}")
        for frames in chunks(source):
            chunk = load(source[:, frames])
            self._engine.process(chunk)
            store(chunk, destination[:, frames])
        return result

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

    def __getstate__(self) -> dict[str, Any]:
        """A copy has the preset and the controls' values, and has heard no audio."""
        values = {id: self._engine.get(id) for id in controls()}
        return {"rate": self._rate, "channels": self._channels, "preset": self._preset.to_toml(), "values": values}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Engine.__init__(self, state["rate"], state["channels"], state["preset"])
        for id, value in state["values"].items():
            if value != self._engine.get(id):
                self.set(id, typed(id, value))
