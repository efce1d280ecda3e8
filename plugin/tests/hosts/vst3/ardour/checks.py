"""Checks of the VST3 in Ardour 7. Usage, in an empty folder: checks.py BUNDLE CHECK PROGRAM"""

import base64
import json
import os
import shutil
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from desktop import MODE_BUTTONS, mouse, run, running, size_of, wait_for, window_named
from pedalboard.io import AudioFile

HERE = Path(__file__).parent
HOME = Path("home").resolve()
SESSION = Path("s/s.ardour")
ARDOUR_FOLDER = "/usr/lib/ardour7"
RATE_HZ = 48_000
TICKS_PER_SECOND = 282_240_000
TRACKS = {"mono": 1, "stereo": 2}
# About one run in five of ardour7-export dies of a damaged heap on a busy machine, with no plugin too.
EXPORT_REPEATS = 6
CONFIG = """<Ardour>
  <Config><Option name="hide-dummy-backend" value="0"/><Option name="discover-plugins-on-start" value="0"/></Config>
  <Extra><AudioMIDISetup><EngineStates>
    <State backend="None (Dummy)" driver="Normal Speed" device="Silence" input-device="" output-device=""
      sample-rate="48000" buffer-size="1024" n-periods="0" input-latency="0" output-latency="0" input-channels="0"
      output-channels="0" lm-input="" lm-output="" active="1" use-buffered-io="0" midi-option="1 in, 1 out, Silence" lru="1">
      <MIDIDevices/>
    </State>
  </EngineStates></AudioMIDISetup></Extra>
</Ardour>"""


def read(path):
    with AudioFile(str(path)) as file:
        return file.read(file.frames)


def level_db(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=np.float64)))


def difference_db(actual, expected):
    return 20 * np.log10(np.abs(actual - expected).max() / np.abs(expected).max() + 1e-30)


def install():
    """Gives Ardour a home of its own, with the plugin, the probe and no first-run questions."""
    settings = HOME / ".config/ardour7"
    os.environ.update(HOME=str(HOME), PWD=os.getcwd(), LC_ALL="C.UTF-8")
    os.environ.update(XDG_CONFIG_HOME=str(settings.parent), XDG_CACHE_HOME=str(HOME / ".cache"))
    (settings / "scripts").mkdir(parents=True)
    (settings / ".a7").touch()
    shutil.copy(HERE / "probe.lua", settings / "scripts")
    bundle = shutil.copytree(sys.argv[1], HOME / ".vst3/FUSTFT.vst3")
    # Ardour takes a scan for stale unless it is newer than the plugin, in whole seconds.
    for path in bundle.rglob("*"):
        os.utime(path, (time.time() - 60,) * 2)
    run(f"{ARDOUR_FOLDER}/ardour-vst3-scanner", "-f", bundle, LD_LIBRARY_PATH=ARDOUR_FOLDER)


def hiss_with_notes(channels, seconds, seed):
    """Hiss alone for two seconds, and then with notes over it."""
    time_s = np.arange(seconds * RATE_HZ) / RATE_HZ
    swell = np.maximum(0, np.sin(2 * np.pi * time_s)) ** 2 * (time_s > 2)
    notes = 0.1 * swell * sum(np.sin(2 * np.pi * 220 * k * time_s) / k for k in range(1, 8))
    hiss = np.random.default_rng(seed).normal(0, 0.01, (channels, len(time_s)))
    return (hiss + notes).astype(np.float32)


def add_regions(root, seconds):
    """Writes a file for each track, and puts it there. Without a display, Ardour cannot import."""
    ids, length = map(str, range(10_000, 20_000)), f"a{seconds * TICKS_PER_SECOND}"
    for name, channels in TRACKS.items():
        path = os.path.abspath(f"{name}.wav")
        with AudioFile(path, "w", RATE_HZ, channels, bit_depth=32) as file:
            file.write(hiss_with_notes(channels, seconds, seed=channels))
        region = {"name": name, "id": next(ids), "type": "audio", "channels": str(channels), "start": "a0"}
        region |= {"length": f"{length}@a0", "fade-in-active": "0", "fade-out-active": "0"}
        for channel in map(str, range(channels)):
            source = {"name": path, "origin": path, "type": "audio", "flags": "", "id": next(ids), "channel": channel}
            ElementTree.SubElement(root.find("Sources"), "Source", source)
            region[f"source-{channel}"] = region[f"master-source-{channel}"] = source["id"]
        ElementTree.SubElement(root.find(f"Playlists/Playlist[@name='{name}']"), "Region", region)
    span = {"id": next(ids), "name": "session", "start": "a0", "end": length, "flags": "IsSessionRange", "locked": "0"}
    ElementTree.SubElement(root.find("Locations"), "Location", span)
    root.set("id-counter", next(ids))


@contextmanager
def session_xml():
    tree = ElementTree.parse(SESSION)
    yield tree.getroot()
    tree.write(SESSION)


def make_session(seconds, *settings):
    install()
    run("ardour7-lua", HERE / "new.lua")
    with session_xml() as root:
        add_regions(root, seconds)
        for panner in root.iter("PannerShell"):
            panner.set("bypassed", "1")
    run("ardour7-lua", HERE / "add.lua", *settings)


def export(track):
    """Exports one track alone, and returns its channels."""
    with session_xml() as root:
        for name in TRACKS:
            is_muted = str(int(name != track))
            root.find(f"Routes/Route[@name='{name}']/MuteMaster").set("muted", is_muted)
            root.find(f"Routes/Route[@name='{name}']/Controllable[@name='mute']").set("value", is_muted)
    output = Path("export.wav").resolve()
    output.unlink(missing_ok=True)
    run("ardour7-export", "-b", "float", "-o", output, "s", "s", repeats_after_signal=EXPORT_REPEATS)
    return read(output)[: TRACKS[track]]


def exports():
    make_session(4, "Denoise on", "1")
    for track in TRACKS:
        dry, first, second = read(f"{track}.wav"), export(track), export(track)
        run(sys.argv[3], "render", f"{track}.wav", "render.wav", "--denoise", "20", "--force")
        spans = [slice(start, start + RATE_HZ // 2) for start in range(0, 2 * RATE_HZ, RATE_HZ // 2)]
        drops_db = [level_db(dry[:, span]) - level_db(first[:, span]) for span in spans]
        repeat_db, render_db = difference_db(second, first), difference_db(first, read("render.wav"))
        print(f"Ardour, {track}: noise down by {np.round(drops_db, 1)} dB in each half second")
        print(f"Ardour, {track}: {repeat_db:.1f} dB against the last export, {render_db:.1f} dB against render")
        assert min(drops_db) >= 14 and repeat_db < -80 and render_db < -80


def prepare_window():
    """Makes Ardour start its dummy sound device unasked, and open the editor on the stereo track."""
    (HOME / ".config/ardour7/config").write_text(CONFIG)
    with session_xml() as root:
        route = root.find("Routes/Route[@name='stereo']")
        name = "-".join(["P", route.get("id"), route.find("Processor[@type='vst3']").get("id")])
        extra = root.find("Extra") if root.find("Extra") is not None else ElementTree.SubElement(root, "Extra")
        window = {"name": name, "visible": "1", "x-off": "0", "y-off": "0", "custom-ui": "1"}
        ElementTree.SubElement(ElementTree.SubElement(extra, "UI"), "Window", window)


def save_until(comment):
    """Presses Ctrl+S in the editor until the probe's note says this, and returns the saved parameters."""

    def look():
        run("xdotool", "key", "ctrl+s", "sleep", "0.5")
        route = ElementTree.parse(SESSION).find("Routes/Route[@name='stereo']")
        return route.findtext("Comment") == comment and route.findtext("Processor[@type='vst3']//chunk")

    chunk = base64.b64decode(wait_for(comment, look))
    return json.JSONDecoder().raw_decode(chunk[chunk.index(b'{"version"') :].decode(errors="replace"))[0]["params"]


def mode_buttons():
    make_session(1)
    prepare_window()
    with running("openbox"), running("ardour", "-a", "-n", "s"):
        editor, frame = window_named("^FUSTFT$"), window_named("VST3")
        run("xdotool", "windowactivate", "--sync", frame)
        mouse(editor, 60, 24)
        save_until("6143 stopped")
        mouse(editor, *MODE_BUTTONS["voice"], "click", "1")
        assert save_until("1535 stopped")["transform.mode"] == {"i32": 1}
        run("xdotool", "key", "space")
        save_until("1535 rolling")
        mouse(editor, *MODE_BUTTONS["low-latency"], "click", "1")
        assert save_until("511 rolling")["transform.mode"] == {"i32": 0}

        width, height = size_of(frame)
        run("xdotool", "windowsize", frame, str(width + 100), str(height + 50))
        wait_for("the editor follow its frame", lambda: size_of(editor) == (1220, 750))
        mouse(editor, 1215, 745, "mousedown", "1", "sleep", "0.5")
        mouse(editor, 1155, 715, "sleep", "0.5", "mouseup", "1")
        wait_for("the frame follow the editor", lambda: size_of(frame) == (width + 40, height + 20))
        wait_for("the editor fill its frame", lambda: size_of(editor) == (1160, 720))
    assert "511" in run("ardour7-lua", HERE / "latency.lua").split()


if __name__ == "__main__":
    globals()[sys.argv[2]]()
