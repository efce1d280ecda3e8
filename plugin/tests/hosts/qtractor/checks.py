"""Works the CLAP in Qtractor. Usage, in an empty folder and on an empty screen: checks.py PLUGIN PROGRAM"""

import base64
import json
import os
import shutil
import struct
import sys
import zlib
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import numpy as np
from desktop import (
    MODE_BUTTONS,
    find_windows,
    mouse,
    poll,
    run,
    running,
    size_of,
    wait_for,
    window_named,
)
from pedalboard.io import AudioFile

HERE = Path(__file__).parent
PROJECT = Path("project.qtr")
RATE_HZ = 48_000
SILENCE_DB = -150
TONE_HZ = 5000
# A brick wall so close below the tone that each mode lets another share of it through.
WALL_HZ = 4980
WALL = {"eq.band1.enabled": {"bool": True}, "eq.band1.shape": {"i32": 6}, "eq.band1.frequency_hz": {"f32": WALL_HZ}}
# In Qtractor's main window.
PLUGIN_IN_TRACK_LIST = (182, 183)


def level_db(path):
    """The median of short stretches, which a dropout does not move."""
    with AudioFile(str(path)) as file:
        samples = file.read(file.frames)[0]
    stretches = samples[: len(samples) // 2400 * 2400].reshape(-1, 2400)
    return 10 * np.log10(np.median(np.mean(np.square(stretches), axis=1)) + 1e-20)


def make_project():
    """Returns the tone's level after `fustft render` in each mode."""
    with AudioFile("tone.wav", "w", RATE_HZ, 2, bit_depth=32) as file:
        tone = 0.5 * np.sin(2 * np.pi * TONE_HZ * np.arange(10 * RATE_HZ) / RATE_HZ)
        file.write(np.array([tone, tone], np.float32))
    text = json.dumps({"version": "0.3.0", "params": WALL, "fields": {}}).encode()
    state = struct.pack("<Q", len(text)) + text
    packed = base64.b64encode(struct.pack(">I", len(state)) + zlib.compress(state)).decode()
    plugin = shutil.copy(sys.argv[1], Path("FUSTFT.clap").resolve())
    PROJECT.write_text((HERE / "project.qtr").read_text().format(plugin=escape(str(plugin)), state=packed))

    levels_db = {}
    for mode in MODE_BUTTONS:
        run(sys.argv[2], "render", "tone.wav", f"{mode}.wav", "--mode", mode, "--eq", f"highcut:{WALL_HZ}")
        levels_db[mode] = level_db(f"{mode}.wav")
    assert np.diff(sorted(levels_db.values())).min() > 1, f"the modes cannot be told apart: {levels_db}"
    return levels_db


def saved_state():
    try:
        packed = ElementTree.parse(PROJECT).findtext(".//plugin/configs/config[@key='state']")
    except ElementTree.ParseError:  # Qtractor is writing it.
        return saved_state()
    return json.loads(zlib.decompress(base64.b64decode(packed)[4:])[8:])


@contextmanager
def qtractor():
    """Opens the project and the editor, and gives the main window."""
    with running("qtractor", str(PROJECT), LD_PRELOAD=os.path.abspath("no_sequencer.so")):
        main = window_named("project")
        run("xdotool", "windowmove", main, "1250", "100")

        def editor_has_opened():
            mouse(main, *PLUGIN_IN_TRACK_LIST, "click", "--repeat", "2", "--delay", "50", "1")
            return poll(lambda: find_windows("FUSTFT - Tone"), seconds=20)

        frame = wait_for("the editor", editor_has_opened)[-1]
        run("xdotool", "windowmove", frame, "20", "40")
        yield main, frame, window_named("^FUSTFT$")


def press(main, key):
    run("xdotool", "windowactivate", "--sync", main, "key", key, "sleep", "0.5")


def heard_db():
    run("jack_rec", "-f", "heard.wav", "-d", "1", "-b", "32", "Qtractor:Master/out_1")
    return level_db("heard.wav")


def set_transport(main, is_playing):
    """A window that is still opening can take the focus, and with it the key."""

    def has_followed():
        press(main, "space")
        return poll(lambda: (heard_db() > SILENCE_DB) == is_playing, seconds=15)

    wait_for("the transport follow the key", has_followed)


def main():
    os.environ.update(HOME=os.getcwd(), XDG_CONFIG_HOME=os.getcwd(), XDG_CACHE_HOME=os.getcwd(), LC_ALL="C.UTF-8")
    os.environ.update(JACK_DEFAULT_SERVER="fustft-qtractor", JACK_NO_START_SERVER="1", JACK_NO_AUDIO_RESERVATION="1")
    run("cc", "-shared", "-fPIC", "-o", "no_sequencer.so", HERE / "no_sequencer.c")
    levels_db = make_project()

    def hear(mode):
        wait_for(f"the level of {mode} mode", lambda: abs(heard_db() - levels_db[mode]) < 0.1)
        print(f"Qtractor plays {mode} mode: {level_db('heard.wav'):.2f} dB, and render {levels_db[mode]:.2f} dB")

    server = ["jackd", "-n", "fustft-qtractor", "--no-realtime", "-S", "-d", "dummy", "-r", str(RATE_HZ), "-p", "4096"]
    with running("openbox"), running(*server):
        run("jack_wait", "-w", "-t", "60")
        with qtractor() as (window, frame, editor):
            set_transport(window, is_playing=True)
            hear("studio")
            for mode in ["low-latency", "studio"]:
                mouse(editor, *MODE_BUTTONS[mode], "click", "1")
                hear(mode)
            set_transport(window, is_playing=False)
            mouse(editor, *MODE_BUTTONS["voice"], "click", "1")

            mouse(editor, 1115, 695, "mousedown", "1", "sleep", "0.5")
            mouse(editor, 1175, 735, "sleep", "0.5", "mouseup", "1")
            wait_for("the frame follow the editor", lambda: size_of(frame) == size_of(editor) == (1180, 740))

            def is_saved():
                press(window, "ctrl+s")
                return saved_state()["params"].get("transform.mode") == {"i32": 1}

            wait_for("the mode saved", is_saved)

        with qtractor() as (window, frame, editor):
            assert size_of(frame) == size_of(editor) == (1180, 740)
            set_transport(window, is_playing=True)
            hear("voice")


if __name__ == "__main__":
    main()
