"""From samples to a mode's frames and back, in a form that can be differentiated."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray

from frames import Shape


def _twiddles(shape: Shape) -> NDArray[np.complex64]:
    return np.asarray(np.exp(-0.5j * np.pi * np.arange(shape.bins) / shape.bins), "c8")


def _analyse(shape: Shape, window: NDArray[np.float64], samples: Array) -> Array:
    blocks, parts = samples.reshape(len(samples), -1, shape.hop), window.reshape(8, shape.hop).astype("f4")
    count = blocks.shape[1] - 7
    pairs, parts = jnp.concatenate([blocks[:, :-1], blocks[:, 1:]], axis=-1), parts.reshape(4, -1)
    first, second, third, fourth = (pairs[:, 2 * k : 2 * k + count] * parts[k] for k in range(4))
    return jnp.fft.fft(jax.lax.complex(first - third, fourth - second) * _twiddles(shape))


def spectra(shape: Shape, samples: Array) -> Array:
    """(streams, samples) to (streams, frames, bins)."""
    return _analyse(shape, shape.window, samples)


def power_of(bins: Array) -> Array:
    return bins.real**2 + bins.imag**2


@functools.partial(jax.custom_vjp, nondiff_argnums=(0,))
def filtered(shape: Shape, bins: Array, gains: Array) -> Array:
    """The samples of these frames after these gains, from the last hop of the first frame to the first of the last."""
    folded = jnp.fft.ifft(bins * gains) * _twiddles(shape).conj()
    parts = shape.synthesis_window.reshape(4, -1).astype("f4") * np.array([[1], [-1], [-1], [1]], "f4")
    count = bins.shape[1] - 6
    pairs = sum((folded.imag if k % 2 else folded.real)[:, 6 - 2 * k :][:, :count] * parts[k] for k in range(4))
    pairs = jnp.asarray(pairs)
    return (pairs[:, 1:, : shape.hop] + pairs[:, :-1, shape.hop :]).reshape(len(bins), -1)


def _slopes(shape: Shape, bins: Array, sample_slopes: Array) -> tuple[None, Array]:
    """The transpose of synthesis is an analysis with its window, which is quicker than what JAX would derive."""
    back = _analyse(shape, shape.synthesis_window / shape.bins, jnp.pad(sample_slopes, ((0, 0), (7 * shape.hop,) * 2)))
    return None, back.real * bins.real + back.imag * bins.imag


filtered.defvjp(lambda shape, bins, gains: (filtered(shape, bins, gains), bins), _slopes)
