"""The file that the crate builds in: a header, the wide layers, then each mode's narrow layers. A layer is its
matrix and its biases, as little-endian bfloat16. But the GRU's large matrices are signed bytes, each followed by
what one unit is worth for each output."""

import io
from pathlib import Path
from types import EllipsisType

import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

import network
from frames import SHAPES

MAGIC = b"FUSTFTNN"
FORMAT_VERSION = 4
IN_BYTES = ("gates", "recur", "context")


def _header(size: network.Size) -> bytes:
    return MAGIC + np.array([FORMAT_VERSION, size.channels, network.SUMMARY, size.wide], "<u2").tobytes()


def _parts(size: network.Size) -> list[tuple[str, int | EllipsisType]]:
    wide, narrow = network.wide_layers(size), network.narrow_layers(size)
    return [
        *((name + part, ...) for name in wide for part in ("", "_bias")),
        *((name + part, shape.index) for shape in SHAPES for name in narrow for part in ("", "_bias")),
    ]


def _packed(name: str, values: NDArray[np.float32]) -> bytes:
    if name not in IN_BYTES:
        return bytes(values.astype(jnp.bfloat16).view("u2").astype("<u2").tobytes())
    units = (np.abs(values).max(axis=0) / 127 + 1e-12).astype(jnp.bfloat16).astype("f4")
    return bytes(np.round(values / units).clip(-127, 127).astype("i1").tobytes()) + _packed("units", units)


def write(net: network.Weights, path: Path) -> None:
    size, partial = network.size_of(net), path.with_suffix(".partial")
    partial.write_bytes(
        _header(size) + b"".join(_packed(name, np.asarray(net[name])[mode]) for name, mode in _parts(size))
    )
    partial.replace(path)


def read(path: Path) -> network.Weights:
    """As the crate plays them."""
    contents = path.read_bytes()
    size = network.Size(*(int.from_bytes(contents[place : place + 2], "little") for place in (10, 14)))
    rest = io.BytesIO(contents)
    if rest.read(len(_header(size))) != _header(size):
        raise SystemExit(f"{path} does not hold weights for this network")

    def floats(count: int) -> NDArray[np.float32]:
        return (np.frombuffer(rest.read(2 * count), "<u2").astype("u4") << 16).view("f4")

    net = {name: np.array(template) for name, template in network.initial(size).items()}
    for name, mode in _parts(size):
        part = net[name][mode]
        if name in IN_BYTES:
            part[:] = np.frombuffer(rest.read(part.size), "i1").reshape(part.shape) * floats(part.shape[1])
        else:
            part[:] = floats(part.size).reshape(part.shape)
    return {name: jnp.asarray(values) for name, values in net.items()}
