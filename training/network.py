"""The network. src/effects/denoise/neural/network.rs agrees."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from features import FEATURES
from frames import BANDS, SHAPES, Shape
from recurrences import follow, gru

GROUPS, GROUP_BANDS = 16, BANDS // 16
CHANNELS, SUMMARY, WIDE = 40, 8, 192
# For each band: a logit and its slope against the level, for the voice and for the direct part of the voice.
CURVES = 4
# A group hears the summaries of this many groups on either side.
REACH = 2
CLUES = 8
Weights = dict[str, Array]

# Inputs and outputs of each dense layer, in the order of the weights file. All modes share the wide layers.
WIDE_LAYERS = {
    "gates": (GROUPS * SUMMARY, 3 * WIDE),
    "recur": (WIDE, 3 * WIDE),
    "context": (WIDE, GROUPS * SUMMARY),
    "hear": (WIDE, 2),
}
# Each mode has its own narrow layers. The groups share their matrices, and each has its own biases.
NARROW_LAYERS = {
    "embed": (2 * GROUP_BANDS * FEATURES, CHANNELS),
    "early": (CHANNELS, 2 * CHANNELS),
    "summarise": (CHANNELS, SUMMARY),
    "merge": (2 * CHANNELS + (2 * REACH + 1) * SUMMARY, CHANNELS),
    "ponder": (CHANNELS, CHANNELS),
    "revise": (CHANNELS, CHANNELS),
    "late": (CHANNELS, 2 * CHANNELS),
    "out": (2 * CHANNELS, CURVES * GROUP_BANDS + CLUES),
}


class Memory(NamedTuple):
    early: Array
    wide: Array
    late: Array


def new_memory(streams: int) -> Memory:
    narrow = (streams, GROUPS, CHANNELS)
    return Memory(jnp.zeros(narrow), jnp.zeros((streams, WIDE)), jnp.zeros(narrow))


def initial(seed: int) -> Weights:
    random = np.random.default_rng(seed)
    weights = {name: random.normal(0, size[0] ** -0.5, size) for name, size in (WIDE_LAYERS | NARROW_LAYERS).items()}
    weights |= {f"{name}_bias": np.zeros(size[1]) for name, size in WIDE_LAYERS.items()}
    weights |= {f"{name}_bias": np.zeros((GROUPS, size[1])) for name, size in NARROW_LAYERS.items()}
    weights["embed_bias"] = random.normal(0, 0.3, (GROUPS, CHANNELS))
    weights["gates_bias"][:WIDE] = np.linspace(-4, 1, WIDE)
    weights["early_bias"][:, :CHANNELS] = weights["late_bias"][:, :CHANNELS] = np.linspace(-3, 2, CHANNELS)
    weights["revise"] *= 0.2
    weights["out"] *= 0.2
    for name in (layer + part for layer in NARROW_LAYERS for part in ("", "_bias")):
        weights[name] = np.stack([weights[name]] * len(SHAPES))
    return {name: jnp.asarray(values, "f4") for name, values in weights.items()}


def as_played(net: Weights) -> Weights:
    """With the wide layers in 8 bits, as the crate keeps them."""
    played = dict(net)
    for name in ("gates", "recur", "context"):
        matrix = np.asarray(net[name])
        unit = np.abs(matrix).max(axis=0) / np.float32(127)
        played[name] = jnp.asarray(np.round(matrix / unit) * unit)
    return played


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
