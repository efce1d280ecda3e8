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
SECONDS = 60
PEER_CHAIN = "adeclip,adeclick,afftdn,highpass,deesser,speechnorm,loudnorm"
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
    """The demo's noisy voice at 48 kHz: in mono, twice in stereo, and against a later part of itself, also five times."""
    subprocess.run([program, "demo"], check=True, capture_output=True)
    source = ["-stream_loop", "-1", "-i", "fustft-demo-before.wav", "-t", str(SECONDS), "-ar", "48000"]
    for name, chain in {"mono": "anull", "twins": "pan=stereo|c0=c0|c1=c0"}.items():
        subprocess.run([*FFMPEG, *source, "-af", chain, f"{name}.wav"], check=True)
    subprocess.run([*FFMPEG, "-i", "mono.wav", "-t", "0.1", "short.wav"], check=True)
    subprocess.run([*FFMPEG, "-i", "twins.wav", "-af", "adelay=0|700", "stereo.wav"], check=True)
    subprocess.run([*FFMPEG, "-stream_loop", "4", "-i", "stereo.wav", "long.wav"], check=True)


def report(program: str, other: str | None) -> None:
    def render(source: str, *options: str, output: str = "out.wav") -> list[str]:
        return [program, "render", f"{source}.wav", output, "--force", *options]

    podcast, loud = ("--preset", "podcast"), ("--loudness", "-16")
    ours = {
        "episode": (render("mono", *podcast, *loud, output="out.mp3"), 1),
        "loudness alone": (render("mono", "--preset", "flat", *loud), 1),
        "a tenth of a second": (render("short"), 1),
        "classic": (render("stereo", "--denoiser", "classic"), 1),
        "long": (render("long"), 1),
        "long, two cores": (render("long"), 2),
        "long with loudness": (render("long", *loud), 1),
        "long with loudness, two cores": (render("long", *loud), 2),
        "twins": (render("twins"), 1),
        "mono": (render("mono"), 1),
        "dereverb": (render("mono", "--dereverb", "15"), 1),
        "podcast": (render("mono", *podcast), 1),
    }
    mp3 = ("-ar", "48000", "-b:a", "128k", "out.mp3")
    runs = ours | {
        "afftdn": ([*FFMPEG, "-i", "stereo.wav", "-af", "afftdn=nr=20:nf=-25:tn=1", "out.wav"], 1),
        "ffmpeg's chain": ([*FFMPEG, "-i", "mono.wav", "-af", PEER_CHAIN, *mp3], 1),
        "encoding alone": ([*FFMPEG, "-i", "mono.wav", *mp3], 1),
    }
    compared = ["episode", "loudness alone", "a tenth of a second", "mono", "podcast"] if other else []
    runs |= {f"the other build's {name}": ([other or program, *ours[name][0][1:]], 1) for name in compared}
    rounds = [{name: timed(*run) for name, run in runs.items()} for _ in range(ROUNDS)]
    cpu_s = {name: statistics.median(times[name].cpu_s for times in rounds) for name in runs}
    wall_s = {name: statistics.median(times[name].wall_s for times in rounds) for name in runs}
    for name in ["episode", "loudness alone", "a tenth of a second", "mono"]:
        print(f"{name}, CPU time: {cpu_s[name]:.3f} s")
    ratios = [("ffmpeg's chain", "episode"), ("episode", "encoding alone"), ("afftdn", "classic"), ("twins", "mono")]
    ratios += [("dereverb", "mono"), ("podcast", "mono"), *((f"the other build's {name}", name) for name in compared)]
    for above, below in ratios:
        print(f"{above} / {below}, CPU time: {cpu_s[above] / cpu_s[below]:.2f}")
    for name in ["long", "long with loudness"]:
        print(f"{name}, one core / two, wall time: {wall_s[name] / wall_s[f'{name}, two cores']:.2f}")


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
