"""Runs programs and works their windows, for the checks in DAWs."""

import os
import re
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

# In the editor at its usual size.
MODE_BUTTONS = {"low-latency": (708, 24), "voice": (770, 24), "studio": (832, 24)}


def run(*command, repeats_after_signal=0, **variables):
    for repeat in range(1, repeats_after_signal + 2):
        result = subprocess.run(command, check=False, capture_output=True, text=True, env=os.environ | variables)
        if result.returncode >= 0 or repeat > repeats_after_signal:
            break
        print(f"{command[0]} ended by signal {-result.returncode}: repeat {repeat} of {repeats_after_signal}")
    assert result.returncode == 0, f"{command}: {result.returncode}\n{result.stdout}\n{result.stderr}"
    return result.stdout


@contextmanager
def running(*command, **variables):
    with open(f"{command[0]}.log", "w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | variables)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(2)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def poll(look, seconds):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if found := look():
            return found
        time.sleep(0.1)
    return None


def wait_for(what, look):
    if found := poll(look, seconds=120):
        return found
    logs = "\n".join(log.read_text()[-1000:] for log in Path().glob("*.log"))
    raise AssertionError(f"never saw {what}\n{logs}")


def find_windows(title):
    command = ["xdotool", "search", "--onlyvisible", "--name", title]
    return subprocess.run(command, check=False, capture_output=True, text=True).stdout.split()


def window_named(title):
    return wait_for(title, lambda: find_windows(title))[-1]


def mouse(window, x, y, *then):
    run("xdotool", "mousemove", "--window", window, str(x), str(y), "sleep", "0.5", *then)


def size_of(window):
    return tuple(map(int, re.findall(r"(\d+)x(\d+)", run("xdotool", "getwindowgeometry", window))[0]))
