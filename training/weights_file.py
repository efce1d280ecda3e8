"""The file that the crate builds in: a header, then each layer's matrix and bias as little-endian bfloat16."""

from pathlib import Path

import jax.numpy as jnp
import numpy as np

import network

MAGIC = b"FUSTFTNN"
FORMAT_VERSION = 2
NAMES = [name + part for name in network.LAYERS for part in ("", "_bias")]
HEADER = MAGIC + np.array([FORMAT_VERSION, network.CHANNELS, network.SUMMARY, network.WIDE], "<u2").tobytes()


def write(net: network.Weights, path: Path) -> None:
    values = np.concatenate([np.ravel(net[name]) for name in NAMES])
    partial = path.with_suffix(".partial")
    partial.write_bytes(HEADER + values.astype(jnp.bfloat16).view("u2").astype("<u2").tobytes())
    partial.replace(path)


def read(path: Path) -> network.Weights:
    contents = path.read_bytes()
    if not contents.startswith(HEADER):
        raise SystemExit(f"{path} does not hold weights for this network")
    values = (np.frombuffer(contents, "<u2", offset=len(HEADER)).astype("u4") << 16).view("f4")
    template = network.initial(seed=0)
    parts = np.split(values, np.cumsum([template[name].size for name in NAMES])[:-1])
    return {name: jnp.asarray(part.reshape(template[name].shape)) for name, part in zip(NAMES, parts, strict=True)}
