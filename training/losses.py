"""How far the cleaned sound is from the voice. It is judged after synthesis, in the same way for every mode."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray

import frames
from corpus import RATE
from transform import power_of

# Hann frames of 32 ms that overlap by half. Harmonics are resolved up to 2 kHz.
HOP = 512
BIN_EDGES_HZ = (np.arange(HOP + 2) - 0.5) * RATE / 2 / HOP
EDGES_HZ = np.r_[BIN_EDGES_HZ[:65], frames.EDGES_HZ[33:]]
WIDTHS_HZ = np.diff(EDGES_HZ).astype("f4")
SHARES = WIDTHS_HZ / WIDTHS_HZ.sum()
POOL = frames.overlaps(BIN_EDGES_HZ, EDGES_HZ)
HELD_FRAMES = 6
BLOCK = RATE // 500


def _bark(hertz: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(13 * np.arctan(0.00076 * hertz) + 3.5 * np.arctan((hertz / 7500) ** 2))


HEARD_EDGES_HZ = np.interp(np.linspace(0.45, 21.2, 47), _bark(BIN_EDGES_HZ), BIN_EDGES_HZ)
HEARD_HZ = (HEARD_EDGES_HZ[:-1] + HEARD_EDGES_HZ[1:]) / 2
WIDTHS_BARK = np.diff(_bark(HEARD_EDGES_HZ)).astype("f4")
# Power for each 0.4 Bark, less the deepest bass. At the listening level of wide-band PESQ a voice has 5e9 in all.
_SCALES = 5e9 * np.diff(HEARD_EDGES_HZ) / WIDTHS_HZ.sum() * 0.4 / WIDTHS_BARK / (1 + (100 / HEARD_HZ) ** 4)
TO_HEARD = (frames.overlaps(EDGES_HZ, HEARD_EDGES_HZ) * _SCALES).astype("f4")
_THRESHOLD_DB = np.interp(HEARD_HZ, [31, 94, 156, 250, 400, 700, 1200, 3000], [64, 37, 26, 14, 3, -4, -6, -3])
THRESHOLD = (10 ** (_THRESHOLD_DB / 10)).astype("f4")
EXPONENT = (0.23 * np.clip(6 / (_bark(HEARD_HZ) + 2), 1, 2) ** 0.15).astype("f4")
_THIRD_EDGES_HZ = 150 * 2 ** ((np.arange(16) - 0.5) / 3)
TO_THIRDS = (frames.overlaps(EDGES_HZ, _THIRD_EDGES_HZ) * np.diff(_THIRD_EDGES_HZ) / WIDTHS_HZ.sum()).astype("f4")


class Powers(NamedTuple):
    """Mean powers (frames, streams, bands), where the voice's active level is 1. For each stream,
    `unwanted` is all that was to be removed, and `leniency` the share of a steady loss that is forgiven."""

    voice: Array
    output: Array
    cross: Array
    unwanted: Array
    leniency: Array


def heard_spectra(samples: Array) -> Array:
    """(streams, samples) to (frames, streams, bins). Noise with a level of 1 has a mean power of 1."""
    blocks = samples[:, : samples.shape[1] // HOP * HOP].reshape(len(samples), -1, HOP).swapaxes(0, 1)
    window = np.hanning(2 * HOP + 1)[:-1].astype("f4")
    return jnp.fft.rfft(jnp.concatenate([blocks[:-1], blocks[1:]], axis=-1) * (window / np.linalg.norm(window)))


def compare(voice: Array, output: Array, unwanted: Array, leniency: Array) -> Powers:
    """The first two are heard spectra."""
    cross = voice.real * output.real + voice.imag * output.imag
    # The terms subtract these from each other, which a GPU's usual precision would not bear.
    with jax.default_matmul_precision("highest"):
        return Powers(power_of(voice) @ POOL, power_of(output) @ POOL, cross @ POOL, unwanted, leniency)


def _raised(values: Array, exponent: float | NDArray[np.float32]) -> Array:
    """A power of positive values, from two functions that compile to vector instructions."""
    return jnp.exp(exponent * jnp.log(values))


def _runs(values: Array, length: int) -> Array:
    """(runs, length, ...): stretches of frames that overlap by half."""
    starts = np.linspace(0, len(values) - length, round(2 * len(values) / length) - 1).astype(int)
    return jnp.stack([values[start : start + length] for start in starts])


def spectral(powers: Powers) -> Array:
    """Error in the spectrum with magnitudes raised to 0.3. Lost voice counts for more than noise that is left."""
    voice, output = powers.voice + 1e-7, powers.output + 1e-7
    wanted, got = _raised(voice, 0.15), _raised(output, 0.15)
    agreement = (powers.cross + 1e-7) * jax.lax.rsqrt(voice * output)
    errors = (got - wanted) ** 2 + 0.1 * jax.nn.relu(wanted - got) ** 2 + 0.3 * got * wanted * (1 - agreement)
    widths = WIDTHS_HZ / frames.UNIT_HZ
    return (errors @ np.minimum(widths, np.minimum(widths, 8) ** 0.5)).mean() / frames.BANDS


def error_level(powers: Powers) -> Array:
    """The waveform's error, in bels."""
    error = (powers.voice + powers.output - 2 * powers.cross).mean(axis=0) @ SHARES
    return jnp.log10(jnp.maximum(error, 0) + 1e-3).mean() + 3


def disturbance(powers: Powers) -> Array:
    """Differences of loudness in the manner of ITU-T P.862: added sound annoys more than missing sound, and the
    worst moments count most. It forgives a change of level and part of a steady loss in a band, which the other
    terms do not."""
    voice, output = powers.voice @ TO_HEARD, powers.output @ TO_HEARD

    def audible(power: Array) -> Array:
        return (jax.nn.relu(power - THRESHOLD) @ (WIDTHS_BARK / 0.4))[..., None]

    def loudness(power: Array) -> Array:
        growth = _raised(0.5 + 0.5 * jnp.maximum(power / THRESHOLD, 1), EXPONENT) - 1
        return jnp.asarray(0.1866 * (2 * THRESHOLD) ** EXPONENT * growth)

    voice *= jnp.clip((output.mean(axis=0) + 1e3) / (voice.mean(axis=0) + 1e3), 0.1, 1) ** powers.leniency[:, None]
    output *= jnp.clip((audible(voice) + 5e3) / (audible(output) + 5e3), 3e-3, 3)
    wanted, got = loudness(voice), loudness(output)
    heard = jax.nn.relu(jnp.abs(got - wanted) - 0.25 * jnp.minimum(got, wanted))
    excess = _raised(jnp.minimum((output + 50) / (voice + 50), 8), 1.2)
    added = heard * excess * jnp.clip(excess / 2 - 1, 0, 1)
    weight = ((audible(voice)[..., 0] + 1e5) / 1e7) ** -0.04
    symmetric = jnp.sqrt(heard**2 @ (0.43 * WIDTHS_BARK * WIDTHS_BARK.sum()) + 1e-4) * weight

    def over_time(values: Array, usual: float) -> Array:
        """`usual` stands for the rest of a recording at 10 dB SNR, beside which a faint fault hardly counts."""
        rest = (usual / 10) ** 2 * jnp.minimum(10 * powers.unwanted, 1) ** 0.4
        bounded = jnp.minimum(values, 45 + 0.1 * (values - 45)) / 10
        syllables = (_runs(bounded**6, 20).mean(axis=1) + 1e-12) ** (1 / 3)
        return 10 * jnp.sqrt(syllables.mean(axis=0) + rest).mean()

    return 0.1 * over_time(symmetric, 7) + 0.0309 * over_time(added @ WIDTHS_BARK * weight, 17)


def envelope_mismatch(powers: Powers) -> Array:
    """One less the correlation of third-octave envelopes over 0.4 s, in the manner of STOI."""

    def envelopes(power: Array) -> Array:
        sizes = _runs(jnp.sqrt(power @ TO_THIRDS + 1e-9), 24)
        return sizes - sizes.mean(axis=1, keepdims=True)

    wanted, got = envelopes(powers.voice), envelopes(powers.output)
    spread = (wanted**2).mean(axis=1)
    correlation = (wanted * got).mean(axis=1) * jax.lax.rsqrt((spread + 1e-9) * ((got**2).mean(axis=1) + 1e-9))
    return ((1 - correlation) * spread / (spread + 1e-5)).mean()


def pause_level(powers: Powers) -> Array:
    """What is left where the voice is some 48 dB down, in bels, as far as 60 dB under the voice or 30 under the noise.
    To the other terms a faint floor in a pause is next to nothing."""
    is_pause = jnp.clip((-45 - 10 * jnp.log10(powers.voice @ SHARES + 1e-9)) / 6, 0, 1)
    return (is_pause * jnp.log10(1 + powers.output @ SHARES / (1e-6 + 1e-3 * powers.unwanted))).mean()


def block_powers(samples: Array) -> Array:
    return jnp.square(samples[:, : samples.shape[1] // BLOCK * BLOCK]).reshape(len(samples), -1, BLOCK).mean(axis=-1)


def smear(mixture_powers: Array, output: Array) -> Array:
    """How far the output rises above the input, as it does just before a sudden sound whose start is turned down.
    The frames of the other terms are too long to show that."""
    return jax.nn.relu(jnp.log10((block_powers(output) + 1e-5) / (1.2 * mixture_powers + 1e-5))).mean()


def misheard(logits: Array, voice_power: Array, has_music: Array) -> Array:
    """Cross-entropies of voice activity and of music, for logits at the heard frames. A voice is active within some
    23 dB of its level, and for a tenth of a second after that, which leaves breaths out and bridges stops."""
    level_db = 10 * jnp.log10(voice_power @ SHARES + 1e-9)
    held_db = jax.lax.reduce_window(level_db, -jnp.inf, jax.lax.max, (HELD_FRAMES, 1), (1, 1), "VALID")
    truth = jnp.stack(jnp.broadcast_arrays(jnp.clip((held_db + 27) / 8, 0, 1), has_music), axis=-1)
    logits = logits[HELD_FRAMES - 1 :]
    return (jax.nn.softplus(logits) - truth * logits).mean(axis=(0, 1))


TERMS = (spectral, error_level, disturbance, envelope_mismatch)
# The terms, then the two cross-entropies, the smear and the pauses.
WEIGHTS = (14.0, 0.4, 1.9, 10.0, 0.2, 0.8, 50.0, 0.4)
