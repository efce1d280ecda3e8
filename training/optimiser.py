"""SOAP (Vyas and others, 2024): Adam, along the axes in which a matrix's slopes are uncorrelated."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from network import Weights

MOMENTUM, MEMORY = 0.95, 0.99
LARGEST_SLOPE = 4.0
DECAY = 0.02
# The axes are found again after this many updates. Until the first time, the weights rest.
AXES_UPDATES = 90
# Finding the axes of more outputs than this costs more than it gains.
MOST_OUTPUTS = 200
# Every mode learns from the slopes of all, and by this share from its own.
OWN_SHARE = 0.25


class Moments(NamedTuple):
    """Of one stack of matrices. `products` and `axes` are for the inputs, then perhaps for the outputs."""

    mean: Array
    square: Array
    products: list[Array]
    axes: list[Array]


State = dict[str, Moments]


def _stacked(slopes: Array) -> Array:
    """A layer that each mode has for itself gets the sum of their slopes in front."""
    if slopes.ndim == 3:
        return jnp.concatenate([slopes.sum(axis=0, keepdims=True), slopes])
    return jnp.atleast_2d(slopes)[None]


def _turned(values: Array, axes: list[Array]) -> Array:
    values = axes[0].mT @ values
    return values @ axes[1] if len(axes) > 1 else values


def start(net: Weights) -> State:
    def moments(zeros: Array) -> Moments:
        sides = zeros.shape[1 : 3 if zeros.shape[2] <= MOST_OUTPUTS else 2]
        axes = [jnp.tile(jnp.eye(side), (len(zeros), 1, 1)) for side in sides]
        return Moments(zeros, zeros, [0 * it for it in axes], axes)

    return {name: moments(_stacked(0 * values)) for name, values in net.items()}


def with_new_axes(state: State) -> State:
    def axes(products: Array) -> Array:
        """By NumPy, because JAX's own can deadlock its threads when it has several."""
        return jnp.asarray(np.linalg.eigh(products)[1], device=products.device)

    return {name: it._replace(axes=list(map(axes, it.products))) for name, it in state.items()}


@jax.jit
@jax.default_matmul_precision("highest")
def descend(net: Weights, state: State, slopes: Weights, rate: float) -> tuple[Weights, State]:
    slopes = jax.tree.map(jnp.nan_to_num, slopes)
    scale = jnp.minimum(1, LARGEST_SLOPE * jax.lax.rsqrt(sum((it**2).sum() for it in slopes.values())))
    net, state = dict(net), dict(state)
    for name, old in state.items():
        slope = _stacked(scale * slopes[name])
        products = [MEMORY * it + side @ side.mT for it, side in zip(old.products, (slope, slope.mT), strict=False)]
        mean = MOMENTUM * old.mean + (1 - MOMENTUM) * slope
        square = MEMORY * old.square + (1 - MEMORY) * _turned(slope, old.axes) ** 2
        step = jnp.clip(_turned(mean, old.axes) / (jnp.sqrt(square) + 1e-12), -1, 1)
        step = _turned(step, [it.mT for it in old.axes])
        step = step[0] + OWN_SHARE * step[1:] if len(step) > 1 else step.reshape(net[name].shape)
        net[name] -= rate * (0.5 * step + (0 if name.endswith("_bias") else DECAY) * net[name])
        state[name] = Moments(mean, square, products, old.axes)
    return net, state
