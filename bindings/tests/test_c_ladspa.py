"""The LADSPA plugin in ffmpeg and sox."""

import ctypes
import os

import pytest

from support import RATE, assert_same, rendered, run, through_files


def in_ffmpeg(label, controls, source, result):
    values = "".join(f"c{index}={value}|" for index, value in enumerate(controls))
    graph = f"ladspa=f={os.environ['FUSTFT_LIBRARY']}:p={label}:latency=1" + (f":c={values[:-1]}" if values else "")
    run("ffmpeg", "-nostdin", "-i", source, "-af", graph, "-c:a", "pcm_f32le", result)


def in_sox(label, controls, source, result):
    run("sox", "--buffer", 65536, source, result, "ladspa", "-l", os.environ["FUSTFT_LIBRARY"], label, *controls)


@pytest.mark.parametrize("host", [in_ffmpeg, in_sox])
@pytest.mark.parametrize(
    ("sound", "rate", "controls", "options"),
    [
        ("mono", RATE, [], []),
        ("stereo", 44_100, [], []),
        ("stereo", 192_000, [], []),
        ("mono", 16_000, [12, 9, 1, 0], ["--preset", "voice", "--denoise", "12", "--dereverb", "9", "--dehum"]),
        ("stereo", RATE, [0, 0, 0, 1], ["--preset", "voice", "--set", "denoise.enabled=off", "--level"]),
    ],
)
def test_a_host_gets_the_samples_of_render(request, host, sound, rate, controls, options):
    audio = request.getfixturevalue(sound)
    output = through_files(audio, rate, lambda *paths: host(f"fustft_{sound}", controls, *paths))
    assert_same(output, rendered(audio, rate, "--real-time", *options))


def test_the_latency_is_known_straight_after_activation():
    library = ctypes.CDLL(os.environ["FUSTFT_LIBRARY"])
    library.ladspa_descriptor.restype = ctypes.POINTER(ctypes.c_size_t)
    # Every field of LADSPA_Descriptor takes one word.
    descriptor, word, latency = library.ladspa_descriptor(0), ctypes.c_void_p, ctypes.c_float()
    handle = ctypes.CFUNCTYPE(word, word, ctypes.c_ulong)(descriptor[11])(descriptor, RATE)
    ctypes.CFUNCTYPE(None, word, ctypes.c_ulong, word)(descriptor[12])(handle, 2, ctypes.byref(latency))
    ctypes.CFUNCTYPE(None, word)(descriptor[13])(handle)
    assert latency.value > 0.032 * RATE
    ctypes.CFUNCTYPE(None, word)(descriptor[18])(handle)
