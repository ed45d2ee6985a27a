import pandas as pd
import pytest

from cinderfall import InputError
from cinderfall.risk.design import RISK_FACTORS, design_class, kds_pga_g, mafra
from cinderfall.risk.districts import districts, find_region
from tests.support import shared


def test_kds_levels():
    soil = [kds_pga_g("I", period, "S4") for period in RISK_FACTORS]
    assert soil == pytest.approx([0.0704, 0.10032, 0.12848, 0.1738, 0.22977, 0.2992, 0.35121], abs=5e-6)
    assert [kds_pga_g(zone, 2400) for zone in ("I", "II")] == pytest.approx([0.22, 0.14])


def test_every_district_has_the_published_values():
    for row in pd.read_csv(shared("reference/sigungu_hazard.csv"), dtype={"code": str}).itertuples():
        assert kds_pga_g(design_class(row.code, "zone"), 500) == row.Z_g
        place = mafra().loc[design_class(row.code, "mafra_place")]
        assert (place["snow_cm"], place["gust_ms"]) == (row.snow_cm_30y, row.wind_ms_30y)


@pytest.mark.parametrize(
    ("code", "zone", "place"),
    [
        ("42110", "II", "춘천"),  # Chuncheon before 2023
        ("41595", "I", "화성"),  # a 구 of a listed city
        ("11990", "I", "서울"),
        ("28290", "I", None),  # Incheon's districts differ in snow
        ("50150", "II", None),
        ("99999", None, None),
        ("abcde", None, None),
    ],
)
def test_codes_that_are_not_in_the_list(code, zone, place):
    assert (design_class(code, "zone"), design_class(code, "mafra_place")) == (zone, place)


@pytest.mark.parametrize(
    ("code", "names"),
    [
        (
            "11680",
            [
                "강남구",
                "강남",
                "서울특별시 강남구",
                "서울시 강남구",
                "Gangnam-gu",
                "seoul gangnam",
                "1168010100",
            ],
        ),
        ("47110", ["포항", "경북 포항시", "Pohang", " ４７１１０ "]),
        ("47113", ["포항시 북구", "포항 북구", "Pohang Buk-gu"]),
        ("51820", ["강원도 고성군", "42820"]),
        ("41610", ["경기 광주", "광주시"]),
    ],
)
def test_names(code, names):
    assert [find_region(name) for name in names] == [[code]] * len(names)


def test_every_full_name_finds_its_district():
    for code, row in districts().iterrows():
        assert find_region(row["full_name"]) == find_region(row["full_name_en"]) == [code]


@pytest.mark.parametrize(("name", "said"), [("중구", "Several"), ("Pohan", "47110"), ("99999", "no Korean")])
def test_unknown_or_ambiguous_names_are_refused(name, said):
    with pytest.raises(InputError, match=said):
        find_region(name)
