"""The units that each hazard may come in, and the one that it is turned into."""

import re
import unicodedata

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

_STANDARD_GRAVITY = 9.80665
_DEPOSIT = {
    "mm": ("mm", 1.0), "cm": ("mm", 10.0), "m": ("mm", 1000.0),
    "kg/m2": ("kPa", 9.81e-3), "kPa": ("kPa", 1.0),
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
_SPELLINGS = {
    "g": "g", "%g": "%g pctg pcg percg percentg g%", "gal": "gal gals cm/s2 cm/s/s cms-2 cms2 cm/sec2",
    "m/s2": "m/s2 m/s/s ms-2 ms2 m/sec2", "cm/s": "cm/s cms cms-1 cm/sec cmps kine",
    "m/s": "m/s ms ms-1 m/sec mps", "km/h": "km/h kmh kmh-1 km/hr kph", "kt": "kt kts kn knot knots",
    "mph": "mph", "mm": "mm millimeter millimeters millimetre millimetres",
    "cm": "cm centimeter centimeters centimetre centimetres", "m": "m meter meters metre metres",
    "kg/m2": "kg/m2 kgm-2 kgm2", "kPa": "kpa kn/m2 knm-2 knm2",
}  # fmt: skip
_USUAL = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def _squeezed(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).lower().replace("−", "-").replace("∕", "/")
    return re.sub(r"[\s^*_.·\[\]]", "", plain)


def usual_spelling(unit: str | None) -> str | None:
    """``kg m-2`` as ``kg/m2``, and so on. None for what is no hazard's unit."""
    return _USUAL.get(_squeezed(unit or ""))


def split_logarithm(unit: str | None) -> tuple[str | None, bool]:
    """``ln(g)`` as ``g`` and True; any other unit as it is, and False."""
    found = re.fullmatch(r"ln\((.+)\)", _squeezed(unit or ""))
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
