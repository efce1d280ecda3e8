"""`analyze` and `synthesize`."""

import dataclasses
import pickle

import numpy as np
import pytest
import soundfile
from scipy.signal import ShortTimeFFT

import fustft
from support import RATE, assert_same, fustft_program

NOISE = np.random.default_rng(1).uniform(-0.5, 0.5, (3001, 2))
INVERSES = ["standard", "standard-by-sine-transform", "periodic", "periodic-by-fft"]
WINDOWS = ["hann", "sine", "hamming", "blackman", "gaussian:0.4", "kaiser:8"]


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"mode": "voice"},
        {"mode": "low-latency", "type": 3, "window": "sine", "window_length": 256, "phase": "centered"},
        {"window_length": 101, "zero_padding": 27, "hop": 30, "phase": "signal-start"},
        {"mode": "voice", "half_bin_shift": True},
    ],
)
def test_the_values_are_those_of_a_spectrogram_file(tmp_path, keywords):
    soundfile.write(tmp_path / "in.wav", NOISE, 44_100, "DOUBLE")
    options = [f"--{key.replace('_', '-')}={value}".removesuffix("=True") for key, value in keywords.items()]
    fustft_program("analyze", tmp_path / "in.wav", tmp_path / "out.npy", *options)
    values = fustft.analyze(NOISE, 44_100, **keywords).values
    np.testing.assert_allclose(values, np.load(tmp_path / "out.npy"), atol=1e-10, strict=True)


@pytest.mark.parametrize(("kind", "bins"), [("stft", np.s_[:]), (1, np.s_[::2]), (2, np.s_[1::2])])
def test_values_frequencies_and_times_are_scipys(kind, bins):
    window = np.sin(np.pi * (np.arange(256) + 0.5) / 256) ** 2
    theirs = ShortTimeFFT(window, 64, RATE, phase_shift=None)
    ours = fustft.analyze(NOISE[:, 0], RATE, type=kind, window="hann", window_length=256, hop=64)
    np.testing.assert_allclose(ours.values[0], theirs.stft(NOISE[:, 0])[bins].T, atol=1e-11)
    np.testing.assert_allclose(ours.f, theirs.f[bins])
    np.testing.assert_allclose(ours.t, theirs.t(len(NOISE)))


def test_type_three_has_other_frequencies_in_odd_frames():
    spectrogram = fustft.analyze(NOISE, 100, type=3, window_length=100)
    np.testing.assert_allclose([spectrogram.f[:3], spectrogram.f_odd[:3]], [[0, 2, 4], [1, 3, 5]])


@pytest.mark.parametrize("kind", [1, 2, 3, "stft"])
@pytest.mark.parametrize("window", WINDOWS)
def test_every_inverse_restores_the_audio(kind, window):
    spectrogram = fustft.analyze(NOISE, RATE, type=kind, window=window, window_length=128, hop=32)
    for keywords in [{"inverse": inverse} for inverse in INVERSES] + [{"look_ahead": 1}]:
        assert_same(fustft.synthesize(spectrogram, **keywords), NOISE, -200)


@pytest.mark.parametrize(
    ("keywords", "options"), [({"inverse": "periodic"}, "--periodic"), ({"look_ahead": 0}, "--look-ahead=0")]
)
def test_an_edit_comes_out_as_from_the_program(tmp_path, keywords, options):
    soundfile.write(tmp_path / "in.wav", NOISE, RATE, "DOUBLE")
    fustft_program("analyze", tmp_path / "in.wav", tmp_path / "edit.npy", "--mode=low-latency", "--type=3")
    spectrogram = fustft.analyze(NOISE, RATE, "low-latency", type=3)
    spectrogram.values *= spectrogram.f < 9000
    np.save(tmp_path / "edit.npy", spectrogram.values)
    fustft_program("synthesize", tmp_path / "edit.npy", tmp_path / "out.wav", "--format=f64", options)
    assert_same(fustft.synthesize(spectrogram, **keywords), soundfile.read(tmp_path / "out.wav")[0], -200)


def test_shapes_survive_also_a_pickle_and_replaced_values():
    for audio, axis in [(NOISE[:, 0], 0), (NOISE[::-2].T, -1), (NOISE[:0], 0), (NOISE[:1, :1], 0)]:
        spectrogram = pickle.loads(pickle.dumps(fustft.analyze(audio, RATE, axis=axis)))
        halved = dataclasses.replace(spectrogram, values=np.asfortranarray(spectrogram.values / 2, np.complex64))
        np.testing.assert_allclose(fustft.synthesize(halved), audio / 2, atol=1e-6, strict=True)


def edited(edit):
    spectrogram = fustft.analyze(NOISE, RATE)
    return dataclasses.replace(spectrogram, values=edit(spectrogram.values))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: fustft.analyze(NOISE.T, RATE), ValueError, "axis=-1"),
        (lambda: fustft.analyze(NOISE, 0), ValueError, "rate"),
        (lambda: fustft.analyze(NOISE, RATE, "fast"), ValueError, "low-latency"),
        (lambda: fustft.analyze(NOISE, RATE, type=4), ValueError, "1, 2, 3 or stft"),
        (lambda: fustft.analyze(NOISE, RATE, window=np.ones(8)), TypeError, "window must be a name"),
        (lambda: fustft.analyze(NOISE, RATE, window_length=1001), ValueError, "multiple of 4"),
        (lambda: fustft.analyze(NOISE, RATE, hop=-1), ValueError, "hop"),
        (lambda: fustft.analyze(NOISE, RATE, type="stft", hop=0), ValueError, "hop"),
        (lambda: fustft.analyze(NOISE, RATE, type=2, zero_padding=4), ValueError, "only type stft"),
        (lambda: fustft.synthesize(edited(np.copy).values), TypeError, "what analyze returned"),
        (lambda: fustft.synthesize(edited(lambda values: values[:, 1:])), ValueError, "shape"),
        (lambda: fustft.synthesize(edited(lambda values: values * np.nan)), ValueError, "NaN"),
        (lambda: fustft.synthesize(edited(np.copy), inverse="exact"), ValueError, "use standard"),
        (lambda: fustft.synthesize(edited(np.copy), inverse="periodic", look_ahead=1), ValueError, "look_ahead"),
    ],
)
def test_a_mistake_names_its_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()
