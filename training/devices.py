"""What a recording goes through after the noise has joined the voice. Each takes and gives (voice, mixture)."""

import io

import numpy as np
import soundfile
from numpy.random import Generator
from scipy.ndimage import uniform_filter
from scipy.signal import lfilter

from cleaning import samples_of, spectra
from corpus import RATE, Samples

# Opus knows no rate of 32 kHz. It is told another, which only moves its bands.
CODECS = (("OGG", "OPUS", 24_000, 0.9, 0.97), ("MP3", "MPEG_LAYER_III", RATE, 0.75, 0.98))


def coded(pair: Samples, random: Generator) -> Samples:
    """The voice gets the codec's change to each bin too: a network that took it for noise would dull the voice."""
    container, codec, rate, least, most = CODECS[random.integers(len(CODECS))]
    file, peak, length = io.BytesIO(), 1.2 * np.abs(pair[1]).max() + 1e-9, pair.shape[1]
    level = random.uniform(least, most)
    soundfile.write(file, pair[1] / peak, rate, codec, format=container, compression_level=level)
    file.seek(0)
    mixture = np.resize(soundfile.read(file, dtype="f4")[0], length) * peak
    voice, before = spectra(pair[0]), spectra(pair[1])
    share = voice * before.conj() / (np.abs(before) ** 2 + 1e-15)
    share /= np.maximum(np.abs(share) / 2, 1)
    return np.stack([samples_of(spectra(mixture) * share, length), mixture])


def with_automatic_gain(pair: Samples, random: Generator) -> Samples:
    """The gain falls at once on loud sound, and in the pauses brings the noise up by as much as 18 dB."""
    block = RATE // 100
    count = pair.shape[1] // block
    level_db = 10 * np.log10(np.square(pair[1, : count * block]).reshape(count, -1).mean(axis=1) + 1e-9)
    release_db = np.arange(count) * 2 ** random.uniform(2, 6) / 100
    held_db = np.maximum.accumulate(level_db + release_db) - release_db
    gain_db = np.minimum(random.uniform(0.4, 0.9) * (4 - held_db), random.uniform(6, 18))
    return np.asarray(pair * np.interp(np.arange(pair.shape[1]) / block, np.arange(count), 10 ** (gain_db / 20)), "f4")


def suppressed(pair: Samples, random: Generator) -> Samples:
    """A phone's spectral subtraction, which leaves a floor that twinkles and swells around each word."""
    voice, mixture = spectra(pair[0]), spectra(pair[1])
    noise, memory = np.mean(np.abs(mixture - voice) ** 2, axis=1, keepdims=True), random.uniform(0.3, 0.9)
    power = lfilter([1 - memory], [1, -memory], uniform_filter(np.abs(mixture) ** 2, (random.choice([1, 3, 9]), 1)))
    gains = np.maximum(1 - random.uniform(1, 2.5) * noise / (np.abs(power) + 1e-15), 10 ** random.uniform(-1.1, -0.3))
    return np.stack([samples_of(bins * gains.astype("f4"), pair.shape[1]) for bins in (voice, mixture)])
