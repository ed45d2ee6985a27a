"""What a field's numbers mean: their unit, the measure that they are, and which of them are no measurement."""

from dataclasses import dataclass

import numpy as np

from cinderfall_layers.hazards.field import Field, NotThisHazard, Request, Undecided
from cinderfall_layers.hazards.names import is_aloft, measure_named, names_another, names_kind, unit_in
from cinderfall_layers.hazards.units import (
    KPA_PER_MM_OF_WATER,
    UNITS,
    conversion,
    is_of_water,
    split_logarithm,
    unit_remedy,
    usual_spelling,
)
from cinderfall_layers.language.text import Text, all_of, sentences

_FILLS = (
    99.0,
    255.0,
    999.0,
    999.9,
    9999.0,
    9999.9,
    32767.0,
    65535.0,
    99999.0,
    999999.0,
    2.0**31 - 1,
    2.0**32 - 1,
)
_ABSURD = 1e9
_ROUNDING = 1e-6
"""How far below zero a model's rounding may leave a zero."""
_LOGARITHMS = 50.0
"""No hazard's natural logarithm lies further from zero."""


@dataclass(frozen=True)
class Meaning:
    """``unit`` is that of the file's numbers, or of their exponentials; ``factor`` leads to ``standard``."""

    unit: str
    standard: str
    factor: float
    logarithmic: bool
    fills: tuple[float, ...]
    warnings: tuple[Text, ...]
    measure: str | None

    def decode(self, stored: np.ndarray) -> np.ndarray:
        blank = ~measured(stored, self.fills, self.logarithmic)
        with np.errstate(invalid="ignore", over="ignore"):
            values = stored.astype(float)
            values[blank] = np.nan
            return (np.exp(values) if self.logarithmic else np.maximum(values, 0)) * self.factor


def measured(stored: np.ndarray, fills: tuple[float, ...], logarithmic: bool) -> np.ndarray:
    real = np.abs(stored) < _LOGARITHMS if logarithmic else (stored >= -_ROUNDING) & (stored < _ABSURD)
    with np.errstate(over="ignore"):
        for fill in fills:
            real &= stored != fill
    return real


def extremes(values: np.ndarray) -> tuple[float, float]:
    """The least and greatest that are not NaN."""
    return float(np.fmin.reduce(values, None, initial=np.nan)), float(
        np.fmax.reduce(values, None, initial=np.nan)
    )


def _check_quantity(request: Request, field: Field, stated: str | None) -> list[Text]:
    """Refuse PGV given as PGA, and the like. A name may mislead, so a unit from the user overrules it."""
    kind, name = request.kind, request.path.name
    spelled = usual_spelling(stated)
    if (
        spelled
        and spelled not in UNITS[kind]
        and (not request.unit or spelled in UNITS["pga"] | UNITS["pgv"])
    ):
        raise NotThisHazard(
            Text("The values are in {spelled}, so they are not {kind}.", spelled=spelled, kind=kind),
            Text("Give a map of {kind}.", kind=kind),
            request.path,
        )
    label = f"{field.label or ''} {field.about}".strip()
    suspect = label if names_another(label, kind) else name
    if not names_another(suspect, kind) or (suspect == name and names_kind(label, kind)):
        return []
    # An ash run may well be named after its wind. Among kinds of shaking, the name is all that tells.
    vouched = field.unit and suspect == name and not (kind in ("pga", "pgv") or request.browsing)
    if not (vouched or request.unit or request.column or request.band):
        raise NotThisHazard(
            Text("The name {suspect!r} says that the values are not {kind}.", suspect=suspect, kind=kind),
            Text("Give a map of {kind}. If this is one, state its unit with --{kind}-unit.", kind=kind),
            request.path,
        )
    return [
        Text(
            "{suspect} was read as {kind:term}, although its name says otherwise.", suspect=suspect, kind=kind
        )
    ]


def _presumed_unit(request: Request, field: Field, stated: str | None) -> tuple[str, Text]:
    kind, name = request.kind, request.path.name
    values = field.values if request.nodata is None else field.values[field.values != request.nodata]
    low, high = extremes(values)
    named = unit_in(request.path.stem)  # too loose to read by, but weak shaking in m/s2 lies in 0-2 too
    doubted = named != "g" and named in UNITS["pga"]
    if kind == "pga" and field.is_raster and not (stated or doubted or low < 0 or high > 2):
        exact = field.extremes() if field.extremes else (low, high)
        low, high = exact or (np.nan, np.nan)
        if exact and not (low < 0 or high > 2):
            return "g", Text(
                "{name} states no unit. All its values lie in 0-2, so they were read as g.", name=name
            )
    cause = (
        Text("{stated!r} is not a unit of {kind}.", stated=stated[:40], kind=kind)
        if stated
        else Text("The {kind} source does not state its unit.", kind=kind)
    )
    if not stated and named in UNITS[kind]:
        cause = sentences(cause, Text("Its name suggests {named}.", named=named))
    if not (np.isnan(low) or field.logarithmic):
        cause = sentences(cause, Text("Its values run from {low:.4g} to {high:.4g}.", low=low, high=high))
    raise Undecided(cause, unit_remedy(kind), request.path, f"{kind}.unit", field.format)


def _untagged_fill(field: Field) -> float | None:
    """A customary fill value, if it is the greatest and stands far above all that is real."""
    values = field.values
    real = values[values < _ABSURD] if extremes(values)[1] >= _ABSURD else values
    high = extremes(real)[1]
    if not np.isclose(high, _FILLS, 1e-7, 0).any() or (high < 999 and not field.is_raster):
        return None
    below = extremes(real[real < high])[1]
    return high if below < high / (10 if high < 999 else 3) else None


def _check_signs(request: Request, field: Field, unit: str) -> None:
    """Fill values are one or two numbers. A spread of negative ones is a logarithm, or a component."""
    values = field.values
    negative = values[(values < -1e-3) & (values > -_LOGARITHMS)]
    if len(negative) > 0.05 * np.count_nonzero(~np.isnan(values)) and len(np.unique(negative[:100_000])) > 2:
        kind = request.kind
        raise Undecided(
            Text(
                "Many values are negative, down to {min:.3g}, which {kind} cannot be.",
                min=negative.min(),
                kind=kind,
            ),
            Text("If they are one component of the wind, give a file with its speed or with both components.")
            if kind == "wind"
            else Text(
                'If they are natural logarithms, say so with --{kind}-unit "ln({unit})".',
                kind=kind,
                unit=unit,
            ),
            request.path,
            f"{kind}.unit",
            field.format,
        )


def _blanks(request: Request, field: Field, unit: str) -> tuple[tuple[float, ...], list[Text]]:
    name, setting = request.path.name, f"{request.kind}.nodata"
    low, high = extremes(field.values)
    if low < 0:
        _check_signs(request, field, unit)
    fill = _untagged_fill(field) if request.nodata is None else None
    odd = [
        value for value in (low, high) if (value < -_ROUNDING or value >= _ABSURD) and value != request.nodata
    ]
    fills = () if fill is None else (fill,)
    if not (odd or fills):
        return fills, []
    listed = all_of(f"{value:g}" for value in dict.fromkeys([*odd, *fills]))
    return fills, [
        Text(
            "{name} holds values such as {listed}, which were taken as no data. {setting} names the right one.",
            name=name,
            listed=listed,
            setting=setting,
        )
    ]


def _find_measure(request: Request, field: Field) -> tuple[str | None, list[Text]]:
    """Gust or mean, depth or water: as the user states it, else by the values' names, else by the file's."""
    kind, name = request.kind, request.path.name
    label = f"{field.label or ''} {field.about}".strip()
    own = field.measure or measure_named(label, kind)
    named = own or measure_named(request.path.stem, kind)
    if kind == "snow" and (is_of_water(request.unit) or is_of_water(field.unit)):
        named = "water_equivalent"
    shown = field.label if own and field.label else name
    if request.measure:
        overruled = Text(
            "{name} was read as {kind}.measure={measure} says, although its name says otherwise.",
            name=shown,
            kind=kind,
            measure=request.measure,
        )
        return request.measure, [overruled] * (named not in (None, request.measure))
    if named in ("east", "north"):
        raise NotThisHazard(
            Text("By its name, {name} is one component of the wind, not its speed.", name=shown),
            Text(
                "Give a file with the speed or with both components. If this is the speed, set wind.measure=mean."
            ),
            request.path,
        )
    if kind == "wind" and is_aloft(label):
        raise NotThisHazard(
            Text("By its name, {name} is the wind high above the ground.", name=label[:80]),
            Text("Give the wind at 10 m. If this is that wind, set wind.measure to mean or gust."),
            request.path,
        )
    if own == "fresh" or (named == "water_equivalent" and "snowfall" in label.lower()):
        return named, [
            Text("{name} is newly fallen snow. It leaves out the snow that was already lying.", name=shown)
        ]
    if kind == "wind" and is_aloft(request.path.stem):
        return named, [
            Text(
                "{name} was read as the wind at 10 m. Check that the height in its name is not the wind's.",
                name=name,
            )
        ]
    return named, []


def as_load(standard: str, factor: float, measure: str | None) -> tuple[str, float]:
    """A depth of water is a weight, whatever the snow's density."""
    melted = measure == "water_equivalent" and standard == "mm"
    return ("kPa", factor * KPA_PER_MM_OF_WATER) if melted else (standard, factor)


def find_meaning(request: Request, field: Field) -> Meaning:
    """The unit is the user's, else the file's. Only a PGA raster within 0-2 may go without."""
    kind, name = request.kind, request.path.name
    (given, given_log), (stated, stated_log) = split_logarithm(request.unit), split_logarithm(field.unit)
    warnings = _check_quantity(request, field, stated)
    measure, doubts = _find_measure(request, field)
    warnings += doubts
    unit = given or (stated if usual_spelling(stated) else None)
    if unit is None:
        unit, warning = _presumed_unit(request, field, stated)
        warnings.append(warning)
    standard, factor = as_load(*conversion(kind, unit, request.path), measure)
    unit = usual_spelling(unit) or unit
    if given and stated and usual_spelling(stated) != unit:
        warnings.append(
            Text(
                "{name} is in {stated} by its own account, but was read in {unit} because --{kind}-unit says so.",
                name=name,
                stated=stated,
                unit=unit,
                kind=kind,
            )
        )
    logarithmic = given_log or stated_log or field.logarithmic
    fills, notes = ((), []) if logarithmic else _blanks(request, field, unit)
    if request.nodata is not None:
        fills += (request.nodata,)
    return Meaning(unit, standard, factor, logarithmic, fills, (*warnings, *notes), measure)
