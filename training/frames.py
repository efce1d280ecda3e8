"""The engine's frames in each mode, and the bands that the model sees. src/effects/denoise/neural/bands.rs agrees."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.special import i0

from corpus import RATE, Samples

STEP_S = 0.008
UNIT_HZ = 62.5
EDGES_HZ = UNIT_HZ * np.r_[0:32, 32:48:2, 48:72:3, 72:92:4, 92:128:6, 128, 144, 164, 188, 220, 256]
CENTRES_HZ = (EDGES_HZ[:-1] + EDGES_HZ[1:]) / 2
BANDS = len(CENTRES_HZ)


def overlaps(narrow_hz: NDArray[np.float64], wide_hz: NDArray[np.float64]) -> Samples:
    """(narrow, wide): each wide band's mean over the narrow ones. Both are given by their edges."""
    shared_hz = np.minimum(narrow_hz[1:, None], wide_hz[1:]) - np.maximum(narrow_hz[:-1, None], wide_hz[:-1])
    return np.asarray(np.maximum(shared_hz, 0) / np.diff(wide_hz), "f4")


def _kaiser(length: int) -> NDArray[np.float64]:
    return np.asarray(i0(14 * np.sqrt(1 - ((2 * np.arange(length) + 1) / length - 1) ** 2)) / i0(14))


def _exactness(window: NDArray[np.float64]) -> NDArray[np.float64]:
    """(places in a hop, 3, 8): a synthesis window's products with these are 1, 0 and 0 if overlap-add is exact."""
    columns = window.reshape(8, -1).T
    zeros = np.zeros((len(columns), 4))
    return np.stack([columns, np.c_[columns[:, 4:], zeros], np.c_[zeros, columns[:, :4]]], axis=1)


def _matched_design(points: int = 96) -> NDArray[np.float64]:
    """The synthesis window of src/transform/matched.rs, which gives the reasons."""
    window, hop, half = _kaiser(points), points // 8, points // 2
    phases = np.tile(np.eye(hop), 8)

    def weights(lag: int) -> NDArray[np.float64]:
        return np.asarray(phases * np.pad(window, points)[points - lag :][:points])

    cost = 1e-11 * np.eye(points)
    for lag in range(1 - points, points):
        ripple = weights(lag) - weights(lag).mean(axis=0)
        cost += ripple.T @ ripple / (1 + (((lag + half // 2) % half - half // 2) / points / 0.02) ** 2) ** 2
    rows = np.vstack([weights(0), weights(half), weights(-half)])
    sizes = np.linalg.norm(rows, axis=1, keepdims=True)
    system = np.block([[cost, (rows / sizes).T], [rows / sizes, np.zeros((3 * hop, 3 * hop))]])
    return np.linalg.solve(system, np.r_[np.zeros(points), 1 / sizes[:hop, 0], np.zeros(2 * hop)])[:points]


@dataclass(frozen=True)
class Shape:
    """A mode's Type II frames at RATE, with a Kaiser 14 window and a hop of an eighth of it.

    Bins stay in the order of the FFT, which saves sorting them. `places` gives each one's rank in frequency."""

    name: str
    index: int
    window_length: int
    frames_per_step: int

    @property
    def hop(self) -> int:
        return self.window_length // 8

    @property
    def step(self) -> int:
        return self.hop * self.frames_per_step

    @property
    def bins(self) -> int:
        return self.window_length // 4

    @property
    def spacing_hz(self) -> float:
        return 2 * RATE / self.window_length

    @functools.cached_property
    def places(self) -> NDArray[np.int64]:
        """The second half holds the mirror images of the odd places, and so their conjugates."""
        return np.asarray(np.r_[0 : self.bins : 2, self.bins - 1 : 0 : -2])

    @functools.cached_property
    def window(self) -> NDArray[np.float64]:
        """Noise with a level of 1 has a mean power of 1."""
        window = _kaiser(self.window_length)
        return np.asarray(window / np.linalg.norm(window))

    @functools.cached_property
    def synthesis_window(self) -> NDArray[np.float64]:
        """The matched window. For `studio` it stands in for the engine's solver."""
        design, length = _matched_design(), self.window_length
        spline = CubicSpline((np.arange(len(design)) + 0.5) / len(design), design)
        rough = spline((np.arange(length) + 0.5) / length) * np.linalg.norm(_kaiser(length))
        columns, rows = rough.reshape(8, -1).T[..., None], _exactness(self.window)
        columns += np.linalg.pinv(rows) @ (np.eye(3, 1) - rows @ columns)
        return np.asarray(columns[..., 0].T.ravel())

    @functools.cached_property
    def pool(self) -> Samples:
        """(bins, bands): each band's mean over the bins that overlap it."""
        return overlaps(np.linspace(0, RATE / 2, self.bins + 1), EDGES_HZ)[self.places]

    @functools.cached_property
    def spread(self) -> Samples:
        """(bands, bins): straight lines between the bands' centres, averaged over a bin that spans several."""
        count = max(1, round(self.spacing_hz / UNIT_HZ))
        places_hz = (np.arange(self.bins * count) + 0.5) * self.spacing_hz / count
        lines = np.array([np.interp(places_hz, CENTRES_HZ, row) for row in np.eye(BANDS)])
        return np.asarray(lines.reshape(BANDS, self.bins, count).mean(axis=-1)[:, self.places], "f4")


LOW_LATENCY = Shape("low-latency", 0, 336, 6)
VOICE = Shape("voice", 1, 1024, 2)
STUDIO = Shape("studio", 2, 2048, 1)
SHAPES = (LOW_LATENCY, VOICE, STUDIO)
