"""Writes the example as 32-bit floats at 48 kHz: a synthetic host and a quiet guest, in a room with buzz and noise.

The voice is Piper's ljspeech, which was trained on the LJ Speech data set, in the public domain.
"""

import sys

import numpy as np
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from piper import PiperVoice, SynthesisConfig
from scipy import signal

Sound = NDArray[np.float64]

RATE_HZ = 48_000
VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
# src/bin/fustft/demo/clip.rs measures at these times.
SECONDS = 10.5
PHRASE_SECONDS = 1.6
# The start in seconds, the pitch as a factor, the RMS in dBFS and the words.
PHRASES = [
    (1.0, 1.0, -24, "Welcome back to our little show."),
    (3.3, 0.84, -37, "Thank you for having me here."),
    (5.6, 0.84, -37, "Sorry about all the noise."),
    (7.9, 1.0, -24, "Let us see what we can do."),
]
ECHO_DECAY_SECONDS = 0.5
BUZZ_HZ = 100
KEYSTROKES = 20

random = np.random.default_rng(1)
time_s = np.arange(round(SECONDS * RATE_HZ)) / RATE_HZ


def at_level(sound: Sound, rms_dbfs: float) -> Sound:
    return np.asarray(sound * 10 ** (rms_dbfs / 20) / np.sqrt(np.mean(sound**2)))


def speak(voice: PiperVoice, words: str, pitch: float) -> Sound:
    """Finds the pace at which the words, played at that pitch, just fill a phrase."""
    pace = 1.0
    for _ in range(4):
        (sentence,) = voice.synthesize(words, SynthesisConfig(length_scale=pace, noise_scale=0.4, noise_w_scale=0.0))
        first, *_, last = np.flatnonzero(np.abs(sentence.audio_float_array) > 0.02)
        pace *= PHRASE_SECONDS * pitch * sentence.sample_rate / (last - first)
    return np.asarray(signal.resample(sentence.audio_float_array[first:last], round(PHRASE_SECONDS * RATE_HZ)))


def talk() -> Sound:
    voice = PiperVoice.load(*(hf_hub_download("rhasspy/piper-voices", VOICE + end) for end in ("", ".json")))
    sound = np.zeros_like(time_s)
    for start_s, pitch, rms_dbfs, words in PHRASES:
        phrase = at_level(speak(voice, words, pitch), rms_dbfs)
        sound[round(start_s * RATE_HZ) :][: len(phrase)] = phrase
    return sound


def echo(sound: Sound) -> Sound:
    delay_s = time_s[time_s < ECHO_DECAY_SECONDS]
    room = random.normal(size=len(delay_s)) * 1e-3 ** (delay_s / ECHO_DECAY_SECONDS) * (delay_s > 0.015)
    return np.asarray(signal.fftconvolve(sound, 0.5 * room / np.linalg.norm(room))[: len(sound)])


def noise() -> Sound:
    hiss = random.normal(size=len(time_s))
    strokes = np.zeros_like(time_s)
    strokes[random.integers(len(time_s), size=KEYSTROKES)] = random.uniform(0.015, 0.03, KEYSTROKES)
    typing = hiss * signal.lfilter([1], [1, -0.995], strokes)
    buzz = np.sum([np.sin(2 * np.pi * k * BUZZ_HZ * time_s + k * k) / np.sqrt(k) for k in range(1, 41)], axis=0)
    rumble = signal.lfilter([1], [1, -0.98], hiss)
    return np.asarray(at_level(hiss, -57) + at_level(rumble, -58) + at_level(buzz, -50) + typing)


dry = talk()
sys.stdout.buffer.write((dry + echo(dry) + noise()).astype("<f4").tobytes())
