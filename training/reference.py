"""Writes the gains that the trainer finds for a made clip, for the test that holds the Rust code to them."""

import argparse
from pathlib import Path

import jax.numpy as jnp
import numpy as np

import sounds
import weights_file
from frames import SHAPES
from validate import frame_gains

CLIP_SAMPLES = 20_480
EVERY_FRAMES = 7


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weights", type=Path)
    parser.add_argument("fixture", type=Path)
    args = parser.parse_args()
    net, random = weights_file.read(args.weights), np.random.default_rng(3)
    song = np.r_[np.zeros(CLIP_SAMPLES // 4), sounds.song(random, CLIP_SAMPLES * 3 // 4)]
    clip = np.round(32_767 * (0.05 * song / song.std() + 0.005 * random.standard_normal(CLIP_SAMPLES)))
    parts = [clip]
    for shape in SHAPES:
        # The engine's first frame ends one hop into the clip, and is the first step's newest.
        lead, tail = shape.window_length + shape.step - shape.hop, 2 * shape.step + -CLIP_SAMPLES % shape.hop
        padded = jnp.asarray(np.pad(clip / 32_767, (lead, tail)), "f4")
        gains = np.asarray(frame_gains(net, shape, padded, 60, 15)[1])[0][:, np.argsort(shape.places)]
        parts.append(np.round(32_767 * gains[EVERY_FRAMES - 1 : CLIP_SAMPLES // shape.hop : EVERY_FRAMES].ravel()))
    args.fixture.write_bytes(np.concatenate(parts).astype("<i2").tobytes())


if __name__ == "__main__":
    main()
