"""Averages the weights of runs that follow one another, which often scores above each of them."""

import argparse
from pathlib import Path

import jax.numpy as jnp
import numpy as np

import weights_file
from network import GROUP_BANDS, GROUPS

# As in src/effects/denoise/neural/mod.rs.
LOGIT_PER_DB = 0.2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("blended", type=Path, help="the weights file to write")
    parser.add_argument("weights", type=Path, nargs="+")
    parser.add_argument("--sensitivity-db", type=float, default=0, help="moves the zero of the sensitivity control")
    parser.add_argument("--bass-db", type=float, default=0, help="and further below 250 Hz, fading out by 750")
    parser.add_argument("--direct-logit", type=float, default=0, help="above 0, less of a voice counts as echo")
    args = parser.parse_args()
    nets = [weights_file.read(path) for path in args.weights]
    mean = {name: jnp.stack([net[name] for net in nets]).mean(axis=0) for name in nets[0]}
    added_db = args.sensitivity_db + np.interp(np.arange(GROUPS), (0, 3), (args.bass_db, 0))
    biases = mean["out_bias"].at[..., :GROUP_BANDS].add(-LOGIT_PER_DB * added_db[:, None])
    mean["out_bias"] = biases.at[..., 2 * GROUP_BANDS : 3 * GROUP_BANDS].add(args.direct_logit)
    weights_file.write(mean, args.blended)


if __name__ == "__main__":
    main()
