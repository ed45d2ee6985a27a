"""Each product's columns and codes."""

import pandas as pd
import pyarrow as pa
import pytest

from cinderfall_layers.errors import InputError
from cinderfall_layers.registers import codes
from cinderfall_layers.registers.attributes import read_attributes
from cinderfall_layers.registers.places import GARBLED
from cinderfall_layers.registers.products import detect_product

CELLS = ["id7", "1168010100106010021", "23792", "11.0", "1000", "1,250.5", "9.5", "3", "1996-04-19"]
KNOWN = {
    "building_id": "id7", "pnu": "1168010100106010021", "register_id": "23792", "structure": "masonry",
    "use": "01000", "floor_area_m2": 1250.5, "height_m": 9.5, "floors": 3, "approval_date": 19960419,
}  # fmt: skip


def understood(row, overrides=None, file="a.shp", **options):
    """The product's name, the known fields, and the values that were reported."""
    table = pa.table({name: [value] for name, value in row.items()})
    product = detect_product(table.column_names, overrides or {}, file, **options)
    frame, findings = read_attributes(table, 1, product)
    fields = {name: column[0] for name, column in frame.drop(columns=GARBLED).items() if pd.notna(column[0])}
    return product.name, fields, [value for found in findings if len(found.rows) for value in found.values]


def numbered(last, numbers):
    return {f"a{k}": None for k in range(last + 1)} | {
        f"a{k}": v for k, v in zip(numbers, CELLS, strict=True)
    }


@pytest.mark.parametrize(
    ("name", "last", "numbers"),
    [
        ("AL_D010", 28, [1, 2, 19, 10, 8, 14, 16, 26, 13]),
        ("AL_D162", 39, [0, 1, 7, 27, 29, 24, 31, 32, 35]),
        ("AL_D196", 30, [1, 2, 8, 16, 18, 15, 20, 21, 24]),
        ("AL_D198", 35, [1, 2, 8, 22, 24, 19, 30, 31, 34]),
    ],
)
def test_numbered_products(name, last, numbers):
    row = numbered(last, numbers)
    assert understood(row) == (name, KNOWN, [])
    del row["a3"]
    with pytest.raises(InputError, match=r"buildings\.product"):
        understood(row)
    assert understood(row, name=name.lower())[1] == understood(row, file=f"{name}_11_2024.zip")[1] == KNOWN


@pytest.mark.parametrize(
    "names",
    [
        "ufid pnu bldrgst_pk strct_cd usability totalarea height grnd_flr useapr_day",
        "건물ID 고유번호 관리건축물대장PK 구조코드 주용도코드 연면적(m2) 높이(m) 지상층수 사용승인일",
        " ".join(KNOWN).upper(),
    ],
)
def test_named_columns(names):
    assert understood(dict(zip(names.split(), CELLS, strict=True)))[1:] == (KNOWN, [])


@pytest.mark.parametrize(
    ("code", "use"),
    [("01001", "01001"), ("13100", "17000"), ("17007", "21005"), ("17101", "21101"), ("21005", "27000")],
)
def test_address_map_has_its_own_use_codes(code, use):
    number = "1168010100108090018022735"
    assert understood({"BD_MGT_SN": number, "BDTYP_CD": code, "GRO_FLO_CO": 2}) == (
        "address_map", {"building_id": number, "pnu": number[:19], "use": use, "floors": 2}, [],
    )  # fmt: skip


def test_topographic_sheet():
    assert understood({"UFID": "u", "층수": 2, "용도": "주택", "종류": "일반주택"}) == (
        "topographic", {"building_id": "u", "use": "01000", "floors": 2}, [],
    )  # fmt: skip
    assert understood({"NMLY": 1, "KIND": "BDK005"})[1]["building_kind"] == "no_walls"


@pytest.mark.parametrize(
    "row",
    [
        {"building": "yes", "building:levels": "2", "building:material": "wood", "height": "7 m"},
        {"building": "yes", "building_l": 2, "building_m": "timber_framing", "height": 7},
        {"building": "yes", "other_tags": '"building:levels"=>"2","building:material"=>"wood","height"=>"7"'},
    ],
)
def test_openstreetmap(row):
    assert understood(row) == ("OpenStreetMap", {"structure": "timber", "height_m": 7, "floors": 2}, [])


def test_plateau():
    row = {"bldg:measuredHeight": -9999, "bldg:storeysAboveGround": 9999, "uro:buildingStructureType": 605}
    assert understood(row | {"uro:fireproofStructureType": 1002}) == (
        "PLATEAU", {"structure": "light", "fire_class": "quasi_resistive"}, [],
    )  # fmt: skip


def test_scenario_maps_columns_and_codes():
    row = {"MAT": "w", "LEVELS": 2, "floors": 9, "use": "01000"}
    overrides = {"structure": "mat", "floors": "LEVELS", "use": ""}
    assert understood(row, overrides, own_codes={"structure": {"W": "51"}})[1] == {
        "structure": "timber",
        "floors": 2,
    }
    with pytest.raises(InputError, match="'straw', which is not known"):
        understood(row, own_codes={"structure": {"W": "straw"}})


def test_unlisted_code_is_reported_and_zero_is_just_unknown():
    assert understood({"structure": 28, "floors": 0, "height_m": -3})[1:] == ({}, ["28", "-3"])


@pytest.mark.parametrize(
    ("group", "names"),
    [
        (
            "masonry",
            "벽돌구조,연와조,시멘트블럭조,기타조적구조,concrete block,レンガ造・コンクリートブロック造・石造",
        ),
        ("concrete", "철근 콘크리트 구조,RC,lightweight concrete,concrete panel,鉄筋コンクリート造"),
        ("steel_concrete", "철골철근콘크리트구조,steel_concrete"),
        ("heavy_steel", "일반철골구조,heavy_steel,鉄骨造"),
        ("light", "경량철골구조,강파이프구조,light"),
        ("timber", "일반목구조,Wood,木造・土蔵造"),
        ("unknown", "기타구조,非木造"),
    ],
)
def test_structure_names(group, names):
    assert {codes.structure_group(name) for name in names.split(",")} == {group}


@pytest.mark.parametrize(
    "names",
    [
        "building_i pnu register_i structure use floor_area height_m floors approval_d",
        "건물ID 고유번 관리건 구조코 주용도 연면적( 높이(m) 지상층 사용승",
        "GIS건물통 고유번호 관리건축물 건축물구조 건축물용도 연면적(㎡) 높이(m) 지상층수 사용승인일",
        "건물ID 고유번호 관리건축물대장PK 구조코드 주용도코드 연면적(제곱미터) 높이(미터) 지상층수 사용승인일",
    ],
)
def test_names_cut_by_a_shapefile_or_with_spelt_out_units(names):
    assert understood(dict(zip(names.split(), CELLS, strict=True))) == ("plain", KNOWN, [])


def test_cut_name_yields_to_a_whole_one_and_is_not_guessed_at():
    assert understood({"floor_area": "1", "연면적": "2", "건축물": "21"})[1] == {"floor_area_m2": 2}


def test_product_with_added_columns_is_not_taken_for_a_wider_one():
    row = numbered(30, [1, 2, 19, 10, 8, 14, 16, 26, 13])
    with pytest.raises(InputError, match="named as AL_D010, but has as many columns as AL_D196"):
        understood(row, file="AL_D010_11_20270101.shp")
    assert understood(row, file="AL_D010_11_20270101.shp", name="AL_D010")[1] == KNOWN


def test_codes_and_dates_formatted_as_numbers():
    fields = understood({"use": "21,005", "approval_date": "19,960,419"})[1]
    assert fields == {"use": "21005", "approval_date": 19960419}
