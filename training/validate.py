"""Scores weights on the speakers and noises that training leaves out. Use it to choose between runs."""

import argparse
import functools
from collections.abc import Iterator
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import scipy.fft
import soxr
from jax import Array
from pesq import pesq
from pystoi import stoi

import corpus
import features
import network
import weights_file
from corpus import RATE, Corpus, Samples, active_rms
from frames import SHAPES, Shape
from scenes import EVERYDAY_KINDS, SceneMaker, noise_shelf, stretch

LENGTH = 5 * RATE
LEAD_IN = RATE // 2


def mixtures(held_out: Corpus, count: int) -> Iterator[tuple[Samples, Samples]]:
    """Clean and noisy speech, at 5 and 15 dB in turn. A fifth of the noise is babble."""
    random = np.random.default_rng(1)
    babble = SceneMaker(held_out, random, synthesised=8).babble
    speakers = [clip for clip in held_out.speech if clip.seconds > 4 and clip.kind != "speechocean"] or held_out.speech
    noises = noise_shelf([clip for clip in held_out.noise if clip.kind in EVERYDAY_KINDS] or held_out.noise)
    for i in range(count):
        speech = stretch(speakers[i * 7 % len(speakers)], LENGTH - LEAD_IN, random)
        clean = np.r_[np.zeros(LEAD_IN, "f4"), speech / active_rms(speech)]
        noise = stretch(babble[i // 5 % len(babble)] if i % 5 == 0 else noises.draw(random), LENGTH, random)
        yield clean, clean + noise * np.float32(10 ** (-(5, 15)[i % 2] / 20) / noise.std())


@functools.partial(jax.jit, static_argnums=1)
def frame_gains(net: network.Weights, shape: Shape, padded: Array) -> tuple[Array, Array]:
    """The frames of a clip that starts with a window of silence, and their gains. The first step's have none yet."""
    noisy = features.spectra(shape, padded[None])
    steps = len(noisy) // shape.frames_per_step - 1
    rows, band_power, _ = features.measure(shape, noisy[: 1 + steps * shape.frames_per_step], features.new_trackers(1))
    logit, slope, _ = network.run(net, shape, rows, network.new_memory(1))
    served = noisy[shape.frames_per_step :][: steps * shape.frames_per_step].reshape(steps, -1, 1, shape.bins)
    gains = network.gains(shape, logit, slope, band_power, features.power_of(served))
    return served.reshape(-1, shape.bins), gains.reshape(-1, shape.bins)


def _synthesis_window(shape: Shape) -> Samples:
    """The smallest window that undoes the analysis by overlap-add alone. It stands in for the engine's matched one."""
    columns = (shape.window / np.linalg.norm(shape.window)).reshape(8, shape.hop).T
    zeros = np.zeros((shape.hop, 4))
    rows = np.stack([columns, np.c_[columns[:, 4:], zeros], np.c_[zeros, columns[:, :4]]], axis=1)
    return np.asarray(np.linalg.pinv(rows)[:, :, 0].T.ravel(), "f4")


def denoise(net: network.Weights, shape: Shape, noisy: Samples, reduction_db: float) -> Samples:
    length = shape.window_length
    padded = np.pad(noisy, (length, 2 * length + -len(noisy) % shape.hop))
    bins, gains = map(np.asarray, frame_gains(net, shape, jnp.asarray(padded)))
    floor = 10 ** (-reduction_db / 20)
    spectrum = np.zeros((len(bins), length // 2 + 1), "c8")
    spectrum[:, 1::2] = 2 * bins * (floor + (1 - floor) * gains)
    blocks = (scipy.fft.irfft(spectrum) * _synthesis_window(shape)).reshape(len(bins), 8, shape.hop)
    output = np.zeros((shape.frames_per_step + len(bins) + 8, shape.hop), "f4")
    for k in range(8):
        output[shape.frames_per_step + k :][: len(bins)] += blocks[:, k]
    return output.ravel()[length : length + len(noisy)]


def scores(clean: Samples, output: Samples) -> tuple[float, float]:
    reference, judged = (soxr.resample(samples, RATE, 16_000) for samples in (clean, output))
    return pesq(16_000, reference, judged, "wb"), stoi(reference, judged, 16_000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("weights", type=Path, nargs="+")
    parser.add_argument("--work", type=Path, default=Path("target/training"))
    parser.add_argument("--clips", type=int, default=40)
    parser.add_argument("--reduction-db", type=float, nargs="+", default=[30])
    parser.add_argument("--modes", nargs="+", default=[shape.name for shape in SHAPES])
    args = parser.parse_args()
    held_out = corpus.load(args.corpus, args.work / "corpus.pickle").part(for_validation=True)
    pairs = list(mixtures(held_out, args.clips))
    for path in args.weights:
        net = weights_file.read(path)
        for shape in (shape for shape in SHAPES if shape.name in args.modes):
            for reduction_db in args.reduction_db:
                figures = np.array([scores(clean, denoise(net, shape, noisy, reduction_db)) for clean, noisy in pairs])
                quality, intelligibility = figures.mean(axis=0)
                untouched = np.mean(
                    [scores(clean, denoise(net, shape, clean, reduction_db))[0] for clean, _ in pairs[:6]]
                )
                print(
                    f"{path.name} {shape.name} {reduction_db:g} dB: PESQ {quality:.3f}, STOI {intelligibility:.4f}, "
                    f"clean PESQ {untouched:.2f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
