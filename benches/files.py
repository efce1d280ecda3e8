"""Times whole renders against their peers. The commands take turns, and each figure is a ratio of medians.

    python3 benches/files.py PROGRAM [OTHER_BUILD]

Needs Linux, ffmpeg and two cores. With a second build of the program, it also compares the two.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROUNDS = 5
SECONDS = 180
FFMPEG = ["ffmpeg", "-v", "error", "-y"]


class Times(NamedTuple):
    cpu_s: float
    wall_s: float


def timed(command: list[str], cores: int) -> Times:
    def cpu_s() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    cpu_before_s, before_s = cpu_s(), time.perf_counter()
    subprocess.run(["taskset", "-c", allowed, *command], check=True, capture_output=True)
    return Times(cpu_s() - cpu_before_s, time.perf_counter() - before_s)


def make_inputs(program: str) -> None:
    """The demo's noisy voice at 48 kHz: in mono, twice in stereo, and against a later part of itself."""
    subprocess.run([program, "demo"], check=True, capture_output=True)
    source = ["-stream_loop", "-1", "-i", "fustft-demo-before.wav", "-t", str(SECONDS), "-ar", "48000"]
    for name, chain in {"mono": "anull", "twins": "pan=stereo|c0=c0|c1=c0"}.items():
        subprocess.run([*FFMPEG, *source, "-af", chain, f"{name}.wav"], check=True)
    subprocess.run([*FFMPEG, "-i", "twins.wav", "-af", "adelay=0|700", "stereo.wav"], check=True)


def report(program: str, other: str | None) -> None:
    def render(source: str, *options: str, build: str = program) -> list[str]:
        return [build, "render", f"{source}.wav", "out.wav", "--force", *options]

    classic = ("--denoiser", "classic")
    runs = {
        "afftdn": ([*FFMPEG, "-i", "stereo.wav", "-af", "afftdn=nr=20:nf=-25:tn=1", "out.wav"], 1),
        "classic": (render("stereo", *classic), 1),
        "stereo": (render("stereo"), 1),
        "two cores": (render("stereo"), 2),
        "twins": (render("twins"), 1),
        "mono": (render("mono"), 1),
        "dereverb": (render("mono", "--dereverb", "15"), 1),
        "podcast": (render("mono", "--preset", "podcast"), 1),
    }
    if other:
        runs["other classic"] = (render("stereo", *classic, build=other), 1)
        runs["other mono"] = (render("mono", build=other), 1)
    rounds = [{name: timed(*run) for name, run in runs.items()} for _ in range(ROUNDS)]
    cpu_s = {name: statistics.median(times[name].cpu_s for times in rounds) for name in runs}
    wall_s = {name: statistics.median(times[name].wall_s for times in rounds) for name in runs}
    print(f"afftdn / classic denoiser, CPU time: {cpu_s['afftdn'] / cpu_s['classic']:.2f}")
    print(f"One core / two, neural, wall time: {wall_s['stereo'] / wall_s['two cores']:.2f}")
    print(f"Equal channels / mono, CPU time: {cpu_s['twins'] / cpu_s['mono']:.2f}")
    print(f"With dereverb / without, CPU time: {cpu_s['dereverb'] / cpu_s['mono']:.2f}")
    print(f"podcast / voice, CPU time: {cpu_s['podcast'] / cpu_s['mono']:.2f}")
    print(f"voice in mono on one core: {SECONDS / cpu_s['mono']:.0f} times real time")
    if other:
        print(f"The other build / this, classic, CPU time: {cpu_s['other classic'] / cpu_s['classic']:.2f}")
        print(f"This with dereverb / the other without, CPU time: {cpu_s['dereverb'] / cpu_s['other mono']:.2f}")


def main() -> None:
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    program, *others = (str(Path(name).resolve()) for name in sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        make_inputs(program)
        report(program, next(iter(others), None))


if __name__ == "__main__":
    main()
