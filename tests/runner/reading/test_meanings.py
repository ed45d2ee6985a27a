"""Which rows are buildings, and which of them are sheds, greenhouses and shared houses."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import cinderfall
from cinderfall.exposure.enclosing import MANY, boxed_in
from cinderfall.fragility.catalogue import catalogue_ids
from cinderfall_layers.registers.attributes import read_attributes
from cinderfall_layers.registers.farms import everyday_kind
from cinderfall_layers.registers.non_buildings import find_non_buildings
from cinderfall_layers.registers.products import detect_product
from tests.support import layer, row_of_houses


def fields(**columns):
    table = pa.table(columns)
    return read_attributes(table, len(table), detect_product(list(columns), {}, "a"))


def left_out(**columns):
    found = find_non_buildings(pa.table(columns), detect_product(list(columns), {}, "a"))
    return [list(finding.rows) for finding in found]


def caveats(**settings):
    return [
        f"{c['text']} {c['remedy']}"
        for c in cinderfall.run(cinderfall.Scenario(**settings)).summary["caveats"]
    ]


def test_what_openstreetmap_marks():
    tags = [None, None, None, '"building:part"=>"yes"', '"location"=>"underground"', '"layer"=>"-1"']
    tags += ['"layer"=>"-1","building:levels"=>"2"', '"parking"=>"underground"']
    building = ["yes", None, "no", None, "train_station", "yes", "house", "parking"]
    assert left_out(osm_id=range(8), building=building, other_tags=tags) == [[1, 2, 3], [4, 5, 7]]
    assert left_out(osm_id=[1, 2], other_tags=['"building"=>"yes"', '"leisure"=>"park"']) == [[1], []]
    assert left_out(osm_id=[1, 2], fclass=["building", "park"]) == [[1], []]
    assert left_out(building=["시청", None], floors=[3, 1]) == [[], []]  # names, in a layer of the user's own


def test_what_overture_marks():
    columns = {"type": ["building", "building_part", "building"], "num_floors": [1, 2, 3]}
    assert left_out(**columns, is_underground=[None, False, True]) == [[1], [2]]
    assert left_out(**columns, is_undergr=[0, 0, 1]) == [[1], [2]]


@pytest.mark.parametrize(
    "names", [[{"primary": "시청"}], [json.dumps({"primary": "시청"}, ensure_ascii=False)]]
)
def test_overtures_columns(names):
    found, findings = fields(names=names, num_floors=[4], subtype=["education"], facade_material=["glass"])
    assert found.loc[0, ["building_name", "floors", "use"]].tolist() == ["시청", 4, "10000"]
    assert not any(len(finding.rows) for finding in findings)


@pytest.mark.parametrize(
    ("use", "detail", "expected"),
    [
        ("21000", "동.식물관련시설(축사-우사)", "21101"), ("21000", "돈사, 퇴비사", "21101"),
        ("21000", "제1동 계사", "21101"),
        ("21000", "한우 사육장", "21101"), ("21000", "유리 온실", "21005"),
        ("21000", "동물및식물관련시설(양계장)", "21101"),
        ("21000", "버섯재배사", "21000"), ("21000", "축사관리사", "21000"), ("21000", None, "21000"),
        ("18000", "축사", "21101"), (None, "우사", "21101"), ("01000", "주택, 축사", "01000"),
        ("04000", "건축사사무소", "04000"), ("04000", "세무회계사", "04000"), ("04000", "마사지", "04000"),
        ("01000", "다가구용단독주택(8가구)", "01003"), ("01000", "근린생활시설 및 다중주택", "01002"),
        ("04000", "근린생활시설, 다가구주택", "04000"), ("03000", "다중생활시설", "03000"),
        ("01000", "1003", "01003"), ("02000", "공동주택(다세대주택)", "02003"), ("01001", "다가구주택", "01001"),
    ],
)  # fmt: skip
def test_detailed_uses(use, detail, expected):
    found, _ = fields(주용도코드=pa.array([use], pa.string()), 기타용도=pa.array([detail], pa.string()))
    assert found["use"][0] == expected


def test_a_name_stands_in_for_a_code_that_says_nothing():
    found, findings = fields(
        구조코드=["21", "88", None, "99", "26", "88"],
        구조코드명=["목조", "일반목구조", "벽돌구조", "기타구조", "라멘조", "?"],
        기타구조=[None, None, None, "조립식판넬", "철근콘크리트라멘조", None],
    )
    assert list(found["structure"][:5]) == ["concrete", "timber", "masonry", "light", "concrete"]
    assert [list(finding.rows) for finding in findings if len(finding.rows)] == [[5]]


def test_the_address_maps_lot_falls_back_on_its_building_number():
    found, _ = fields(
        BD_MGT_SN=["4790025021100100003000005"] * 3, SIG_CD=[47900] * 3, EMD_CD=["47900250", "101", None],
        LI_CD=["21", None, "21"], MNTN_YN=["1", "0", "0"], LNBR_MNNM=[7.0, 12, 1], LNBR_SLNO=[None, 3, 1],
    )  # fmt: skip
    assert list(found["pnu"]) == ["4790025021200070000", "4790010100100120003", "4790025021100100003"]


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (
            "greenhouse",
            "비닐하우스 단동형하우스 연동 유리온실 비가림하우스 하우스 Glasshouse vinyl_house 딸기비닐하우스",
        ),
        ("shed", "우사 톱밥우사 무창계사 돈사(2동) 한우 산란계 종계/산란계 양돈장 오리사 barn pig_house"),
        ("tank", "옥외탱크저장소 유류탱크 oil_tank"),
        (None, "창고 게스트하우스 지하탱크저장소 퇴비사 warehouse 소매점 건축사 mushroom-house"),
    ],
)
def test_everyday_names(kind, names):
    assert {name: everyday_kind(name) for name in names.split()} == dict.fromkeys(names.split(), kind)


def test_standards_within_other_words():
    names = pd.Series(["내재해형 07-단동-1형", "10-단동-9(보강)", "０８－자동화－１", "10-단동-99"])
    assert list(catalogue_ids(names).fillna("")) == ["07-single-01", "10-single-09", "08-multi-01", ""]


def test_a_livestock_list_and_the_rows_that_stay_unassessed():
    columns = {"규격": ["허가", None, "10-단동-99", "탱크"], "주사육업종": ["한우", "꿀벌", None, None]}
    said = caveats(facilities=layer(shapely.points(range(4), 0), **columns), snow="40cm")
    assert said[0].startswith("2 rows of the facilities: facility type is missing")
    assert "a tank has no model" in str(said) and "1 facility known only as a shed" in str(said)


def test_farm_buildings_of_no_known_kind_are_counted_where_loads_matter():
    farms = row_of_houses([9, 9], use=["21000", "21000", "21101"])
    assert caveats(buildings=farms, ash="50mm")[0].startswith("2 rows of the buildings: a farm building")
    assert caveats(buildings=farms, pga="0.2g") == []


def test_a_likely_column_of_the_buildings_is_named_until_it_is_used_or_refused():
    houses = row_of_houses([9], STOREYS=[2, 3], 용도지역=["주거", "주거"], 지하층수=[1, 1])
    (said,) = caveats(buildings=houses, pga="0.2g")
    assert '--set "buildings.columns.floors=STOREYS"' in said and said.startswith("1 column")
    for column in ("STOREYS", ""):
        assert caveats(buildings={"source": houses, "columns": {"floors": column}}, pga="0.2g") == []


def test_a_courtyard_block_does_not_enclose_the_houses_in_its_yard():
    west = np.arange(12) * 12
    houses, site = list(shapely.box(west, 0, west + 8, 8)), shapely.box(-20, -20, 170, 30)
    ring = site.difference(shapely.box(-5, -5, 155, 15))
    assert "encloses" in caveats(buildings=layer([*houses, site]), pga="0.2g")[0]
    assert caveats(buildings=layer([*houses, ring]), pga="0.2g") == []


@given(st.integers(0, 1000))
def test_boxes_hold_what_a_plain_search_finds(seed):
    rng = np.random.default_rng(seed)
    (x, y), half = rng.uniform(-150, 150, (2, 150)), rng.choice([3, 12, 60], 150, p=[0.8, 0.1, 0.1])
    frame = pd.DataFrame({"x": x, "y": y, "footprint_m2": 4 * half**2, "west": x - half, "south": y - half})
    held = (
        (abs(x - x[:, None]) < half[:, None]) & (abs(y - y[:, None]) < half[:, None]) & (half < half[:, None])
    )
    held &= (held.sum(axis=1) >= MANY)[:, None]
    ((outer, inner),) = boxed_in(frame.assign(east=x + half, north=y + half))
    assert set(zip(outer, inner, strict=True)) == set(zip(*np.nonzero(held), strict=True))


def test_closed_farms_are_assessed_and_counted():
    farms = layer(shapely.points(range(3), 0), 축종=["소"] * 3, 영업상태명=["영업/정상", "폐업", None])
    said = caveats(facilities=farms, ash="9mm")
    assert "1 row of the facilities: the list says that the business has closed" in str(said)
