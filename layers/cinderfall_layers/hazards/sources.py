"""From what the user typed to a hazard."""

import re
from pathlib import Path

import numpy as np

from cinderfall_layers.errors import LayerError
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.hazards.raster import open_raster
from cinderfall_layers.hazards.units import conversion
from cinderfall_layers.text import existing_file

_CONSTANT = re.compile(
    r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([%a-zA-Z]+(?:/[a-zA-Z]+\^?[2²]?)?)?\s*"
)


def is_constant(source: object) -> bool:
    """Whether this is a number, with or without a unit, rather than a file name."""
    return not isinstance(source, Path) and _CONSTANT.fullmatch(str(source)) is not None


def _constant(kind: str, text: str, unit: str | None) -> Hazard:
    number, own_unit = _CONSTANT.findall(text)[0]
    standard, factor = conversion(kind, own_unit or unit, text)
    if own_unit and unit and conversion(kind, unit, text) != (standard, factor):
        raise LayerError(f"--{kind}-unit says {unit}, but the value says {own_unit}.", "Give one unit.", text)
    if not 0 <= (value := float(number) * factor) < np.inf:
        raise LayerError(f"The {kind} value is negative or infinite.", "Give zero or more.", text)
    return Hazard(f"{number} {own_unit or unit}", standard, lambda x, y, crs: np.full(len(x), value))


def open_hazard(
    kind: str, source: str | float | Path, *, unit: str | None = None, crs: str | None = None, band: int = 1
) -> Hazard:
    """``kind`` is pga, pgv, ash, snow or wind; ``source`` a file, or a number with its unit."""
    if is_constant(source):
        return _constant(kind, str(source), unit)
    return open_raster(kind, existing_file(str(source)), unit, crs, band)
