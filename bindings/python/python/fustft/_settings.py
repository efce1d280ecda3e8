"""Presets and controls, as the library describes them."""

import functools
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from . import _native

PresetSource: TypeAlias = str | os.PathLike[str]
Value: TypeAlias = float | bool | str
Settings: TypeAlias = Mapping[str, Value]

# Enough for the library to see that a file is over its limit.
MAX_PRESET_BYTES = 65 << 20


@dataclass(frozen=True)
class Control:
    """One setting of the built-in effects. `min` and `max` bound a number, and `choices` name a choice's values."""

    id: str
    group: str
    name: str
    help: str
    kind: Literal["number", "switch", "choice"]
    unit: str
    choices: list[str]
    min: float
    max: float
    default: Value
    changes_latency: bool


@functools.cache
def catalog() -> dict[str, list[dict[str, Any]]]:
    parsed: dict[str, list[dict[str, Any]]] = json.loads(_native.catalog_json())
    return parsed


def typed(id: str, number: float) -> Value:
    """The library holds every value as a number."""
    entry = next(entry for entry in catalog()["controls"] if entry["id"] == id)
    if entry["kind"] == "choice":
        return str(entry["choices"][int(number)])
    return bool(number) if entry["kind"] == "switch" else float(f"{number:.7g}")


def controls() -> dict[str, Control]:
    """Every control, by the id that `settings` and `Engine.set` take."""
    entries = catalog()["controls"]
    return {it["id"]: Control(**{**it, "default": typed(it["id"], it["default"])}) for it in entries}


def presets() -> dict[str, str]:
    """What each built-in preset is for, by its name."""
    return {entry["name"]: entry["description"] for entry in catalog()["presets"]}


def open_preset(preset: PresetSource, settings: Settings | None) -> _native.Preset:
    if not isinstance(preset, str | os.PathLike):
        raise TypeError(f"preset must be a name, a path or a preset file's text, not {type(preset).__name__}")
    if not isinstance(settings, Mapping | None):
        raise TypeError(f"settings must map the ids of controls to values, not be a {type(settings).__name__}")
    pairs = [(str(id), str(value)) for id, value in (settings or {}).items()]
    if isinstance(preset, str) and not is_path(preset):
        return _native.Preset(preset, pairs)
    with open(preset, "rb") as file:
        return _native.Preset(file.read(MAX_PRESET_BYTES), pairs)


def is_path(text: str) -> bool:
    is_name_or_text = text.lower() in presets() or "\n" in text
    return not is_name_or_text and (text.lower().endswith(".toml") or os.path.isfile(text))
