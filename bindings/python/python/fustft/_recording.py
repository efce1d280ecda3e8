"""Whole recordings: processing one with its future in view, and finding what is wrong with one."""

import json
import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import as_audio, as_count, as_rate, chunks, load, rows, store, warn
from ._settings import PresetSource, Settings, open_preset


def process(
    audio: ArrayLike,
    rate: float,
    preset: PresetSource = "voice",
    settings: Settings | None = None,
    *,
    axis: int = 0,
    keep_music: bool = False,
) -> NDArray[Any]:
    """Processes a whole clip as `render` does a file, and returns a new array of its shape and type, in time with it.

    Args:
        audio: (frames,) or (frames, channels) of float32 or float64 with a full scale of 1, or of int16 or int32.
        rate: The sample rate, from 8,000 to 384,000 Hz.
        preset: A name from `presets()`, the path of a preset file, or such a file's text.
        settings: Values by the ids of `controls()`, which override the preset's. An effect that they name comes on.
        axis: The axis of time: -1 for (channels, frames).
        keep_music: Whether the neural denoiser, dereverb and the repairs stay off stretches of music without speech.
            Otherwise music is removed as noise, with a warning.

    Raises:
        TypeError: For samples of another type.
        ValueError: For a shape, a rate, a preset, a control or a value that is not valid.
    """
    array = as_audio(audio, axis)
    result = np.empty_like(array)
    source, destination = rows(array, axis), rows(result, axis)
    recording = _native.Recording(open_preset(preset, settings), as_rate(rate), len(source), bool(keep_music))
    any(recording.preview(load(source[:, frames])) for frames in chunks(source))
    done = 0
    for frames in chunks(source):
        ready = recording.push(load(source[:, frames]))
        store(ready, destination[:, done : done + ready.shape[1]])
        done += ready.shape[1]
    rest, losses = recording.finish()
    store(rest, destination[:, done:])
    for loss in losses:
        warn(loss if keep_music else f"{loss}; keep_music=True keeps music that has no speech over it")
    return result


def check(
    audio: ArrayLike | str | os.PathLike[str], rate: int | None = None, *, standard: str | None = None, axis: int = 0
) -> dict[str, Any]:
    """Finds what is wrong with a recording, and returns the figures of `fustft check --json`.

    Args:
        audio: A file, or an array as for `process`.
        rate: An array's sample rate.
        standard: "acx", "podcast", "streaming" or "ebu-r128". The result then has its `rules`.
        axis: An array's axis of time.
    """
    if isinstance(audio, str | os.PathLike):
        text, flaws = _native.check_file(os.fsdecode(audio), standard)
        for flaw in flaws:
            warn(flaw)
    else:
        text = _native.check_audio(load(rows(as_audio(audio, axis), axis)), as_count("rate", rate, 1), standard)
    diagnosis: dict[str, Any] = json.loads(text)
    return diagnosis
