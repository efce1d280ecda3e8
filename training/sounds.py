"""Voices and noises that the corpus lacks, synthesised at RATE."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import butter, fftconvolve, istft, lfilter, stft

from corpus import RATE, Samples


def wander(random: Generator, length: int, changes_per_s: float) -> NDArray[np.float64]:
    """A random curve of about unit size."""
    places = np.arange(length) * (changes_per_s / RATE)
    knots = random.normal(0, 1, int(places[-1]) + 2)
    return np.asarray(np.interp(places, np.arange(len(knots)), knots))


def _harmonics(cycles: NDArray[np.float64], sizes: NDArray[np.float64], random: Generator) -> Samples:
    """A periodic wave with harmonics of these sizes, read at the phases `cycles`."""
    table_length = 16_384
    phases = np.exp(2j * np.pi * random.random(len(sizes)) * random.choice([0, 1]))
    wave = np.fft.irfft(np.r_[0, sizes * phases], table_length) * table_length
    return np.asarray(np.interp(cycles % 1 * table_length, np.arange(table_length + 1), np.r_[wave, wave[0]]), "f4")


def whispered(speech: Samples, random: Generator) -> Samples:
    """Noise in the shape of the speech's formants."""
    size, kept = 768, int(random.integers(36, 64))
    cepstra = np.fft.irfft(np.log(np.abs(stft(speech, nperseg=size)[2]) + 1e-6), axis=0)
    cepstra[kept : 1 - kept] = 0
    bins = np.arange(size // 2 + 1)[:, None]
    envelope = np.exp(np.fft.rfft(cepstra, axis=0).real) * bins**2 / (bins**2 + random.uniform(6, 25) ** 2)
    return np.asarray(istft(envelope * stft(random.standard_normal(len(speech)), nperseg=size)[2])[1], "f4")


def _sung_note(random: Generator, base_hz: float, length: int, is_bowed: bool) -> Samples:
    time_s = np.arange(length) / RATE
    vibrato = random.choice([0.12, 0.4, 1.0]) * random.random() * np.sin(2 * np.pi * random.uniform(4, 7) * time_s)
    glide = random.choice([0.1, 0.15, 0.3, 2.5]) * wander(random, length, 2)
    semitones = vibrato + glide + random.uniform(0.04, 0.11) * wander(random, length, 20)
    if is_bowed:
        # A bow or a trained voice holds a pitch within a few cents, but never as exactly as a machine.
        semitones = random.uniform(0.012, 0.05) * (wander(random, length, 2 ** random.uniform(2, 5)) + vibrato)
    elif random.random() < (0.4 if base_hz > 450 else 0.05):
        semitones += random.uniform(0.1, 0.8) * np.sin(2 * np.pi * random.uniform(40, 110) * time_s)
    hertz = base_hz * 2 ** (semitones / 12)
    numbers = np.arange(1, max(2, int(random.uniform(0.1, 1) * 15_000 / hertz.max())) + 1)
    formants = np.interp(numbers * base_hz / 400, np.arange(41), random.normal(0, random.uniform(0, 1.3), 41))
    sizes = numbers ** -random.uniform(0.5, 2.2) * np.exp(formants)
    note = _harmonics(np.cumsum(hertz) / RATE, sizes / np.linalg.norm(sizes), random)
    edges = np.minimum(time_s / random.uniform(0.01, 0.15), time_s[::-1] / random.uniform(0.02, 0.2))
    return np.asarray(note * np.minimum(edges, 1) * np.exp(random.uniform(0, 0.25) * wander(random, length, 3)), "f4")


def song(random: Generator, length: int) -> Samples:
    """Held notes, glides and screams. Unlike hum, their pitch wavers."""
    sung, start, centre_hz = np.zeros(length, "f4"), 0, 80 * 2 ** random.uniform(0, 3.5)
    is_bowed = random.random() < 0.3
    while start < length - RATE // 5:
        held = min(length - start, int(RATE * random.choice([0.4, 1, 3, 8]) * random.uniform(0.6, 1.2)))
        base_hz = centre_hz * 2 ** (random.integers(-4, 5) / 12)
        sung[start : start + held] += _sung_note(random, base_hz, held, is_bowed)
        start += held + int(RATE * random.choice([-0.08, -0.05, 0.3]))
    return sung


def drone(random: Generator, length: int) -> Samples:
    """Slow chords of a pad, an organ or strings. Unlike a machine's, the notes lie on a scale, and swell or beat."""
    sound, start, root_hz = np.zeros(length, "f4"), 0, 55 * 2 ** random.uniform(0, 2.7)
    slope, count, swelling = random.uniform(0.7, 2.5), random.choice([3, 6, 12, 30]), random.uniform(0.1, 0.6)
    detuning, waver = random.choice([0, 0.002, 0.006]), random.choice([0.0003, 0.001, 0.003])
    while start < length - RATE:
        held, third = min(length - start, int(RATE * random.uniform(3, 14))), random.choice([3, 4, 4, 5, 2])
        time_s = np.arange(held) / RATE
        edges = np.minimum(np.minimum(time_s, time_s[::-1]) / random.uniform(0.05, 1.5), 1)
        steps = random.choice([0, 7, 12, third, third + 12, 19, 24, 10], random.integers(2, 6), replace=False)
        for hertz in root_hz * 2 ** ((steps + random.choice([0, 0, 5, -2, -5])) / 12):
            numbers = np.arange(1, min(count, int(15_000 / hertz)) + 1)
            sizes = numbers**-slope * np.exp(random.normal(0, 0.3, len(numbers)))
            size = edges * np.exp(swelling * wander(random, held, random.uniform(0.3, 1.5)))
            for offset in {-detuning, detuning}:
                pitch = hertz * (1 + offset + waver * wander(random, held, 2 ** random.uniform(-1, 2)))
                sound[start : start + held] += size * _harmonics(np.cumsum(pitch) / RATE, sizes, random)
        start += max(RATE, held - RATE // 2)
    return sound


def hum(random: Generator, length: int) -> Samples:
    """Mains hum and buzz, or a machine's whine: one family of harmonics, or several that are unrelated."""

    def family(base_hz: float, count: int) -> Samples:
        numbers = np.arange(1, min(count, int(15_000 / base_hz)) + 1)
        sizes = numbers ** -random.uniform(0, 1.5) * np.exp(random.normal(0, random.random() ** 2, len(numbers)))
        sizes[1::2] *= random.choice([1, 1, 1, 0.1])
        drift = random.choice([0, 0, 0.0003, 0.002]) * wander(random, length, 0.4)
        tones = _harmonics(np.cumsum(1 + drift) * (base_hz / RATE), sizes, random)
        return np.asarray(tones / tones.std(), "f4")

    kind = random.random()
    if kind < 0.33:
        return family(random.choice([50, 60, 100, 120]), random.choice([2, 4, 12, 20, 30, 60, 60, 200]))
    # These are the hardest to tell from a singer.
    if kind < 0.68:
        return family(random.uniform(90, random.choice([280, 280, 700])), random.choice([5, 8, 12, 20, 40]))
    if kind < 0.88:
        return family(2 ** random.uniform(5.6, 12), random.choice([1, 3, 8, 12, 20, 60]))
    parts = [family(2 ** random.uniform(7, 13.5), random.choice([1, 1, 1, 3])) for _ in range(random.integers(1, 6))]
    return np.asarray(np.exp(random.normal(0, 0.5, len(parts))) @ parts, "f4")


def room(random: Generator, length: int) -> Samples:
    """A direct sound, then reflections that thicken and die away, sooner in the treble."""
    time_s, t60_s = np.arange(length) / RATE, random.uniform(0.25, 1.3)
    density = np.minimum(0.01 + (time_s / random.uniform(0.02, 0.1)) ** 2, 1)
    dense = random.standard_normal(length) * (random.random(length) < density) / density**0.4
    hertz = np.fft.rfftfreq(length, 1 / RATE)
    bass = np.fft.irfft(np.fft.rfft(dense) / (1 + (hertz / random.uniform(800, 5000)) ** 2), length)
    tail = bass * 1e-3 ** (time_s / t60_s) + (dense - bass) * 1e-3 ** (time_s / t60_s / random.uniform(0.4, 1))
    tail *= time_s > random.uniform(0.002, 0.015)
    tail[0] = np.linalg.norm(tail) * 10 ** (random.uniform(-8, 10) / 20)
    return np.asarray(tail, "f4")


def crackle(random: Generator, length: int) -> Samples:
    """Clicks of many sizes over a hiss."""
    clicks = np.zeros(length, "f4")
    count = 1 + int(length / RATE * 2 ** random.uniform(0, 9))
    clicks[random.integers(length, size=count)] = random.normal(0, 1, count) * random.lognormal(0, 1, count)
    decay = np.exp(-np.arange(1024) / 2 ** random.uniform(0, 7.5))
    rung = fftconvolve(clicks, (random.standard_normal(1024) * decay).astype("f4"))[:length]
    return np.asarray(rung + random.standard_normal(length, "f4") * rung.std() * 10 ** random.uniform(-1.5, 0.6), "f4")


def swell(random: Generator, length: int) -> Samples:
    """Noise whose level and colour drift, as passing traffic's do."""
    white = random.standard_normal(length)
    hertz = np.fft.rfftfreq(length, 1 / RATE)
    low = np.fft.irfft(np.fft.rfft(white) / (1 + (hertz / 2 ** random.uniform(7, 11)) ** 2), length)
    speed = 2 ** random.uniform(-1.5, 2)
    return np.asarray(
        sum(part * np.exp(0.6 * wander(random, length, speed)) for part in (low / low.std(), white)), "f4"
    )


def rustle(random: Generator, length: int) -> Samples:
    """Paper, cloth or a bag: bursts of noise whose level jumps about within them."""
    grain = np.exp(random.uniform(0.5, 1.3) * wander(random, length, 2 ** random.uniform(5, 9)))
    bursts = np.maximum(wander(random, length, 2 ** random.uniform(0.5, 3)) + random.uniform(-0.3, 0.8), 0) ** 1.5
    noise = lfilter(*butter(1, 2 ** random.uniform(7, 12), "high", fs=RATE), random.standard_normal(length))
    return np.asarray(noise * grain * (bursts + 0.01), "f4")


def puffs(random: Generator, length: int) -> Samples:
    """Air or handling on a microphone: gusts of bass, with a little of it between them."""
    bass = butter(random.integers(2, 4), 2 ** random.uniform(5.3, 8), fs=RATE)
    gusts = np.maximum(wander(random, length, 2 ** random.uniform(1, 3.5)) + random.uniform(-0.8, 0.3), 0) ** 1.5
    return np.asarray(lfilter(*bass, random.standard_normal(length) * (gusts + 10 ** random.uniform(-2, -1))), "f4")


def squeal(random: Generator, length: int) -> Samples:
    """Brakes, hinges or feedback: a few high, thin partials that come and go."""
    pitch = 2 ** (random.uniform(10, 12.3) + random.choice([0.002, 0.02, 0.15]) * wander(random, length, 5))
    sizes = random.lognormal(0, 1.2, max(1, min(int(random.integers(1, 6)), int(15_000 / pitch.max()))))
    size = np.maximum(wander(random, length, 2 ** random.uniform(0, 3)), 0) * np.exp(0.4 * wander(random, length, 60))
    return np.asarray(size * _harmonics(np.cumsum(pitch) / RATE, sizes, random), "f4")


def struck(random: Generator, lowest_hz: float, ring_s: float, noisiness: float) -> Samples:
    """One hit: a few modes from `lowest_hz` up that die away, with a burst of noise."""
    time_s = np.arange(int(RATE * min(6 * ring_s + 0.01, 1)), dtype="f4") / RATE
    hertz = np.minimum(lowest_hz * 2 ** np.r_[0, random.uniform(0, 2.5, random.integers(1, 7))], 15_000)[:, None]
    modes = np.sin(2 * np.pi * hertz * time_s) * np.exp(-time_s / ring_s * random.uniform(0.7, 3, hertz.shape))
    ring = random.lognormal(0, 0.7, len(modes)) @ modes
    noise = lfilter(*butter(1, min(lowest_hz, 10_000), "high", fs=RATE), random.standard_normal(len(time_s)))
    hit = ring / ring.std() * (1 - noisiness) + 3 * noisiness * noise * np.exp(-time_s / ring_s)
    return np.asarray(hit, "f4")


def plucked(random: Generator, length: int) -> Samples:
    """Chords or single notes on strings, each until the next. They start as clatter does, and ring on."""
    sound, time_s = np.zeros(length, "f4"), np.arange(int(RATE * 2 ** random.uniform(-1.7, 0.5)), dtype="f4") / RATE
    key, ring_s, tilt = random.uniform(-8, 6), 2 ** random.uniform(-1.5, 2), random.uniform(0, 1.3)

    def string(hertz: float) -> Samples:
        numbers = np.arange(1, min(60, int(12_000 / hertz)), dtype="f4")[:, None]
        phases = np.float32(2 * np.pi * hertz) * numbers * time_s + random.uniform(0, 7, numbers.shape).astype("f4")
        partials = np.sin(phases) * np.exp(-time_s * (1 + (numbers * (hertz / 1500)) ** 2) / ring_s)
        return np.asarray((random.rayleigh(size=len(numbers)) / numbers[:, 0] ** tilt) @ partials, "f4")

    def chord() -> Samples:
        degrees = random.integers(7) + random.choice([0, 2, 4, 7, 9, 11, 14], random.integers(1, 5), replace=False)
        return np.asarray(sum(string(110 * 2 ** ((key + (12 * it + 5) // 7) / 12)) for it in degrees.tolist()), "f4")

    chords = [chord() for _ in range(5)]
    for start in range(0, length, len(time_s)):
        add_at(sound, start, chords[random.integers(len(chords))])
    return sound


def add_at(sound: Samples, start: int, hit: Samples) -> None:
    sound[start : start + len(hit)] += hit[: max(0, len(sound) - start)]


def clatter(random: Generator, length: int) -> Samples:
    """Keys, switches or crockery: a few things that are struck at uneven times, over a faint hiss."""
    ring_s, lowest_hz = 2 ** random.uniform(-9, -4), 2 ** random.uniform(7, 11.5)
    hits = [struck(random, lowest_hz * 2 ** random.uniform(-1, 1), ring_s, random.random() ** 0.5) for _ in range(12)]
    sound = np.zeros(length, "f4")
    for start in random.integers(length, size=int(length / RATE * 2 ** random.uniform(0.5, 4.5))):
        add_at(sound, start, hits[random.integers(len(hits))] * np.float32(random.lognormal(0, 0.7)))
    hiss = random.standard_normal(length, "f4") * sound.std() * 10 ** random.uniform(-2.5, -0.3)
    return np.asarray(sound + hiss, "f4")
