"""What the products' structure, roof and use codes stand for.

Each function takes one value. It returns None for a value that it does not understand, and ``UNSTATED``
for one that is understood to say nothing.
"""

import re
from collections.abc import Callable

from cinderfall_layers.registers.farms import kind_of_part, named_parts

Parser = Callable[[str], str | None]
UNSTATED = ""
FARM_USES, GREENHOUSE_USE, SHED_USES = "21", "21005", "211"
_SHED_USE = "21101"

_STRUCTURE_CODES = {
    "masonry": "10 11 12 13 17 19 24 27 61 72 606",
    "concrete": "20 21 22 29 602 603",
    "heavy_steel": "30 31 34 35 39 604",
    "light": "23 32 33 37 63 74 81 605",
    "steel_concrete": "40 41 42 43 49",
    "timber": "50 51 52 53 601",
    "unknown": "26 36 99 610 611",
}  # the three-digit codes are PLATEAU's; 26 (라멘조) and 36 (트러스구조) name a frame but no material
# The first that matches decides, so a name that holds another comes before it.
_STRUCTURE_NAMES = {
    "unknown": "^(기타(구조)?|라멘(구?조)|트러스(구?조)|미상|other|unknown|不明|非木造)$",
    "steel_concrete": "철골철근|철골콘크리트|steel.?(reinforced.?)?concrete|^src$",
    "light": "경량철골|스틸하우스|파이프|판넬|패널|컨테이너|"
    "light(?!.*concrete)|pipe|^(sandwich.?)?panel|container|軽量",
    "masonry": "벽돌|연와|블록|블럭|브럭|부럭|돌담|토담|조적|석조|석구조|"
    "brick|block|masonry|stone|レンガ|ブロック",
    "concrete": "콘크리트|concrete|^rc$|コンクリート",
    "heavy_steel": "철골|강구조|steel|鉄骨",
    "timber": "목조|목구조|통나무|wood|timber|木造",
    UNSTATED: "^(glass|mirror|plaster|stucco|render|metal|metal_plates|plastic|vinyl|tiles|clay)$",  # a facing
}
_ROOF_CODES = {"10": "concrete", "20": "tile", "30": "slate", "90": "other"}
_ROOF_NAMES = {
    "slate": "슬레이트|스레트|스레이트|slate|eternit|asbestos",
    "tile": "기와|tile",
    "concrete": "콘크리트|슬래브|슬라브|concrete",
    "other": "기타|other|metal|glass|thatch|tar_paper|wood|plastic|copper|grass|gravel|solar|stone",
}
# The register's names, then OpenStreetMap's. A sub-use comes before the use whose name it holds.
_USE_NAMES = {
    GREENHOUSE_USE: "온실(?!가스)|비닐하우스|^(greenhouse|glasshouse)$",
    _SHED_USE: "(?<!건)축사|^(우사|돈사|계사|cowshed|stable|sty|livestock)$",
    "01003": "다가구",
    "01002": "다중(주택|용)",
    "02000": "공동주택|아파트|연립|다세대|기숙사|^(apartments|dormitory|terrace|multi.?family)$",
    "01000": "단독|^주택$|^(house|detached|semidetached_house|bungalow)$",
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
    "21000": "식물|^agricultural$",
    "22000": "분뇨|자원순환",
    "23000": "교정|군사",
    "24000": "방송통신",
    "25000": "발전",
    "26000": "묘지",
    "27000": "관광휴게",
    UNSTATED: "^기타(시설)?$",
}
_DETAILED_USES = {
    "01003": "다가구",
    "01002": "다중(주택|용)",
    "02001": "아파트(?!형)",
    "02002": "연립",
    "02003": "다세대",
    "14202": "오피스텔",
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
_KINDS = {
    "greenhouse": "온실|^(BD[CK]006|greenhouse)$",
    "no_walls": "무벽|^(BD[CK]005|roof|carport|no_walls)$",
}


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
    if topographic := re.fullmatch(r"(?i)BDU(\d{3})", text):  # the register's first 27 classes, in its order
        return f"{topographic[1][1:]}000" if 1 <= int(topographic[1]) <= 27 else UNSTATED
    return text.zfill(2) + "000" if re.fullmatch(r"\d{1,2}", text) else _named(text, _USE_NAMES)


def use_detail(text: str) -> str:
    """A detailed code, or the codes that free text (기타용도) names. ``only`` follows if it names nothing else."""
    if re.fullmatch(r"\d{4,5}", text):
        return f"{text.zfill(5)} only" if int(text) else UNSTATED
    farms = {"greenhouse": GREENHOUSE_USE, "shed": _SHED_USE}
    named = [
        farms.get(kind_of_part(part) or "") or _named(part, _DETAILED_USES) for part in named_parts(text)
    ]
    return " ".join([*filter(None, named), *["only"] * (bool(named) and all(named))])


def refined_use(use: str | None, detail: str) -> str | None:
    """Registers carry only the main class, such as 21000. A detail refines it, and overrules it for a lone shed."""
    details = [code for code in detail.split() if code != "only"]
    if use and not use.endswith("000"):
        return use
    if within := [code for code in details if use and code[:2] == use[:2]]:
        return within[0]
    return details[0] if detail.endswith("only") and (not use or details[0].startswith(FARM_USES)) else use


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
