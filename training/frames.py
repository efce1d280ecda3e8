"""The engine's frames in each mode, and the bands that the model sees. src/effects/denoise/neural/bands.rs agrees."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import i0

from corpus import RATE, Samples

STEP_S = 0.008
UNIT_HZ = 62.5
EDGES_HZ = UNIT_HZ * np.r_[0:32, 32:48:2, 48:72:3, 72:92:4, 92:128:6, 128, 144, 164, 188, 220, 256]
CENTRES_HZ = (EDGES_HZ[:-1] + EDGES_HZ[1:]) / 2
WIDTHS_HZ = np.diff(EDGES_HZ).astype("f4")
BANDS = len(CENTRES_HZ)


@dataclass(frozen=True)
class Shape:
    """A mode's Type II frames at RATE, with a Kaiser 14 window and a hop of an eighth of it."""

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
    def window(self) -> NDArray[np.float64]:
        places = (2 * np.arange(self.window_length) + 1) / self.window_length - 1
        return np.asarray(i0(14 * np.sqrt(1 - places**2)) / i0(14))

    @functools.cached_property
    def pool(self) -> Samples:
        """(bins, bands): each band's mean over the bins that overlap it."""
        low_hz = np.arange(self.bins)[:, None] * self.spacing_hz
        overlap_hz = np.minimum(low_hz + self.spacing_hz, EDGES_HZ[1:]) - np.maximum(low_hz, EDGES_HZ[:-1])
        return np.asarray(np.maximum(overlap_hz, 0) / WIDTHS_HZ, "f4")

    @functools.cached_property
    def spread(self) -> Samples:
        """(bands, bins): straight lines between the bands' centres, averaged over a bin that spans several."""
        count = max(1, round(self.spacing_hz / UNIT_HZ))
        places_hz = (np.arange(self.bins * count) + 0.5) * self.spacing_hz / count
        lines = np.array([np.interp(places_hz, CENTRES_HZ, row) for row in np.eye(BANDS)])
        return np.asarray(lines.reshape(BANDS, self.bins, count).mean(axis=-1), "f4")


LOW_LATENCY = Shape("low-latency", 0, 336, 6)
VOICE = Shape("voice", 1, 1024, 2)
STUDIO = Shape("studio", 2, 2048, 1)
SHAPES = (LOW_LATENCY, VOICE, STUDIO)
