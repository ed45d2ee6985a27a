"""The units that each hazard may come in, and the one that it is turned into."""

import re

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.units import squeezed, usual_unit

_STANDARD_GRAVITY = 9.80665
KPA_PER_MM_OF_WATER = 9.81e-3
_DEPOSIT = {
    "mm": ("mm", 1.0), "cm": ("mm", 10.0), "m": ("mm", 1000.0),
    "kg/m2": ("kPa", KPA_PER_MM_OF_WATER), "kPa": ("kPa", 1.0),
}  # fmt: skip
UNITS = {
    "pga": {
        "g": ("g", 1.0), "%g": ("g", 0.01), "gal": ("g", 0.01 / _STANDARD_GRAVITY),
        "cm/s2": ("g", 0.01 / _STANDARD_GRAVITY), "m/s2": ("g", 1 / _STANDARD_GRAVITY),
    },
    "pgv": {"cm/s": ("cm/s", 1.0), "m/s": ("cm/s", 100.0)},
    "ash": _DEPOSIT,
    "snow": _DEPOSIT,
    "wind": {"m/s": ("m/s", 1.0), "km/h": ("m/s", 1 / 3.6), "kt": ("m/s", 1852 / 3600), "mph": ("m/s", 0.44704)},
}  # fmt: skip
_OF_HAZARDS = {unit for units in UNITS.values() for unit in units}
_OF_WATER = re.compile(r"(mm|cm|m)\(?(?:of)?(?:water(?:equivalent)?|[sl]?we|h2o)\)?")


def usual_spelling(unit: str | None) -> str | None:
    """``kg m-2`` as ``kg/m2``, and so on. None for what is no hazard's unit."""
    water = _OF_WATER.fullmatch(squeezed(unit or ""))
    spelled = usual_unit(water[1] if water else unit)
    return spelled if spelled in _OF_HAZARDS else None


def is_of_water(unit: str | None) -> bool:
    """Whether this is a depth of melted snow, such as ERA5's ``m of water equivalent``."""
    return bool(_OF_WATER.fullmatch(squeezed(unit or "")))


def split_logarithm(unit: str | None) -> tuple[str | None, bool]:
    """``ln(g)`` as ``g`` and True; any other unit as it is, and False."""
    found = re.fullmatch(r"ln\((.+)\)", squeezed(unit or ""))
    return (found[1], True) if found else (unit, False)


def unit_remedy(kind: str) -> Text:
    return Text("Give it with --{kind}-unit: one of {units}.", kind=kind, units=", ".join(UNITS[kind]))


def conversion(kind: str, unit: str | None, source: object) -> tuple[str, float]:
    """The standard unit for values in ``unit``, and the factor that takes them there."""
    spelled = usual_spelling(unit)
    if spelled is None or spelled not in UNITS[kind]:
        raise InputError(
            Text("{unit!r} is not a unit of {kind}.", unit=unit, kind=kind)
            if unit
            else Text("The {kind} source does not state its unit.", kind=kind),
            unit_remedy(kind),
            source,
        )
    return UNITS[kind][spelled]
