"""`process` and `Engine`."""

import _thread
import importlib.metadata
import itertools
import pickle
import threading
import time

import numpy as np
import pytest
import soundfile

import fustft
from support import RATE, assert_same, fustft_program, rendered


@pytest.mark.parametrize(
    ("sound", "rate", "keywords", "options"),
    [
        ("mono", RATE, {}, []),
        ("stereo", 44_100, {"preset": "podcast"}, ["--preset", "podcast"]),
        ("mono", 16_000, {"settings": {"denoise.reduction_db": 12}}, ["--preset", "voice", "--denoise", "12"]),
        ("mono", RATE, {"settings": {"dereverb.reduction_db": 9, "level.enabled": True}}, ["--dereverb=9", "--level"]),
        ("stereo", RATE, {"preset": "[tame]\ndepth_db = 9"}, ["--tame", "9"]),
    ],
)
def test_process_gives_the_samples_of_render(request, sound, rate, keywords, options):
    audio = request.getfixturevalue(sound)
    assert_same(fustft.process(audio, rate, **keywords), rendered(audio, rate, *options))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_preset_may_be_a_file(tmp_path, mono, encoding):
    path = tmp_path / "leiser ä.toml"
    path.write_text("[output]\ngain_db = -20\n", encoding)
    for preset in path, str(path):
        assert_same(fustft.process(mono, RATE, preset), mono / 10)


def test_every_layout_gives_the_same_and_leaves_the_input_alone(stereo):
    stereo = stereo[RATE:].copy()
    stereo.flags.writeable = False
    expected = fustft.process(stereo, RATE)
    strided = np.repeat(stereo[::-1], 3, axis=1)[::-1, ::3]
    for audio in np.asfortranarray(stereo), strided, stereo.astype(">f4"), stereo.astype(np.float64):
        result = fustft.process(audio, np.int32(RATE))
        assert result.dtype == audio.dtype and np.array_equal(result, expected)
    for axis in 1, -1:
        assert np.array_equal(fustft.process(np.ascontiguousarray(stereo.T), RATE, axis=axis), expected.T)


@pytest.mark.parametrize("kind", [np.int16, np.int32])
def test_integers_are_scaled_and_saturate(mono, kind):
    limits = np.iinfo(kind)
    audio = (mono.astype(float) * -limits.min).astype(kind)
    result = fustft.process(audio, RATE)
    assert result.dtype == kind
    assert_same(result / -limits.min, fustft.process(audio / -limits.min, RATE), -96)
    loud = fustft.process(audio, RATE, "flat", {"output.gain_db": 60})
    assert (loud[mono > 0.01] == limits.max).all() and (loud[mono < -0.01] == limits.min).all()


@pytest.mark.parametrize("frames", [0, 1, 1000, 32_767, 32_769])
def test_a_clip_of_any_length_comes_back_whole_and_in_time(stereo, frames):
    audio = stereo[:frames]
    np.testing.assert_allclose(fustft.process(audio, RATE, "flat"), audio, atol=1e-5, strict=True)


def test_a_stream_is_the_clip_delayed_whatever_its_blocks(stereo):
    engine = fustft.Engine(RATE, 2)
    engine.process(stereo[:5000])
    engine.reset()
    padded = np.pad(stereo, [(0, engine.latency_samples), (0, 0)])
    blocks = np.split(padded, list(itertools.accumulate([0, 1, 7, 480, 0, 512, 70_000])))
    output = np.concatenate([engine.process(block) for block in blocks])
    assert np.array_equal(output[engine.latency_samples :], fustft.process(stereo, RATE))


def test_voice_activity_follows_the_voice(mono):
    """The voice sings from 1 s to 2.6 s."""
    engine = fustft.Engine(RATE)
    activity = []
    for block in np.split(mono[: 2 * RATE], 40):
        engine.process(block)
        activity.append(engine.voice_activity)
    assert np.median(activity[10:19]) < 0.5 < np.median(activity[22:])
    flat = fustft.Engine(RATE, preset="flat")
    flat.process(mono)
    assert flat.voice_activity is None


def test_controls_are_set_and_read_by_id(mono):
    engine = fustft.Engine(RATE, preset="flat")
    engine.set("output.gain_db", "-20 dB")
    assert_same(engine.process(mono)[engine.latency_samples :], mono[: -engine.latency_samples] / 10)
    for id, control in fustft.controls().items():
        engine.set(id, control.default)
        assert engine.get(id) == control.default and type(engine.get(id)) is type(control.default)
    with pytest.raises(ValueError, match="level.enabled would change the latency"):
        engine.set("level.enabled", True)
    assert all(fustft.Engine(RATE, preset=name).latency_samples > 0 for name in fustft.presets())


SILENCE = np.zeros(1000)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: fustft.process(np.zeros((2, 1000)), RATE), ValueError, "1000 channels.*axis=-1"),
        (lambda: fustft.process(np.zeros((1000, 2)), RATE, axis=1), ValueError, "1000 channels.*axis=0"),
        (lambda: fustft.Engine(RATE, 2).process(np.zeros((2, 16))), ValueError, "engine has 2.*axis=-1"),
        (lambda: fustft.Engine(RATE, 2).process(SILENCE), ValueError, "1 channels, but the engine has 2"),
        (lambda: fustft.process(np.zeros((9, 0)), RATE), ValueError, "0 channels"),
        (lambda: fustft.process(np.zeros((2, 2, 2)), RATE), ValueError, r"\(frames, channels\)"),
        (lambda: fustft.process(SILENCE, RATE, axis=1), ValueError, "axis 1"),
        (lambda: fustft.process(SILENCE.astype(complex), RATE), TypeError, "complex128"),
        (lambda: fustft.process("in.wav", RATE), TypeError, "must be an array"),
        (lambda: fustft.process(SILENCE, 44.1), ValueError, "44.1 Hz"),
        (lambda: fustft.process(SILENCE, float("nan")), ValueError, "rate"),
        (lambda: fustft.process(SILENCE, "voice"), TypeError, "rate"),
        (lambda: fustft.Engine(RATE, -1), ValueError, "channels"),
        (lambda: fustft.Engine(RATE, preset="vioce"), ValueError, "no preset.*voice"),
        (lambda: fustft.Engine(RATE, preset="missing.toml"), FileNotFoundError, "missing.toml"),
        (lambda: fustft.Engine(RATE, settings={"denoise.reduction": 3}), ValueError, "mean .denoise.reduction_db"),
        (lambda: fustft.Engine(RATE, settings={"denoise.reduction_db": 99}), ValueError, "0 to 60 dB"),
        (lambda: fustft.Engine(RATE).get("gain"), ValueError, "unknown setting"),
    ],
)
def test_a_mistake_names_its_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_samples_that_are_not_numbers_do_not_spread(mono):
    audio = mono.astype(np.float64)
    audio[100:104] = np.nan, np.inf, -np.inf, 1e30
    assert np.isfinite(fustft.process(audio, RATE)).all()


@pytest.mark.parametrize(
    "job",
    [
        lambda: fustft.process(np.broadcast_to(np.float32(0.1), (150 * RATE,)), RATE),
        lambda: fustft.analyze(np.ones(20_000), RATE, type="stft", window_length=1021, hop=1),
    ],
)
def test_ctrl_c_stops_a_long_job(job):
    """The timer's thread runs only if the job lets go of the GIL. Work is counted in CPU time."""
    start_s = time.process_time()
    job()
    whole_s = time.process_time() - start_s
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(whole_s / 20, _thread.interrupt_main).start()
        job()
    assert time.process_time() - start_s < 1.6 * whole_s


def test_the_package_has_the_programs_version_and_types_and_needs_only_numpy():
    assert fustft.__version__ == importlib.metadata.version("fustft") == fustft_program("--version").split()[1].decode()
    assert [name[:5] for name in importlib.metadata.requires("fustft")] == ["numpy"]
    assert {"py.typed", "_native.pyi"} <= {path.name for path in importlib.metadata.files("fustft")}


def test_an_engine_gives_the_samples_of_real_time_and_names_what_info_names(mono):
    engine = fustft.Engine(RATE, preset="podcast")
    output = engine.process(np.r_[mono, np.zeros(engine.latency_samples, mono.dtype)])[engine.latency_samples :]
    assert_same(output, rendered(mono, RATE, "--preset", "podcast", "--real-time"))
    assert engine.stages == ["declip", "declick", "dehum", "depop", "denoise", "dereverb", "eq", "tame", "level"]
    assert "2 to 8 microphones" in fustft.Engine(RATE, settings={"debleed.enabled": True}).notices[0]


def test_a_pickled_engine_has_its_settings(mono):
    engine = fustft.Engine(RATE, settings={"denoise.reduction_db": 9})
    engine.set("output.gain_db", -3.3)
    engine.set("denoise.method", "classic")
    assert_same(pickle.loads(pickle.dumps(engine)).process(mono), engine.process(mono))


def test_what_would_spoil_a_result_unnoticed_gets_a_warning(mono):
    with pytest.warns(UserWarning, match="32768"):
        fustft.process(mono * 32768, RATE)
    with pytest.warns(UserWarning, match="clipped"):
        fustft.process((mono * 32767).astype(np.int16), RATE, "flat", {"output.gain_db": 40})
    with pytest.warns(UserWarning, match="no voice.*keep_music"):
        fustft.process(np.random.default_rng(1).normal(0, 0.1, 5 * 16_000), 16_000)


def test_check_measures_an_array_and_a_file_alike(tmp_path):
    hiss = np.random.default_rng(1).normal(0, 0.01, 16_000).astype(np.float32)
    soundfile.write(tmp_path / "hiss.wav", hiss, 16_000, "FLOAT")
    found = fustft.check(hiss, 16_000, standard="acx")
    for key, value in fustft.check(tmp_path / "hiss.wav", standard="acx").items():
        assert found[key] == (pytest.approx(value, abs=1e-3) if isinstance(value, float) else value)
    assert abs(found["noise_floor_dbfs"] + 40) < 0.5 and not all(rule["met"] for rule in found["rules"])
    with pytest.raises(ValueError, match="ebu-r128"):
        fustft.check(hiss, 16_000, standard="radio")
