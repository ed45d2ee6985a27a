"""Everyday words for the names that programs use: classes, hazards, layers, attributes and facility types."""

import re

from cinderfall_layers.language.catalogue import translations

_SPELT = {
    "fire_protected": "fire-protected",
    "quasi_resistive": "quasi-resistive",
    "fire_resistive": "fire-resistive",
    "medium_weak": "medium weak",
    "medium_strong": "medium strong",
    "open_spaces": "open spaces",
    "fire_districts": "fire-prevention districts",
    "what_if": "what-if",
    "fire_law": "law table",
    "fire_structures": "structure table",
    "fire_rates": "ignition rates",
    "steel_concrete": "steel-reinforced concrete",
    "heavy_steel": "heavy steel",
    "light": "light steel",
    "roof_ash": "roofs under ash",
    "pga_g": "PGA in g",
    "pgv_cms": "PGV in cm/s",
    "ash_mm": "ash in mm",
    "snow_mm": "snow in mm",
    "wind_ms": "wind in m/s",
    "approval_date": "approval date",
    "permit_date": "permit date",
    "seismic_design": "seismic-design flag",
    "floors": "storeys",
    "floor_area_m2": "floor area",
    "building_area_m2": "building area",
    "height_m": "height",
    "fire_class": "fire-resistance class",
    "facility_type": "facility type",
    "rafter_spacing_m": "rafter spacing",
    "building_id": "building id",
    "facility_id": "facility id",
    "register_id": "register key",
    "pnu": "lot number",
    "length_m": "length",
    "design_snow_mm": "design snow depth",
    "design_wind_ms": "design wind speed",
    "diameter_m": "diameter",
    "fill_height_m": "fill height",
    "wall_thickness_mm": "wall thickness",
    "course_thickness_mm": "course thickness",
    "liquid_density": "liquid density",
    "tank_curve": "tank curve",
    "pga": "PGA",
    "pgv": "PGV",
}
_SAME_IN_ENGLISH = """
KRW timber weak strong masonry concrete unknown buildings facilities districts register curves records ash
snow wind structure use roof connection terrain decaying rigid hinged spring autumn winter summer geometry
greenhouse shed tank anchored single multi double grape tangerine shed-standard shed-coast shed-mountain
slight moderate extensive complete households families people
"""
TERMS = _SPELT | {name: name for name in _SAME_IN_ENGLISH.split()}
"""The English for each name. The catalogue translates it under the sense ``term``."""


# What summary.json and the layers call by a program's name, a reader is told in words.
_IN_WORDS = {
    "The data_issues layer": "The layer “Data issues”",
    "data_issues": "the layer “Data issues”",
    "p_fail_wind left": "failure in wind left",
    "NULL": "unknown",
}
_PROGRAM_NAMES = re.compile(rf"(?<![\w`{{.])(?:{'|'.join(_IN_WORDS)})(?![\w`])")


def in_words(template: str) -> str:
    """An English template for a reader."""
    return _PROGRAM_NAMES.sub(lambda found: _IN_WORDS[found[0]], template)


def term(name: str, lang: str) -> str:
    """A name with no entry stays as it is."""
    return translations(lang).get(("term", TERMS[name]), TERMS[name]) if name in TERMS else name


def facility_type(name: str, lang: str) -> str:
    """A catalogue id, perhaps with a note after it, as the standards name it: 10-single-09 is 10-단동-9."""
    name, bracket, note = name.partition(" (")
    if parts := re.fullmatch(r"(\d\d)-([a-z]+)-(\d\d)", name):
        year, shape, serial = parts.groups()
        if (named := term(shape, lang)) != shape:
            name = f"{year}-{named}-{int(serial)}"
    return term(name, lang) + bracket + note
