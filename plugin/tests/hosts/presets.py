"""Measures each built-in preset on a recording. Usage, in an empty folder: presets.py PROGRAM RECORDINGS NAME,..."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from pedalboard.io import AudioFile

RATE_HZ, SECONDS, FRAME = 48_000, 6, 4096
FREQUENCIES_HZ = np.fft.rfftfreq(FRAME, 1 / RATE_HZ)
failures = []


def recording(name, level_dbfs):
    with AudioFile(str(Path(sys.argv[2], f"{name}.flac"))).resampled_to(RATE_HZ) as file:
        audio = file.read(SECONDS * RATE_HZ)
    return audio * 10 ** (level_dbfs / 20) / np.sqrt(np.mean(audio**2))


def write(name, audio):
    with AudioFile(name, "w", RATE_HZ, len(audio), bit_depth=32) as file:
        file.write(audio.astype(np.float32))
    return name


def powers(audio, low_hz=0, high_hz=RATE_HZ):
    """By frame and frequency, summed over the channels."""
    frames = np.lib.stride_tricks.sliding_window_view(audio, FRAME, axis=1)[:, :: FRAME // 2]
    power = np.sum(np.abs(np.fft.rfft(frames * np.blackman(FRAME))) ** 2, axis=0)
    return power[:, (FREQUENCIES_HZ >= low_hz) & (FREQUENCIES_HZ < high_hz)]


def frames_with(share, audio, *band):
    """The loudest frames, or with a negative share the quietest, after the first second."""
    start = 2 * RATE_HZ // FRAME
    order = start + np.argsort(-np.sign(share) * powers(audio, *band)[start:].sum(axis=1))
    return order[: round(abs(share) * len(order))]


class Trial:
    def __init__(self, name, dry, *options):
        command = [sys.argv[1], "render", write("in.wav", dry), "out.wav", "--force", "-q", "--preset", name]
        subprocess.run([*command, *options], check=True)
        with AudioFile("out.wav") as file:
            self.name, self.dry, self.wet = name, dry, file.read(file.frames)

    def expect(self, what, limits_db, *band, frames=slice(None), part=lambda audio: audio):
        wet, dry = (powers(part(audio), *band)[frames].sum() for audio in (self.wet, self.dry))
        change_db = 10 * np.log10(wet / dry)
        print(f"{self.name}: {what} {change_db:+.1f} dB")
        if not limits_db[0] <= change_db <= limits_db[1]:
            failures.append(f"{self.name}: {what} is not within {limits_db}")


UNCHANGED, GONE = (-0.5, 0.5), (-np.inf, -15)
speech = recording("speech/m_vctk_p286", -23)
bright_speech = recording("speech/u_german_blaukreuz", -23)
song, drums = recording("music/mix_vibe_ace", -17), recording("music/drums_compus", -23)
piano = recording("music/piano_chopin", -23)


def voice(name):
    trial = Trial(name, speech + recording("noise/steady_rain", -38))
    trial.expect("pauses", (-30, -9), frames=frames_with(-0.1, speech))
    trial.expect("words", (-3, 1), frames=frames_with(0.3, speech))


def music(name, most_db=-2):
    trial = Trial(name, piano + np.random.default_rng(1).normal(0, 10 ** (-48 / 20), piano.shape))
    trial.expect("hiss above 5 kHz", (-15, most_db), 5000)
    trial.expect("piano below 2 kHz", UNCHANGED, 0, 2000)


def tape_hiss(name):
    music(name, most_db=-5)


def flat(name):
    Trial(name, song).expect("everything", (-0.001, 0.001))


def de_ess(name):
    trial = Trial(name, bright_speech)
    trial.expect("sibilants", (-10, -3), 5000, 11_000, frames=frames_with(0.05, bright_speech, 5000))
    trial.expect("below 3.5 kHz", UNCHANGED, 0, 3500)


def rumble(name):
    trial = Trial(name, speech + recording("noise/changing_traffic", -30))
    trial.expect("below 40 Hz", GONE, 0, 40)
    trial.expect("above 100 Hz", UNCHANGED, 100)


def boxy_room(name):
    ring = 1 + 3 / (1 + ((np.fft.rfftfreq(speech.shape[1], 1 / RATE_HZ) - 400) / 25) ** 2)
    trial = Trial(name, np.fft.irfft(np.fft.rfft(speech) * ring))
    trial.expect("a 12 dB ring at 400 Hz", (-7, -3), 370, 430)
    trial.expect("above 1.2 kHz", UNCHANGED, 1200)


def harsh_cymbals(name):
    trial = Trial(name, drums)
    trial.expect("3 to 12 kHz", (-8, -2), 3000, 12_000)
    trial.expect("below 2 kHz", UNCHANGED, 0, 2000)


def even_mix(name):
    trial = Trial(name, song)
    trial.expect("the loudest tenth", (-5, -1.5), frames=frames_with(0.1, song))
    trial.expect("the quietest tenth", (-1.5, 1), frames=frames_with(-0.1, song))


def duck_music(name):
    key = speech * (np.arange(speech.shape[1]) > 2 * RATE_HZ)
    trial = Trial(name, song, "--sidechain", write("key.wav", key))
    trial.expect("200 Hz to 4 kHz under words", (-12.1, -6), 200, 4000, frames=frames_with(0.3, key))
    trial.expect("before the voice", UNCHANGED, frames=slice(40))


def mono_bass(name):
    trial = Trial(name, song)
    trial.expect("side below 70 Hz", GONE, 0, 70, part=lambda audio: audio[:1] - audio[1:])
    trial.expect("side above 300 Hz", UNCHANGED, 300, part=lambda audio: audio[:1] - audio[1:])
    trial.expect("mid", UNCHANGED, part=lambda audio: audio[:1] + audio[1:])


def telephone(name):
    trial = Trial(name, speech)
    trial.expect("below 200 Hz", GONE, 0, 200)
    trial.expect("above 5 kHz", GONE, 5000)
    trial.expect("1 to 3 kHz", (1, 5), 1000, 3000)


def podcast(name):
    """The leveller moves everything, so the pauses are judged against the words."""
    trial = Trial(name, speech + recording("noise/steady_rain", -38))
    words = frames_with(0.3, speech)
    trial.wet = trial.wet * np.sqrt(powers(trial.dry)[words].sum() / powers(trial.wet)[words].sum())
    trial.expect("pauses against words", (-45, -9), frames=frames_with(-0.1, speech))


live_microphone, call, audiobook = voice, podcast, podcast

if __name__ == "__main__":
    for name in sys.argv[3].split(","):
        globals()[name.replace("-", "_")](name)
    assert not failures, failures
