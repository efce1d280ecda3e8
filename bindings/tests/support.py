"""The program as the reference."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

RATE = 48_000
C_FOLDER = Path(__file__).parent.parent / "c"


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, timeout=300, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def fustft_program(*arguments):
    return run(os.environ["FUSTFT"], *arguments)


def through_files(audio, rate, command):
    """What `command`, given the paths of an input and an output, makes of the audio."""
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(source, audio, rate, "FLOAT")
        command(source, result)
        return soundfile.read(result, dtype="float32")[0]


def rendered(audio, rate, *options):
    return through_files(audio, rate, lambda *paths: fustft_program("render", *paths, "--no-keep-music", *options))


def assert_same(found, expected, limit_db=-100):
    """No sample is further off than the limit, in dB below full scale."""
    assert found.shape == expected.shape and np.abs(expected).max() > 0.01
    assert np.abs(found - expected).max() < 10 ** (limit_db / 20)
