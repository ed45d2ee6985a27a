"""Places that people can find."""

import pandas as pd
import pytest
import shapely

import cinderfall
from tests.support import layer, row_of_houses, shared

LOT = "1168010100106010021"


def found(buildings, **settings):
    return cinderfall.run(cinderfall.Scenario(buildings=buildings, pga="0.3g", **settings)).buildings


@pytest.mark.parametrize(
    ("pnu", "address"),
    [
        (LOT, "서울특별시 강남구 역삼동 601-21"),
        ("4711325021200120000", "경상북도 포항시 북구 흥해읍 매산리 산 12"),
        ("3611010100100300000", "세종특별자치시 반곡동 30"),
        ("4211010100100010000", "강원특별자치도 춘천시 봉의동 1"),
        ("1168099900100010002", "서울특별시 강남구 1168099900 1-2"),
        ("1168010100100000000", None),
        ("11680", None),
    ],
)
def test_a_lot_number_gives_the_lots_address(pnu, address):
    said = found(row_of_houses([], pnu=[pnu]))["address"][0]
    assert said == address if address else pd.isna(said)


def test_the_road_address_comes_before_the_lots_and_garbled_text_is_dropped():
    columns = {
        "도로명주소": ["테헤란로 1", None, "占쏙옙占쏙옙 3"],
        "대지위치": ["역삼동 1", "역삼동 2", None],
        "건물명": ["한빛", "\ufffd\ufffd", "."],
        "동명칭": ["가동", None, None],
    }
    buildings = found(row_of_houses([5, 5], pnu=[LOT] * 3, **columns))
    assert buildings["address"].tolist() == ["테헤란로 1", "역삼동 2", "서울특별시 강남구 역삼동 601-21"]
    assert buildings["building_name"].fillna("").tolist() == ["한빛 가동", "", ""]


def test_the_register_gives_the_address_and_the_name(tmp_path):
    (table := tmp_path / "titles.csv").write_text(
        f"pnu,구조코드,대지위치,도로명대지위치,건물명,동명칭\n{LOT},11,역삼동 601-21번지,봉은사로6길 7,한빛빌라,\n",
        "utf-8",
    )
    row = found(row_of_houses([], pnu=[LOT]), register=table).iloc[0]
    assert (row["address"], row["building_name"]) == ("봉은사로6길 7", "한빛빌라")


def test_every_lot_of_a_real_town_has_an_address():
    buildings = found(shared("data/buildings/yeoksam"))
    assert buildings["address"][buildings["PNU"].notna()].str.match(r"서울특별시 \S+구 \S+동 \d").all()
    assert not buildings["building_name"].str.contains("\ufffd").any()


def test_only_an_assumed_floor_area_is_limited():
    shapes = [shapely.box(x, 0, x + 100, 90) for x in (0, 200)]
    towers = layer(shapes, height_m=[634, 634], floor_area_m2=[None, 400_000])
    assert found(towers)["floor_area_m2"].tolist() == [200_000, 400_000]
