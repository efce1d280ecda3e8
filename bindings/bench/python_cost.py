"""Times `fustft.process` against one call of the library on planar floats. The argument is libfustft_c's path."""

import ctypes
import functools
import statistics
import sys
import time
import timeit
from collections.abc import Callable

import numpy as np

import fustft

RATE_HZ, SECONDS, CHANNELS, ROUNDS = 48_000, 20, 2, 9


def main(library_path: str) -> None:
    library = ctypes.CDLL(library_path)
    library.fustft_create.restype = ctypes.c_void_p
    noise = np.random.default_rng(1).uniform(-0.1, 0.1, (SECONDS * RATE_HZ, CHANNELS))
    planes = np.empty(noise.T.shape, np.float32)

    def in_library() -> None:
        arguments = b"voice", None, ctypes.c_double(RATE_HZ), ctypes.c_size_t(CHANNELS)
        engine = ctypes.c_void_p(library.fustft_create(*arguments))
        starts = (ctypes.c_void_p * CHANNELS)(*(plane.ctypes.data for plane in planes))
        if library.fustft_process(engine, starts, ctypes.c_size_t(len(noise))) != 0:
            sys.exit("the library failed")
        library.fustft_destroy(engine)

    jobs: dict[str, Callable[[], object]] = {
        name: functools.partial(fustft.process, (noise * full_scale).astype(name), RATE_HZ)
        for name, full_scale in [("float32", 1), ("float64", 1), ("int16", 32768)]
    }
    seconds: dict[str, list[float]] = {name: [] for name in ["library", *jobs]}
    for _ in range(ROUNDS):
        planes[:] = noise.T
        for name, job in [("library", in_library), *jobs.items()]:
            start = time.thread_time()
            job()
            seconds[name].append(time.thread_time() - start)
    for name in jobs:
        ratio = statistics.median(ours / own for ours, own in zip(seconds[name], seconds["library"], strict=True))
        print(f"Python, process on {name}: {ratio:.2f} times the library's own time")
    making_s = timeit.repeat(lambda: fustft.Engine(RATE_HZ), timer=time.thread_time, number=1, repeat=21)
    print(f"Python, making an engine: {1000 * statistics.median(making_s):.1f} ms")


if __name__ == "__main__":
    main(sys.argv[1])
