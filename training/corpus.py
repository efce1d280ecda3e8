"""Reads a corpus: folders speech/, noise/, music/ and rooms/, each with an optional table beside it."""

import csv
import functools
import multiprocessing
import pickle
import re
import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

import cleaning

RATE = 32_000
Samples = NDArray[np.float32]

# The tests of laughter, song, distant speech and echo use these, so no model may have met them.
KEPT_OUT = (
    "esc50_4-132810",
    "esc50_4-164243",
    "esc50_4-167571",
    "esc50_4-181599",
    "vocadito",
    "vocalset",
    "aachen_air_binaural_lecture",
    "aachen_air_binaural_office",
    "aachen_air_phone_lecture",
    "aachen_air_phone_office",
)
PARTS = ("speech", "noise", "music", "rooms")
AUDIO_SUFFIXES = {".wav", ".flac", ".opus", ".ogg", ".mp3", ".aif", ".aiff"}


@dataclass
class Clip:
    """A recording at RATE with an active level of 1. `kind` is a noise's kind, or speech's collection."""

    source: str
    kind: str
    bandwidth_hz: float
    samples: NDArray[np.float16]
    # Of speech that was cleaned: the power of its own room noise in each of cleaning.py's bins.
    floor: Samples | None = None

    @property
    def seconds(self) -> float:
        return len(self.samples) / RATE

    @property
    def is_for_validation(self) -> bool:
        """One in sixteen. The clips of one recording, piece or room stay together."""
        return zlib.crc32(self.source.encode()) % 16 == 0


@dataclass
class Corpus:
    speech: list[Clip]
    noise: list[Clip]
    music: list[Clip]
    rooms: list[Clip]
    # The speech as it was recorded, with its floor.
    recorded: list[Clip]

    def part(self, for_validation: bool) -> "Corpus":
        def chosen(clips: list[Clip]) -> list[Clip]:
            # A corpus too small to split serves both purposes.
            return [clip for clip in clips if clip.is_for_validation == for_validation] or clips

        return Corpus(*map(chosen, vars(self).values()))


def active_rms(samples: Samples) -> float:
    """The RMS of the 20 ms blocks within 30 dB of the loudest."""
    block = RATE // 50
    blocks = np.resize(samples, block) if len(samples) < block else samples[: len(samples) // block * block]
    blocks = blocks.reshape(-1, block)
    power = np.einsum("ij,ij->i", blocks, blocks) / block
    return float(np.sqrt(power[power >= power.max() / 1000].mean())) + 1e-9


def table(corpus: Path, part: str) -> list[dict[str, str]]:
    """The rows of `part`.tsv, or one for each audio file in the folder `part`."""
    path = corpus / f"{part}.tsv"
    if path.exists():
        with path.open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
    else:
        files = sorted(file for file in (corpus / part).rglob("*") if file.suffix.lower() in AUDIO_SUFFIXES)
        rows = [{"file": str(file.relative_to(corpus / part)), "kind": file.parent.name} for file in files]
    return [row for row in rows if not row["file"].startswith(KEPT_OUT)]


def _source(part: str, file: str) -> str:
    """What the files of one recording, piece or room have in common."""
    if part in ("music", "rooms"):
        return re.sub(r"(_\d+)*\.\w+$", "", file)
    return re.sub(r"^esc50_\d-(\d+)-.*", r"\1", file)


def _read(folder: Path, row: dict[str, str]) -> Clip:
    channels, rate = soundfile.read(folder / row["file"], dtype="f4", always_2d=True)
    samples = soxr.resample(channels[:, 0], rate, RATE)
    bandwidth_hz = float(row.get("bandwidth_hz") or rate / 2)
    kind = row.get("kind") or row.get("corpus", "")
    return Clip(_source(folder.name, row["file"]), kind, bandwidth_hz, (samples / active_rms(samples)).astype("f2"))


def _cleaned(clip: Clip) -> Clip:
    samples, floor = cleaning.without_floor(clip.samples.astype("f4"), RATE)
    return replace(clip, samples=samples.astype("f2"), floor=floor)


def load(corpus: Path, cache: Path) -> Corpus:
    """Decoding takes minutes, so the result is kept in `cache`."""
    if cache.exists():
        with cache.open("rb") as file:
            cached: Corpus = pickle.load(file)
        return cached
    with multiprocessing.get_context("fork").Pool() as pool:
        speech, noise, music, rooms = (
            pool.map(functools.partial(_read, corpus / part), table(corpus, part), chunksize=4) for part in PARTS
        )
        if not speech or not noise:
            raise SystemExit(f"{corpus} needs recordings in both speech/ and noise/")
        decoded = Corpus(pool.map(_cleaned, speech, chunksize=4), noise, music, rooms, speech)
    partial = cache.with_suffix(".partial")
    with partial.open("wb") as file:
        pickle.dump(decoded, file)
    partial.replace(cache)
    return decoded
