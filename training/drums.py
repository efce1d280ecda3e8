"""Drums alone, of which the corpus has little: synthesised, played on recorded hits, or taken out of its music."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import median_filter
from scipy.signal import lfilter

from cleaning import samples_of, spectra
from corpus import RATE, Samples
from sounds import add_at, struck

# Each hit with its odds on a beat, between two, and on the sixteenths between those.
Kit = list[tuple[Samples, tuple[float, float, float]]]


def _row_medians(values: Samples, length: int) -> Samples:
    """As one long row, which is many times quicker."""
    return np.asarray(median_filter(values.ravel(), length)).reshape(values.shape)


def percussion_of(music: Samples) -> Samples:
    """What is broad in frequency and short in time, by median filters (FitzGerald, 2010)."""
    bins = spectra(music)
    held, broad = _row_medians(np.abs(bins), 21) ** 3, _row_medians(np.abs(bins).T, 11).T ** 3
    return samples_of(bins * broad / (broad + 4 * held + 1e-20), len(music))


def hits_in(sound: Samples) -> list[Samples]:
    """Each from a sudden rise to the next, for at most 0.4 s, if it dies away."""
    block = RATE // 200
    powers = (sound[: len(sound) // block * block].reshape(-1, block) ** 2).mean(axis=1)
    before = np.convolve(np.r_[0, powers], np.ones(6) / 6)[: len(powers)]
    is_rise = (powers > 6 * before) & (powers > powers.mean())
    starts = (np.flatnonzero(is_rise[1:] & ~is_rise[:-1])) * block
    hits = [sound[start:end][: 2 * RATE // 5] for start, end in zip(starts, starts[1:], strict=False)]
    hits = [it for it in hits if len(it) > RATE / 12 and it[: RATE // 30].var() > 6 * it[RATE // 20 :].var()]
    return [it * np.linspace(1, 0, len(it), dtype="f4") ** 0.5 / np.abs(it).max() for it in hits]


def _synthesised_kit(random: Generator) -> Kit:
    """A bass drum whose pitch falls, snares, toms and cymbals."""
    time_s = np.arange(RATE // 2) / RATE
    kick_hz = random.uniform(42, 75) * (1 + random.uniform(0.2, 3) * np.exp(-time_s / random.uniform(0.008, 0.04)))
    kick = np.sin(2 * np.pi * np.cumsum(kick_hz) / RATE) * np.exp(-time_s / random.uniform(0.04, 0.13))
    kit = [
        ((6 * kick).astype("f4"), (0.7, 0.25, 0.08)),
        (struck(random, random.uniform(150, 300), random.uniform(0.03, 0.1), 0.6), (0.5, 0.1, 0.08)),
        (0.3 * struck(random, random.uniform(4000, 8000), random.uniform(0.015, 0.15), 0.9), (0.9, 0.9, 0.4)),
        *((0.5 * struck(random, 2 ** random.uniform(6.3, 9), 0.08, 0.1), (0.1, 0.2, 0.1)) for _ in range(2)),
    ]
    kind, busy = random.random(), random.uniform(0.15, 0.5)
    if kind < 0.25:
        # A cajón, claps or a shaker: bursts of broad noise, over one dull knock.
        knock = struck(random, random.uniform(60, 160), random.uniform(0.02, 0.06), 0.05)
        kit = [(knock * np.float32(random.lognormal(0, 0.7)), (0.6, 0.15, 0.05))]
        for _ in range(random.integers(2, 4)):
            burst = lfilter([1], [1, random.uniform(-0.9, 0.4)], random.standard_normal(len(time_s)))
            burst *= np.exp(-time_s / 2 ** random.uniform(-7.3, -4.5)) / burst.std()
            kit.append((burst.astype("f4") * np.abs(knock).max() / 3, (busy, 0.7 * busy, 0.3 * busy)))
    elif kind < 0.65:
        # Hand drums and tuned percussion: open strokes that ring, and slaps that do not.
        tuned_hz = 2 ** random.uniform(6.2, 8)
        strokes = [(tuned_hz * 2 ** random.uniform(0, 2), 2 ** random.uniform(-6, -2.3)) for _ in range(6)]
        kit = [(struck(random, *it, 0.5 * random.random() ** 2), (busy, 0.7 * busy, 0.5 * busy)) for it in strokes]
    return kit


def groove(random: Generator, length: int, hits: list[Samples]) -> Samples:
    """A bar that repeats, on these hits or on synthesised ones."""
    busy = random.uniform(0.12, 0.45)
    kit = [(it, (busy, 0.7 * busy, 0.5 * busy)) for it in hits] or _synthesised_kit(random)
    variation, beats, swing = (
        random.choice([0, 0.1, 0.5]),
        random.choice([3, 4, 4, 6]),
        random.choice([0, 0, 0.15, 0.3]),
    )
    sound, sixteenth = np.zeros(length, "f4"), RATE * 15 / random.uniform(70, 160)
    for hit, (beat, eighth, between) in kit:
        bar = (random.random(4 * beats) < np.tile([beat, between, eighth, between], beats)) * random.lognormal(0, 0.4)
        bar *= random.uniform(0.3, 1, len(bar))
        for count in range(int(length / sixteenth)):
            start = int((count + count % 2 * swing) * sixteenth + random.uniform(0, 0.01) * RATE)
            if size := bar[random.integers(len(bar)) if random.random() < variation else count % len(bar)]:
                add_at(sound, start, hit * np.float32(size * random.lognormal(0, 0.1 + 0.4 * variation)))
    return sound
