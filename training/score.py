"""Scores any denoising command on your own speech, mixed with your own noise.

    python3 training/score.py FOLDER 'fustft render {in} {out}'

FOLDER holds speech/, noise/ and, for --rooms, impulse responses in rooms/, as WAV or FLAC files.

Every speech clip meets every noise at 48 kHz, at 5 and 15 dB SNR in turn (on active
speech, after half a second of noise alone). The command must write a WAV of the same
length, aligned with its input. Also scored: clean speech, which should pass untouched.

With --rooms, every speech clip is played in every room, over a noise at 25 dB SNR, and
is judged against the same speech with only the room's first 25 ms.

Needs: pip install numpy scipy soundfile pesq pystoi
"""

import argparse
import json
import shlex
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from pesq import pesq
from pystoi import stoi
from scipy.signal import fftconvolve, resample_poly

RATE = 48_000
LEAD_IN = RATE // 2
SPEECH_SECONDS = 7
SPEECH_DBFS = -26
Samples = NDArray[np.float64]
Case = tuple[str, Samples, Samples]


def recordings(folder: Path) -> list[Path]:
    paths = sorted(path for path in folder.glob("*") if path.suffix.lower() in (".wav", ".flac"))
    if not paths:
        raise SystemExit(f"there is no WAV or FLAC file in {folder}")
    return paths


def load(path: Path) -> Samples:
    samples, rate = soundfile.read(path, always_2d=True)
    return np.asarray(resample_poly(samples[:, 0], RATE, rate))


def active_rms(speech: Samples) -> float:
    """RMS over the 20 ms blocks within 30 dB of the loudest."""
    power = (speech[: len(speech) // 960 * 960].reshape(-1, 960) ** 2).mean(axis=1)
    return float(np.sqrt(power[power > power.max() / 1000].mean()))


def cases(audio: Path) -> Iterator[Case]:
    """Yield (group, clean, noisy)."""
    noises = {path.stem: load(path) for path in recordings(audio / "noise")}
    for i, path in enumerate(recordings(audio / "speech")):
        speech = load(path)[: SPEECH_SECONDS * RATE]
        speech *= 10 ** (SPEECH_DBFS / 20) / active_rms(speech)
        clean = np.r_[np.zeros(LEAD_IN), speech]
        yield "clean", clean, clean
        for j, (name, noise) in enumerate(noises.items()):
            part = np.resize(np.roll(noise, -i * RATE // 16), len(clean))
            snr_db = (5, 15)[(i + j) % 2]
            yield name, clean, clean + part * 10 ** ((SPEECH_DBFS - snr_db) / 20) / part.std()


def room_cases(audio: Path) -> Iterator[Case]:
    """Yield (group, speech without the echo, speech in the room)."""
    noises = [load(path) for path in recordings(audio / "noise")]
    rooms = {path.stem: load(path) for path in recordings(audio / "rooms")}
    for i, (_, clean, _) in enumerate(case for case in cases(audio) if case[0] == "clean"):
        yield "clean", clean, clean
        for j, (name, room) in enumerate(rooms.items()):
            room = room[max(0, int(np.argmax(np.abs(room) > 0.4 * np.abs(room).max())) - 12) :]
            early = room * 10 ** (-3 * np.maximum(np.arange(len(room)) / RATE - 0.025, 0) / 0.1)
            dry, wet = (fftconvolve(clean, response)[: len(clean)] for response in (early, room))
            gain = 10 ** (SPEECH_DBFS / 20) / active_rms(wet)
            noise = np.resize(noises[(i + j) % len(noises)], len(clean))
            yield name, gain * dry, gain * wet + noise * 10 ** ((SPEECH_DBFS - 25) / 20) / noise.std()


def measure(clean: Samples, output: Samples) -> list[float]:
    """Wide-band PESQ, STOI and SI-SDR in dB."""
    target = clean * (output @ clean) / (clean @ clean)
    si_sdr = 10 * np.log10((target @ target) / (((output - target) ** 2).sum() + 1e-12))
    clean16, output16 = resample_poly(clean, 1, 3), resample_poly(output, 1, 3)
    return [pesq(16_000, clean16, output16, "wb"), stoi(clean16, output16, 16_000), si_sdr]


def run(command: str, noisy: Samples, rate: int = RATE) -> Samples:
    with tempfile.TemporaryDirectory() as folder:
        source, result = f"{folder}/in.wav", f"{folder}/out.wav"
        soundfile.write(source, noisy, rate, subtype="FLOAT")
        words = [w.replace("{in}", source).replace("{out}", result) for w in shlex.split(command)]
        done = subprocess.run(words, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"the command failed: {done.stderr.strip()}")
        output: Samples = soundfile.read(result)[0]
    if output.shape != noisy.shape:
        raise SystemExit(f"the output has shape {output.shape}, the input {noisy.shape}")
    return output


def score(audio: Path, denoise: Callable[[Samples], Samples], in_rooms: bool) -> dict[str, list[float]]:
    groups = defaultdict(list)
    for group, clean, noisy in (room_cases if in_rooms else cases)(audio):
        figures = measure(clean, denoise(noisy))
        groups[group].append(figures)
        if group != "clean":
            groups["all noisy"].append(figures)
    order = sorted(groups, key=lambda name: (name == "all noisy", name == "clean", name))
    return {name: np.mean(groups[name], axis=0).tolist() for name in order}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("audio", type=Path, metavar="FOLDER")
    parser.add_argument("command")
    parser.add_argument("--rooms", action="store_true")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    table = score(args.audio, lambda noisy: run(args.command, noisy), args.rooms)
    if args.json:
        print(json.dumps(table))
        return
    print(f"{'':26}  PESQ   STOI  SI-SDR")
    for name, (quality, intelligibility, si_sdr) in table.items():
        print(f"{name:26} {quality:5.2f}  {intelligibility:5.3f}  {si_sdr:6.1f}")


if __name__ == "__main__":
    main()
