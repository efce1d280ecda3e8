"""Takes each speaker's own room noise out of the training targets, or the network would learn to keep a user's."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.ndimage import uniform_filter
from scipy.signal import istft, stft

Samples = NDArray[np.float32]

FRAME = 1024
# A floor this far below the voice is not heard, and taking it away only costs the ends of words.
HARMLESS_FLOOR_DB = -60
# A recording whose quietest frames are louder than this has no pauses, and they hold voice.
LOUDEST_FLOOR_DB = -32
DIGITAL_SILENCE = 1e-9
RUMBLE_HZ = (42, 68)


def spectra(samples: Samples) -> NDArray[np.complex64]:
    """(bins, frames). A frame's powers add up to the power of its samples."""
    return np.asarray(stft(samples, nperseg=FRAME, noverlap=FRAME * 3 // 4)[2] * np.float32((4 / 3) ** 0.5))


def samples_of(bins: NDArray[np.complex64], length: int) -> Samples:
    return np.asarray(istft(bins * np.float32(0.75**0.5), noverlap=FRAME * 3 // 4)[1][:length], "f4")


def without_floor(speech: Samples, rate: int) -> tuple[Samples, Samples]:
    """Speech with an active level of 1 less its floor, and that floor's power in each bin.

    The Wiener gain follows a mean over 70 ms and 90 Hz that looks both ways, so the floor leaves no musical noise,
    and it opens before a word and closes after it."""
    bins = spectra(speech)
    power = np.abs(bins) ** 2
    near, totals = np.maximum(uniform_filter(power, (3, 9)), 0), power[3:].sum(axis=0)
    is_sound = totals > DIGITAL_SILENCE
    is_pause = is_sound & (totals <= np.quantile(totals[is_sound], 0.1))
    # The second estimate is the lower one in bins where the quietest frames hold breath or soft consonants.
    floor = np.minimum(power[:, is_pause].mean(axis=1), 3 * np.quantile(near[:, is_sound], 0.08, axis=1))
    floor *= min(1, 10 ** (LOUDEST_FLOOR_DB / 10) / (floor[3:].sum() + 1e-12))
    least_gain = min(1, (10 ** (HARMLESS_FLOOR_DB / 10) / (floor.sum() + 1e-12)) ** 0.5)
    gains = np.maximum(1 - 2.5 * floor[:, None] / (near + 1e-15), 0)
    size = next_fast_len(len(speech), real=True)
    cleaned = rfft(samples_of(bins * (least_gain + (1 - least_gain) * gains), len(speech)), size)
    cleaned *= np.interp(rfftfreq(size, 1 / rate), RUMBLE_HZ, (0, 1))
    return irfft(cleaned, size)[: len(speech)].astype("f4"), floor.astype("f4")
