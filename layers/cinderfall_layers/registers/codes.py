"""What the products' structure, roof and use codes stand for.

Each function takes one value. It returns None for a value that it does not understand, and ``UNSTATED``
for one that is understood to say nothing.
"""

import re
from collections.abc import Callable

Parser = Callable[[str], str | None]
UNSTATED = ""
GREENHOUSE_USE, SHED_USES = "21005", "211"

_STRUCTURE_CODES = {
    "masonry": "10 11 12 13 17 19 606",
    "concrete": "20 21 22 29 602 603",
    "heavy_steel": "30 31 39 604",
    "light": "32 33 63 74 81 605",
    "steel_concrete": "40 41 42 43 49",
    "timber": "50 51 52 601",
    "unknown": "99 610 611",
}  # the three-digit codes are PLATEAU's
# The first that matches decides, so a name that holds another comes before it.
_STRUCTURE_NAMES = {
    "unknown": "^(기타(구조)?|미상|other|unknown|不明|非木造)$",
    "steel_concrete": "철골철근|철골콘크리트|steel.?(reinforced.?)?concrete|^src$",
    "light": "경량철골|파이프|판넬|패널|컨테이너|light(?!.*concrete)|pipe|^(sandwich.?)?panel|container|軽量",
    "masonry": "벽돌|연와|블록|블럭|조적|석조|석구조|brick|block|masonry|stone|レンガ|ブロック",
    "concrete": "콘크리트|concrete|^rc$|コンクリート",
    "heavy_steel": "철골|강구조|steel|鉄骨",
    "timber": "목조|목구조|통나무|wood|timber|木造",
}
_ROOF_CODES = {"10": "concrete", "20": "tile", "30": "slate", "90": "other"}
_ROOF_NAMES = {
    "slate": "슬레이트|스레트|스레이트|slate|eternit|asbestos",
    "tile": "기와|tile",
    "concrete": "콘크리트|슬래브|슬라브|concrete",
    "other": "기타|other|metal|glass|thatch|tar_paper|wood|plastic",
}
# The register's names, then OpenStreetMap's. A sub-use comes before the use whose name it holds.
_USE_NAMES = {
    GREENHOUSE_USE: "온실|^(greenhouse|glasshouse)$",
    "21101": "축사|^(cowshed|stable|sty|livestock)$",
    "02000": "공동주택|아파트|연립|다세대|기숙사|^(apartments|dormitory|terrace|multi.?family)$",
    "01000": "단독|다가구|다중주택|^주택$|^(house|detached|semidetached_house|bungalow)$",
    "03000": "1종근린",
    "04000": "2종근린",
    "Z3000": "근린생활",
    "05000": "문화및집회|^assembly$",
    "06000": "종교|^(church|temple|chapel|mosque|shrine|religious)$",
    "07000": "판매|^(retail|supermarket)$",
    "08000": "운수|^(transport|transportation|train_station)$",
    "09000": "의료|^(hospital|medical)$",
    "10000": "교육연구|^(school|university|college|education)$",
    "11000": "노유자|^care$",
    "12000": "수련",
    "13000": "운동|^(sport|sports_hall|stadium)$",
    "14000": "업무|^office$",
    "15000": "숙박|^(hotel|lodging)$",
    "16000": "위락",
    "17000": "공장|^(factory|industrial)$",
    "18000": "창고|^warehouse$",
    "19000": "위험물",
    "20000": "자동차|^(garages?|parking)$",
    "21000": "식물",
    "22000": "분뇨|자원순환",
    "23000": "교정|군사",
    "24000": "방송통신",
    "25000": "발전",
    "26000": "묘지",
    "27000": "관광휴게",
    UNSTATED: "^기타(시설)?$",
}
# The address map numbers its uses as the register did before it had today's list.
_ADDRESS_MAP_USES = {
    "06": "07", "07": "09", "08": "10", "09": "13", "10": "14", "11": "15", "12": "16", "13": "17", "14": "18",
    "15": "19", "16": "20", "17": "21", "18": "22", "19": "Z9", "20": "26", "21": "27",
}  # fmt: skip
_STRUCTURES = {code: group for group, codes in _STRUCTURE_CODES.items() for code in codes.split()}
_FIRE_CLASSES = {
    "timber": "^(timber|목조)$",
    "fire_protected": "^(fire[_-]?protected|방화(구?조))$",
    "quasi_resistive": "^(quasi[_-]?resistive|준내화(구?조)|1002|準耐火造?)$",
    "fire_resistive": "^(fire[_-]?resistive|내화(구?조)|1001|耐火造?)$",
    UNSTATED: "^(1003|1011|その他|不明)$",
}
_KINDS = {"greenhouse": "온실|^(BDK006|greenhouse)$", "no_walls": "무벽|^(BDK005|roof|carport|no_walls)$"}


def _named(text: str, names: dict[str, str]) -> str | None:
    text = "".join(text.split())
    return next((group for group, words in names.items() if re.search(words, text, re.IGNORECASE)), None)


def structure_group(text: str) -> str | None:
    """The official list has gaps, so an unlisted code is never classed by its first digit."""
    return _STRUCTURES.get(text) or _named(text, _STRUCTURE_NAMES)


def roof_group(text: str) -> str | None:
    return _ROOF_CODES.get(text) or _named(text, _ROOF_NAMES)


def use_code(text: str) -> str | None:
    """The five-character code, with the leading zero that spreadsheets drop."""
    if re.fullmatch(r"0+", text):
        return UNSTATED
    if re.fullmatch(r"\d{4,5}|[Zz]\d{4}", text):
        return text.upper().zfill(5)
    return text.zfill(2) + "000" if re.fullmatch(r"\d{1,2}", text) else _named(text, _USE_NAMES)


def address_map_use(text: str) -> str | None:
    """The register's code for a BDTYP_CD, in which 13 is a factory and 21 a tourist facility."""
    if not (code := use_code(text)) or not text.isdecimal() or code < "06":
        return code
    if code == "17007":
        return GREENHOUSE_USE
    if code.startswith("171"):
        return SHED_USES + code[3:]
    return _ADDRESS_MAP_USES[code[:2]] + "000" if code[:2] in _ADDRESS_MAP_USES else None


def open_list_use(text: str) -> str:
    """OpenStreetMap's values are free text, and most say nothing of use."""
    return _named(text, _USE_NAMES) or UNSTATED


def fire_class(text: str) -> str | None:
    return _named(text, _FIRE_CLASSES)


def building_kind(text: str) -> str:
    """``greenhouse`` or ``no_walls``. Every other kind is an ordinary building."""
    return _named(text, _KINDS) or UNSTATED


PARSERS: dict[str, Parser] = {
    "structure": structure_group,
    "use": use_code,
    "roof": roof_group,
    "fire_class": fire_class,
    "building_kind": building_kind,
}
