"""The building products that are recognised from their columns."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.registers import codes, places
from cinderfall_layers.tables.table import name_key

STAND_INS = {
    "structure": ("structure_name", "structure_detail"),
    "use": ("use_name",),
    "roof": ("roof_name",),
}
"""Fields that are read, in this order, where a row's code is blank or not understood."""
HELPING = (*(name for names in STAND_INS.values() for name in names), "use_detail")
FIELDS = (
    "building_id", "pnu", "register_id", "structure", "use", "floor_area_m2", "height_m", "floors",
    "approval_date", "building_area_m2", "roof", "fire_class", "building_kind",
    "permit_date", "seismic_design", "households", "families", *places.PLACE, *places.PARTS, *HELPING,
)  # fmt: skip
OSM_TAGS = "other_tags"


@dataclass(frozen=True)
class Product:
    """How to read a layer: its column for each field that it has, and what its codes mean.

    ``tags`` are fields that lie within OpenStreetMap's ``other_tags`` column. ``own_codes`` are the
    scenario's, and ``parsers`` the product's where its codes are not the register's.
    """

    name: str
    columns: Mapping[str, str]
    tags: Mapping[str, str] = field(default_factory=dict)
    own_codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    parsers: Mapping[str, codes.Parser] = field(default_factory=dict)
    lot_columns: tuple[str | None, ...] = ()
    """The address map's columns for the parts of the lot number."""

    def parse(self, name: str, text: str) -> str | None:
        own = self.own_codes.get(name, {}).get(_code_key(text))
        return own if own is not None else self.parsers.get(name, codes.PARSERS[name])(text)


def _in_order(columns: str, **others: str) -> dict[str, str]:
    return dict(zip(FIELDS, columns.split(), strict=False)) | others


KOREAN_NAMES = {
    "building_id": "GIS건물통합식별번호|건물ID|UFID",
    "pnu": "고유번호|필지고유번호",
    "register_id": "관리건축물대장PK",
    "structure": "구조코드|건축물구조코드|구조코드명|건축물구조명|주구조|구조",
    "use": "주용도코드|건축물용도코드|주요용도코드|주용도코드명|건축물용도명|주용도|용도",
    "floor_area_m2": "연면적(㎡)|연면적(제곱미터)|연면적",
    "height_m": "높이(m)|높이(미터)|높이",
    "floors": "지상층수|층수",
    "approval_date": "사용승인일|사용승인일자",
    "building_area_m2": "건축면적(㎡)|건축면적(제곱미터)|건축면적",
    "roof": "지붕코드|지붕코드명|지붕",
    "structure_name": "구조코드명|건축물구조명",
    "structure_detail": "기타구조",
    "use_name": "주용도코드명|건축물용도명|주요용도명",
    "roof_name": "지붕코드명",
    "use_detail": "세부용도코드|세부용도명|세부용도|기타용도|기타용동",
    "permit_date": "허가일|허가일자",
    "seismic_design": "내진설계적용여부|내진설계여부",
    "households": "세대수(세대)|세대수",
    "families": "가구수(가구)|가구수",
    "address": "도로명대지위치|도로명주소|주소|소재지",
    "lot_address": "대지위치|지번주소",
    "locality_name": "법정동명",
    "building_name": "건물명|건물명칭|건축물명",
    "block_name": "동명칭|건물동명",
}
_NAMED_LOTS = {"locality_name": "A4", "building_name": "A13", "block_name": "A14"}
# For each field, the column or its alternatives.
_PRODUCTS = {
    "plain": {},
    "AL_D010": _in_order(
        "A1 A2 A19 A10 A8 A14 A16 A26 A13 A12",
        locality_name="A4",
        building_name="A24",
        block_name="A25",
        structure_name="A11",
        use_name="A9",
    ),
    "AL_D162": _in_order(
        "A0 A1 A7 A27 A29 A24 A31 A32 A35",
        locality_name="A3",
        permit_date="A34",
        structure_name="A28",
        use_name="A30",
    ),
    "AL_D196": _in_order(
        "A1 A2 A8 A16 A18 A15 A20 A21 A24",
        permit_date="A23",
        structure_name="A17",
        use_name="A19",
        **_NAMED_LOTS,
    ),
    "AL_D198": _in_order(
        "A1 A2 A8 A22 A24 A19 A30 A31 A34",
        permit_date="A33",
        structure_name="A23",
        use_name="A25",
        use_detail="A26",
        **_NAMED_LOTS,
    ),
    "F_FAC_BUILDING": _in_order(
        "UFID PNU BLDRGST_PK STRCT_CD USABILITY TOTALAREA HEIGHT GRND_FLR USEAPR_DAY ARCHAREA",
        building_name="BLD_NM",
        block_name="DONG_NM",
    ),
    "address_map": {
        "building_id": "BD_MGT_SN",
        "pnu": "BD_MGT_SN",
        "use": "BDTYP_CD",
        "floors": "GRO_FLO_CO",
        "building_name": "BULD_NM",
        "block_name": "BULD_NM_DC",
    },
    "topographic": {
        "building_id": "UFID|NF_ID",
        "pnu": "PNU_NO",
        "floors": "층수|NMLY|BFLR_CO",
        "use": "용도|BPRP_SE",
        "building_kind": "종류|KIND|BULD_SE",
        "building_name": "명칭|NAME|BULD_NM",
    },
    "Overture": {
        "building_id": "id",
        "structure": "facade_material",
        "use": "class",
        "use_name": "subtype",
        "height_m": "height",
        "floors": "num_floors",
        "roof": "roof_material",
        "building_kind": "class",
        "building_name": "names.primary|names_primary|names|name",
    },
    "OpenStreetMap": {
        "building_id": "full_id|@id|id|osm_way_id|osm_id",
        "structure": "building:material|building:m|building_m",
        "use": "building|type",
        "height_m": "height",
        "floors": "building:levels|building:l|building_l",
        "approval_date": "start_date",
        "roof": "roof:material",
        "building_kind": "building|type",
        "address": "addr:full",
        "street": "addr:street",
        "house_number": "addr:housenumber",
        "building_name": "name",
    },
    "PLATEAU": {
        "building_id": "buildingID|gml_id",
        "structure": "buildingStructureType",
        "floor_area_m2": "totalFloorArea",
        "height_m": "measuredHeight",
        "floors": "storeysAboveGround",
        "approval_date": "yearOfConstruction",
        "fire_class": "fireproofStructureType",
    },
}
_PRODUCTS |= {"AL_D164": _PRODUCTS["AL_D162"], "lt_c_bldginfo": _PRODUCTS["F_FAC_BUILDING"]}
_USE_PARSERS = {
    "address_map": codes.address_map_use,
    "OpenStreetMap": codes.open_list_use,
    "Overture": codes.open_list_use,
}
_LOT_COLUMNS = ("SIG_CD", "EMD_CD", "LI_CD", "MNTN_YN", "LNBR_MNNM", "LNBR_SLNO")
_LAST_A_NUMBER = {28: "AL_D010", 39: "AL_D162", 30: "AL_D196", 35: "AL_D198"}
# Any one of these columns marks the product. The first product that has one decides.
_MARKS = {
    "F_FAC_BUILDING": "STRCT_CD|GRND_FLR|USEAPR_DAY|BLDRGST_PK",
    "address_map": "BDTYP_CD|GRO_FLO_CO|BD_MGT_SN",
    "topographic": "종류|NMLY|BFLR_CO|BPRP_SE|BULD_SE",
    "Overture": "is_underground|is_undergr|has_parts|facade_material|num_floors",
    "PLATEAU": "measuredHeight|measuredHe|storeysAboveGround|buildingStructureType|fireproofStructureType",
    "OpenStreetMap": "building:levels|building:material|building:l|building_l|building|osm_id|osm_way_id|other_tags",
}


class UnknownProductError(InputError):
    """The columns are numbered, but as in no known product."""


def _key(column: str) -> str:
    return name_key(column).replace(":", "")


def _code_key(text: str) -> str:
    return re.sub(r"\.0+$", "", text.strip()).casefold()


def _first(alternatives: str, spelling: Mapping[str, str]) -> str | None:
    return next((spelling[key] for key in map(_key, alternatives.split("|")) if key in spelling), None)


def _cut_short(alternatives: str) -> set[str]:
    """The keys of what is left of these names in a shapefile, which keeps ten bytes."""
    return {
        _key(name.encode(encoding, "ignore")[:10].decode(encoding, "ignore"))
        for name in alternatives.split("|")
        for encoding in ("utf-8", "cp949")
    }


def _find_columns(own: Mapping[str, str], spelling: Mapping[str, str]) -> dict[str, str]:
    """A whole name comes before one that was cut short, which counts only if it fits a single field."""
    names = {
        target: f"{target}|{own.get(target, target)}|{KOREAN_NAMES.get(target, target)}" for target in FIELDS
    }
    stumps = {target: set() if target in HELPING else _cut_short(spelt) for target, spelt in names.items()}
    uses = Counter(key for keys in stumps.values() for key in keys)
    found = {
        target: _first("|".join([alternatives, *sorted(k for k in stumps[target] if uses[k] == 1)]), spelling)
        for target, alternatives in names.items()
    }
    return {target: column for target, column in found.items() if column}


def _spelling(columns: Sequence[str]) -> dict[str, str]:
    """Exports of PLATEAU put prefixes such as ``bldg:`` or ``uro_`` before its names."""
    spelling = {_key(column): column for column in reversed(columns)}
    for alternatives in _PRODUCTS["PLATEAU"].values():
        key = _key(alternatives.split("|")[0])
        if prefixed := [column for column in columns if _key(column).endswith(key) and key != "buildingid"]:
            spelling.setdefault(key, prefixed[0])
    return spelling


def _numbered_product(numbers: set[int], file: str) -> str | None:
    """The same A-number means different things in different products, so a partial set is not guessed at."""
    counted = _LAST_A_NUMBER.get(max(numbers)) if numbers == set(range(len(numbers))) else None
    found = re.search(r"AL_(?:\d+_)?(D\d{3})[^/\\]*$", file, re.IGNORECASE)
    named = name if found and (name := f"AL_{found[1].upper()}") in _PRODUCTS else None
    if counted and named and _PRODUCTS[counted] != _PRODUCTS[named]:
        raise UnknownProductError(
            Text(
                "The file is named as {named}, but has as many columns as {counted}.",
                named=named,
                counted=counted,
            ),
            Text("Say which it is, as in --set buildings.product={named}.", named=named),
            file,
        )
    return counted or named


def _recognise(spelling: Mapping[str, str], overrides: Mapping[str, str], file: str) -> str:
    numbers = {int(key[1:]) for key in spelling if re.fullmatch(r"a\d{1,3}", key)}
    if len(numbers) > 3:
        if name := _numbered_product(numbers, file):
            return name
        if not overrides:
            raise UnknownProductError(
                Text(
                    "The {n_numbers} columns from A{first} to A{last} are those of no known product, and the "
                    "same number means different things in different ones.",
                    n_numbers=len(numbers),
                    first=min(numbers),
                    last=max(numbers),
                ),
                Text(
                    "Name it with --set buildings.product=AL_D010 (or AL_D162, AL_D164, AL_D196, AL_D198, plain), or "
                    "name the columns in buildings.columns."
                ),
                file,
            )
    return next((name for name, marks in _MARKS.items() if _first(marks, spelling)), "plain")


def _checked_codes(mappings: Mapping[str, Mapping[str, str]], file: str) -> dict[str, dict[str, str]]:
    checked: dict[str, dict[str, str]] = {}
    for name, mapping in mappings.items():
        if name not in codes.PARSERS:
            raise InputError(
                Text("There is no setting buildings.codes.{name}.", name=name),
                Text("Choose from {choices}.", choices=", ".join(codes.PARSERS)),
                file,
            )
        for code, meaning in mapping.items():
            if (parsed := codes.PARSERS[name](meaning) if meaning else codes.UNSTATED) is None:
                raise InputError(
                    Text(
                        "buildings.codes.{name} gives {code!r} the meaning {meaning!r}, which is not known.",
                        name=name,
                        code=code,
                        meaning=meaning,
                    ),
                    Text("Write a register code or a name, such as 21, concrete or 01000."),
                    file,
                )
            checked.setdefault(name, {})[_code_key(code)] = parsed
    return checked


def detect_product(
    columns: Sequence[str],
    overrides: Mapping[str, str],
    file: str,
    *,
    name: str | None = None,
    own_codes: Mapping[str, Mapping[str, str]] | None = None,
) -> Product:
    """Plain names win over a product's, and the scenario's ``overrides`` over both. "" leaves a field unread."""
    spelling = _spelling(columns)
    if name is None:
        name = _recognise(spelling, overrides, file)
    elif not (name := _first(given := name, {_key(known): known for known in _PRODUCTS})):
        raise InputError(
            Text("buildings.product cannot be {given!r}.", given=given),
            Text("Choose from {choices}.", choices=", ".join(_PRODUCTS)),
            file,
        )
    own = _PRODUCTS[name]
    found = _find_columns(own, spelling)
    tags = {}
    if name == "OpenStreetMap" and OSM_TAGS in columns:
        tags = {
            target: names.split("|")[0] for target, names in own.items() if target not in (*found, *overrides)
        }
        tags.pop("building_id", None)
    for target, column in overrides.items():
        if target not in FIELDS or (column and _key(column) not in spelling):
            raise InputError(
                Text(
                    "buildings.columns.{target} = {column!r} does not pair a field with a column.",
                    target=target,
                    column=column,
                ),
                Text(
                    "The fields are {fields}; the columns are {columns}.",
                    fields=", ".join(FIELDS),
                    columns=", ".join(columns),
                ),
                file,
            )
        found[target] = column if column in ("", *columns) else spelling[_key(column)]
    parsers = {}
    if name in _USE_PARSERS and found.get("use") == _first(own["use"], spelling):
        parsers["use"] = _USE_PARSERS[name]
    # The names that go with a product's codes say nothing of a column that the user chose instead.
    for target, helpers in (STAND_INS | {"use": ("use_name", "use_detail")}).items():
        for helper in set(helpers) - overrides.keys():
            if target in overrides or found.get(helper) == found.get(target):
                found.pop(helper, None)
    found = {target: column for target, column in found.items() if column}
    by_parts = name == "address_map" and "pnu" not in (*overrides, *spelling)
    lots = tuple(_first(column, spelling) for column in _LOT_COLUMNS) if by_parts else ()
    return Product(name, found, tags, _checked_codes(own_codes or {}, file), parsers, lots)
