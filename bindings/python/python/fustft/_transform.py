"""The transform of a whole signal and its inverses, in float64."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import as_audio, as_count, as_rate, rows, scaled

Mode: TypeAlias = Literal["low-latency", "voice", "studio"]
Type: TypeAlias = Literal[1, 2, 3, "1", "2", "3", "stft"]
Phase: TypeAlias = Literal["frame-start", "signal-start", "first-frame-start", "centered"]
Inverse: TypeAlias = Literal["standard", "standard-by-sine-transform", "periodic", "periodic-by-fft"]


@dataclass(frozen=True)
class Transform:
    """Which transform was computed. The fields are the arguments of `analyze`, with the mode's values filled in."""

    type: str
    window: str
    window_length: int
    hop: int
    zero_padding: int
    half_bin_shift: bool
    phase: Phase


@dataclass(eq=False)
class Spectrogram:
    """What `analyze` returns. Edit or replace its `values`, and pass it to `synthesize`.

    Attributes:
        values: complex128 of (channels, frames, bins), as in a spectrogram file: plain sums, over a window whose
            peak is 1. Bins rise up to half the rate. Odd frames of Type III end in one unused zero.
        rate: The sample rate in Hz.
        transform: The transform's settings.
        audio_shape: The shape of the audio that was analysed.
        axis: Its axis of time.
    """

    values: NDArray[np.complex128] = field(repr=False)
    rate: float
    transform: Transform
    audio_shape: tuple[int, ...]
    axis: int

    @property
    def f(self) -> NDArray[np.float64]:
        """Each bin's frequency in Hz, like `ShortTimeFFT.f` in SciPy. In Type III, that of the even frames."""
        return np.array(_native.Plan(self.transform).frequencies(0), np.float64) * self.rate

    @property
    def f_odd(self) -> NDArray[np.float64]:
        """The frequencies in the odd frames, which differ from `f` only in Type III."""
        return np.array(_native.Plan(self.transform).frequencies(1), np.float64) * self.rate

    @property
    def t(self) -> NDArray[np.float64]:
        """The time in seconds of each frame's middle, like `ShortTimeFFT.t`. The first frames' may be negative."""
        first = _native.Plan(self.transform).first_frame_start() + self.transform.window_length // 2
        return (first + self.transform.hop * np.arange(self.values.shape[1], dtype=np.float64)) / self.rate


def analyze(
    audio: ArrayLike,
    rate: float,
    mode: Mode = "studio",
    *,
    type: Type | None = None,
    window: str | None = None,
    window_length: int | None = None,
    hop: int | None = None,
    zero_padding: int = 0,
    half_bin_shift: bool = False,
    phase: Phase = "frame-start",
    axis: int = 0,
) -> Spectrogram:
    """Computes the frequency-undersampled STFT, or an ordinary one. What is not given follows the mode.

    Args:
        audio: (frames,) or (frames, channels) of float32, float64, int16 or int32. Integers are scaled to 1.
        rate: The sample rate in Hz.
        mode: A window of about 11 ms (low-latency), 32 ms (voice) or 64 ms (studio).
        type: 1 keeps the even bins, 2 the odd ones, 3 each in turn, and "stft" all. The default is 2.
        window: hann, sine, hamming, blackman, rectangular, gaussian[:SIGMA] or kaiser:BETA.
        window_length: In samples: a multiple of 4 from 8 to 65,536, or for "stft" any number from 2.
        hop: In samples: at most half the window, or for "stft" all of it.
        zero_padding: Zeros after each frame, for closer frequencies. Implies "stft".
        half_bin_shift: Moves every frequency up by half a bin. Implies "stft".
        phase: Where phase is measured from.
        axis: The axis of time: -1 for (channels, frames).
    """
    array, rate = as_audio(audio, axis), as_rate(rate)
    usual_window, usual_length, usual_hop = _native.usual_transform(mode, rate)
    length = usual_length if window_length is None else as_count("window_length", window_length)
    usual_type = "stft" if zero_padding or half_bin_shift else "2"
    transform = Transform(
        type=usual_type if type is None else str(type),
        window=usual_window if window is None else window_name(window),
        window_length=length,
        hop=max(length * usual_hop // usual_length, 1) if hop is None else as_count("hop", hop),
        zero_padding=as_count("zero_padding", zero_padding),
        half_bin_shift=bool(half_bin_shift),
        phase=phase,
    )
    plan, channels = _native.Plan(transform), rows(array, axis)
    values = np.empty((len(channels), *plan.shape(channels.shape[1])), np.complex128)
    for samples, frames in zip(channels, values, strict=True):
        plan.analyze(scaled(samples, np.float64), frames)
    return Spectrogram(values, rate, transform, array.shape, axis)


def window_name(window: object) -> str:
    if not isinstance(window, str):
        raise TypeError(f'window must be a name, such as "hann" or "kaiser:14", not {window.__class__.__name__}')
    return window


def synthesize(
    spectrogram: Spectrogram, *, inverse: Inverse = "standard", look_ahead: int | None = None
) -> NDArray[np.float64]:
    """Returns the audio whose spectrogram is closest to this one, as float64 in the shape that was analysed.

    Args:
        spectrogram: From `analyze`, edited or not.
        inverse: "standard" takes the signal to be silent beyond its ends, and "periodic" to repeat. The other two
            solve the same problems by fast transforms, and need a hop that divides half the window.
        look_ahead: Uses the engine's streaming inverse instead, looking this many half windows ahead.
    """
    if not isinstance(spectrogram, Spectrogram):
        raise TypeError("synthesize takes what analyze returned: assign an edited array to its values")
    plan, audio = _native.Plan(spectrogram.transform), np.empty(spectrogram.audio_shape)
    channels = rows(audio, spectrogram.axis)
    values, shape = np.asarray(spectrogram.values), (len(channels), *plan.shape(channels.shape[1]))
    if values.shape != shape:
        raise ValueError(f"values must keep the shape {shape} of (channels, frames, bins), not {values.shape}")
    if not np.isfinite(values).all():
        raise ValueError("values hold NaN or infinity, which the inverse would spread over the whole signal")
    look_ahead = None if look_ahead is None else as_count("look_ahead", look_ahead)
    for samples, frames in zip(channels, values, strict=True):
        packed = np.require(frames, np.complex128, ["C_CONTIGUOUS", "ALIGNED"])
        samples[:] = plan.synthesize(packed, len(samples), inverse, look_ahead)
    return audio
