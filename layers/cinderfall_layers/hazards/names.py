"""What the name of a file, band or column says about the quantity in it and its unit.

The short names are those of CF, ERA5, CMIP, GFS, MERRA-2, WRF and the Korea Meteorological Administration.
"""

import re
import unicodedata

from cinderfall_layers.hazards.units import is_of_water, split_logarithm, usual_spelling


def any_word(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{alternatives})(?![a-z])")


def _component(letter: str, axis: str, words: str) -> str:
    return (
        rf"{letter} ?10+ ?m?(?!\d)|10+ ?m? ?{letter}|{letter}(?:as|grd|wnd)|{letter * 3}|[{letter}{axis}] ?wind|"
        rf"wind ?{letter}(?!\d)|{letter} ?comp(?:onent)?|^{letter}(?= ?\(| m ?s|$)|{words}"
    )


_EAST = _component("u", "x", "eastward|zonal|동서")
_NORTH = _component("v", "y", "northward|meridional|남북")
_GUST = (
    r"(?:wind|max|peak)?gusts?|i?10fg\d*|fg10|wsgs(?:max)?|gst|wss|ws ?ins|ins ?ws|max(?:imum)? inst\w* wind|"
    r"순간 ?(?:최대 ?)?풍속|돌풍"
)
_WATER = r"swe|lwe|weasd|sdwe|snomas|snw|water ?equiv\w*|snow ?water\w*|수당량|상당 ?수량|물 ?당량|환산 ?수량"
_KINDS = {
    "pga": any_word("pga|acceleration|가속도"),
    "pgv": any_word("pgv|peak ground velocity|최대 ?지반 ?속도"),
    "ash": any_word(r"ash(?:fall)?|tephra|isopachs?|isomass|depothick\w*|화산재|강하량"),
    "snow": any_word(
        "snow(?:fall|depth|h|water[a-z]*)?|swe|weasd|sdwe|snomas|sn[dw]|snodp?|sde|sd tot|적설|강설|수당량"
    ),
    "wind": any_word(
        r"[uv]?wind(?:speed)?|sfcwind(?:max)?|si10|ws ?10|wspd|wsd|풍속|[uv]10m?|10[uv]|[uv](?:as|grd|wnd)|uuu|vvv|"
        + _GUST
    ),
}
_MEASURES = {
    "wind": {
        "east": any_word(_EAST),
        "north": any_word(_NORTH),
        "gust": any_word(_GUST),
        "mean": any_word("mean|average|avg|sustained|평균"),
    },
    "snow": {
        "water_equivalent": any_word(_WATER),
        "fresh": any_word("snow ?fall|(?:new|fresh) snow|신적설|강설"),
        "depth": any_word("depth|snowdepth|적설심|깊이"),
    },
}
_SPECTRAL = any_word(r"p?s[av]|spectr(?:al|um|a)|pseudo|스펙트럼")
_OTHER_QUANTITY = any_word(r"mmi|cont mi|pgd|arias|cav|진도|poe|prob(?:ability)?|precip\w*|rain\w*|강수량")
_DEPOSIT = any_word("thick(?:ness)?|load|deposit|두께")
_BY_PRODUCT = any_word(
    r"std\w*|gsd|sigma|uncertainty|dir(?:ection)?|flag|qc|"
    r"cloud(?:height|load|concentration|bottom)?|(?:cloud|deposit)?arrival(?:time)?|풍향|시각|플래그|일수"
)
_BY_PRODUCT_OF = {
    "ash": any_word("concentration|airborne|col(?:umn)? (?:mass|load)|mass content|농도"),
    "snow": any_word(
        "density|cover(?! (?:depth|thick|height|water))|fraction|albedo|melt|temperature|evaporation|age|rate|flux|"
        "days|liquid water content|밀도"
    ),
    "wind": any_word("stress|power|chill|shear|factor|neutral|upward|vertical|풍압"),
}
_HEIGHT = re.compile(
    r"(?<![\d.])(\d+) ?\[?(?:m|met(?:re|er)s?)(?![a-z/])(?! ?s(?![a-z]))|(?<![a-z])(?:[uv]|ws|si)(\d00)(?!\d)"
)
_PRESSURE_LEVEL = re.compile(r"\d ?\[?(?:h?pa|mb)(?![a-z])")
_HIGHEST_SURFACE_WIND_M = 15


def plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).lower()


def says(words: re.Pattern[str], name: str) -> bool:
    """Whether the name has one of these words, however it joins them: wind_gust, wind-gust or windGust."""
    spellings = (name, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return any(words.search(re.sub(r"[\s_-]+", " ", plain(spelt)).strip()) for spelt in spellings)


def kinds_named(name: str) -> list[str]:
    spectral = says(_SPECTRAL, name) and not says(any_word("pga"), name)
    return [kind for kind, words in _KINDS.items() if says(words, name) and not (spectral and kind == "pga")]


def is_by_product(name: str, kind: str = "ash") -> bool:
    """Whether this names something that comes with a hazard, such as its uncertainty or its direction."""
    return says(_BY_PRODUCT, name) or (kind in _BY_PRODUCT_OF and says(_BY_PRODUCT_OF[kind], name))


def names_kind(name: str, kind: str) -> bool:
    return kind in kinds_named(name) and not is_by_product(name, kind)


def names_another(name: str, kind: str) -> bool:
    """Whether this name speaks against its values being ``kind``."""
    named = kinds_named(name)
    others = bool(named) or says(_OTHER_QUANTITY, name) or says(_SPECTRAL, name)
    others |= kind not in ("ash", "snow") and says(_DEPOSIT, name)
    return is_by_product(name, kind) or (others and kind not in named)


def measure_named(name: str, kind: str) -> str | None:
    """Of wind: mean, gust, or the component east or north. Of snow: depth, water_equivalent, or fresh snow alone."""
    return next((measure for measure, words in _MEASURES.get(kind, {}).items() if says(words, name)), None)


def is_aloft(name: str) -> bool:
    """Whether this names a wind well above the standard height of 10 m."""
    name = plain(name).replace("_", " ")
    heights = [int(found[1] or found[2]) for found in _HEIGHT.finditer(name)]
    return min(heights, default=0) > _HIGHEST_SURFACE_WIND_M or bool(_PRESSURE_LEVEL.search(name))


def unit_in(name: str) -> str | None:
    """The unit that ends a name such as ``pga_g``, ``load_kg_m2``, ``PGA (%g)`` or ``적설(cm)``."""
    name = plain(name).strip()
    if found := re.search(r"(?<![a-z])(?:ln|log(?:10)?)(?![a-z])", name):
        unit = name[found.start() :].rstrip("]")
        return unit if split_logarithm(unit)[1] else None
    if found := re.search(r"[(\[]([^()\[\]]+)[)\]]$", name):
        return found[1] if is_of_water(found[1]) else usual_spelling(found[1])
    parts = re.split(r"[\s_]+", name)
    endings = (usual_spelling("".join(parts[start:])) for start in range(len(parts)))
    return next(filter(None, endings), None)
