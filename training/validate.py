"""Scores weights on the speakers and noises that training leaves out. Use it to choose between runs."""

import argparse
import functools
import itertools
from collections.abc import Iterator
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import soxr
from jax import Array
from pesq import pesq
from pystoi import stoi
from scipy.signal import fftconvolve

import corpus
import features
import network
import transform
import weights_file
from corpus import RATE, Clip, Corpus, Samples, active_rms
from frames import SHAPES, Shape
from scenes import EVERYDAY_KINDS, SceneMaker, early_part, from_direct_sound, made_music, noise_shelf, stretch

LENGTH = 5 * RATE
LEAD_IN = RATE // 2
REDUCTION_DB, DEREVERB_DB = 30, 15


def mixtures(held_out: Corpus, count: int) -> Iterator[tuple[Samples, Samples]]:
    """Clean and noisy speech, at 5 and 15 dB in turn. A fifth of the noise is babble."""
    random = np.random.default_rng(1)
    babble = SceneMaker(held_out, np.random.default_rng(1), share=0.04).babble
    speakers = [clip for clip in held_out.speech if clip.seconds > 4 and clip.kind != "speechocean"] or held_out.speech
    noises = noise_shelf([clip for clip in held_out.noise if clip.kind in EVERYDAY_KINDS] or held_out.noise)
    for i in range(count):
        speech = stretch(speakers[i * 7 % len(speakers)], LENGTH - LEAD_IN, random)
        clean = np.r_[np.zeros(LEAD_IN, "f4"), speech / active_rms(speech)]
        noise = stretch(babble[i // 5 % len(babble)] if i % 5 == 0 else noises.draw(random), LENGTH, random)
        yield clean, clean + noise * np.float32(10 ** (-(5, 15)[i % 2] / 20) / noise.std())


def in_rooms(held_out: Corpus, pairs: list[tuple[Samples, Samples]]) -> Iterator[tuple[Samples, Samples]]:
    """Speech without its late echo, and in the room with noise at 25 dB."""
    for room, (clean, noisy) in zip(itertools.cycle(map(from_direct_sound, held_out.rooms)), pairs, strict=False):
        early, wet = (fftconvolve(clean, response)[:LENGTH] for response in (early_part(room), room))
        level, noise = active_rms(wet), noisy - clean
        yield early / level, wet / level + noise * 10 ** (-25 / 20) / noise.std()


@functools.partial(jax.jit, static_argnums=1)
def frame_gains(
    net: network.Weights, shape: Shape, padded: Array, reduction_db: float, dereverb_db: float
) -> tuple[Array, Array]:
    """The frames of a clip that starts with a window of silence, and their gains, after the first step."""
    noisy = transform.spectra(shape, padded[None])
    count = (noisy.shape[1] // shape.frames_per_step - 1) * shape.frames_per_step
    rows, band_power, _ = features.measure(shape, noisy[:, : 1 + count], features.new_trackers(1))
    curves, _, _ = network.run(net, shape, rows, network.new_memory(net, 1))
    served = noisy[:, shape.frames_per_step :][:, :count]
    power = transform.power_of(served).reshape(1, -1, shape.frames_per_step, shape.bins)
    voice, direct = network.shares(shape, curves, band_power, power)
    floor, echo_floor = 10 ** (-reduction_db / 20), 10 ** (-dereverb_db / 20)
    return served, (floor * (1 - voice) + voice * (echo_floor + (1 - echo_floor) * direct)).reshape(served.shape)


def denoise(net: network.Weights, shape: Shape, noisy: Samples, dereverb_db: float) -> Samples:
    padded = np.pad(noisy, (shape.step + 7 * shape.hop, 2 * shape.window_length + -len(noisy) % shape.hop))
    bins, gains = frame_gains(net, shape, jnp.asarray(padded), REDUCTION_DB, dereverb_db)
    return np.asarray(transform.filtered(shape, bins, gains)[0, : len(noisy)])


@functools.partial(jax.jit, static_argnums=1)
def _is_music(net: network.Weights, shape: Shape, samples: Array) -> Array:
    rows, _, _ = features.measure(shape, transform.spectra(shape, samples[None]), features.new_trackers(1))
    logits = network.run(net, shape, rows, network.new_memory(net, 1))[1]
    return jnp.clip(logits[len(logits) // 5 :, 0, 1], -3, 3).mean() > 0.5


def heard_as_music(net: network.Weights, shape: Shape, clips: list[Clip]) -> str:
    random, length = np.random.default_rng(2), LENGTH // shape.step * shape.step
    return f"{sum(bool(_is_music(net, shape, stretch(clip, length, random))) for clip in clips)} of {len(clips)}"


def scores(clean: Samples, output: Samples) -> tuple[float, float]:
    reference, judged = (soxr.resample(samples, RATE, 16_000) for samples in (clean, output))
    return pesq(16_000, reference, judged, "wb"), stoi(reference, judged, 16_000)


def pause_fall_db(clean: Samples, noisy: Samples, output: Samples) -> float:
    """What the quietest fifth of a voice loses, once it has been heard for a second."""
    voice, before, after = ((it[-3 * RATE :].reshape(30, -1) ** 2).mean(axis=1) for it in (clean, noisy, output))
    return float(np.median(10 * np.log10(before / after)[voice <= np.quantile(voice, 0.2)]))


def treble_loss_db(clean: Samples, output: Samples) -> float:
    """How much less of the voice is left above 4 kHz than below."""
    wanted, got = np.fft.rfft(clean), np.fft.rfft(output)
    is_treble = np.fft.rfftfreq(len(clean), 1 / RATE) > 4000
    kept, power = (wanted.conj() * got).real, np.abs(wanted) ** 2
    low, high = (kept[it].sum() / power[it].sum() for it in (~is_treble, is_treble))
    return float(20 * np.log10(low / max(high, 1e-3)))


def pre_echo_db(clean: Samples, output: Samples, cut: int) -> float:
    """What comes in the 5 ms before a hard cut into the voice, against the voice's next 20."""
    return float(10 * np.log10((output[cut - RATE // 200 : cut] ** 2).mean() / (clean[cut:][: RATE // 50] ** 2).mean()))


def cut_into_a_word(clean: Samples, noisy: Samples) -> tuple[Samples, Samples, int]:
    """With half a second taken out before the loudest sample, and the noise at 65 dB."""
    cut = 2 * RATE + int(np.argmax(np.abs(clean[2 * RATE : -RATE])))
    edited = clean.copy()
    edited[cut - RATE // 2 : cut] = 0
    return edited, edited + (noisy - clean) / 1000, cut


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("weights", type=Path, nargs="+")
    parser.add_argument("--work", type=Path, default=Path("target/training"))
    parser.add_argument("--clips", type=int, default=80)
    parser.add_argument("--modes", nargs="+", default=[shape.name for shape in SHAPES])
    args = parser.parse_args()
    held_out = corpus.load(args.corpus, args.work / "corpus.pickle").part(for_validation=True)
    pairs = list(mixtures(held_out, args.clips))
    # The engine skips the digital silence of the lead-in, and this script does not.
    untouched = [(clean[LEAD_IN:], clean[LEAD_IN:]) for clean, _ in pairs[:12]]
    trials = {
        "noise": (pairs, 0),
        "rooms": (list(in_rooms(held_out, pairs[: len(pairs) // 2])) or untouched, DEREVERB_DB),
        "clean": (untouched, 0),
        "clean, dereverberated": (untouched, DEREVERB_DB),
    }
    kinds = {"noise": noise_shelf(held_out.noise).clips, "music": held_out.music}
    for clip in made_music(held_out, np.random.default_rng(2)):
        kinds.setdefault(clip.kind, []).append(clip)
    for path in args.weights:
        net = weights_file.read(path)
        for shape in (shape for shape in SHAPES if shape.name in args.modes):
            for name, (clips, dereverb_db) in trials.items():
                figures = [scores(wanted, denoise(net, shape, heard, dereverb_db)) for wanted, heard in clips]
                quality, intelligibility = np.mean(figures, axis=0)
                print(f"{path.name} {shape.name} {name}: PESQ {quality:.3f}, STOI {intelligibility:.4f}", flush=True)
            # Every other pair is at 5 dB, and with a tenth of its noise at 25.
            faint = [(clean, clean + (noisy - clean) / 10) for clean, noisy in pairs[::2]]
            fall_db = np.median([pause_fall_db(*pair, denoise(net, shape, pair[1], 0)) for pair in faint])
            loss_db = np.mean([treble_loss_db(clean, denoise(net, shape, noisy, 0)) for clean, noisy in pairs[::2]])
            edits = [cut_into_a_word(*pair) for pair in pairs[::2]]
            early_db = np.median(
                [pre_echo_db(clean, denoise(net, shape, noisy, 0), cut) for clean, noisy, cut in edits]
            )
            figures_db = (
                f"a faint floor loses {fall_db:.1f}, treble in loud noise {loss_db:.2f}, pre-echo {early_db:.1f}"
            )
            print(f"{path.name} {shape.name}, in dB: {figures_db}")
            counts = ", ".join(f"{kind} {heard_as_music(net, shape, clips)}" for kind, clips in kinds.items())
            print(f"{path.name} {shape.name}, heard as music: {counts}")


if __name__ == "__main__":
    main()
