"""Random scenes of a voice in noise, as endless streams that are cut into chunks for training."""

import collections
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.fft
from numpy.random import Generator
from numpy.typing import NDArray

import devices
import drums
import sounds
from cleaning import HARMLESS_FLOOR_DB
from corpus import RATE, Clip, Corpus, Samples, active_rms

CHUNK = 32_768
WANTED_KINDS = {"laughing", "crying_baby"}
# People make these, or they are so like a voice that removing them would teach the model to remove song.
UNUSED_KINDS = {"breathing", "coughing", "sneezing", "snoring", "cat", "rooster", "cow", "sheep", "pig", "hen", "siren"}
EVERYDAY_KINDS = {
    *("keyboard", "air_conditioning", "traffic", "crowd", "babble", "room_ambience", "engine", "rain", "park"),
    *("vacuum_cleaner", "washing_machine", "train", "train_interior", "bus_interior", "mouse_click", "footsteps"),
    *("airplane", "wind", "transport", "machine", "harbour", "paper", "handling", "fire", "environment"),
    *("fan", "fridge", "airplane_interior"),
}
SUDDEN_KINDS = {
    *("dog", "crow", "door_wood_creaks", "door_knock", "car_horn", "engine", "chainsaw", "glass_breaking", "paper"),
    *("handling", "can_opening", "clapping", "clock_alarm", "close_door", "vehicle", "hand_saw", "birds", "rustle"),
    *("squeal", "brushing_teeth", "footsteps"),
}
# Each with its odds.
DEVICES = ((devices.suppressed, 0.05), (devices.with_automatic_gain, 0.08), (devices.coded, 0.07))
# Speech from phones holds their hiss and noise suppression, and much of speechocean's is children's.
COLLECTION_WEIGHTS = {"speechocean": 0.2, "commonvoice": 0.45, "librispeech": 1.2, "vctk": 2.0, "emodb": 1.3}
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


def from_direct_sound(room: Clip) -> Samples:
    response = room.samples.astype("f4")
    return response[max(0, int(np.argmax(np.abs(response) > 0.4 * np.abs(response).max())) - 8) :][:CHUNK]


def early_part(room: Samples) -> Samples:
    """The first 25 ms, and then a fall of 60 dB in a tenth of a second."""
    return np.asarray(room * 1e-3 ** np.clip((np.arange(len(room)) / RATE - 0.025) / 0.1, 0, 5), "f4")


def _made(kind: str, samples: Samples, bandwidth_hz: float = RATE / 2) -> Clip:
    return Clip(kind, kind, bandwidth_hz, (samples / active_rms(samples)).astype("f2"))


def _speech_shelf(clips: list[Clip]) -> Shelf:
    def purity(clip: Clip) -> float:
        """A loud floor stays under the words when its pauses are cleaned."""
        return 0.5 if clip.floor is not None and clip.floor[3:].sum() > 10**-3.7 else 1

    return Shelf(clips, [clip.seconds**0.75 * COLLECTION_WEIGHTS.get(clip.kind, 1) * purity(clip) for clip in clips])


def noise_shelf(clips: list[Clip]) -> Shelf:
    clips = [clip for clip in clips if clip.kind not in WANTED_KINDS | UNUSED_KINDS]
    counts = collections.Counter(clip.kind for clip in clips)
    odds = [c.seconds**0.7 / counts[c.kind] ** 0.3 * (6 if c.kind in EVERYDAY_KINDS else 1) for c in clips]
    return Shelf(clips, [odd * (2 if clip.kind == "keyboard" else 1) for odd, clip in zip(odds, clips, strict=True)])


def _tunes(corpus: Corpus) -> list[Clip]:
    return [clip for clip in corpus.music if clip.kind not in ("singing", "song")]


def _music_shelf(corpus: Corpus, random: Generator, share: float) -> Shelf:
    def odds(clips: list[Clip], share: float) -> list[float]:
        counts = collections.Counter(clip.kind for clip in clips)
        return [(counts[clip.kind] / share) ** -0.4 / share for clip in clips]

    tunes, made = _tunes(corpus), made_music(corpus, random, share)
    return Shelf(tunes + made, odds(tunes, 1) + odds(made, share))


def made_music(corpus: Corpus, random: Generator, share: float = 1) -> list[Clip]:
    """Drones, plucked strings and drums. Knocks and claps in a rhythm are music, and without one they are noise."""
    tunes, length = [clip.samples.astype("f4") for clip in _tunes(corpus) if random.random() < share], 11 * CHUNK
    parts = [(drums.percussion_of(tune), tune) for tune in tunes]
    beats = [part for part, tune in parts if part.var() > 0.02 * tune.var()]
    knocks = [clip.samples.astype("f4") for clip in corpus.noise if clip.kind in ("clapping", "door_knock")]
    sources = [hits for sound in beats + knocks if (hits := drums.hits_in(sound))]
    made = [_made("percussion", beat) for beat in beats]
    for _ in range(int(share * len(corpus.music) / 2)):
        made += [_made("drone", sounds.drone(random, length)), _made("kit", drums.groove(random, length, []))]
        made.append(_made("plucked", sounds.plucked(random, length)))
        if sources:
            hits = [hit for index in random.integers(len(sources), size=2) for hit in sources[index][:12]]
            made.append(
                _made("hits", drums.groove(random, length, [hits[it] for it in random.integers(len(hits), size=6)]))
            )
    return made


@dataclass
class Scene:
    """Whole chunks of the wanted voice and of the mixture. The voice's active level in each chunk is in `levels`.

    The network is not told whether the wanted voice `drops_echo`, so both of its outputs must always be right."""

    samples: Samples
    levels: Samples
    drops_echo: bool
    has_music: bool
    has_hum: bool = False


def _mixed(voices: Samples, drops_echo: bool, noise: Samples, snr_db: float) -> Samples:
    """The wanted sound, which keeps a harmless floor, and the mixture."""
    kept, heard = (np.float32(10 ** (level_db / 20)) for level_db in (min(HARMLESS_FLOOR_DB, -snr_db), -snr_db))
    return np.stack([voices[int(drops_echo)] + kept * noise, voices[0] + heard * noise])


class SceneMaker:
    def __init__(self, corpus: Corpus, random: Generator, share: float = 1) -> None:
        """Each of many makers synthesises only a `share` of the usual stock of sounds, to be ready sooner."""
        synthesised = max(4, round(200 * share))
        self.made_rooms = [_made("room", sounds.room(random, CHUNK)) for _ in range(synthesised)]
        self.random, self.rooms = random, corpus.rooms or self.made_rooms
        self.music = _music_shelf(corpus, random, share)
        self.floors = [clip.floor for clip in corpus.speech if clip.floor is not None]
        self.hums = [_made("hum", sounds.hum(random, 11 * CHUNK)) for _ in range(3 * synthesised)]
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
            for make in (sounds.crackle, sounds.swell, sounds.clatter, sounds.rustle, sounds.squeal)
            for _ in range(synthesised // (4 if make in (sounds.rustle, sounds.squeal) else 2))
        ]
        self.puffs = [_made("puffs", sounds.puffs(random, 8 * CHUNK)) for _ in range(synthesised // 2)]
        sudden = [clip for clip in corpus.noise + self.made_noise if clip.kind in SUDDEN_KINDS]
        self.sudden = Shelf(sudden, [3 if clip.kind == "dog" else 1 for clip in sudden])

    def _pick(self, clips: list[Clip]) -> Clip:
        return clips[self.random.integers(len(clips))]

    def _babble(self) -> Clip:
        talkers = int(2 ** self.random.uniform(2, 4.6))
        sizes = np.exp(self.random.normal(0, 0.25, talkers)).astype("f4")
        crowd = np.zeros(8 * CHUNK, "f4")
        for size in sizes:
            crowd += size * stretch(self.speech.draw(self.random), len(crowd), self.random)
        room = self._room((0.1, 3)) if self.random.random() < 0.75 else None
        return _made("babble", self._shaped(crowd, len(crowd), np.ones(CURVE_POINTS, "f4"), room)[0])

    def _curve(self, depth_db: float, tilt_db_per_octave: tuple[float, float]) -> Samples:
        octaves = np.log2(CURVE_HZ / 1000 + 0.02)
        knots = np.interp(octaves, np.linspace(-5, 4, 10), self.random.normal(0, depth_db, 10))
        return np.asarray(10 ** ((knots + self.random.uniform(*tilt_db_per_octave) * octaves) / 20), "f4")

    def _room(self, decay_s: tuple[float, float]) -> Samples:
        """A room's response from its direct sound on, which dies away faster by a time constant in this range."""
        room = from_direct_sound(self._pick(self.rooms if self.random.random() < 0.8 else self.made_rooms))
        decay = np.float32(RATE * np.exp(self.random.uniform(*np.log(decay_s))))
        return room * np.exp(-np.arange(len(room), dtype="f4") / decay)

    def _shaped(self, samples: Samples, length: int, curve: Samples, rooms: Samples | None = None) -> Samples:
        """Resampled to `length`, filtered and put in each room, all in one spectrum. The first has a level of 1."""
        spectrum = np.zeros((1, length // 2), "c8")
        source = scipy.fft.rfft(samples)[: length // 2]
        spectrum[0, 1 : len(source)] = source[1:]
        spectrum *= np.repeat(curve, length // 2 // CURVE_POINTS)
        if rooms is not None:
            spectrum = spectrum * scipy.fft.rfft(rooms, length)[..., : length // 2]
        shaped: Samples = scipy.fft.irfft(spectrum, length)
        return shaped / np.float32(active_rms(shaped[0]))

    def _coloured(self, clip: Clip, length: int, channel: Samples) -> Samples:
        source = stretch(clip, length * self.random.choice((*SPEEDS, 45, 80)) // 64, self.random)
        room = self._room((0.05, 0.5)) if self.random.random() < 0.08 else None
        return np.asarray(self._shaped(source, length, self._curve(3.5, (-3, 1.5)) * channel, room)[0])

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

    def _voice(
        self, clip: Clip, length: int, channel: Samples, is_in_room: bool, lead_in: int | None = None, quiet: int = 0
    ) -> Samples:
        """The voice as it is heard, and without its late echo. It is silent for the first `quiet` samples."""
        speed = self.random.choice(SPEEDS + (42, 45, 48) * (clip.kind in WANTED_KINDS))
        if lead_in is None:
            source = stretch(clip, length * speed // 64, self.random)
        else:
            source = from_onset(clip, length * speed // 64, lead_in, self.random)
        if lead_in is not None or is_in_room:
            # Filtering is circular, so the end would ring into the start.
            self._silence(source, len(source) - CHUNK // 3, CHUNK // 3)
        self._silence(source, 0, quiet * speed // 64)
        for _ in range(self.random.choice([0, 0, 1, 2])):
            self._silence(source, int(self.random.integers(len(source))), int(self.random.uniform(0.1, 0.9) * RATE))
        rooms = None
        if is_in_room:
            room = self._room((0.12, 10))
            # A microphone further from the mouth hears more of the room.
            room[RATE // 300 :] *= 10 ** self.random.uniform(-0.25, 0.4)
            rooms = np.stack([room, early_part(room)])
        voices = self._shaped(source, length, channel * self._curve(2.5, (-1.5, 1.5)), rooms)
        if not is_in_room and self.random.random() < 0.04:
            limit = self.random.uniform(0.8, 3)
            voices = np.clip(voices, -limit, limit)
        return voices[[0, -1]]

    def _silence(self, samples: Samples, start: int, length: int) -> None:
        part = samples[start : start + length]
        places = np.arange(len(part), dtype="f4")
        fade = self.random.choice([1, 1, 100, 300, 1000])
        part *= np.clip(1 - np.minimum(places if start else np.inf, places[::-1]) / fade, 0, 1)

    def _one_noise(self, length: int, channel: Samples) -> Samples:
        kind = self.random.random()
        if kind < 0.15:
            depth = self.random.choice([0.2, 1, 1])
            curve = self._curve(4 * depth, (-6 * depth, 1.5 * depth))
            return np.asarray(self._shaped(self.random.standard_normal(length, "f4"), length, channel * curve)[0])
        if kind < 0.47:
            return self._coloured(self._pick(self.babble if kind < 0.32 else self.made_noise), length, channel)
        return self._coloured(self.noise.draw(self.random), length, channel)

    def _snr_db(self) -> float:
        kind = self.random.random()
        if kind < 0.17:
            return self.random.uniform(24, 48) if kind < 0.07 else self.random.uniform(48, 90)
        return self.random.uniform(-3, 24)

    def _mute(self, scene: Scene) -> None:
        """The engine skips frames of digital silence, so only the edges of a mute reach the model."""
        for _ in range(self.random.integers(1, 5)):
            start = self.random.integers(scene.samples.shape[1])
            scene.samples[:, start : start + self.random.integers(200, 1000)] = 0

    def _room_tone(self, length: int, channel: Samples) -> Samples:
        """The floor of one of the corpus's own recordings, or any hiss. Half of them rumble, unsteadily."""
        floor = self.floors[self.random.integers(len(self.floors))]
        curve = np.interp(CURVE_HZ, np.linspace(0, RATE / 2, len(floor)), floor + 1e-4 * floor.mean()) ** 0.5
        curve = curve * self._curve(2, (-1, 1)) if self.random.random() < 0.6 else self._curve(3, (-6, 0))
        tone = self._shaped(self.random.standard_normal(length, "f4"), length, (channel * curve).astype("f4"))[0]
        if self.random.random() < 0.5:
            curve = 1 / (1 + (CURVE_HZ / 2 ** self.random.uniform(4.3, 7.2)) ** self.random.uniform(2, 5))
            rumble = self._shaped(self.random.standard_normal(length, "f4"), length, curve.astype("f4"))[0]
            swell = self.random.uniform(0, 0.7) * sounds.wander(self.random, length, 2 ** self.random.uniform(0, 3))
            tone += rumble * np.exp(swell + self.random.uniform(-0.8, 1.2), dtype="f4")
        return np.asarray(tone / np.float32(active_rms(tone)))

    def _add_sudden_noises(self, mixture: Samples, channel: Samples) -> None:
        """Each is about as loud as the voice."""
        for _ in range(self.random.integers(1, 2 + len(mixture) // (3 * CHUNK))):
            length = CHUNK * int(self.random.integers(1, 3))
            noise = self._coloured(self.sudden.draw(self.random), length, channel)
            places = np.arange(length, dtype="f4")
            noise *= np.minimum(np.minimum(places / 200, places[::-1] / 4000), 1)
            start = self.random.integers(len(mixture) - length)
            mixture[start : start + length] += noise * np.float32(10 ** self.random.uniform(-0.9, 0.25))

    def _tune(self, length: int, channel: Samples) -> Samples:
        tune = self._coloured(self.music.draw(self.random), length, channel)
        if self.random.random() < 0.15:
            tune *= np.minimum(np.arange(length, dtype="f4") / np.float32(RATE * self.random.uniform(0.5, 3)), 1)
        return tune

    def _background(self, length: int, channel: Samples, has_hum: bool) -> Samples:
        noise = self._one_noise(length, channel)
        if self.random.random() < 0.35:
            noise += self._one_noise(length, channel) * np.float32(10 ** self.random.uniform(-1.3, 0))
        if has_hum:
            tones = self._coloured(self._pick(self.hums), length, channel)
            noise = tones + noise * np.float32(10 ** self.random.uniform(-2, 0.3))
            noise /= np.float32(active_rms(noise))
        return noise

    def _reading(self) -> Scene:
        """One speaker goes on in an ordinary room, whose floor must not come back after the first word."""
        chunks, clip = int(self.random.choice([4, 6, 8, 12, 16, 24])), self.speech.draw(self.random)
        length, channel = chunks * CHUNK, self._channel(clip.bandwidth_hz)
        is_in_room, quiet = self.random.random() < 0.3, int(self.random.choice([0, 0.3, 1]) * RATE)
        drops_echo = self.random.random() < (0.5 if is_in_room else 0.2)
        voices = self._voice(clip, length, channel, is_in_room, quiet=quiet)
        noise = self._room_tone(length, channel)
        if self.random.random() < 0.4:
            other = self._background(length, channel, self.random.random() < 0.3)
            noise += other * np.float32(10 ** self.random.uniform(-0.8, 0.2))
        samples = _mixed(voices, drops_echo, noise, self.random.uniform(14, 48))
        if self.random.random() < 0.2:
            self._add_sudden_noises(samples[1], channel)
        if self.random.random() < 0.25:
            puffs = self._coloured(self._pick(self.puffs), length, channel)
            samples[1] += puffs * np.float32(10 ** self.random.uniform(-1.7, -0.4))
        return Scene(samples, np.ones(chunks, "f4"), drops_echo, False)

    def scene(self) -> Scene:
        scene = self._reading() if self.random.random() < 0.1 else self._short_scene()
        for device, odds in DEVICES:
            if self.random.random() < odds:
                scene.samples = device(scene.samples, self.random)
        if self.random.random() < 0.08:
            self._mute(scene)
        return scene

    def _short_scene(self) -> Scene:
        chunks = int(self.random.choice([3, 4, 4, 5, 6, 8]))
        length, clip = chunks * CHUNK, self._voice_clip()
        channel = self._channel(clip.bandwidth_hz)
        lead_in = int(self.random.uniform(0, 0.2) * RATE) if self.random.random() < 0.2 else None
        is_in_room = self.random.random() < 0.22
        drops_echo = self.random.random() < (0.7 if is_in_room else 0.2)
        snr_db, kind = self._snr_db(), self.random.random()
        if is_in_room and self.random.random() < 0.6:
            snr_db = self.random.uniform(15, 45)
        has_lead_in = lead_in is None and (0.2 < kind < 0.58 or clip.kind == "song" and 0.2 < kind)
        quiet = int(self.random.uniform(0.1, 0.55 * chunks) * RATE) if has_lead_in else 0
        voices, levels = self._voice(clip, length, channel, is_in_room, lead_in, quiet), np.ones(chunks, "f4")
        is_empty = lead_in is None and 0.06 < kind < 0.2
        # Hum is taken for song where it is heard alone.
        has_hum = self.random.random() < (0.7 if is_empty else 0.17 if has_lead_in else 0.05)
        noise = self._background(length, channel, has_hum)
        has_music = bool(self.music.clips) and self.random.random() < (0.55 if is_empty else 0.06)
        if has_music:
            noise *= np.float32(10 ** self.random.uniform(-3.5, -0.6))
            noise += self._tune(length, channel)
            snr_db = self.random.uniform(2, 26)
        elif lead_in is not None and kind > 0.6:
            snr_db = self.random.uniform(45, 90)
        if is_empty:
            voices[:], snr_db = 0, min(snr_db, 20)
        elif lead_in is None and kind < 0.06:
            # A guest answers from further away.
            first, level = chunks // 2, 10 ** (self.random.uniform(-27, -5) / 20)
            guest = self._voice(self._voice_clip(), length - first * CHUNK, channel, self.random.random() < 0.7)
            voices[:, first * CHUNK :], levels[first:] = guest * level, level
            snr_db = max(snr_db, 8) - 20 * np.log10(level)
        elif kind > 0.91:
            # An editor cuts into words. They start as suddenly as clatter does.
            for end in range(CHUNK, length, CHUNK):
                end -= int(self.random.integers(CHUNK // 4))
                voices[:, max(0, end - int(self.random.uniform(0.3, 1) * RATE)) : end] = 0
            snr_db = max(snr_db, self.random.uniform(20, 45))
        samples = _mixed(voices, drops_echo, noise, snr_db)
        if self.random.random() < 0.12 and not has_music and clip.kind not in WANTED_KINDS:
            self._add_sudden_noises(samples[1], channel)
        return Scene(samples, levels, drops_echo, has_music, has_hum)


class Chunks(NamedTuple):
    """The next chunk of every stream, with `history` samples before it."""

    voice: Samples
    mixture: Samples
    levels: Samples
    is_new: NDArray[np.bool_]
    drops_echo: NDArray[np.bool_]
    has_music: NDArray[np.bool_]


class Streams:
    """One scene follows another. Sometimes the model is not reset between them, so that it meets sudden
    changes of level and noise, and stretches far longer than one scene."""

    def __init__(self, maker: SceneMaker, count: int, length: int, history: int) -> None:
        self.maker, self.length, self.history = maker, length, history
        self.scenes = [Scene(np.zeros((2, 0), "f4"), np.zeros(0, "f4"), False, False) for _ in range(count)]
        self.tails = np.zeros((2, count, history), "f4")
        self.has_begun = False

    def next(self) -> Chunks:
        count, random = len(self.scenes), self.maker.random
        samples = np.empty((2, count, self.history + self.length), "f4")
        samples[:, :, : self.history] = self.tails
        levels, is_new = np.empty(count, "f4"), np.zeros(count, bool)
        for i, scene in enumerate(self.scenes):
            if not len(scene.levels):
                scene = self.scenes[i] = self.maker.scene()
                # A note has an onset. A hum is nearly always there from the start.
                is_new[i] = not self.has_begun or random.random() < (0.85 if scene.has_hum else 0.6)
                gain = np.float32(10 ** random.normal(0, 0.3))
                scene.samples *= gain
                scene.levels *= gain
                samples[:, i, : self.history] *= not is_new[i]
            samples[:, i, self.history :], levels[i] = scene.samples[:, : self.length], scene.levels[0]
            scene.samples, scene.levels = scene.samples[:, self.length :], scene.levels[1:]
        self.tails, self.has_begun = samples[:, :, -self.history :].copy(), True
        drops_echo, has_music = np.array([(scene.drops_echo, scene.has_music) for scene in self.scenes]).T
        return Chunks(samples[0], samples[1], levels, is_new, drops_echo, has_music)
