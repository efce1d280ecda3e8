"""Trains the voice denoiser on a corpus and writes its weights. A stopped run goes on from its checkpoint."""

import argparse
import functools
import pickle
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array

import corpus
import features
import losses
import network
import weights_file
from frames import LOW_LATENCY, SHAPES, STUDIO, VOICE, Shape
from scenes import Chunks, SceneMaker, Streams

STREAMS, STEPS = 16, 128
TURNS = (VOICE, LOW_LATENCY, VOICE, STUDIO, VOICE, LOW_LATENCY, VOICE, LOW_LATENCY, VOICE)
AVERAGED_UPDATES = 300
REPORT_UPDATES = 450
# What is left of the echo in training: about the most that users take away.
ECHO_FLOOR = 0.1

optimiser = optax.chain(optax.clip_by_global_norm(3.0), optax.contrib.muon(1.0, weight_decay=0.02))


class Carried(NamedTuple):
    """What each stream remembers from its last chunk."""

    trackers: features.Trackers
    memory: network.Memory


class Batch(NamedTuple):
    """Powers of single bins are (steps, frames, streams, bins), for the frames that each step's gains serve."""

    rows: Array
    band_power: Array
    power: Array
    cross: Array
    voice_band_power: Array
    level_power: Array
    echo_floor: Array
    has_music: Array


@dataclass
class Checkpoint:
    net: network.Weights
    averaged: network.Weights
    optimiser_state: Any
    updates: int = 0
    seconds: float = 0


@functools.partial(jax.jit, static_argnums=0)
def prepare(shape: Shape, chunks: Chunks, carried: Carried) -> tuple[Batch, Carried]:
    def forget(state: Array) -> Array:
        return state * ~chunks.is_new.reshape(-1, *[1] * (state.ndim - 1))

    def served(values: Array) -> Array:
        return values[shape.frames_per_step :].reshape(STEPS, shape.frames_per_step, *values.shape[1:])

    trackers, memory = jax.tree.map(forget, carried)
    clean, noisy = (features.spectra(shape, jnp.asarray(sound)) for sound in (chunks.voice, chunks.mixture))
    rows, band_power, trackers = features.measure(shape, noisy[: 1 + STEPS * shape.frames_per_step], trackers)
    cross = served(clean.real * noisy.real + clean.imag * noisy.imag)
    voice_band_power = served(features.power_of(clean)).mean(axis=1) @ shape.pool
    level_power, echo_floor = jnp.square(chunks.levels)[:, None], jnp.where(chunks.drops_echo, ECHO_FLOOR, 1)[:, None]
    power, has_music = served(features.power_of(noisy)), jnp.asarray(chunks.has_music, "f4")
    batch = Batch(rows, band_power, power, cross, voice_band_power, level_power, echo_floor, has_music)
    return batch, Carried(trackers, memory)


def _loss(
    net: network.Weights, shape: Shape, batch: Batch, memory: network.Memory, term_weights: Array
) -> tuple[Array, tuple[Array, network.Memory]]:
    curves, heard, memory = network.run(net, shape, batch.rows, memory)
    voice, direct = network.shares(shape, curves, batch.band_power, batch.power)
    gains = voice * (batch.echo_floor + (1 - batch.echo_floor) * direct)
    output, cross = (values.mean(axis=1) @ shape.pool for values in (gains**2 * batch.power, gains * batch.cross))
    powers = losses.Powers(*(values / batch.level_power for values in (batch.voice_band_power, output, cross)))
    terms = jnp.stack([term(powers) for term in losses.TERMS])
    terms = jnp.concatenate([terms, losses.misheard(heard, powers.voice, batch.has_music)])
    return terms @ term_weights, (terms, memory)


gradient = jax.jit(jax.grad(_loss, has_aux=True), static_argnums=1)


@jax.jit
def descend(
    net: network.Weights, averaged: network.Weights, state: Any, slopes: network.Weights, rate: float
) -> tuple[network.Weights, network.Weights, Any]:
    change, state = optimiser.update(jax.tree.map(jnp.nan_to_num, slopes), state, net)
    net = jax.tree.map(lambda old, step: old + rate * step, net, change)
    return net, jax.tree.map(lambda old, new: old + (new - old) / AVERAGED_UPDATES, averaged, net), state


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
    parser.add_argument("--minutes", type=float, default=120, help="of processor time, in all")
    parser.add_argument("--rate", type=float, default=0.004, help="the learning rate, before it falls")
    parser.add_argument("--falling", type=float, default=0.7, help="the last share of the run, in which it falls")
    parser.add_argument("--terms", type=float, nargs=len(losses.WEIGHTS), default=losses.WEIGHTS, help="loss weights")
    return parser.parse_args()


def main() -> None:
    args = _arguments()
    args.work.mkdir(parents=True, exist_ok=True)
    jax.config.update("jax_compilation_cache_dir", str(args.work / "compiled"))
    path = args.checkpoint or args.work / "checkpoint.pickle"
    net = weights_file.read(args.start_from) if args.start_from else network.initial(seed=0)
    run = Checkpoint(**pickle.loads(path.read_bytes())) if path.exists() else Checkpoint(net, net, optimiser.init(net))
    recordings = corpus.load(args.corpus, args.work / "corpus.pickle").part(for_validation=False)
    maker = SceneMaker(recordings, np.random.default_rng([run.updates, bool(args.start_from)]))
    # A chunk needs a window before it, and the frames that its last step serves.
    streams = {s: Streams(maker, STREAMS, STEPS * s.step, s.window_length + s.step - s.hop) for s in SHAPES}
    carried = {shape: Carried(features.new_trackers(STREAMS), network.new_memory(STREAMS)) for shape in SHAPES}
    recent: dict[Shape, list[Array]] = {shape: [] for shape in SHAPES}
    term_weights, start = jnp.array(args.terms), time.process_time() - run.seconds

    while (done := run.seconds / 60 / args.minutes) < 1:
        shape = TURNS[run.updates % len(TURNS)]
        batch, before = prepare(shape, streams[shape].next(), carried[shape])
        slopes, (terms, memory) = gradient(run.net, shape, batch, before.memory, term_weights)
        carried[shape] = Carried(before.trackers, memory)
        rate = args.rate * min(1, (run.updates + 1) / 30, (1 - done) / args.falling + 0.01)
        run.net, run.averaged, run.optimiser_state = descend(run.net, run.averaged, run.optimiser_state, slopes, rate)
        recent[shape].append(jax.device_get(terms))
        run.updates, run.seconds = run.updates + 1, time.process_time() - start
        if run.updates % REPORT_UPDATES == 0:
            means = "".join(f"  {s.name} {np.mean(recent[s], axis=0).round(4)}" for s in SHAPES if recent[s])
            print(f"{run.seconds / 60:5.1f} min {run.updates:6} updates{means}", flush=True)
            recent = {shape: [] for shape in SHAPES}
            _save(run, path)
            weights_file.write(run.averaged, args.weights)
    _save(run, path)
    weights_file.write(run.net, args.weights)


if __name__ == "__main__":
    main()
