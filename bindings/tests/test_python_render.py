"""`render`."""

import _thread
import json
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import soundfile

import fustft
from support import RATE, fustft_program, run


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


def script(tmp_path, noisy, text):
    """The command for a Python whose `start(output)` returns in the middle of a render on a daemon thread."""
    soundfile.write(tmp_path / "in.wav", np.tile(noisy, 12), RATE)
    preamble = f"""
import multiprocessing, os, signal, sys, threading, time, fustft
os.chdir({str(tmp_path)!r})
def terminate(*_):
    os.kill(os.getpid(), signal.SIGTERM)
def start(output):
    is_running = threading.Event()
    options = dict(progress=lambda it: it.done_s > 0 and is_running.set())
    thread = threading.Thread(target=fustft.render, args=("in.wav", output), kwargs=options, daemon=True)
    thread.start()
    is_running.wait()
    assert not os.path.exists(output)
    return thread
"""
    return [sys.executable, "-c", preamble + text]


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("fustft.render('in.wav', 'out.wav', progress=terminate)", -signal.SIGTERM),
        ("thread = start('out.mp3'); terminate(); thread.join()", -signal.SIGTERM),
        ("thread = start('out.wav'); os.kill(os.getpid(), signal.SIGHUP); thread.join()", -signal.SIGHUP),
        ("start('out.mp3')", 0),
        ("signal.signal(signal.SIGTERM, lambda *_: sys.exit(7)); start('out.wav'); terminate(); time.sleep(9)", 7),
    ],
)
def test_a_signal_or_an_exit_leaves_no_file(tmp_path, noisy, text, status):
    done = subprocess.run(script(tmp_path, noisy, text), capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (status, b"")
    assert os.listdir(tmp_path) == ["in.wav"]


def test_forked_workers_neither_hold_up_a_render_nor_delete_it(tmp_path, noisy):
    text = """
thread = start("out.mp3")
context = multiprocessing.get_context("fork")
idle = context.Process(target=time.sleep, args=(100,), daemon=True)
busy = context.Process(target=fustft.render, args=("in.wav", "other.wav"), kwargs=dict(progress=terminate))
idle.start()
busy.start()
busy.join()
thread.join(90)
assert not thread.is_alive()
idle.terminate()
idle.join()
assert idle.exitcode == busy.exitcode == -signal.SIGTERM
"""
    run(*script(tmp_path, noisy, text))
    assert sorted(os.listdir(tmp_path)) == ["in.wav", "out.mp3"]
    assert soundfile.info(tmp_path / "out.mp3").frames == 12 * len(noisy)
