"""The units that each hazard may come in, and the one that it is turned into."""

from cinderfall_layers.errors import LayerError

_STANDARD_GRAVITY = 9.80665
_DEPOSIT = {
    "mm": ("mm", 1.0), "cm": ("mm", 10.0), "m": ("mm", 1000.0),
    "kg/m2": ("kPa", 9.81e-3), "kpa": ("kPa", 1.0),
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


def conversion(kind: str, unit: str | None, source: object) -> tuple[str, float]:
    """The standard unit for values in ``unit``, and the factor that takes them there."""
    spelled = (unit or "").lower().replace(" ", "").replace("^", "").replace("²", "2")
    if spelled not in UNITS[kind]:
        raise LayerError(
            f"{unit!r} is not a unit of {kind}." if unit else f"The {kind} source does not state its unit.",
            f"Give it with --{kind}-unit: one of {', '.join(UNITS[kind])}.",
            source,
        )
    return UNITS[kind][spelled]
