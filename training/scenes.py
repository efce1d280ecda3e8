"""Random scenes of a voice in noise, as endless streams that are cut into chunks for training."""

import collections
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.random import Generator
from numpy.typing import NDArray

import sounds
from corpus import RATE, Clip, Corpus, Samples, active_rms

CHUNK = 32_768
WANTED_KINDS = {"laughing", "crying_baby"}
# People make these, or they are so like a voice that removing them would teach the model to remove song.
UNUSED_KINDS = {"breathing", "coughing", "sneezing", "snoring", "cat", "rooster", "cow", "sheep", "pig", "hen", "siren"}
EVERYDAY_KINDS = {
    *("keyboard", "air_conditioning", "traffic", "crowd", "babble", "room_ambience", "engine", "rain", "park"),
    *("vacuum_cleaner", "washing_machine", "train", "train_interior", "bus_interior", "mouse_click", "footsteps"),
    *("airplane", "wind", "transport", "machine", "harbour", "paper", "handling", "fire", "environment"),
}
# Speech from phones holds their hiss and noise suppression, and much of speechocean's is children's.
COLLECTION_WEIGHTS = {"speechocean": 0.2, "commonvoice": 0.6, "vctk": 2.0, "emodb": 1.3}
# Speeds in 64ths. Low voices are rare in the corpus, so most are slower. Each makes a fast FFT size.
SPEEDS = (50, 54, 56, 60, 60, 63, 64, 64, 64, 66, 70, 75)
CURVE_POINTS = 2048
CURVE_HZ = (np.arange(CURVE_POINTS) + 0.5) * RATE / 2 / CURVE_POINTS


class Shelf:
    """Clips to draw from, each with its odds."""

    def __init__(self, clips: list[Clip], odds: list[float]) -> None:
        self.clips, self.total_odds = clips, np.cumsum(odds)

    def draw(self, random: Generator) -> Clip:
        return self.clips[int(np.searchsorted(self.total_odds, random.uniform(0, self.total_odds[-1])))]


def stretch(clip: Clip, length: int, random: Generator) -> Samples:
    """A random part of the clip, which repeats if it is too short."""
    if len(clip.samples) <= length:
        return np.resize(np.roll(clip.samples.astype("f4"), random.integers(len(clip.samples))), length)
    start = random.integers(len(clip.samples) - length)
    return clip.samples[start : start + length].astype("f4")


def from_onset(clip: Clip, length: int, lead_in: int, random: Generator) -> Samples:
    """A part that starts `lead_in` samples before the first sound after a pause, as an edited recording does."""
    block, pause = RATE // 100, 10
    blocks = clip.samples[: len(clip.samples) // block * block].astype("f4").reshape(-1, block)
    is_sound = (blocks**2).mean(axis=1) > 2e-3
    sound_before = np.convolve(np.r_[False, is_sound], np.ones(pause))[: len(is_sound)]
    onsets = np.flatnonzero(is_sound & (sound_before == 0))
    start = max(0, random.choice(onsets) * block - lead_in) if len(onsets) else 0
    part = np.resize(np.roll(clip.samples.astype("f4"), -start), length)
    part[: lead_in + 1] *= np.linspace(0, 1, lead_in + 1, dtype="f4") ** random.choice([0, 1, 3])
    return part


def _made(kind: str, samples: Samples, bandwidth_hz: float = RATE / 2) -> Clip:
    return Clip(kind, kind, bandwidth_hz, (samples / active_rms(samples)).astype("f2"))


def _speech_shelf(clips: list[Clip]) -> Shelf:
    return Shelf(clips, [clip.seconds**0.75 * COLLECTION_WEIGHTS.get(clip.kind, 1) for clip in clips])


def noise_shelf(clips: list[Clip]) -> Shelf:
    clips = [clip for clip in clips if clip.kind not in WANTED_KINDS | UNUSED_KINDS]
    counts = collections.Counter(clip.kind for clip in clips)
    odds = [c.seconds**0.7 / counts[c.kind] ** 0.3 * (4 if c.kind in EVERYDAY_KINDS else 1) for c in clips]
    return Shelf(clips, [odd * (2 if clip.kind == "keyboard" else 1) for odd, clip in zip(odds, clips, strict=True)])


@dataclass
class Scene:
    """Whole chunks of voice and noise. The voice's active level in each chunk is in `levels`."""

    voice: Samples
    noise: Samples
    levels: Samples


class SceneMaker:
    def __init__(self, corpus: Corpus, random: Generator, synthesised: int = 200) -> None:
        self.random, self.rooms = random, corpus.rooms
        self.speech, self.noise = _speech_shelf(corpus.speech), noise_shelf(corpus.noise)
        self.laughs = [clip for clip in corpus.noise if clip.kind in WANTED_KINDS]
        self.songs = [_made("song", sounds.song(random, 8 * CHUNK)) for _ in range(synthesised)]
        spoken = [self.speech.draw(random) for _ in range(synthesised // 2)]
        self.whispers = [
            _made("whisper", sounds.whispered(stretch(clip, 4 * CHUNK, random), random), clip.bandwidth_hz)
            for clip in spoken
        ]
        self.babble = [self._babble() for _ in range(synthesised)]
        self.made_noise = [
            _made(make.__name__, make(random, 8 * CHUNK))
            for make in (sounds.hum, sounds.crackle, sounds.swell)
            for _ in range(synthesised // 2)
        ]

    def _pick(self, clips: list[Clip]) -> Clip:
        return clips[self.random.integers(len(clips))]

    def _babble(self) -> Clip:
        talkers = int(2 ** self.random.uniform(2, 4.6))
        sizes = np.exp(self.random.normal(0, 0.25, talkers)).astype("f4")
        crowd = np.zeros(8 * CHUNK, "f4")
        for size in sizes:
            crowd += size * stretch(self.speech.draw(self.random), len(crowd), self.random)
        return _made("babble", self._shaped(crowd, len(crowd), np.ones(CURVE_POINTS, "f4"), 0.75, (0.1, 1.0)))

    def _curve(self, depth_db: float, tilt_db_per_octave: tuple[float, float]) -> Samples:
        octaves = np.log2(CURVE_HZ / 1000 + 0.02)
        knots = np.interp(octaves, np.linspace(-5, 4, 10), self.random.normal(0, depth_db, 10))
        return np.asarray(10 ** ((knots + self.random.uniform(*tilt_db_per_octave) * octaves) / 20), "f4")

    def _shaped(
        self, samples: Samples, length: int, curve: Samples, room_odds: float, decay_s: tuple[float, float]
    ) -> Samples:
        """Resampled to `length`, filtered and perhaps put in a room, all in one spectrum."""
        spectrum = np.zeros(length // 2, "c8")
        source = scipy.fft.rfft(samples)[: length // 2]
        spectrum[1 : len(source)] = source[1:]
        spectrum *= np.repeat(curve, length // 2 // CURVE_POINTS)
        if self.rooms and self.random.random() < room_odds:
            room = self._pick(self.rooms).samples[: CHUNK // 2].astype("f4")
            room *= np.exp(-np.arange(len(room), dtype="f4") / np.float32(RATE * self.random.uniform(*decay_s)))
            spectrum *= scipy.fft.rfft(room, length)[: length // 2]
        shaped: Samples = scipy.fft.irfft(spectrum, length)
        return shaped / np.float32(active_rms(shaped))

    def _channel(self, voice_bandwidth_hz: float) -> Samples:
        """What a telephone, a codec or a low sample rate leaves of both voice and noise."""
        kind, low_hz, high_hz = self.random.random(), 0.0, RATE / 2
        if kind < 0.05:
            low_hz, high_hz = self.random.uniform(150, 400), self.random.uniform(3200, 4000)
        elif kind < 0.12:
            high_hz = self.random.choice([4000, 4000, 5500, 7000, 11_000, 12_000])
        elif voice_bandwidth_hz < 9000 and kind < 0.55:
            high_hz = 8000
        return np.asarray((low_hz <= CURVE_HZ) & (CURVE_HZ <= high_hz), "f4")

    def _voice_clip(self) -> Clip:
        kind = self.random.random()
        if kind < 0.045 and self.laughs:
            return self._pick(self.laughs)
        if kind < 0.14:
            return self._pick(self.songs if kind < 0.11 else self.whispers)
        return self.speech.draw(self.random)

    def _voice(self, clip: Clip, length: int, channel: Samples, room_odds: float, lead_in: int | None) -> Samples:
        speed = self.random.choice(SPEEDS + (42, 45, 48) * (clip.kind in WANTED_KINDS))
        if lead_in is None:
            source = stretch(clip, length * speed // 64, self.random)
        else:
            source = from_onset(clip, length * speed // 64, lead_in, self.random)
            # Filtering is circular, so the end would ring into the start.
            self._silence(source, len(source) - CHUNK // 2, CHUNK // 2)
        for _ in range(self.random.choice([0, 0, 1, 2])):
            self._silence(source, int(self.random.integers(len(source))), int(self.random.uniform(0.1, 0.9) * RATE))
        voice = self._shaped(source, length, channel * self._curve(2.5, (-1.5, 1.5)), room_odds, (0.02, 0.4))
        if self.random.random() < 0.03:
            limit = self.random.uniform(0.8, 3)
            voice = np.clip(voice, -limit, limit)
        return voice

    def _silence(self, samples: Samples, start: int, length: int) -> None:
        part = samples[start : start + length]
        places = np.arange(len(part), dtype="f4")
        fade = self.random.choice([1, 1, 100, 300, 1000])
        part *= np.clip(1 - np.minimum(places if start else np.inf, places[::-1]) / fade, 0, 1)

    def _one_noise(self, length: int, channel: Samples) -> Samples:
        kind = self.random.random()
        if kind < 0.13:
            depth = self.random.choice([0.2, 1, 1])
            curve = self._curve(4 * depth, (-6 * depth, 1.5 * depth))
            return self._shaped(self.random.standard_normal(length, "f4"), length, channel * curve, 0, (1, 1))
        if kind < 0.43:
            clip = self._pick(self.babble if kind < 0.29 else self.made_noise)
        else:
            clip = self.noise.draw(self.random)
        speed = 64 if clip.kind == "hum" else self.random.choice((*SPEEDS, 45, 80))
        curve = self._curve(3.5, (-3, 1.5)) * channel
        return self._shaped(stretch(clip, length * speed // 64, self.random), length, curve, 0.08, (0.05, 0.5))

    def _snr_db(self) -> float:
        kind = self.random.random()
        if kind < 0.15:
            return self.random.uniform(25, 45) if kind < 0.05 else self.random.uniform(45, 90)
        return self.random.uniform(-3, 24)

    def _mute(self, scene: Scene) -> None:
        """The engine skips frames of digital silence, so only the edges of a mute reach the model."""
        for _ in range(self.random.integers(1, 5)):
            start = self.random.integers(len(scene.voice))
            gap = slice(start, start + self.random.integers(200, 1000))
            scene.voice[gap], scene.noise[gap] = 0, 0

    def scene(self) -> Scene:
        chunks = int(self.random.choice([3, 4, 4, 5, 6, 8]))
        length, clip = chunks * CHUNK, self._voice_clip()
        channel = self._channel(clip.bandwidth_hz)
        lead_in = int(self.random.uniform(0, 0.2) * RATE) if self.random.random() < 0.2 else None
        voice, levels = self._voice(clip, length, channel, 0.2, lead_in), np.ones(chunks, "f4")
        noise = self._one_noise(length, channel)
        if self.random.random() < 0.35:
            noise += self._one_noise(length, channel) * np.float32(10 ** self.random.uniform(-1.3, 0))
        snr_db, kind = self._snr_db(), self.random.random()
        if lead_in is not None:
            snr_db = snr_db if kind < 0.6 else self.random.uniform(45, 90)
        elif kind < 0.07:
            # A guest answers from further away.
            first, level = chunks // 2, 10 ** (self.random.uniform(-27, -5) / 20)
            guest = self._voice(self._voice_clip(), length - first * CHUNK, channel, 0.7, None)
            voice[first * CHUNK :], levels[first:] = guest * level, level
            snr_db = max(snr_db, 8) - 20 * np.log10(level)
        elif kind < 0.1:
            voice[:], snr_db = 0, min(snr_db, 20)
        elif kind < 0.5 or clip.kind == "song" and kind < 0.9:
            self._silence(voice, 0, int(self.random.uniform(0.1, 0.45 * chunks) * RATE))
        noise *= np.float32(10 ** (-snr_db / 20))
        scene = Scene(voice, noise, levels)
        if self.random.random() < 0.08:
            self._mute(scene)
        return scene


@dataclass
class Chunks:
    """The next chunk of every stream, with `history` samples before it."""

    voice: Samples
    noise: Samples
    levels: Samples
    is_new: NDArray[np.bool_]


class Streams:
    """One scene follows another. Sometimes the model is not reset between them, so that it meets sudden
    changes of level and noise, and stretches far longer than one scene."""

    def __init__(self, maker: SceneMaker, count: int, length: int, history: int) -> None:
        self.maker, self.length, self.history = maker, length, history
        self.scenes = [Scene(*np.zeros((3, 0), "f4")) for _ in range(count)]
        self.tails = np.zeros((2, count, history), "f4")
        self.has_begun = False

    def next(self) -> Chunks:
        count, random = len(self.scenes), self.maker.random
        samples = np.empty((2, count, self.history + self.length), "f4")
        samples[:, :, : self.history] = self.tails
        levels, is_new = np.empty(count, "f4"), np.zeros(count, bool)
        for i, scene in enumerate(self.scenes):
            if not len(scene.levels):
                made, is_new[i] = self.maker.scene(), not self.has_begun or random.random() < 0.6
                gain = np.float32(10 ** random.normal(0, 0.3))
                scene = Scene(made.voice * gain, made.noise * gain, made.levels * gain)
                samples[:, i, : self.history] *= not is_new[i]
            samples[0, i, self.history :] = scene.voice[: self.length]
            samples[1, i, self.history :] = scene.noise[: self.length]
            levels[i] = scene.levels[0]
            self.scenes[i] = Scene(scene.voice[self.length :], scene.noise[self.length :], scene.levels[1:])
        self.tails, self.has_begun = samples[:, :, -self.history :].copy(), True
        return Chunks(samples[0], samples[1], levels, is_new)
