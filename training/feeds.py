"""Processes that mix scenes, so that a trainer with a GPU or several cores does not wait for them."""

import collections
import contextlib
import itertools
import mmap
import multiprocessing
import os
import time
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray

from corpus import Corpus
from frames import LOW_LATENCY, SHAPES, STUDIO, VOICE, Shape
from scenes import Chunks, SceneMaker, Streams

STREAMS, STEPS = 16, 128
TURNS = (VOICE, LOW_LATENCY, VOICE, STUDIO, VOICE, LOW_LATENCY, VOICE, LOW_LATENCY, VOICE)


def cores() -> int:
    """Those that this process may use, as `taskset` leaves them."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _history(shape: Shape) -> int:
    """A chunk needs a window before it, and the frames that its last step serves."""
    return shape.window_length + shape.step - shape.hop


def _slot(shape: Shape, streams: int) -> Chunks:
    def shared(kind: str, *sizes: int) -> NDArray[Any]:
        return np.ndarray(sizes, kind, mmap.mmap(-1, int(np.prod(sizes)) * np.dtype(kind).itemsize))

    sounds = (shared("f4", streams, _history(shape) + STEPS * shape.step) for _ in range(2))
    return Chunks(*sounds, *(shared(kind, streams) for kind in ("f4", "?", "?", "?")))


def _mix(corpus: Corpus, slots: list[Chunks], index: int, count: int, ends: tuple[Connection, Connection]) -> None:
    # With the trainer as the only other user, its end is this process's too.
    ends[0].close()
    maker = SceneMaker(corpus, np.random.default_rng(), share=min(1, 3 / count))
    streams = {shape: Streams(maker, STREAMS, STEPS * shape.step, _history(shape)) for shape in SHAPES}
    with contextlib.suppress(ConnectionError, EOFError, KeyboardInterrupt):
        while True:
            turn = ends[1].recv()
            for rows, mixed in zip(slots[turn], streams[TURNS[turn]].next(), strict=True):
                rows[index * STREAMS :][:STREAMS] = mixed
            ends[1].send(time.process_time())


class Feed:
    """Gives STREAMS chunks from each mixer, for each of the TURNS in turn. Make it before JAX starts its threads."""

    def __init__(self, corpus: Corpus, mixers: int) -> None:
        self.streams, self.processor_seconds, self.turns = mixers * STREAMS, 0.0, itertools.cycle(range(len(TURNS)))
        self.slots, self.pipes = [_slot(shape, self.streams) for shape in TURNS], []
        for index in range(mixers):
            ends = multiprocessing.Pipe()
            job = corpus, self.slots, index, mixers, ends
            multiprocessing.get_context("fork").Process(target=_mix, args=job, daemon=True).start()
            ends[1].close()
            self.pipes.append(ends[0])
        for turn in range(len(TURNS)):
            self._order(turn)

    def _order(self, turn: int) -> None:
        for pipe in self.pipes:
            pipe.send(turn)

    def next(self, shape: Shape) -> Chunks:
        turn = next(self.turns)
        assert shape == TURNS[turn]
        self.processor_seconds = sum(pipe.recv() for pipe in self.pipes)
        chunks: Chunks = jax.tree.map(np.copy, self.slots[turn])
        self._order(turn)
        return chunks


class Tape:
    """A GPU learns faster than cores can mix. So half its memory holds the latest batches, which it plays round."""

    def __init__(self, feed: Feed, gpu: Any) -> None:
        self.feed, self.gpu = feed, gpu
        rounds = gpu.memory_stats()["bytes_limit"] // 2 // sum(it.nbytes for slot in feed.slots for it in slot)
        self.batches = {shape: collections.deque[Chunks](maxlen=rounds * TURNS.count(shape)) for shape in SHAPES}
        self.playing = {shape: collections.deque[Chunks]() for shape in SHAPES}
        self.recorder = ThreadPoolExecutor(1)
        self.recording = self.recorder.submit(self._record)
        self.recording.result()

    def _record(self) -> None:
        for shape in TURNS:
            self.batches[shape].append(jax.device_put(self.feed.next(shape), self.gpu))

    def next(self, shape: Shape) -> Chunks:
        if self.recording.done():
            self.recording.result()
            self.recording = self.recorder.submit(self._record)
        if playing := self.playing[shape]:
            return playing.popleft()
        playing += self.batches[shape].copy()
        return playing.popleft()._replace(is_new=jax.device_put(np.ones(self.feed.streams, bool), self.gpu))
