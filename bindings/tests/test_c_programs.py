"""The C interface, from C."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support import C_FOLDER, RATE, assert_same, rendered, run


def compile_program(source, folder, compiler=("cc", "-std=c99")):
    libraries, program = Path(os.environ["FUSTFT_LIBRARY"]).parent, folder / "program"
    flags = ["-Wall", "-Wextra", "-Werror", "-pedantic", f"-I{C_FOLDER}", f"-L{libraries}", f"-Wl,-rpath,{libraries}"]
    run(*compiler, *flags, source, "-lfustft_c", "-o", program)
    return program


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return compile_program(C_FOLDER / "example.c", tmp_path_factory.mktemp("example"))


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        (["voice"], []),
        (["podcast"], ["--preset", "podcast"]),
        (["voice", "dereverb.reduction_db=12", "level.enabled = on"], ["--dereverb", "12", "--level"]),
        (["[gate]\nthreshold_db = -40"], ["--gate", "-40"]),
    ],
)
def test_the_example_gives_the_samples_of_render(example, mono, arguments, options):
    output = np.frombuffer(run(example, *arguments, input=mono.tobytes()), np.float32)
    assert_same(output, rendered(mono, RATE, "--real-time", *options))


def test_the_example_says_what_is_wrong(example):
    done = subprocess.run([example, "voice", "denoise.reduction=3"], capture_output=True, text=True)
    assert done.returncode == 1 and 'did you mean "denoise.reduction_db"' in done.stderr


@pytest.mark.parametrize("compiler", [("cc", "-std=c99"), ("c++", "-x", "c++")])
def test_controls_and_errors(tmp_path, compiler):
    run(compile_program(Path(__file__).with_name("controls_and_errors.c"), tmp_path, compiler))


def test_the_examples_own_commands_work(tmp_path, mono):
    folder = shutil.copytree(C_FOLDER, tmp_path / "bindings/c")
    (tmp_path / "target").mkdir()
    (tmp_path / "target/release").symlink_to(Path(os.environ["FUSTFT_LIBRARY"]).parent)
    soundfile.write(folder / "in.wav", mono, RATE)
    for command in re.findall(r"^ \* {5}(.*)", (folder / "example.c").read_text(), re.MULTILINE):
        subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=folder, check=True)
    assert soundfile.info(folder / "out.wav").frames == len(mono)
