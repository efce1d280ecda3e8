"""From samples to what the network reads. src/effects/denoise/neural/features.rs agrees."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from frames import BANDS, STEP_S, Shape
from recurrences import scan
from transform import power_of

FEATURES = 9
# Levels are log10 of power. The bands from 250 Hz to 3 kHz are there in every kind of recording.
CORE = slice(4, 40)
DEPTH_BELOW_LOUDEST = 1e-9
# The first frames reach back into the silence before the stream, so the trackers start after them.
SETTLING_STEPS = 5


class Trackers(NamedTuple):
    age: Array
    mean: Array
    smooth: Array
    floor: Array
    peak: Array
    recent: Array
    echo: Array
    along: Array
    across: Array
    unrest: Array


def new_trackers(streams: int) -> Trackers:
    return Trackers(*(jnp.zeros((streams, size)) for size in (1, BANDS, BANDS, BANDS, 1, *[BANDS] * 5)))


def _track(old: Trackers, heard: tuple[Array, Array, Array, Array]) -> tuple[Trackers, Trackers]:
    power, level, along, across = heard
    age = old.age + 1
    share = 1 / jnp.maximum(age - SETTLING_STEPS, 1)
    mean = old.mean + jnp.maximum(share, STEP_S / 1.0) * (level - old.mean)
    smooth = old.smooth + jnp.maximum(share, STEP_S / 0.05) * (level - old.smooth)
    # The fall is limited so that the edges of a mute leave little trace. The further behind, the faster it rises.
    rise = STEP_S * (0.25 + 0.12 * jnp.maximum(smooth - old.floor, 0))
    floor = jnp.where(age < 2 * SETTLING_STEPS, smooth, jnp.clip(smooth, old.floor - 6 * STEP_S, old.floor + rise))
    loudness = jnp.log10(power[:, CORE].mean(axis=-1, keepdims=True))
    peak = jnp.where(age < 2, loudness, old.peak + jnp.maximum(0.15 * (loudness - old.peak), -0.3 * STEP_S))
    peak = jnp.maximum(peak, jnp.minimum(loudness, old.peak))
    peak = jnp.where(age <= SETTLING_STEPS, loudness, peak)
    # Two lags in a row: what a room with a T60 of about 0.6 s would now return of the sound before.
    recent, echo = old.recent + 0.3 * (power - old.recent), old.echo + 0.16 * (old.recent - old.echo)
    # A buzz holds its pitch far more exactly than a singer. The logarithm tells the two apart.
    strays = along - old.along, across - old.across
    unrest = old.unrest + jnp.maximum(share, STEP_S / 0.15) * (
        jnp.log10(strays[0] ** 2 + strays[1] ** 2 + 1e-6) - old.unrest
    )
    pitch_step = jnp.maximum(share, STEP_S / 0.06)
    along, across = old.along + pitch_step * strays[0], old.across + pitch_step * strays[1]
    new = Trackers(age, mean, smooth, floor, peak, recent, echo, along, across, unrest)
    return new, new


def measure(shape: Shape, noisy: Array, trackers: Trackers) -> tuple[Array, Array, Trackers]:
    """`noisy` (streams, frames, bins) has one frame from before the first step. Gives the features
    (steps, streams, bands, FEATURES), each band's power, and the trackers after the last step. No feature depends on
    the input's level."""
    per_step, half = shape.frames_per_step, max(1, shape.frames_per_step // 2)
    steps = (noisy.shape[1] - 1) // per_step

    def frames_back(distance: int) -> Array:
        return noisy[:, per_step - distance :: per_step][:, :steps]

    def pooled(values: list[Array]) -> Array:
        return (jnp.asarray(sum(values)) @ (shape.pool / half)).swapaxes(0, 1)

    newer = pooled([power_of(frames_back(k)) for k in range(half)])
    older = pooled([power_of(frames_back(half + k)) for k in range(half)])
    least = DEPTH_BELOW_LOUDEST * jnp.maximum(newer, older).max(axis=-1, keepdims=True) + 1e-18
    newer, older = newer + least, older + least
    # The phase advance over a hop, less that of the bin's centre, locates a harmonic between the bins.
    signs = (1 - 2 * (shape.places % 2)).astype("f4")
    centre = np.exp(-2j * np.pi * signs * (2 * shape.places + 1) / 8).astype("c8")
    turns = [frames_back(k) * frames_back(k + 1).conj() * centre for k in range(half)]
    size = 0.5 * (newer + (older if half == 1 else pooled([power_of(frames_back(k + 1)) for k in range(half)]) + least))
    along, across = pooled([t.real for t in turns]) / size, pooled([t.imag * signs for t in turns]) / size

    level = jnp.log10(newer)
    trackers, past = scan(_track, trackers, (newer, level, along, across))
    columns = [
        jnp.clip(level - past.mean[..., CORE].mean(axis=-1, keepdims=True), -6, 6) / 2,
        jnp.maximum(level - past.peak, -8) / 2 + 1,
        jnp.clip(level - past.mean, -6, 6) / 1.5,
        jnp.clip(level - past.floor, -3, 6) / 1.5 - 0.5,
        2 * jnp.clip(level - jnp.log10(older), -1, 1),
        2 * along - 1,
        2 * across,
        jnp.clip(level - jnp.log10(past.echo + least), -2.5, 1.5),
        past.unrest + 2,
    ]
    return jnp.stack(columns, axis=-1), newer, trackers
