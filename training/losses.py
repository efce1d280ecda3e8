"""How far the cleaned frames are from the voice, judged from band powers, so that training needs no synthesis."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from frames import CENTRES_HZ, EDGES_HZ, UNIT_HZ, WIDTHS_HZ

HELD_STEPS = 12
HEARD = int(np.searchsorted(EDGES_HZ, 8000))


def _bark(hertz: np.ndarray) -> np.ndarray:
    return np.asarray(13 * np.arctan(0.00076 * hertz) + 3.5 * np.arctan((hertz / 7500) ** 2))


WIDTHS_BARK = np.diff(_bark(EDGES_HZ))[:HEARD].astype("f4")
# The threshold of hearing against a voice at 79 dB SPL, whose power is 2.3e8 on this scale.
_THRESHOLD_DB = np.interp(CENTRES_HZ[:HEARD], [31, 94, 156, 250, 400, 700, 1100, 2000], [64, 37, 26, 17, 7, 0, -5, -4])
THRESHOLD = (10 ** (_THRESHOLD_DB / 10)).astype("f4")
EXPONENT = (0.23 * np.clip(6 / (_bark(CENTRES_HZ[:HEARD]) + 2), 1, 2) ** 0.15).astype("f4")
_THIRDS = np.round(3 * np.log2(CENTRES_HZ / 150))
THIRD_OCTAVES = np.array([(_THIRDS == third) * WIDTHS_HZ for third in range(15) if third in _THIRDS], "f4").T


class Powers(NamedTuple):
    """Mean powers (steps, streams, bands), where the voice's active level is 1."""

    voice: Array
    output: Array
    cross: Array


def spectral(powers: Powers) -> Array:
    """Error in the spectrum with magnitudes raised to 0.3. Lost voice counts for more than noise that is left."""
    voice, output = powers.voice + 1e-7, powers.output + 1e-7
    wanted, got = voice**0.15, output**0.15
    agreement = (powers.cross + 1e-7) * jax.lax.rsqrt(voice * output)
    errors = (got - wanted) ** 2 + 0.1 * jax.nn.relu(wanted - got) ** 2 + 0.3 * got * wanted * (1 - agreement)
    return (errors * np.minimum(WIDTHS_HZ / UNIT_HZ, 8) ** 0.5).mean()


def error_level(powers: Powers) -> Array:
    """The waveform's error, in bels."""
    error = (powers.voice + powers.output - 2 * powers.cross).mean(axis=0) @ (WIDTHS_HZ / WIDTHS_HZ.sum())
    return jnp.log10(jnp.maximum(error, 0) + 1e-3).mean() + 3


def _every_16_ms(power: Array) -> Array:
    return (power[:-2:2] + 2 * power[1:-1:2] + power[2::2]) / 4


def disturbance(powers: Powers) -> Array:
    """Differences of loudness in the manner of ITU-T P.862: added sound annoys more than missing sound, and the
    worst moments count most. It forgives a change of level, which the other terms do not."""
    scale = 4e8 * WIDTHS_HZ[:HEARD] / WIDTHS_HZ.sum() * 0.4 / WIDTHS_BARK * (CENTRES_HZ[:HEARD] > 62.5)
    voice, output = (_every_16_ms(power[..., :HEARD]) * scale.astype("f4") for power in powers[:2])

    def audible(power: Array) -> Array:
        return (jax.nn.relu(power - THRESHOLD) * (WIDTHS_BARK / 0.4)).sum(axis=-1, keepdims=True)

    def loudness(power: Array) -> Array:
        growth = (0.5 + 0.5 * jnp.maximum(power / THRESHOLD, 1)) ** EXPONENT - 1
        return jnp.asarray(0.1866 * (2 * THRESHOLD) ** EXPONENT * growth)

    output *= jnp.clip((audible(voice) + 5e3) / (audible(output) + 5e3), 3e-3, 3)
    wanted, got = loudness(voice), loudness(output)
    heard = jax.nn.relu(jnp.abs(got - wanted) - 0.25 * jnp.minimum(got, wanted))
    excess = jnp.minimum((output + 50) / (voice + 50), 8) ** 1.2
    added = heard * excess * jnp.clip(excess / 2 - 1, 0, 1)
    weight = ((audible(voice)[..., 0] + 1e5) / 1e7) ** -0.04
    symmetric = jnp.sqrt(heard**2 @ (0.43 * WIDTHS_BARK * WIDTHS_BARK.sum()) + 1e-4) * weight

    def over_time(frames: Array) -> Array:
        bounded = jnp.minimum(frames, 45 + 0.1 * (frames - 45)) / 10
        syllables = ((bounded[: len(bounded) // 3 * 3].reshape(3, -1, bounded.shape[1]) ** 6).mean(axis=1) + 1e-12) ** (
            1 / 3
        )
        return 10 * jnp.sqrt(syllables.mean(axis=0)).mean()

    return 0.1 * over_time(symmetric) + 0.0309 * over_time(added @ WIDTHS_BARK * weight)


def envelope_mismatch(powers: Powers) -> Array:
    """One less the correlation of third-octave envelopes over a third of a second, in the manner of STOI."""

    def envelopes(power: Array) -> Array:
        sizes = jnp.sqrt(_every_16_ms(power) @ (THIRD_OCTAVES / WIDTHS_HZ.sum()) + 1e-9)
        sizes = sizes[: len(sizes) // 3 * 3].reshape(3, -1, *sizes.shape[1:])
        return sizes - sizes.mean(axis=1, keepdims=True)

    wanted, got = envelopes(powers.voice), envelopes(powers.output)
    spread = (wanted**2).mean(axis=1)
    correlation = (wanted * got).mean(axis=1) * jax.lax.rsqrt((spread + 1e-9) * ((got**2).mean(axis=1) + 1e-9))
    return ((1 - correlation) * spread / (spread + 1e-5)).mean()


def misheard(logits: Array, voice_power: Array, has_music: Array) -> Array:
    """Cross-entropies of voice activity and of music. A voice is active within some 23 dB of its level, and for a
    tenth of a second after that, which leaves breaths out and bridges stops."""
    level_db = 10 * jnp.log10(voice_power @ (WIDTHS_HZ / WIDTHS_HZ.sum()) + 1e-9)
    held_db = jax.lax.reduce_window(level_db, -jnp.inf, jax.lax.max, (HELD_STEPS, 1), (1, 1), "VALID")
    truth = jnp.stack(jnp.broadcast_arrays(jnp.clip((held_db + 27) / 8, 0, 1), has_music), axis=-1)
    logits = logits[HELD_STEPS - 1 :]
    return (jax.nn.softplus(logits) - truth * logits).mean(axis=(0, 1))


TERMS = (spectral, error_level, disturbance, envelope_mismatch)
# The terms, then the two cross-entropies.
WEIGHTS = (14.0, 0.3, 1.4, 4.0, 0.15, 0.3)
