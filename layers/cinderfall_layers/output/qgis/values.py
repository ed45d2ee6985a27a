"""Everyday words for the codes in result columns. QGIS shows them, and the GeoPackage keeps the codes."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial

from cinderfall_layers.language.terms import facility_type, term
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Problem
from cinderfall_layers.output.layer import Layer
from cinderfall_layers.output.legends.themes import column_theme, subject

_MOST_VALUES = 500
_AS_IN_THE_LEGEND = ("presence", "measure")
_STRUCTURES = {
    "concrete": Text("reinforced concrete"),
    "steel_concrete": Text("steel and reinforced concrete"),
    "heavy_steel": Text("steel frame"),
    "masonry": Text("masonry"),
    "light": Text("light steel or panels"),
    "timber": Text("timber"),
    "unknown": Text("unknown structure"),
}
_STRUCTURE_RULES = {
    **{name.replace("_", "-"): text for name, text in _STRUCTURES.items()},
    "given": Text("given in the input"),
    "masonry-concrete-roof": Text("masonry with a concrete roof"),
    "timber-1000": Text("timber of 1,000 m² or more"),
    "unknown-four-storeys": Text("unknown structure of four storeys or more"),
    "unknown-large": Text("unknown structure, large building"),
    "unknown-default": Text("unknown structure, class assumed"),
}
_LAW_RULES = {
    "assembly": Text("assembly hall"),
    "second-floor-400": Text("second floor of 400 m² or more"),
    "three-storeys": Text("three storeys or more"),
    "third-floor-200": Text("third floor of 200 m² or more"),
    "garage": Text("garage"),
    "area-500": Text("500 m² or more"),
    "factory": Text("large factory"),
    "shared-houses": Text("shared house of three storeys or more"),
}
_CODE_LEVELS = {
    "pre": Text("no seismic design"),
    "low": Text("early seismic design"),
    "moderate": Text("current seismic design"),
}
_ROOFS = {
    "concrete": Text("concrete", sense="roof"),
    "tile": Text("tile", sense="roof"),
    "slate": Text("slate", sense="roof"),
    "other": Text("other", sense="roof"),
}
_MATCHES = {"key": Text("by its key"), "lot": Text("by its lot"), "coordinates": Text("by its coordinates")}
_TANK_MODELS = {
    "finite_element": Text("finite elements, with your records"),
    "finite_element_synthetic": Text("finite elements, with synthetic records"),
    "hazus_anchored": Text("Hazus curve, anchored"),
    "hazus_unanchored": Text("Hazus curve, unanchored"),
}


def _one_of(texts: Mapping[str, Text], value: str, lang: str) -> str:
    return texts[value].say(lang) if value in texts else value


def class_rule(value: str, lang: str) -> str:
    """``masonry-required:1992-three-storeys`` in words. A rule from the user's own table keeps its name."""
    structure, _, law = value.partition(":")
    said = _one_of(_STRUCTURE_RULES, structure.removesuffix("-required"), lang)
    if not law:
        return said
    year, _, kind = law.partition("-")
    why: str = Text("in a fire-prevention district") if law == "fire-district" else law
    if year.isdigit() and kind in _LAW_RULES:
        why = Text("{reason}, from {year}", reason=_LAW_RULES[kind], year=year)
    return Text("{structure}; the law required fire resistance ({why})", structure=said, why=why).say(lang)


def _damage_curve(value: str, lang: str) -> str:
    """Hazus's own names, such as C1M-low, stay."""
    found = re.fullmatch(r"(masonry|concrete|steel|timber)-(\w+)-(pre|low|moderate)", value)
    if found is None:
        return value
    storeys = Text("{span} storeys", span=found[2].replace("to", "–").replace("up", "+"))
    parts = (_STRUCTURES.get(found[1], Text("steel")), storeys, _CODE_LEVELS[found[3]])
    return ", ".join(part.say(lang) for part in parts)


def _assumed(value: str, lang: str) -> str:
    return ", ".join(term(name, lang) for name in value.split(","))


_WORDING: dict[str, Callable[[str, str], str]] = {
    **dict.fromkeys(("fire_class", "fire_class_before", "roof_class", "layer"), term),
    **dict.fromkeys(("model_structure", "register_structure"), partial(_one_of, _STRUCTURES)),
    "register_roof": partial(_one_of, _ROOFS),
    "fire_class_rule": class_rule,
    "damage_curve": _damage_curve,
    "assumed": _assumed,
    "facility_type": facility_type,
    "register_match": partial(_one_of, _MATCHES),
    "tank_model": partial(_one_of, _TANK_MODELS),
}


def readable_values(layer: Layer, lang: str, problems: Collection[Problem] = ()) -> dict[str, dict[str, str]]:
    """For each column of codes, the words for the codes that occur in it."""
    sentences = {str(text): text for problem in problems for text in (problem.issue, problem.action)}
    sentence = partial(_one_of, sentences | {"fireproof": Text("fireproof")})
    wording, found = _WORDING | {"issue": sentence, "action": sentence}, {}
    for column in layer.columns:
        name = re.sub("_[ab]$", "", column.name) if layer.name != subject(layer.name) else column.name
        if name in _AS_IN_THE_LEGEND and layer.geometry_type:
            shades = column_theme(column, layer.values[column.name]).shades
            wording[name] = partial(_one_of, {str(shade.value): shade.label for shade in shades})
        if name in wording and len(codes := layer.values[column.name].dropna().unique()) <= _MOST_VALUES:
            words = {code: wording[name](code, lang) for code in sorted(map(str, codes))}
            if any(code != said for code, said in words.items()):
                found[column.name] = words
    return found
