"""Averages the weights of runs that follow one another, which often scores above each of them."""

import argparse
from pathlib import Path

import jax.numpy as jnp

import weights_file
from network import GROUP_BANDS

# As in src/effects/denoise/neural/mod.rs.
LOGIT_PER_DB = 0.2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("blended", type=Path, help="the weights file to write")
    parser.add_argument("weights", type=Path, nargs="+")
    parser.add_argument("--sensitivity-db", type=float, default=0, help="moves the zero of the sensitivity control")
    args = parser.parse_args()
    nets = [weights_file.read(path) for path in args.weights]
    mean = {name: jnp.stack([net[name] for net in nets]).mean(axis=0) for name in nets[0]}
    mean["out_bias"] = mean["out_bias"].at[..., :GROUP_BANDS].add(-LOGIT_PER_DB * args.sensitivity_db)
    weights_file.write(mean, args.blended)


if __name__ == "__main__":
    main()
