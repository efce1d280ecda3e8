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


def _header(size: network.Size) -> bytes:
    return MAGIC + np.array([FORMAT_VERSION, size.channels, network.SUMMARY, size.wide], "<u2").tobytes()


def _parts(size: network.Size) -> list[tuple[str, int | EllipsisType]]:
    wide, narrow = network.wide_layers(size), network.narrow_layers(size)
    return [
        *((name + part, ...) for name in wide for part in ("", "_bias")),
        *((name + part, shape.index) for shape in SHAPES for name in narrow for part in ("", "_bias")),
    ]


def write(net: network.Weights, path: Path) -> None:
    size = network.size_of(net)
    values = np.concatenate([np.asarray(net[name])[mode].ravel() for name, mode in _parts(size)])
    partial = path.with_suffix(".partial")
    partial.write_bytes(_header(size) + values.astype(jnp.bfloat16).view("u2").astype("<u2").tobytes())
    partial.replace(path)


def read(path: Path) -> network.Weights:
    contents = path.read_bytes()
    size = network.Size(*(int.from_bytes(contents[place : place + 2], "little") for place in (10, 14)))
    if not contents.startswith(_header(size)):
        raise SystemExit(f"{path} does not hold weights for this network")
    values = (np.frombuffer(contents, "<u2", offset=len(_header(size))).astype("u4") << 16).view("f4")
    net = {name: np.array(template) for name, template in network.initial(size).items()}
    for name, mode in _parts(size):
        part = net[name][mode]
        part[:], values = values[: part.size].reshape(part.shape), values[part.size :]
    return {name: jnp.asarray(values) for name, values in net.items()}
