"""The sounds that the tests share. scripts/test-bindings sets FUSTFT and FUSTFT_LIBRARY."""

import numpy as np
import pytest
import soundfile

from support import RATE, fustft_program


@pytest.fixture(scope="session")
def noisy(tmp_path_factory):
    """About ten seconds of voices in noise."""
    folder = tmp_path_factory.mktemp("demo")
    fustft_program("demo", "--out-dir", folder)
    return soundfile.read(folder / "fustft-demo-before.wav", dtype="float32")[0]


@pytest.fixture(scope="session")
def mono(noisy):
    return noisy[: 3 * RATE + 7]


@pytest.fixture(scope="session")
def stereo(noisy):
    return np.stack([noisy[: 2 * RATE + 1], 0.5 * noisy[-2 * RATE - 1 :]], axis=1)
