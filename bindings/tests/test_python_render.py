"""`render`."""

import _thread
import json
import os
import threading

import numpy as np
import pytest
import soundfile

import fustft
from support import RATE, fustft_program


@pytest.fixture
def take(tmp_path, monkeypatch, stereo):
    monkeypatch.chdir(tmp_path)
    soundfile.write("täke 1.flac", stereo, RATE)
    return tmp_path / "täke 1.flac"


def test_the_file_and_the_report_are_the_programs(take):
    seen = []
    keywords = {"loudness_lufs": -16, "rate": 44_100, "mono": True, "format": "f32"}
    report = fustft.render(
        take, "a.wav", "podcast", progress=lambda it: seen.append((it, threading.get_ident())), **keywords
    )
    options = "--preset=podcast --loudness=-16 --rate=44100 --mono --format=f32 --report=b.json"
    fustft_program("render", take, "b.wav", *options.split())

    assert np.array_equal(soundfile.read("a.wav")[0], soundfile.read("b.wav")[0])
    expected = json.loads(take.with_name("b.json").read_text())
    # That is the version of the file's format.
    del expected["version"]
    assert {key for key in expected if report[key] != expected[key]} <= {"output", "elapsed_s", "times_real_time"}
    assert seen[-1][0].fraction == pytest.approx(1, abs=0.01)
    assert {thread for _, thread in seen} == {threading.get_ident()}


def test_a_failure_names_its_cause_and_replaces_nothing(take):
    take.with_name("old.wav").write_text("not audio")
    for arguments, keywords, error, words in [
        (("missing.wav", "new.wav"), {}, FileNotFoundError, "missing.wav"),
        (("old.wav", "new.wav"), {}, OSError, "old.wav"),
        ((take, "old.wav"), {}, FileExistsError, "overwrite=True"),
        ((take, "new.wav"), {"loudness_lufs": 16}, ValueError, "loudness"),
        ((take, "new.wav"), {"format": "s12"}, ValueError, "s16"),
        ((take, "new.wav"), {"track": 0}, ValueError, "track"),
    ]:
        with pytest.raises(error, match=words):
            fustft.render(*arguments, **keywords)
    assert take.with_name("old.wav").read_text() == "not audio" and len(os.listdir()) == 2
    assert fustft.render(take, "old.wav", overwrite=True)["frames"] == soundfile.info("old.wav").frames


@pytest.mark.parametrize(
    ("stop", "error"), [(_thread.interrupt_main, KeyboardInterrupt), (lambda: 1 / 0, ZeroDivisionError)]
)
def test_ctrl_c_or_an_exception_cancels_and_leaves_no_file(tmp_path, noisy, stop, error):
    soundfile.write(tmp_path / "long.wav", np.tile(noisy, 100), RATE)
    with pytest.raises(error):
        fustft.render(tmp_path / "long.wav", tmp_path / "out.wav", progress=lambda _: stop())
    assert os.listdir(tmp_path) == ["long.wav"]
