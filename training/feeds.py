"""Processes that mix scenes, so that a trainer with a GPU or several cores does not wait for them."""

import contextlib
import itertools
import multiprocessing
import os
import time
from multiprocessing.connection import Connection

import numpy as np

from frames import LOW_LATENCY, SHAPES, STUDIO, VOICE
from scenes import Chunks, SceneMaker, Streams

STREAMS, STEPS = 16, 128
TURNS = (VOICE, LOW_LATENCY, VOICE, STUDIO, VOICE, LOW_LATENCY, VOICE, LOW_LATENCY, VOICE)


def cores() -> int:
    """Those that this process may use, as `taskset` leaves them."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _mix(maker: SceneMaker, ends: tuple[Connection, Connection]) -> None:
    # With the trainer as the only reader, its end is this process's too.
    ends[0].close()
    maker.random = np.random.default_rng()
    # A chunk needs a window before it, and the frames that its last step serves.
    streams = {s: Streams(maker, STREAMS, STEPS * s.step, s.window_length + s.step - s.hop) for s in SHAPES}
    with contextlib.suppress(BrokenPipeError, KeyboardInterrupt):
        for shape in itertools.cycle(TURNS):
            ends[1].send((streams[shape].next(), time.process_time()))


class Feed:
    """Gives STREAMS chunks for each of the TURNS in turn. Make it before JAX starts its threads."""

    def __init__(self, maker: SceneMaker) -> None:
        self.pipe, sender = multiprocessing.Pipe(duplex=False)
        multiprocessing.get_context("fork").Process(target=_mix, args=(maker, (self.pipe, sender)), daemon=True).start()
        sender.close()
        self.processor_seconds = 0.0

    def next(self) -> Chunks:
        chunks: Chunks
        chunks, self.processor_seconds = self.pipe.recv()
        return chunks


def joined(feeds: list[Feed]) -> Chunks:
    return Chunks(*map(np.concatenate, zip(*(feed.next() for feed in feeds), strict=True)))
