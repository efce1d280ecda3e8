"""The network. src/effects/denoise/neural/network.rs agrees."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from features import FEATURES
from frames import BANDS, SHAPES, Shape

GROUPS, GROUP_BANDS = 16, BANDS // 16
CHANNELS, SUMMARY, WIDE = 40, 8, 192
# For each band: a logit and its slope against the level, for the voice and for the direct part of the voice.
CURVES = 4
Weights = dict[str, Array]

# Inputs and outputs of each dense layer, in the order of the weights file.
LAYERS = {
    "embed": (2 * GROUP_BANDS * FEATURES, CHANNELS),
    "early": (CHANNELS, 2 * CHANNELS),
    "summarise": (CHANNELS, SUMMARY),
    "gates": (GROUPS * SUMMARY, 3 * WIDE),
    "recur": (WIDE, 3 * WIDE),
    "context": (WIDE, GROUPS * SUMMARY),
    "merge": (2 * CHANNELS + SUMMARY, CHANNELS),
    "late": (CHANNELS, 2 * CHANNELS),
    "out": (2 * CHANNELS, CURVES * GROUP_BANDS),
    "hear": (WIDE, 2),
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
    weights = {name: random.normal(0, size[0] ** -0.5, size) for name, size in LAYERS.items()}
    weights |= {f"{name}_bias": np.zeros(size[1]) for name, size in LAYERS.items()}
    # The first layer's bias tells the network the mode, and where in the spectrum a group lies.
    weights["embed_bias"] = np.tile(random.normal(0, 0.3, (GROUPS, CHANNELS)), (len(SHAPES), 1, 1))
    weights["gates_bias"][:WIDE] = np.linspace(-4, 1, WIDE)
    weights["early_bias"][:CHANNELS] = weights["late_bias"][:CHANNELS] = np.linspace(-3, 2, CHANNELS)
    weights["out"] *= 0.2
    return {name: jnp.asarray(values, "f4") for name, values in weights.items()}


def as_played(net: Weights) -> Weights:
    """With the wide layers in 8 bits, as the crate keeps them."""
    played = dict(net)
    for name in ("gates", "recur", "context"):
        matrix = np.asarray(net[name])
        unit = np.abs(matrix).max(axis=0) / np.float32(127)
        played[name] = jnp.asarray(np.round(matrix / unit) * unit)
    return played


def _follow(state: Array, inputs: Array) -> tuple[Array, Array]:
    """Each channel moves towards a target, by a share that the input sets."""

    def step(state: Array, inputs: Array) -> tuple[Array, Array]:
        state += jax.nn.sigmoid(inputs[..., :CHANNELS]) * (inputs[..., CHANNELS:] - state)
        return state, state

    return jax.lax.scan(step, state, inputs)


def run(net: Weights, shape: Shape, rows: Array, memory: Memory) -> tuple[Array, Array, Memory]:
    """The curves (CURVES, steps, streams, bands), and the logits (steps, streams, 2) of voice and of music.

    Groups of four bands share small layers, and a GRU across all of them tells each about the rest."""
    steps, streams = rows.shape[:2]

    def layer(name: str, values: Array) -> Array:
        flat = values.reshape(-1, values.shape[-1]) @ net[name] + net[f"{name}_bias"]
        return flat.reshape(*values.shape[:-1], -1)

    def gru(state: Array, inputs: Array) -> tuple[Array, Array]:
        (update, reset, new), (u, r, n) = jnp.split(inputs, 3, -1), jnp.split(layer("recur", state), 3, -1)
        state += jax.nn.sigmoid(update + u) * (jnp.tanh(new + jax.nn.sigmoid(reset + r) * n) - state)
        return state, state

    edged = jnp.pad(rows, ((0, 0), (0, 0), (2, 2), (0, 0))).reshape(steps, streams, GROUPS + 1, -1)
    patches = jnp.concatenate([edged[:, :, :-1], edged[:, :, 1:]], axis=-1)
    embedded = (patches.reshape(-1, patches.shape[-1]) @ net["embed"]).reshape(steps, streams, GROUPS, -1)
    local = jax.nn.relu(embedded + net["embed_bias"][shape.index])
    early, followed = _follow(memory.early, layer("early", local))
    summary = layer("summarise", local + followed).reshape(steps, streams, -1)
    wide, states = jax.lax.scan(gru, memory.wide, layer("gates", summary))
    context = layer("context", states).reshape(steps, streams, GROUPS, -1)
    merged = jax.nn.relu(layer("merge", jnp.concatenate([local, followed, context], axis=-1)))
    late, followed = _follow(memory.late, layer("late", merged))
    out = layer("out", jnp.concatenate([merged, jax.nn.relu(followed)], axis=-1))
    curves = jnp.split(out, CURVES, -1)
    curves[0] += context[..., :GROUP_BANDS]
    return jnp.stack(curves).reshape(CURVES, steps, streams, -1), layer("hear", states), Memory(early, wide, late)


def shares(shape: Shape, curves: Array, band_power: Array, power: Array) -> tuple[Array, Array]:
    """The share of each bin that is voice, and the share of that voice that is not late echo, in the frames that a
    step serves: its newest, and those before the next step.

    `power` is (steps, frames, streams, bins). The slope lets a bin answer its own level at once."""
    excess = jnp.clip(jnp.log10(power + 1e-18) - (jnp.log10(band_power) @ shape.spread)[:, None], -1.5, 1.5)
    logit, slope, direct_logit, direct_slope = ((curve @ shape.spread)[:, None] for curve in curves)
    return jax.nn.sigmoid(logit + slope * excess), jax.nn.sigmoid(direct_logit + direct_slope * excess)
