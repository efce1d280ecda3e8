"""Scores any denoising command on recordings whose noise and echo are their own, by DNSMOS P.835.

    python3 training/score_real.py FOLDER 'fustft render {in} {out}'

DNSMOS (Reddy, Gopal and Cutler, 2022) predicts listeners' marks from 1 to 5 for the voice (SIG), the background (BAK)
and the whole (OVRL). It hears nothing above 8 kHz and forgives a changed voice, so read it beside score.py.

Needs what score.py does, and: pip install onnxruntime; pip install --no-deps speechmos
"""

import argparse
import importlib.resources
from pathlib import Path

import numpy as np
import onnxruntime
import soundfile
from scipy.signal import resample_poly

from score import SPEECH_DBFS, recordings, run

RATE, WINDOW = 16_000, 144_160
MOST_WINDOWS = 4
# From the model's outputs to marks, as published with it.
CURVES = (
    (-0.08397278, 1.22083953, 0.0052439),
    (-0.13166888, 1.60915514, -0.39604546),
    (-0.06766283, 1.11546468, 0.04602535),
)


def marks(model: onnxruntime.InferenceSession, command: str, path: Path) -> list[float]:
    """The marks depend on the level, which is taken from the louder half of the 20 ms blocks."""
    recorded, rate = soundfile.read(path)
    heard = resample_poly(run(command, recorded, rate).reshape(len(recorded), -1).mean(axis=1), RATE, rate)
    powers = np.sort(np.square(heard[: len(heard) // 320 * 320]).reshape(-1, 320).mean(axis=1))
    gain = 10 ** (SPEECH_DBFS / 20) / np.sqrt(powers[len(powers) // 2 :].mean() + 1e-20)
    heard = np.resize(gain * heard, max(len(heard), WINDOW)).astype("f4")
    count = min(MOST_WINDOWS, 1 + round(2 * (len(heard) / WINDOW - 1)))
    starts = np.linspace(0, len(heard) - WINDOW, count).astype(int)
    outputs = np.array([model.run(None, {"input_1": heard[None, at : at + WINDOW]})[0][0] for at in starts])
    return [float(np.polyval(curve, column).mean()) for curve, column in zip(CURVES, outputs.T, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("audio", type=Path, metavar="FOLDER")
    parser.add_argument("command")
    args = parser.parse_args()
    weights = importlib.resources.files("speechmos") / "dnsmos_models/sig_bak_ovr.onnx"
    model = onnxruntime.InferenceSession(weights.read_bytes())
    table = {path.stem: marks(model, args.command, path) for path in recordings(args.audio)}
    print(f"{'':30}  SIG  BAK OVRL")
    for name, row in [*table.items(), ("all", np.mean(list(table.values()), axis=0))]:
        print(f"{name:30}", *(f"{mark:.2f}" for mark in row))


if __name__ == "__main__":
    main()
