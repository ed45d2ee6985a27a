"""From what the user typed to a hazard."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import existing_file
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.hazards.columns import value_column
from cinderfall_layers.hazards.field import Field, Lookup, NotThisHazard, Request, Undecided
from cinderfall_layers.hazards.formats.recognise import read_field
from cinderfall_layers.hazards.meaning import as_load, extremes, find_meaning, measured
from cinderfall_layers.hazards.units import UNITS, conversion, is_of_water
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.crs import parse_crs, suggest_crs, transform_xy

_CONSTANT = re.compile(
    r"\s*([+-]?(?:\d{1,3}(?:,\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"
    r"\s*((?:% ?)?[a-zA-Z]+(?:[/∕][a-zA-Z]+\^?2?)?)?\s*"
)

_MOST_SCATTER = 2.0
_UTM_ZONE = re.compile(r"(?i)\s*(?:utm)?\s*(?:zone)?\s*(0?[1-9]|[1-5]\d|60)\s*([NS])\s*")


def _as_constant(source: object) -> re.Match[str] | None:
    found = _CONSTANT.fullmatch(unicodedata.normalize("NFKC", str(source)))
    return None if isinstance(source, Path) or (found and re.match(r"[+-]?0\d*,", found[1])) else found


def is_constant(source: object) -> bool:
    """Whether this is a number, with or without a unit, rather than a file name."""
    return _as_constant(source) is not None


def _measuring(hazard: Hazard, measure: str | None) -> Hazard:
    if measure == "water_equivalent":
        note = Text(
            "{name} gives the snow's water equivalent: 1 mm of it weighs 1 kg/m². snow_mm is the depth of that "
            "weight at snow.density. If it is a depth of snow, set snow.measure=depth.",
            name=hazard.name,
        )
        return replace(hazard, assumptions=(*hazard.assumptions, note))
    return replace(hazard, gust=measure == "gust")


def _constant(
    kind: str, text: str, number: str, own_unit: str | None, unit: str | None, measure: str | None
) -> Hazard:
    standard, factor = conversion(kind, own_unit or unit, text)
    if own_unit and unit and conversion(kind, unit, text) != (standard, factor):
        raise InputError(
            Text(
                "--{kind}-unit says {unit}, but the value says {own_unit}.",
                kind=kind,
                unit=unit,
                own_unit=own_unit,
            ),
            Text("Give one unit."),
            text,
        )
    measure = measure or ("water_equivalent" if is_of_water(own_unit or unit) else None)
    standard, factor = as_load(standard, factor, measure)
    if not 0 <= (value := float(number.replace(",", "")) * factor) < np.inf:
        raise InputError(
            Text("The {kind} value is negative or infinite.", kind=kind), Text("Give zero or more."), text
        )
    hazard = Hazard(f"{number} {own_unit or unit}", standard, lambda x, y, crs: np.full(len(x), value))
    return _measuring(hazard, measure)


def _find_crs(request: Request, found: Field) -> CRS:
    setting = f"{request.kind}.crs"
    crs = parse_crs(request.crs, setting) if request.crs else found.crs
    if crs is not None and (crs.is_geographic or crs.is_projected):
        return crs
    if found.format == "Tephra2":
        cause, remedy = (
            Text("Tephra2 does not state its UTM zone (CRS)."),
            Text("Name the volcano's zone. For one in Korea that is --set {setting}=52N.", setting=setting),
        )
    else:
        cause = Text("The map has no coordinate system (CRS).")
        remedy = Text(
            "Use --set {setting}=EPSG:CODE. {hint}", setting=setting, hint=suggest_crs(found.bounds)
        )
        if np.abs(found.bounds).max() <= 361:
            remedy = Text(
                "If it is in longitude and latitude, use --set {setting}=EPSG:4326.", setting=setting
            )
    raise Undecided(cause, remedy, request.path, setting, found.format)


def _axis_scale(found: Field, crs: CRS) -> float:
    """The CRS's units in one unit of the file's axes."""
    if found.metres_per_unit is None or crs.is_geographic:
        return 1.0
    return found.metres_per_unit / crs.axis_info[0].unit_conversion_factor


def _as_scatter(values: np.ndarray) -> np.ndarray:
    return np.where((values >= 0) & (values <= _MOST_SCATTER), values, np.nan).astype(float)


def _open_file(request: Request) -> Hazard:
    found = read_field(request)
    meaning, crs = find_meaning(request, found), _find_crs(request, found)
    look_up, scale = found.place(crs, meaning.decode), _axis_scale(found, crs)
    bounds = tuple(float(edge * scale) for edge in found.bounds)
    wraps = crs.is_geographic and (bounds[0] < -180 or bounds[2] > 180)

    def sample(look_up: Lookup, x: np.ndarray, y: np.ndarray, points_crs: CRS) -> np.ndarray:
        x, y = transform_xy(np.asarray(x, dtype=float), np.asarray(y, dtype=float), points_crs, crs)
        if wraps:
            with np.errstate(invalid="ignore"):
                x = x - 360 * np.floor((x - (bounds[0] + bounds[2]) / 2) / 360 + 0.5)
        return look_up(x, y) if scale == 1 else look_up(x / scale, y / scale)

    name, kind = request.path.name, request.kind
    part, unit = f"{found.format}, {found.label}" if found.label else found.format, meaning.unit
    unit = f"ln({unit})" if meaning.logarithmic else unit
    how = Text(
        "{kind:term} was read from {name} ({part}) in {unit}.", kind=kind, name=name, part=part, unit=unit
    )
    files = tuple(dict.fromkeys((request.path, *found.files))) if request.frame is None else ()
    warnings = (*found.warnings, *meaning.warnings)
    scatter = partial(sample, found.scatter.place(crs, _as_scatter)) if found.scatter else None
    hazard = Hazard(
        name,
        meaning.standard,
        partial(sample, look_up),
        (bounds, crs),
        files,
        warnings,
        (how, *found.assumptions),
        magnitude=found.magnitude,
        scatter=scatter,
    )
    return _measuring(hazard, meaning.measure)


def open_hazard(
    kind: str,
    source: str | float | Path | pd.DataFrame,
    *,
    unit: str | None = None,
    crs: str | int | None = None,
    band: int | None = None,
    column: str | None = None,
    layer: str | None = None,
    nodata: float | None = None,
    bilinear: bool = False,
    measure: str | None = None,
) -> Hazard:
    """``kind`` is pga, pgv, ash, snow or wind; ``source`` a file, a frame, or a number with its unit."""
    frame, path = (source, Path(type(source).__name__)) if isinstance(source, pd.DataFrame) else (None, None)
    if constant := _as_constant(source):
        return _constant(kind, str(source), constant[1], constant[2], unit, measure)
    if re.fullmatch(r"\s*\d+,\d+\s*[%a-zA-Z/]*\s*", str(source)):
        raise InputError(
            Text("The number has a decimal comma."), Text("Write it with a point, as in 0.3g."), source
        )
    if zone := _UTM_ZONE.fullmatch(str(crs)):
        crs = (32700 if zone[2] in "Ss" else 32600) + int(zone[1])
    return _open_file(
        Request(
            kind,
            path or existing_file(str(source)),
            unit,
            crs,
            band,
            column,
            layer,
            nodata,
            bilinear,
            measure=measure,
            frame=frame,
        )
    )


def read_column(request: Request, table: pd.DataFrame) -> tuple[Hazard, np.ndarray]:
    """The values of a column of the features themselves, and a hazard that describes them but lies nowhere."""
    chosen, numbers, unit = value_column(request, Text("column"), table)
    field = chosen.described(Field(Text("column"), lambda crs, decode: _nowhere, (), numbers, unit=unit))
    meaning = find_meaning(request, field)
    how = Text(
        "{kind:term} was read from the column {name}, in {unit}.",
        kind=request.kind,
        name=chosen.name,
        unit=meaning.unit,
    )
    hazard = Hazard(chosen.name, meaning.standard, _nowhere, warnings=meaning.warnings, assumptions=(how,))
    return _measuring(hazard, meaning.measure), meaning.decode(numbers)


def _nowhere(x: np.ndarray, *place: object) -> np.ndarray:
    return np.full(len(x), np.nan)


@dataclass(frozen=True)
class Reading:
    """How a file would be read as one hazard. ``missing`` gives, for each setting it needs, the reason."""

    column: str | None = None
    unit: str | None = None
    crs: CRS | None = None
    bounds: tuple[float, ...] | None = None
    value_range: tuple[float, float] | None = None
    missing: dict[str, Text] = field(default_factory=dict)
    notes: tuple[Text, ...] = ()
    measure: str | None = None


@dataclass(frozen=True)
class HazardDescription:
    format: str
    readings: dict[str, Reading]

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(self.readings)


def _reading(request: Request, found: Field) -> Reading:
    """The value range of a large raster is that of an even sample."""
    reading = Reading(found.label, bounds=found.bounds, notes=(*found.warnings, *found.assumptions))
    values = found.values
    try:
        meaning = find_meaning(request, found)
        reading = replace(
            reading, unit=meaning.unit, measure=meaning.measure, notes=(*meaning.warnings, *reading.notes)
        )
        values = values[measured(values, meaning.fills, meaning.logarithmic)]
        values = np.exp(values) if meaning.logarithmic else values
    except Undecided as open_question:
        reading.missing[open_question.setting] = open_question.explanation
    try:
        crs = _find_crs(request, found)
        reading = replace(
            reading, crs=crs, bounds=tuple(edge * _axis_scale(found, crs) for edge in found.bounds)
        )
    except Undecided as open_question:
        reading.missing[open_question.setting] = open_question.explanation
    low, high = extremes(values)
    return replace(reading, value_range=None if np.isnan(low) else (low, high))


def describe_hazard(path: str | Path) -> HazardDescription | None:
    """What a file could serve as and what it still needs, or None if it is no hazard file."""
    format, readings = "", {}
    for kind in UNITS:
        request = Request(kind, existing_file(path), browsing=True)
        try:
            found = read_field(request)
            readings[kind], format = _reading(request, found), found.format
        except NotThisHazard:
            continue
        except Undecided as open_question:
            reason = open_question.explanation
            readings[kind], format = Reading(missing={open_question.setting: reason}), open_question.format
    return HazardDescription(format, readings) if readings else None
