"""Trains the voice denoiser on a corpus and writes its weights. A stopped run goes on from its checkpoint."""

import argparse
import functools
import itertools
import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import corpus
import features
import feeds
import losses
import network
import optimiser
import transform
import weights_file
from feeds import STEPS, TURNS, Feed, Tape
from frames import SHAPES, Shape
from scenes import Chunks

FIRST_SIZE = network.Size(channels=64, wide=256)
WARMING_UPDATES, AVERAGED_UPDATES = 100, 300
REPORT_UPDATES = 450
# What is left of the echo in training: about the most that users take away.
ECHO_FLOOR = 0.1
# The share of a steady loss that is forgiven. Not where echo is removed, or the words would go down with it.
LENIENCY = 0.38


class Carried(NamedTuple):
    """What each stream remembers from its last chunk."""

    trackers: features.Trackers
    memory: network.Memory


class Batch(NamedTuple):
    """`bins` are the frames that the steps' gains serve, and `voice` the heard spectra that those should come to."""

    rows: Array
    band_power: Array
    bins: Array
    voice: Array
    mixture_powers: Array
    unwanted_power: Array
    levels: Array
    echo_floor: Array
    has_music: Array


@dataclass
class Checkpoint:
    net: network.Weights
    averaged: network.Weights
    moments: optimiser.State
    updates: int = 0
    seconds: float = 0


@functools.partial(jax.jit, static_argnums=0)
@jax.default_matmul_precision("highest")
def prepare(shape: Shape, chunks: Chunks, carried: Carried) -> tuple[Batch, Carried]:
    def forget(state: Array) -> Array:
        return state * ~chunks.is_new.reshape(-1, *[1] * (state.ndim - 1))

    trackers, memory = jax.tree.map(forget, carried)
    noisy = transform.spectra(shape, jnp.asarray(chunks.mixture))
    rows, band_power, trackers = features.measure(shape, noisy[:, : 1 + STEPS * shape.frames_per_step], trackers)
    bins, levels = noisy[:, shape.frames_per_step :], jnp.asarray(chunks.levels)[:, None]
    voice, mixture = (sound[:, shape.step + 7 * shape.hop : -7 * shape.hop] / levels for sound in chunks[:2])
    echo_floor, has_music = jnp.where(chunks.drops_echo, ECHO_FLOOR, 1), jnp.asarray(chunks.has_music, "f4")
    heard = losses.heard_spectra(voice), losses.block_powers(mixture), jnp.square(mixture - voice).mean(axis=1)
    return Batch(rows, band_power, bins, *heard, levels, echo_floor, has_music), Carried(trackers, memory)


def _loss(
    net: network.Weights, shape: Shape, batch: Batch, memory: network.Memory, term_weights: Array
) -> tuple[Array, tuple[Array, network.Memory]]:
    curves, heard, memory = network.run(net, shape, batch.rows, memory)
    power = transform.power_of(batch.bins).reshape(len(batch.bins), STEPS, -1, shape.bins)
    voice, direct = network.shares(shape, curves, batch.band_power, power)
    gains = voice * (1 - (1 - batch.echo_floor[:, None, None, None]) * (1 - direct))
    output = transform.filtered(shape, batch.bins, gains.reshape(batch.bins.shape)) / batch.levels
    leniency = jnp.where(batch.echo_floor < 1, 0, LENIENCY)
    powers = losses.compare(batch.voice, losses.heard_spectra(output), batch.unwanted_power, leniency)
    terms = jnp.stack([term(powers) for term in losses.TERMS])
    # The step whose newest frame has the same middle as each heard frame.
    steps = ((np.arange(len(batch.voice)) + 1) * losses.HOP + 3 * shape.hop) // shape.step
    misheard = losses.misheard(heard[steps], powers.voice, batch.has_music)
    terms = jnp.hstack([terms, misheard, losses.smear(batch.mixture_powers, output), losses.pause_level(powers)])
    return terms @ term_weights, (terms, memory)


gradient = jax.jit(jax.grad(_loss, has_aux=True), static_argnums=1)


class Lane:
    """One device's share of each update: a core with one mixer, or a GPU with many."""

    def __init__(self, device: Any, feed: Feed, net: network.Weights) -> None:
        self.device, self.source = device, feed if device.platform == "cpu" else Tape(feed, device)
        fresh = Carried(features.new_trackers(feed.streams), network.new_memory(net, feed.streams))
        self.carried = dict.fromkeys(SHAPES, jax.device_put(fresh, device))

    def slopes(self, net: network.Weights, shape: Shape, term_weights: Array) -> tuple[network.Weights, Array]:
        """With the terms of the loss."""
        batch, before = prepare(shape, self.source.next(shape), self.carried[shape])
        slopes, (terms, memory) = gradient(jax.device_put(net, self.device), shape, batch, before.memory, term_weights)
        self.carried[shape] = Carried(before.trackers, memory)
        if isinstance(self.source, Tape):
            return slopes, terms
        # On cores, JAX can deadlock when work piles up.
        return jax.device_put(jax.block_until_ready((slopes, terms)), jax.devices()[0])


@jax.jit
def _mean(lanes: list[tuple[network.Weights, Array]]) -> tuple[network.Weights, Array]:
    return jax.tree.map(lambda *values: sum(values) / len(values), *lanes)


@jax.jit
def _average(averaged: network.Weights, net: network.Weights) -> network.Weights:
    return {name: old + (net[name] - old) / AVERAGED_UPDATES for name, old in averaged.items()}


def _save(checkpoint: Checkpoint, path: Path) -> None:
    partial = path.with_suffix(".partial")
    partial.write_bytes(pickle.dumps(jax.device_get(vars(checkpoint))))
    partial.replace(path)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder with speech/, noise/ and perhaps music/ and rooms/")
    parser.add_argument("weights", type=Path, help="the weights file to write")
    parser.add_argument("--work", type=Path, default=Path("target/training"), help="for the decoded corpus")
    parser.add_argument("--checkpoint", type=Path, help="by default, beside the decoded corpus")
    parser.add_argument("--start-from", type=Path, help="a weights file to go on from, in place of random weights")
    parser.add_argument("--grow", type=int, nargs=2, metavar=("CHANNELS", "WIDE"), help="to this size, at the start")
    parser.add_argument("--minutes", type=float, default=120, help="of all cores' time together, or of the GPU's")
    parser.add_argument("--gpu", action="store_true", help="learn on the first GPU, while the cores mix scenes")
    parser.add_argument("--rate", type=float, default=0.0025, help="the learning rate, before it falls")
    parser.add_argument("--falling", type=float, default=1, help="the last share of the run, in which it falls")
    parser.add_argument(
        "--terms", type=float, nargs="+", default=[], help="in place of the first of the loss's weights"
    )
    return parser.parse_args()


def main() -> None:
    args = _arguments()
    np.set_printoptions(suppress=True)
    args.work.mkdir(parents=True, exist_ok=True)
    jax.config.update("jax_compilation_cache_dir", str(args.work / "compiled"))
    path = args.checkpoint or args.work / f"checkpoint-{weights_file.FORMAT_VERSION}.pickle"
    clips = corpus.load(args.corpus, args.work / "corpus.pickle").part(for_validation=False)
    # A GPU keeps two cores busy itself.
    sources = [Feed(clips, max(1, feeds.cores() - 2))] if args.gpu else [Feed(clips, 1) for _ in range(feeds.cores())]
    jax.config.update("jax_platforms", "cuda" if args.gpu else "cpu")
    jax.config.update("jax_num_cpu_devices", len(sources))
    net = weights_file.read(args.start_from) if args.start_from else network.initial(FIRST_SIZE)
    net = network.grown(net, network.Size(*args.grow)) if args.grow else net
    run = Checkpoint(**pickle.loads(path.read_bytes())) if path.exists() else Checkpoint(net, net, optimiser.start(net))
    run.net, run.averaged, run.moments = jax.device_put((run.net, run.averaged, run.moments), jax.devices()[0])
    lanes = [Lane(device, feed, run.net) for device, feed in zip(jax.devices(), sources, strict=False)]
    print(f"{sources[0].streams} streams on each of {len(lanes)} {lanes[0].device.device_kind}", flush=True)

    def clock_s() -> float:
        return time.monotonic() if args.gpu else time.process_time() + sum(feed.processor_seconds for feed in sources)

    recent: dict[Shape, list[Array]] = {shape: [] for shape in SHAPES}
    term_weights = jnp.array([*args.terms, *losses.WEIGHTS[len(args.terms) :]])
    start, threads, turns = clock_s() - run.seconds, ThreadPoolExecutor(len(lanes)), itertools.cycle(TURNS)

    while (done := run.seconds / 60 / args.minutes) < 1:
        shape = next(turns)
        slopes, terms = _mean(
            [it.result() for it in [threads.submit(lane.slopes, run.net, shape, term_weights) for lane in lanes]]
        )
        warmth = np.clip((run.updates - optimiser.AXES_UPDATES) / WARMING_UPDATES, 0, 1)
        rate = args.rate * float(warmth) * (min(1, (1 - done) / args.falling) ** 1.5 + 0.005)
        if run.updates % optimiser.AXES_UPDATES == 0 < run.updates:
            run.moments = optimiser.with_new_axes(run.moments)
        run.net, run.moments = optimiser.descend(run.net, run.moments, slopes, rate)
        run.averaged = _average(run.averaged, run.net)
        recent[shape].append(terms)
        run.updates += 1
        run.seconds = clock_s() - start
        if run.updates % REPORT_UPDATES == 0:
            means = "".join(f"  {s.name} {np.mean(jax.device_get(recent[s]), axis=0).round(4)}" for s in SHAPES)
            print(f"{run.seconds / 60:5.1f} min {run.updates:6} updates{means}", flush=True)
            recent = {shape: [] for shape in SHAPES}
            _save(run, path)
            weights_file.write(run.averaged, args.weights)
    _save(run, path)
    weights_file.write(run.net, args.weights)


if __name__ == "__main__":
    main()
