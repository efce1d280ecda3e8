"""A file's whole job."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from . import _native
from ._arguments import as_count
from ._settings import PresetSource, Settings, open_preset

Path: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class Progress:
    """How far a render is through one of its stages. `total_s` is None while the input's length is unknown."""

    stage: str
    done_s: float
    total_s: float | None

    @property
    def fraction(self) -> float | None:
        """The share of this stage that is done, from 0 to 1."""
        return min(self.done_s / self.total_s, 1.0) if self.total_s else None


def render(
    input: Path,
    output: Path,
    preset: PresetSource = "voice",
    settings: Settings | None = None,
    *,
    loudness_lufs: float | None = None,
    true_peak_dbtp: float | None = None,
    dual_mono: bool = False,
    rate: int | None = None,
    mono: bool = False,
    format: Literal["s16", "s24", "s32", "f32", "f64"] | None = None,
    bitrate_kbps: int | None = None,
    track: int | None = None,
    sidechain: Path | None = None,
    keep_music: bool = True,
    standard: Literal["acx", "podcast", "streaming", "ebu-r128"] | None = None,
    overwrite: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> dict[str, Any]:
    """Does what `fustft render` does to one file, and returns the figures of its --report, warnings included.

    The output keeps the input's length, tags and picture. It appears whole or not at all, and Ctrl-C, SIGTERM or
    an exit leave no temporary file.

    Args:
        input: An audio or video file.
        output: Its extension chooses the type. Lossy formats and video need ffmpeg.
        preset: A name from `presets()`, the path of a preset file, or such a file's text.
        settings: Values by the ids of `controls()`, which override the preset's. An effect that they name comes on.
        loudness_lufs: Brings the result to this loudness, with a true peak of at most -1 dBTP.
        true_peak_dbtp: Keeps the true peak at or below this.
        dual_mono: Measures mono as it sounds on two loudspeakers.
        rate: The output's sample rate. The default is the input's.
        mono: Mixes the result to one channel.
        format: The output's sample format. The default is the input's.
        bitrate_kbps: For a lossy output.
        track: The input's audio track, counted from 1.
        sidechain: A file for the gate and the compressor to listen to, where their `sidechain` control is on.
        keep_music: Whether the neural denoiser, dereverb and the repairs stay off stretches of music without speech.
        standard: A publisher's rules for the level, the peak, the rate and the bit rate, where those are not given.
        overwrite: Whether an existing output may be replaced.
        progress: Is called on this thread, up to 20 times a second. An exception in it cancels the job.

    Raises:
        OSError: If a file cannot be read, decoded or written.
        ValueError: For a setting that is not valid.
    """
    counts = {"rate": rate, "bitrate_kbps": bitrate_kbps, "track": track}
    options = {
        **{name: None if value is None else as_count(name, value, 1) for name, value in counts.items()},
        "loudness_lufs": loudness_lufs,
        "true_peak_dbtp": true_peak_dbtp,
        "dual_mono": bool(dual_mono),
        "mono": bool(mono),
        "format": format,
        "sidechain": sidechain,
        "standard": standard,
        "keep_music": bool(keep_music),
        "overwrite": bool(overwrite),
    }

    def tell(stage: str, done_s: float, total_s: float | None) -> None:
        if progress is not None:
            progress(Progress(stage, done_s, total_s))

    paths = os.fsdecode(input), os.fsdecode(output)
    report: dict[str, Any] = json.loads(_native.render(paths, open_preset(preset, settings), options, tell))
    return report
