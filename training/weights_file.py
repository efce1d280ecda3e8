"""The file that the crate builds in: a header, the wide layers, then each mode's narrow layers. A layer is its
matrix and its biases, as little-endian bfloat16."""

from pathlib import Path
from types import EllipsisType

import jax.numpy as jnp
import numpy as np

import network
from frames import SHAPES

MAGIC = b"FUSTFTNN"
FORMAT_VERSION = 3
HEADER = MAGIC + np.array([FORMAT_VERSION, network.CHANNELS, network.SUMMARY, network.WIDE], "<u2").tobytes()
PARTS: list[tuple[str, int | EllipsisType]] = [
    *((name + part, ...) for name in network.WIDE_LAYERS for part in ("", "_bias")),
    *((name + part, shape.index) for shape in SHAPES for name in network.NARROW_LAYERS for part in ("", "_bias")),
]


def write(net: network.Weights, path: Path) -> None:
    values = np.concatenate([np.asarray(net[name])[mode].ravel() for name, mode in PARTS])
    partial = path.with_suffix(".partial")
    partial.write_bytes(HEADER + values.astype(jnp.bfloat16).view("u2").astype("<u2").tobytes())
    partial.replace(path)


def read(path: Path) -> network.Weights:
    contents = path.read_bytes()
    if not contents.startswith(HEADER):
        raise SystemExit(f"{path} does not hold weights for this network")
    values = (np.frombuffer(contents, "<u2", offset=len(HEADER)).astype("u4") << 16).view("f4")
    net = {name: np.array(template) for name, template in network.initial(seed=0).items()}
    for name, mode in PARTS:
        part = net[name][mode]
        part[:], values = values[: part.size].reshape(part.shape), values[part.size :]
    return {name: jnp.asarray(values) for name, values in net.items()}
