"""The LADSPA plugin in ffmpeg and sox."""

import os

import pytest

from support import RATE, assert_same, rendered, run, through_files


def in_ffmpeg(label, controls, source, result):
    values = "".join(f"c{index}={value}|" for index, value in enumerate(controls))
    graph = f"ladspa=f={os.environ['FUSTFT_LIBRARY']}:p={label}:latency=1" + (f":c={values[:-1]}" if values else "")
    run("ffmpeg", "-nostdin", "-i", source, "-af", graph, "-c:a", "pcm_f32le", result)


def in_sox(label, controls, source, result):
    run("sox", source, result, "ladspa", "-l", os.environ["FUSTFT_LIBRARY"], label, *controls)


@pytest.mark.parametrize("host", [in_ffmpeg, in_sox])
@pytest.mark.parametrize(
    ("sound", "rate", "controls", "options"),
    [
        ("mono", RATE, [], []),
        ("stereo", 44_100, [], []),
        ("mono", 16_000, [12, 9, 1, 0], ["--preset", "voice", "--denoise", "12", "--dereverb", "9", "--dehum"]),
        ("stereo", RATE, [0, 0, 0, 1], ["--preset", "voice", "--set", "denoise.enabled=off", "--level"]),
    ],
)
def test_a_host_gets_the_samples_of_render(request, host, sound, rate, controls, options):
    audio = request.getfixturevalue(sound)
    output = through_files(audio, rate, lambda *paths: host(f"fustft_{sound}", controls, *paths))
    assert_same(output, rendered(audio, rate, *options))
