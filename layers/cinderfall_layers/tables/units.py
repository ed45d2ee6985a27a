"""Units as people and programs spell them, in a header or after a number."""

import re
import unicodedata

# Each unit's quantity, its size in SI units, and its spellings once ``squeezed``.
_UNITS = {
    "g": ("acceleration", 9.80665, "g"),
    "%g": ("acceleration", 0.0980665, "%g pctg pcg percg percentg g%"),
    "gal": ("acceleration", 0.01, "gal gals cm/s2 cm/s/s cms-2 cms2 cm/sec2"),
    "m/s2": ("acceleration", 1.0, "m/s2 m/s/s ms-2 ms2 m/sec2"),
    "cm/s": ("speed", 0.01, "cm/s cms cms-1 cm/sec cmps kine"),
    "m/s": ("speed", 1.0, "m/s ms ms-1 m/sec mps m/초 meterspersecond metrespersecond"),
    "km/h": ("speed", 1 / 3.6, "km/h kmh kmh-1 km/hr kph"),
    "kt": ("speed", 1852 / 3600, "kt kts kn knot knots 노트"),
    "mph": ("speed", 0.44704, "mph"),
    "mm": ("length", 0.001, "mm millimeter millimeters millimetre millimetres 밀리미터 밀리"),
    "cm": ("length", 0.01, "cm centimeter centimeters centimetre centimetres 센티미터 센티"),
    "m": ("length", 1.0, "m meter meters metre metres 미터"),
    "ft": ("length", 0.3048, "ft feet foot '"),
    "kg/m2": ("load", 9.81, "kg/m2 kgm-2 kgm2 kgf/m2"),
    "kPa": ("load", 1000.0, "kpa kn/m2 knm-2 knm2"),
    "m2": ("area", 1.0, "m2 sqm 제곱미터"),
    "평": ("area", 400 / 121, "평"),
    "ha": ("area", 1e4, "ha"),
    "km2": ("area", 1e6, "km2"),
    "kg/m3": ("density", 1.0, "kg/m3 kgm-3 kgm3"),
    "t/m3": ("density", 1000.0, "t/m3 g/cm3 g/cc kg/l"),
    "s": ("time", 1.0, "s sec 초"),
    "°": ("angle", 1.0, "° deg degrees 도"),
    "floors": ("storeys", 1.0, "층 개층 f fl floor floors storey storeys story stories"),
    "count": ("count", 1.0, "개 개소 동 건 명 호 세대 가구 두 마리"),
}
_USUAL = {spelling: unit for unit, (*_, spellings) in _UNITS.items() for spelling in spellings.split()}


def squeezed(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).lower().replace("−", "-").replace("∕", "/")
    return re.sub(r"[\s^*_.·\[\]]", "", plain)


def usual_unit(unit: str | None) -> str | None:
    """``kg m-2`` as ``kg/m2``, and so on. None for what is no known unit."""
    return _USUAL.get(squeezed(unit or ""))


def ratio(unit: str | None, to: str | None) -> float | None:
    """How many of ``to`` make one ``unit``. None unless both are known, and measure the same thing."""
    given, wanted = (_UNITS.get(usual_unit(name) or name or "") for name in (unit, to))
    return given[1] / wanted[1] if given and wanted and given[0] == wanted[0] else None
