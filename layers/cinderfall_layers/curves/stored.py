"""A fragility curve as a file holds it, and the checks that every format shares."""

import math
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.units import UNITS, conversion
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import name_key

_HAZARDS = {
    "ash": "ash", "화산재": "ash", "snow": "snow", "적설": "snow", "wind": "wind", "풍속": "wind",
    "pga": "pga", "quake": "pga", "지진": "pga", "roofash": "roof_ash",
}  # fmt: skip


@dataclass(frozen=True)
class StoredCurve:
    """``parameters`` are (median, dispersion) for the ``model`` lognormal, (shape, scale, location) for gev,
    and (intensities, probabilities) for table.

    The curve's own intensities are in steps of ``unit_size`` × ``unit``. They are held within ``limits``,
    and those below ``no_damage_limit`` do no damage.
    """

    name: str
    hazard: str
    limit_state: str
    model: str
    parameters: tuple[Any, ...]
    unit: str
    unit_size: float
    limits: tuple[float, float] = (0.0, math.inf)
    no_damage_limit: float = 0.0


def strength(curve: StoredCurve) -> tuple[float, float]:
    """Orders one type's limit states from mildest to most severe, by the intensity at which half reach them.

    Tables that pass one half at the same point, or never, are told apart by their probabilities.
    """
    if curve.model == "table":
        x, p = curve.parameters
        half = next((at for at, chance in zip(x, p, strict=True) if chance >= 0.5), math.inf)
        return half * curve.unit_size, -sum(p)
    if curve.model == "lognormal":
        return curve.parameters[0] * curve.unit_size, 0.0
    shape, scale, location = curve.parameters
    gumbel = -math.log(math.log(2))
    reduced = math.expm1(min(shape * gumbel, 700)) / shape if shape else gumbel
    return (location + scale * reduced) * curve.unit_size, 0.0


def type_key(name: str) -> str:
    """A type without its case and spaces. Punctuation stays, since H:1-2 is not H:12."""
    return "".join(unicodedata.normalize("NFKC", name).split()).casefold()


def hazard_named(text: str) -> str | None:
    return _HAZARDS.get(name_key(text))


def unit_of(hazard: str, unit: str | None, place: str, path: Path | None) -> tuple[str, float]:
    """The standard unit of this kind, and how many of it make one ``unit``."""
    kind = "ash" if hazard == "roof_ash" else hazard
    try:
        return conversion(kind, unit, path)
    except InputError:
        cause = (
            Text("{place}: {unit!r} is not a unit of {hazard}.", place=place, unit=unit, hazard=hazard)
            if unit
            else Text("{place} does not state its unit.", place=place)
        )
        units = ", ".join(UNITS[kind])
        remedy = (
            Text("Give one of {units}.", units=units)
            if unit
            else Text("Give one of {units} in the file, or set curves.unit.", units=units)
        )
        raise InputError(cause, remedy, path) from None


def _fault(model: str, parameters: tuple[Any, ...]) -> str | None:
    numbers = [*parameters[0], *parameters[1]] if model == "table" else parameters
    if not all(map(math.isfinite, numbers)):
        return Text("a value is missing or is not a number")
    if model != "table":
        positive = parameters if model == "lognormal" else parameters[1:2]
        return None if min(positive) > 0 else Text("its median, spread or scale is not above zero")
    x, p = parameters
    if len(x) != len(p) or len(x) < 2:
        return Text("it needs two or more intensities, each with a probability")
    if x[0] < 0 or any(b <= a for a, b in pairwise(x)):
        return Text("its intensities repeat, fall or are negative")
    if not all(0 <= value <= 1 for value in p):
        return Text("a probability is not from 0 to 1")
    return (
        Text("its probability falls as the intensity rises")
        if any(b < a - 1e-6 for a, b in pairwise(p))
        else None
    )


def checked(curve: StoredCurve, place: str, path: Path) -> StoredCurve:
    if fault := _fault(curve.model, curve.parameters):
        raise InputError(
            Text("{place} is not valid: {fault}.", place=place, fault=fault), Text("Mend that curve."), path
        )
    return curve
