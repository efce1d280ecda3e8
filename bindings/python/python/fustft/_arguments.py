"""Checks numbers, and turns any array of audio into rows of floats and back."""

import inspect
import math
import numbers
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

MAX_CHANNELS = 64
MAX_COUNT = 2**31 - 1
# For all channels together. Between two chunks Python gets to see a Ctrl-C.
CHUNK_SAMPLES = 1 << 16
# Peaks, where full scale is 1.
PLAINLY_UNSCALED = 30
PLAINLY_CLIPPED = 1.01


def as_count(name: str, value: Any, least: int = 0, most: int = MAX_COUNT) -> int:
    """A whole number, also if it was worked out as a float."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if not least <= float(value) <= most or value % 1:
        raise ValueError(f"{name} must be a whole number from {least} to {most}, not {value}")
    return int(float(value))


def as_rate(rate: Any) -> float:
    if isinstance(rate, bool) or not isinstance(rate, numbers.Real):
        raise TypeError(f"rate must be the sample rate in Hz, not {type(rate).__name__}")
    if not 0 < float(rate) < math.inf:
        raise ValueError(f"rate must be the sample rate in Hz, not {rate}")
    return float(rate)


def as_audio(audio: ArrayLike, axis: int) -> NDArray[Any]:
    array = np.asarray(audio)
    if array.dtype.kind != "f" and (array.dtype.kind, array.dtype.itemsize) not in [("i", 2), ("i", 4)]:
        raise TypeError(f"audio must be an array of float32, float64, int16 or int32, not {array.dtype}")
    if array.ndim not in (1, 2):
        raise ValueError(f"audio must be (frames,) or (frames, channels), not {array.shape}")
    if axis not in range(-array.ndim, array.ndim):
        raise ValueError(f"axis {axis!r} is not an axis of audio with the shape {array.shape}")
    channels = len(rows(array, axis))
    if not 1 <= channels <= MAX_CHANNELS:
        raise ValueError(f"{describe(array, axis)}, and the limit is 1 to {MAX_CHANNELS}{axis_advice(axis)}")
    return array


def describe(audio: NDArray[Any], axis: int) -> str:
    return f"audio with the shape {audio.shape} and time on axis {axis} has {len(rows(audio, axis))} channels"


def axis_advice(axis: int) -> str:
    return f". If the axes are swapped, pass axis={0 if axis % 2 else -1}"


def rows(audio: NDArray[Any], axis: int) -> NDArray[Any]:
    """A view of (channels, frames)."""
    return audio[np.newaxis] if audio.ndim == 1 else audio if axis % 2 else audio.T


def chunks(source: NDArray[Any]) -> list[slice]:
    """The stretches of frames in which rows are processed."""
    step = CHUNK_SAMPLES // len(source)
    return [slice(start, start + step) for start in range(0, source.shape[1], step)]


def scaled(source: NDArray[Any], kind: type[np.floating[Any]]) -> NDArray[Any]:
    """A copy in which full scale is 1."""
    floats = np.array(source, kind, order="C")
    if source.dtype.kind == "i":
        floats *= -1 / np.iinfo(source.dtype).min
    return floats


def load(source: NDArray[Any]) -> NDArray[np.float32]:
    """Rows of samples for the effects, whose thresholds depend on the scale."""
    floats = scaled(source, np.float32)
    if floats.size and PLAINLY_UNSCALED < np.abs(floats).max() < math.inf:
        warn("the audio is far beyond a full scale of 1; if it holds 16-bit values, divide it by 32768")
    return floats


def warn(text: str) -> None:
    """Names the caller's line, however deep in the package this is."""
    frame, depth = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(text, stacklevel=depth)


def store(floats: NDArray[Any], destination: NDArray[Any]) -> None:
    """The reverse of `load`, which may overwrite the floats. Integers are rounded, and saturate."""
    if destination.dtype.kind == "i":
        if floats.size and np.abs(floats).max() > PLAINLY_CLIPPED:
            warn("peaks beyond full scale were clipped to fit the integers; pass floats, or lower output.gain_db")
        limits = np.iinfo(destination.dtype)
        # float32 cannot hold the largest int32.
        floats = floats.astype(np.float64) if limits.bits > 16 else floats
        floats.clip(-1, limits.max / -limits.min, out=floats)
        floats *= -limits.min
        np.rint(floats, out=floats)
    # All at once, NumPy would follow the destination's layout, and loop over the few channels of each frame.
    for row, samples in zip(destination, floats, strict=True):
        row[:] = samples
