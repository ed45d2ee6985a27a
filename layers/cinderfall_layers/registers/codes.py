"""What the register's structure, roof and use codes stand for."""

import re

_STRUCTURE_CODES = {
    "masonry": "10 11 12 13 17 19",
    "concrete": "20 21 22 29",
    "heavy_steel": "30 31 39",
    "light": "32 33 63 74 81",
    "steel_concrete": "40 41 42 43 49",
    "timber": "50 51 52",
    "unknown": "99",
}
# The first that matches decides, so a name that holds another comes before it.
_STRUCTURE_NAMES = {
    "steel_concrete": "철골철근|철골콘크리트|steel.?(reinforced.?)?concrete",
    "light": "경량철골|강파이프|파이프|판넬|패널|컨테이너|light|pipe|panel|container",
    "masonry": "벽돌|연와|블록|블럭|조적|석조|석구조|brick|block|masonry|stone",
    "concrete": "콘크리트|concrete",
    "heavy_steel": "철골|강구조|steel",
    "timber": "목조|목구조|통나무|wood|timber",
    "unknown": "^(기타(구조)?|other|unknown)$",
}
_ROOF_CODES = {"10": "concrete", "20": "tile", "30": "slate", "90": "other"}
_ROOF_NAMES = {
    "slate": "슬레이트|스레트|slate",
    "tile": "기와|tile",
    "concrete": "콘크리트|슬래브|슬라브|concrete",
    "other": "기타|other",
}
_STRUCTURES = {code: group for group, codes in _STRUCTURE_CODES.items() for code in codes.split()}
_FIRE_CLASSES = {
    "timber": "목조",
    "fire_protected": "방화조",
    "quasi_resistive": "준내화조",
    "fire_resistive": "내화조",
}


def _named(text: str, names: dict[str, str]) -> str | None:
    return next((group for group, words in names.items() if re.search(words, text, re.IGNORECASE)), None)


def structure_group(text: str) -> str | None:
    """The official list has gaps, so an unlisted code is never classed by its first digit."""
    return _STRUCTURES.get(text) or _named(text, _STRUCTURE_NAMES)


def roof_group(text: str) -> str | None:
    return _ROOF_CODES.get(text) or _named(text, _ROOF_NAMES)


def use_code(text: str) -> str | None:
    """The five-character code, with the leading zero that spreadsheets drop."""
    if re.fullmatch(r"\d{4,5}|[Zz]\d{4}", text):
        return text.upper().zfill(5)
    return text.zfill(2) + "000" if re.fullmatch(r"\d{1,2}", text) else None


def fire_class(text: str) -> str | None:
    name = re.sub(r"[\s-]+", "_", text.lower())
    return next((english for english, korean in _FIRE_CLASSES.items() if name in (english, korean)), None)
