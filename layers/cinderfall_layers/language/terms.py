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
    "what_if": "what-if",
    "fire_law": "law table",
    "fire_structures": "structure table",
    "fire_rates": "ignition rates",
    "pga": "PGA",
    "pgv": "PGV",
}
_SAME_IN_ENGLISH = """
KRW timber weak strong masonry concrete steel_concrete heavy_steel light buildings facilities districts
register curves records ash roof_ash snow wind pga_g pgv_cms ash_mm snow_mm wind_ms approval_date floors
floor_area_m2 building_area_m2 height_m structure use roof fire_class facility_type rafter_spacing_m
connection terrain decaying rigid hinged spring autumn winter summer building_id facility_id register_id pnu
geometry greenhouse shed tank length_m design_snow_mm design_wind_ms diameter_m fill_height_m
wall_thickness_mm course_thickness_mm liquid_density anchored tank_curve single multi double grape tangerine
shed-standard shed-coast shed-mountain slight moderate extensive complete households families people
"""
TERMS = _SPELT | {name: name for name in _SAME_IN_ENGLISH.split()}
"""The English for each name. The catalogue translates it under the sense ``term``."""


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
