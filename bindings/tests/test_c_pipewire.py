"""The shipped filter-chain file, on a private PipeWire with no hardware."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support import C_FOLDER, RATE

CONFIGURATION = {
    # Long blocks, for a busy machine.
    "pipewire/pipewire.conf.d/test.conf": "context.properties = { default.clock.min-quantum = 2048 vm.overrides = {} }",
    # WirePlumber 0.4 reads the first two, and 0.5 the third.
    "wireplumber/main.lua.d/90-enable-all.lua": "load_module('metadata') default_access.enable() "
    "device_defaults.enable()",
    "wireplumber/bluetooth.lua.d/90-enable-all.lua": "",
    "wireplumber/wireplumber.conf.d/test.conf": "wireplumber.profiles = { main = { hardware.audio = disabled "
    "hardware.bluetooth = disabled hardware.video-capture = disabled } }",
}


class Desktop:
    def __init__(self, home):
        self.home, self.processes = home, []
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "XDG_RUNTIME_DIR": str(home),
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={home}/bus",
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={home}/bus",
            "LADSPA_PATH": str(Path(os.environ["FUSTFT_LIBRARY"]).parent),
        }

    def configure(self, name, text):
        path = self.home / ".config" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def start(self, *command):
        self.processes.append(subprocess.Popen(command, env=self.environment, cwd=self.home))
        return self.processes[-1]

    def wait_for(self, what, is_there):
        deadline = time.monotonic() + 120
        while not is_there():
            assert time.monotonic() < deadline, f"{what} did not come"
            time.sleep(0.1)

    def wait_for_port(self, name):
        def ports():
            return subprocess.run(["pw-link", "--output"], env=self.environment, capture_output=True).stdout

        self.wait_for(name, lambda: f"{name}:".encode() in ports())


@pytest.fixture
def desktop():
    # A socket's path must be short, which pytest's folders are not.
    desktop = Desktop(Path(tempfile.mkdtemp()))
    try:
        for name, text in CONFIGURATION.items():
            desktop.configure(name, text)
        desktop.start("dbus-daemon", "--session", f"--address=unix:path={desktop.home}/bus")
        desktop.wait_for("the bus", (desktop.home / "bus").exists)
        desktop.start("pipewire")
        desktop.wait_for("PipeWire", (desktop.home / "pipewire-0").exists)
        desktop.start("wireplumber")
        yield desktop
    finally:
        for process in reversed(desktop.processes):
            process.kill()
            process.wait()
        shutil.rmtree(desktop.home)


def floor_and_voice_db(samples):
    """Stretches of digital silence do not count: they come before the start, and from dropouts."""
    stretches = samples[: len(samples) // 2400 * 2400].reshape(-1, 2400)
    powers = np.mean(stretches.astype(float) ** 2, axis=1)
    powers = powers[powers > 1e-11]
    assert len(powers) > 100
    return 10 * np.log10(np.percentile(powers, [20, 90]))


def test_a_noisy_microphone_comes_out_clean(desktop, noisy):
    # Debian has filter-chain.conf in a package that would replace a developer's PulseAudio. A client's serves too.
    desktop.configure("pipewire/filter-chain.conf", Path("/usr/share/pipewire/client.conf").read_text())
    shipped = (C_FOLDER / "fustft-microphone.conf").read_text()
    desktop.configure("pipewire/filter-chain.conf.d/fustft-microphone.conf", shipped)
    soundfile.write(desktop.home / "noisy.wav", noisy, RATE, "FLOAT")

    properties = "{ media.class = Audio/Source node.name = microphone priority.session = 2000 }"
    microphone = desktop.start("pw-play", "--target", "0", "--properties", properties, "noisy.wav")
    desktop.wait_for_port("microphone")
    desktop.start("pipewire", "-c", "filter-chain.conf")
    desktop.wait_for_port("fustft_filter")
    # The microphone plays only while something listens.
    recorder = desktop.start("pw-record", "--target", "fustft_filter", "--channels", "1", "--format", "f32", "out.wav")
    microphone.wait(120)
    recorder.terminate()
    recorder.wait(60)

    recorded = soundfile.read(desktop.home / "out.wav")[0]
    floor_change, voice_change = floor_and_voice_db(recorded) - floor_and_voice_db(noisy)
    assert floor_change < -15 and abs(voice_change) < 3, (floor_change, voice_change)
