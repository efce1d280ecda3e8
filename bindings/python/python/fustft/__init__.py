"""Cleans a voice in real time, and computes the frequency-undersampled STFT.

>>> clean = fustft.process(audio, rate)                         # a clip
>>> engine = fustft.Engine(rate, channels=1)                    # a stream
>>> report = fustft.render("in.m4a", "out.wav")                 # a file
>>> faults = fustft.check("in.m4a")                             # what is wrong with it
>>> spectrogram = fustft.analyze(audio, rate, mode="voice")     # the transform

Audio is (frames,) or (frames, channels), as soundfile gives it. For channels first, pass ``axis=-1``.
"""

from ._engine import Engine
from ._native import VERSION as __version__
from ._recording import check, process
from ._render import Progress, render
from ._settings import Control, controls, presets
from ._transform import Spectrogram, Transform, analyze, synthesize

__all__ = [
    "Control",
    "Engine",
    "Progress",
    "Spectrogram",
    "Transform",
    "__version__",
    "analyze",
    "check",
    "controls",
    "presets",
    "process",
    "render",
    "synthesize",
]
