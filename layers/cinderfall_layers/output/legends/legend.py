"""A map legend as data: which rows get which colour, under which label. QGIS and the report both draw from it."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from cinderfall_layers.language.rounding import number
from cinderfall_layers.language.text import Text, verbatim
from cinderfall_layers.output.layer import Column

ZERO_COLOUR, UNKNOWN_COLOUR = "#fafafa", "#9e9e9e"
NO_DATA = Text("no data")
_FRACTIONS = ("probability", "share")
_UNSTATED = ("", "currency", "ratio", "per year")  # their labels say it
_COUNTS = ("buildings", "fires", "rows", "facilities", "households", "people", "storeys")
_UNITS = {
    "buildings": Text("buildings", sense="unit"),
    "fires": Text("fires", sense="unit"),
    "rows": Text("rows", sense="unit"),
    "facilities": Text("facilities", sense="unit"),
    "households": Text("households", sense="unit"),
    "people": Text("people", sense="unit"),
    "storeys": Text("storeys", sense="unit"),
    "min": Text("min", sense="unit"),
    "buildings/ha": Text("buildings/ha", sense="unit"),
}


@dataclass(frozen=True)
class Shade:
    """One line of a legend.

    A ``range`` holds ``low < value <= high``, except 0 in a theme that has a ``zero`` line. A ``match`` holds
    one value. ``unknown`` holds NULL. ``column`` is set where the line tests another than the theme's.
    """

    kind: Literal["range", "zero", "match", "unknown"]
    label: Text
    colour: str
    low: float = -math.inf
    high: float = math.inf
    value: str | int = 0
    column: str | None = None


@dataclass(frozen=True)
class Theme:
    """One way to colour a layer. Each row has exactly one shade. With no ``column`` all rows have the first."""

    column: str | None
    title: Text
    shades: tuple[Shade, ...]

    def classify(self, rows: pd.DataFrame) -> np.ndarray:
        """The position in ``shades`` of each row's shade."""
        found = np.zeros(len(rows), dtype=np.int16)
        if self.column is None:
            return found
        # Later lines overrule earlier ones.
        order = sorted(
            enumerate(self.shades), key=lambda line: (bool(line[1].column), line[1].kind != "range")
        )
        for position, shade in order:
            values = rows[shade.column or self.column]
            if shade.kind == "unknown":
                held = values.isna()
            else:
                held = (
                    values.between(shade.low, shade.high, "right")
                    if shade.kind == "range"
                    else values == shade.value
                )
            found[held.to_numpy(bool, na_value=False)] = position
        return found

    def colours(self, rows: pd.DataFrame) -> np.ndarray:
        return np.array([shade.colour for shade in self.shades])[self.classify(rows)]


def heading(column: Column) -> Text:
    """The column's label with its unit, for the head of a table."""
    if column.unit in (*_UNSTATED, *_COUNTS) or f"({column.unit}" in column.label:
        return column.label
    unit = "0–1" if column.unit in _FRACTIONS else _UNITS.get(column.unit, column.unit)
    return Text("{label} ({unit})", label=column.label, unit=unit)


def _quantity(value: float, unit: str, change: bool) -> Text:
    n = number(value)
    if unit in _FRACTIONS:
        return Text("{n} pp", n=n) if change else verbatim(f"{n}%")
    if unit in _UNITS:
        unit = _UNITS[unit]
        return Text("{n} {unit}", n=n, unit=unit)
    return verbatim(n if unit in _UNSTATED else f"{n} {unit}")


def _span(low: float, high: float, unit: str, change: bool = False, whole: bool = False) -> Text:
    """The label of ``low < value <= high``."""
    if unit in _FRACTIONS:
        low, high = low * 100, high * 100
    size = _quantity(low if high == math.inf else high, unit, change)
    if low == -math.inf:
        return Text("up to {size}", size=size)
    if high == math.inf:
        return Text("over {size}", size=size)
    if whole and (low := math.floor(low) + 1) == high:
        return size
    return Text("{low} – {size}", low=number(low), size=size)


def _spread(ramp: Sequence[str], n: int) -> list[str]:
    """``n`` colours from end to end of the ramp; its middle if there is only one."""
    return [ramp[round(k * (len(ramp) - 1) / (n - 1))] for k in range(n)] if n > 1 else [ramp[len(ramp) // 2]]


def graded(
    column: Column, breaks: Sequence[float], ramp: Sequence[str], zero: bool = True, whole: bool = False
) -> Theme:
    """Classes between the breaks. With ``zero``, exactly 0 is a class of its own. ``whole`` is for counts."""
    edges = list(itertools.pairwise([-math.inf, *breaks, math.inf]))
    shades = [
        Shade("range", _span(low if breaks else 0, high, column.unit, whole=whole), colour, low, high)
        for (low, high), colour in zip(edges, _spread(ramp, len(edges)), strict=True)
    ]
    first = [Shade("zero", verbatim(0), ZERO_COLOUR)] if zero else []
    return Theme(column.name, column.label, (*first, *shades, Shade("unknown", NO_DATA, UNKNOWN_COLOUR)))


def diverging(column: Column, breaks: Sequence[float], fall: Sequence[str], rise: Sequence[str]) -> Theme:
    """The same positive breaks on both sides of no change. Both ramps run from light to dark."""
    edges = list(itertools.pairwise([0.0, *breaks, math.inf]))
    down, up = [], []
    for (low, high), cool, warm in zip(
        edges, _spread(fall, len(edges)), _spread(rise, len(edges)), strict=True
    ):
        size = _span(low or (-math.inf if breaks else 0), high, column.unit, change=True)
        down.append(Shade("range", Text("falls by {size}", size=size), cool, -high, -low))
        up.append(Shade("range", Text("rises by {size}", size=size), warm, low, high))
    same = Shade("zero", Text("no change"), ZERO_COLOUR)
    return Theme(
        column.name, column.label, (*down[::-1], same, *up, Shade("unknown", NO_DATA, UNKNOWN_COLOUR))
    )


def categories(column: Column, looks: Mapping[str | int, tuple[Text, str]], unknown: Text = NO_DATA) -> Theme:
    """One class for each value, from its label and colour."""
    shades = (Shade("match", label, colour, value=value) for value, (label, colour) in looks.items())
    return Theme(column.name, column.label, (*shades, Shade("unknown", unknown, UNKNOWN_COLOUR)))


def plain(title: Text, colour: str) -> Theme:
    return Theme(None, title, (Shade("range", title, colour),))
