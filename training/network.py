"""The network. src/effects/denoise/neural/network.rs agrees."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray

from features import FEATURES
from frames import BANDS, SHAPES, Shape
from recurrences import follow, gru

GROUPS, GROUP_BANDS = 16, BANDS // 16
SUMMARY = 8
# For each band: a logit and its slope against the level, for the voice and for the direct part of the voice.
CURVES = 4
# A group hears the summaries of this many groups on either side.
REACH = 2
CLUES = 8
Weights = dict[str, Array]


class Size(NamedTuple):
    """The channels of each group, and of the GRU across them."""

    channels: int
    wide: int


# A layer's inputs and outputs, each as the widths of the parts that are joined there.
Layers = dict[str, tuple[list[int], list[int]]]


def wide_layers(size: Size) -> Layers:
    """In the order of the weights file. All modes share them."""
    wide, summaries = [size.wide], [GROUPS * SUMMARY]
    gates = 3 * wide
    return {"gates": (summaries, gates), "recur": (wide, gates), "context": (wide, summaries), "hear": (wide, [2])}


def narrow_layers(size: Size) -> Layers:
    """Each mode has its own. The groups share their matrices, and each has its own biases."""
    channels = [size.channels]
    return {
        "embed": ([2 * GROUP_BANDS * FEATURES], channels),
        "early": (channels, 2 * channels),
        "summarise": (channels, [SUMMARY]),
        "merge": (2 * channels + [(2 * REACH + 1) * SUMMARY], channels),
        "ponder": (channels, channels),
        "revise": (channels, channels),
        "late": (channels, 2 * channels),
        "out": (2 * channels, [CURVES * GROUP_BANDS + CLUES]),
    }


def size_of(net: Weights) -> Size:
    return Size(net["ponder"].shape[-1], len(net["recur"]))


class Memory(NamedTuple):
    early: Array
    wide: Array
    late: Array


def new_memory(net: Weights, streams: int) -> Memory:
    channels, wide = size_of(net)
    narrow = (streams, GROUPS, channels)
    return Memory(jnp.zeros(narrow), jnp.zeros((streams, wide)), jnp.zeros(narrow))


def initial(size: Size) -> Weights:
    random, (channels, wide), weights = np.random.default_rng(0), size, {}
    for name, (inputs, outputs) in (wide_layers(size) | narrow_layers(size)).items():
        weights[name] = random.normal(0, sum(inputs) ** -0.5, (sum(inputs), sum(outputs)))
        weights[f"{name}_bias"] = np.zeros(sum(outputs) if name in wide_layers(size) else (GROUPS, sum(outputs)))
    weights["embed_bias"] = random.normal(0, 0.3, (GROUPS, channels))
    # Memories of every length, in no order, so that the channels which a grown network gains have them too.
    weights["gates_bias"][:wide] = random.uniform(-4, 1, wide)
    weights["early_bias"][:, :channels], weights["late_bias"][:, :channels] = random.uniform(-3, 2, (2, channels))
    weights["revise"] *= 0.2
    weights["out"] *= 0.2
    for name in (layer + part for layer in narrow_layers(size) for part in ("", "_bias")):
        weights[name] = np.stack([weights[name]] * len(SHAPES))
    return {name: jnp.asarray(values, "f4") for name, values in weights.items()}


def grown(net: Weights, size: Size) -> Weights:
    """A larger network that computes the same: nothing old listens to the new channels yet."""

    def places(old_widths: list[int], new_widths: list[int]) -> NDArray[np.int64]:
        starts = np.cumsum([0, *new_widths[:-1]])
        return np.concatenate([start + np.arange(width) for start, width in zip(starts, old_widths, strict=True)])

    weights = {name: np.array(values) for name, values in initial(size).items()}
    old, new = (wide_layers(it) | narrow_layers(it) for it in (size_of(net), size))
    for name in old:
        rows, columns = map(places, old[name], new[name])
        weights[name][..., columns] = 0
        weights[name][..., rows[:, None], columns] = net[name]
        weights[f"{name}_bias"][..., columns] = net[f"{name}_bias"]
    return {name: jnp.asarray(values) for name, values in weights.items()}


def _clues(rows: Array) -> list[Array]:
    """What a band's logit can follow directly, as far as its group sees fit. The last two mark a harmonic: it stands
    above its neighbours, and their phases point to it."""
    level, across = (jnp.pad(rows[..., k], ((0, 0), (0, 0), (1, 1))) for k in (0, 6))
    ripple = 2 * (2 * level[..., 1:-1] - level[..., 2:] - level[..., :-2])
    return [*(rows[..., k] for k in (1, 2, 3, 4, 5, 7)), ripple, across[..., :-2] - across[..., 2:]]


def run(net: Weights, shape: Shape, rows: Array, memory: Memory) -> tuple[list[Array], Array, Memory]:
    """The CURVES (steps, streams, bands), and the logits (steps, streams, 2) of voice and of music.

    Groups of four bands share small layers, and a GRU across all of them tells each about the rest."""
    net = {name: values[shape.index] if values.ndim == 3 else values for name, values in net.items()}
    whole, grouped = (*rows.shape[:2], -1), (*rows.shape[:2], GROUPS, -1)

    def parts(name: str, count: int) -> tuple[list[Array], list[Array]]:
        return jnp.split(net[name], count, -1), jnp.split(net[f"{name}_bias"], count, -1)

    def layers(name: str, count: int, values: Array) -> list[Array]:
        flat = values.reshape(-1, values.shape[-1])
        return [(flat @ w).reshape(*values.shape[:-1], -1) + bias for w, bias in zip(*parts(name, count), strict=True)]

    def layer(name: str, *values: Array) -> Array:
        return layers(name, 1, jnp.concatenate(values, axis=-1))[0]

    edged = jnp.pad(rows, ((0, 0), (0, 0), (2, 2), (0, 0))).reshape(*rows.shape[:2], GROUPS + 1, -1)
    local = jax.nn.relu(layer("embed", edged[:, :, :-1], edged[:, :, 1:]))
    early = follow(memory.early, *layers("early", 2, local))
    summary = layer("summarise", local + early)
    states = gru(memory.wide, layers("gates", 3, summary.reshape(whole)), *parts("recur", 3))
    context = layer("context", states).reshape(grouped)
    edged = jnp.pad(summary, ((0, 0), (0, 0), (REACH, REACH), (0, 0)))
    neighbours = [edged[:, :, k : k + GROUPS] for k in range(2 * REACH + 1) if k != REACH]
    merged = jax.nn.relu(layer("merge", local, early, *neighbours, context))
    merged += layer("revise", jax.nn.relu(layer("ponder", merged)))
    late = follow(memory.late, *layers("late", 2, merged))
    out = layer("out", merged, jax.nn.relu(late))
    curves = jnp.split(out[..., :-CLUES], CURVES, -1)
    curves[0] += context[..., :GROUP_BANDS]
    curves[0] += sum(out[..., k - CLUES, None] * clue.reshape(grouped) for k, clue in enumerate(_clues(rows)))
    return [it.reshape(whole) for it in curves], layer("hear", states), Memory(early[-1], states[-1], late[-1])


def shares(shape: Shape, curves: list[Array], band_power: Array, power: Array) -> tuple[Array, Array]:
    """The share of each bin that is voice, and the share of that voice that is not late echo, in the frames that a
    step serves: its newest, and those before the next step.

    `power` is (streams, steps, frames, bins). The slope lets a bin answer its own level at once."""

    def per_bin(per_band: Array) -> Array:
        return (per_band.swapaxes(0, 1) @ shape.spread)[:, :, None]

    excess = jnp.clip(jnp.log10(power + 1e-18) - per_bin(jnp.log10(band_power)), -1.5, 1.5)
    logit, slope, direct_logit, direct_slope = map(per_bin, curves)
    return jax.nn.sigmoid(logit + slope * excess), jax.nn.sigmoid(direct_logit + direct_slope * excess)
