"""Checks of the VST3 in pedalboard. Usage: pedalboard_checks.py BUNDLE CHECK"""

import gc
import re
import struct
import sys
from pathlib import Path

import numpy as np
import pedalboard
from pedalboard.io import AudioFile

RATE_HZ = 48_000
MAIN, WITH_SIDECHAIN = "FUSTFT", "FUSTFT Sidechain"
random = np.random.default_rng(1)


def load(name=MAIN):
    return pedalboard.load_plugin(sys.argv[1], plugin_name=name)


def noise(channels, length=24_000, peak=0.9):
    return random.uniform(-peak, peak, (channels, length)).astype(np.float32)


def rms_db(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=np.float64)))


def assert_close(actual, expected, limit_db, case):
    assert actual.shape == expected.shape, case
    difference_db = 20 * np.log10(np.abs(actual - expected).max() / np.abs(expected).max() + 1e-30)
    print(f"{case}: {difference_db:.1f} dB")
    assert difference_db < limit_db, case


def load_project(plugin, project):
    """Puts the plugin's own state inside the XML in which JUCE, and so pedalboard, keeps it."""
    letters = ".ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+"
    bits = int.from_bytes(project, "little")
    digits = "".join(letters[bits >> shift & 63] for shift in range(0, 8 * len(project), 6))
    component = f"<IComponent>{len(project)}.{digits}<".encode()
    xml = re.sub(rb"<IComponent>[^<]*<", component, plugin.raw_state[8:].rstrip(b"\0"))
    plugin.raw_state = b"VC2!" + struct.pack("<I", len(xml)) + xml + b"\0"


def the_defaults_null_in_mono_and_stereo_at_every_rate():
    for name, layouts in [(MAIN, [1, 2]), (WITH_SIDECHAIN, [2])]:
        plugin = load(name)
        for channels in layouts:
            for rate_hz in [44_100, 48_000, 88_200, 96_000, 176_400, 192_000]:
                audio = noise(channels, rate_hz // 4)
                output = plugin(audio, rate_hz, buffer_size=1000)
                assert_close(output, audio, -110, f"VST3 null, {name}, {channels} at {rate_hz} Hz")


def a_new_latency_reaches_the_host_while_playing_and_before_a_render():
    plugin, audio, latencies = load(), noise(2), []
    for mode in ["Voice", "Low latency", "Studio"]:
        plugin.mode = mode
        assert_close(plugin(audio, RATE_HZ), audio, -110, f"VST3 null just after choosing {mode}")
        latencies.append(plugin.reported_latency_samples)
    assert latencies[1] < latencies[0] < latencies[2]

    plugin(audio, RATE_HZ, reset=False)
    plugin.mode = "Voice"
    output = plugin(audio, RATE_HZ, reset=False)
    assert plugin.reported_latency_samples == latencies[0]
    assert np.abs(output).max() < 0.91
    assert_close(output[:, -8000:], audio[:, -8000 - latencies[0] : -latencies[0]], -110, "VST3 swap")
    assert not plugin.parameters["mode"].is_automatable
    assert plugin.parameters["denoise_reduction"].is_automatable


def a_learned_profile_comes_back_with_the_project():
    original = load()
    original.mode, original.denoise_on, original.denoise_learn = "Voice", True, True
    original.parameters["denoise_link"].raw_value = 0
    original(noise(2, 48_000, 0.1) * np.float32([[1], [0.03]]), RATE_HZ, reset=False)
    original.denoise_learn = False
    audio = noise(2, 48_000, 0.1)
    expected = original(audio, RATE_HZ)
    assert rms_db(expected[0]) < rms_db(audio) - 10 and rms_db(expected[1]) > rms_db(audio) - 1

    reopened = load()
    reopened(audio, RATE_HZ)
    reopened.raw_state = original.raw_state
    assert_close(reopened(audio, RATE_HZ), expected, -100, "VST3 reopened")
    for damaged in [b"{", b"\xff" * 100, b'{"params": 3}']:
        load_project(reopened, damaged)
        assert_close(reopened(audio, RATE_HZ), expected, -100, "VST3 after damaged state")


def both_classes_run_side_by_side_and_close_in_either_order():
    audio = noise(2)
    for closes_first in [0, 1]:
        plugins = [load(MAIN), load(WITH_SIDECHAIN)]
        # An unconnected sidechain is silent, so there is nothing to duck for.
        plugins[1].compressor_on = plugins[1].compressor_sidechain = True
        for plugin in plugins:
            plugin(audio, RATE_HZ)
        del plugin, plugins[closes_first]
        gc.collect()
        assert_close(plugins.pop()(audio, RATE_HZ), audio, -110, "VST3 survivor")


def a_storm_of_random_changes_stays_finite():
    for name, channels in [(MAIN, 1), (WITH_SIDECHAIN, 2)]:
        plugin = load(name)
        parameters = list(plugin.parameters.items())
        for _ in range(100):
            for index in random.integers(len(parameters), size=20):
                key, parameter = parameters[index]
                value = random.choice([0, 1, random.random(), random.random()])
                # Short windows, so that sound gets through before the next change.
                parameter.raw_value = value**3 / 16 if key in ["window_length", "look_ahead"] else value
            audio = noise(channels, int(random.integers(3, 6000)), 0.3)
            output = plugin(audio, RATE_HZ, buffer_size=512, reset=False)
            assert np.isfinite(output).all()


def with_effects_on_it_equals_render():
    def read(name):
        with AudioFile(name) as file:
            return file.read(file.frames)

    for name in [MAIN, WITH_SIDECHAIN]:
        plugin = load(name)
        load_project(plugin, Path("project.json").read_bytes())
        assert_close(plugin(read("in.wav"), RATE_HZ), read("out.wav"), -100, f"VST3 render, {name}")


if __name__ == "__main__":
    globals()[sys.argv[2]]()
