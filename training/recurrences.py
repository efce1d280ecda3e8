"""The network's memories over time. Their slopes are written out, to keep all that can wait out of the loops."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

# Update, reset and new, apart: slices of one array would keep the compiler from using vector instructions.
Gates = list[Array]


def scan(step: Callable[[Any, Any], Any], state: Any, inputs: Any, reverse: bool = False) -> Any:
    """A GPU pays for each turn of a loop, so there a turn takes several steps."""
    return jax.lax.scan(step, state, inputs, reverse=reverse, unroll=1 if jax.default_backend() == "cpu" else 8)


@jax.custom_vjp
def follow(state: Array, logits: Array, targets: Array) -> Array:
    """The states of channels that move towards their targets, by shares that the logits set."""

    def step(state: Array, inputs: tuple[Array, Array]) -> tuple[Array, Array]:
        state += jax.nn.sigmoid(inputs[0]) * (inputs[1] - state)
        return state, state

    return scan(step, state, (logits, targets))[1]


def _follow_forward(state: Array, logits: Array, targets: Array) -> tuple[Array, tuple[Array, ...]]:
    states = follow(state, logits, targets)
    return states, (logits, targets, states)


def _follow_backward(kept: tuple[Array, ...], slopes: Array) -> tuple[None, Array, Array]:
    logits, targets, states = kept

    def step(later: Array, inputs: tuple[Array, Array]) -> tuple[Array, Array]:
        total = later + inputs[1]
        taken = jax.nn.sigmoid(inputs[0]) * total
        return total - taken, taken

    taken = scan(step, jnp.zeros_like(states[0]), (logits, slopes), reverse=True)[1]
    return None, taken * (targets - states), taken


follow.defvjp(_follow_forward, _follow_backward)


def _cell(state: Array, heard: Gates, recalled: Gates) -> Array:
    (update, reset, new), (u, r, n) = heard, recalled
    return state + jax.nn.sigmoid(update + u) * (jnp.tanh(new + jax.nn.sigmoid(reset + r) * n) - state)


def _gru_forward(first: Array, heard: Gates, matrices: Gates, biases: Gates) -> tuple[Array, Any]:
    def step(state: Array, heard: Gates) -> tuple[Array, tuple[Array, Gates]]:
        recalled = [state @ matrix + bias for matrix, bias in zip(matrices, biases, strict=True)]
        state = _cell(state, heard, recalled)
        return state, (state, recalled)

    states, recalled = scan(step, first, heard)[1]
    return states, (jnp.concatenate([first[None], states[:-1]]), heard, recalled, matrices)


@jax.custom_vjp
def gru(first: Array, heard: Gates, matrices: Gates, biases: Gates) -> Array:
    """The states of a gated recurrent unit. `heard` is what its inputs add to the gates."""
    return _gru_forward(first, heard, matrices, biases)[0]


def _gru_backward(kept: Any, slopes: Array) -> tuple[None, Gates, Gates, Gates]:
    before, heard, recalled, matrices = kept
    transposed = [matrix.T for matrix in matrices]

    def step(later: Array, inputs: Any) -> tuple[Array, tuple[Gates, Gates]]:
        of_state, of_heard, of_recalled = jax.vjp(_cell, *inputs[1:])[1](later + inputs[0])
        return of_state + sum(map(jnp.matmul, of_recalled, transposed)), (of_heard, of_recalled)

    inputs = slopes, before, heard, recalled
    of_heard, of_recalled = scan(step, jnp.zeros_like(slopes[0]), inputs, reverse=True)[1]
    of_matrices = [jnp.tensordot(before, it, ((0, 1), (0, 1))) for it in of_recalled]
    return None, of_heard, of_matrices, [it.sum(axis=(0, 1)) for it in of_recalled]


gru.defvjp(_gru_forward, _gru_backward)
