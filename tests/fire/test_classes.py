import numpy as np
import pandas as pd
import pytest

import cinderfall
from cinderfall import InputError
from cinderfall.fire.classes import classify, default_table
from cinderfall.fire.distances import limit_distance_m
from tests.support import row_of_houses


def building(structure="masonry", use="01000", floors=1, area=100, date=1990_01_01, roof=None, given=None):
    names = ["structure", "use", "floors", "floor_area_m2", "approval_date", "roof", "fire_class"]
    return pd.DataFrame([[structure, use, floors, area, date, roof, given]], columns=names)


@pytest.mark.parametrize(
    ("use", "floors", "area", "date", "rule"),
    [
        ("05000", 1, 200, 1962_01_20, "1962-assembly"),
        ("05000", 1, 200, 1962_01_19, None),
        ("05000", 1, 199, 1990_01_01, None),
        ("15000", 2, 800, 1990_01_01, "1962-second-floor-400"),
        ("15000", 2, 799, 1990_01_01, None),
        ("15000", 1, 800, 1990_01_01, None),
        ("02003", 3, 90, 1984_12_30, "1962-three-storeys"),
        ("02003", 3, 90, 1984_12_31, None),
        ("10000", 3, 90, 1992_05_31, "1984-three-storeys"),
        ("07000", 3, 600, 1980_01_01, "1962-third-floor-200"),
        ("07000", 3, 599, 1980_01_01, None),
        ("07000", 3, 599, 1990_01_01, "1984-three-storeys"),
        ("14202", 2, 800, 1995_01_01, "2005-second-floor-400"),
        ("01003", 2, 800, 2006_05_08, None),
        ("01003", 2, 800, 2006_05_09, "2006-second-floor-400"),
        ("20001", 1, 30, 1990_01_01, "1962-garage"),
        ("20001", 1, 30, 2010_01_01, None),
        ("06000", 1, 200, 1992_06_01, "2005-assembly"),
        ("06000", 1, 200, 1992_00_00, None),
        ("18000", 1, 500, 2010_01_01, "2005-area-500"),
        ("17000", 1, 1999, 2010_01_01, None),
        ("17000", 1, 2000, 2010_01_01, "2005-factory"),
        ("11000", 2, 800, 2010_01_01, "2005-second-floor-400"),
        ("04000", 3, 90, 1992_06_01, "2005-three-storeys"),
        ("04000", 3, 90, 1992_05_31, None),
        ("01001", 3, 90, 2010_01_01, None),
        ("01003", 3, 90, 2006_05_08, None),
        ("01003", 3, 90, 2006_05_09, "2006-shared-houses"),
        (None, 3, 90, 2010_01_01, None),
        ("05000", 3, 900, np.nan, None),
    ],
)
def test_each_legal_threshold(use, floors, area, date, rule):
    expected = ["fire_resistive", f"masonry-required:{rule}"] if rule else ["fire_protected", "masonry"]
    assert classify(building("masonry", use, floors, area, date)).iloc[0].tolist() == expected


@pytest.mark.parametrize(
    ("structure", "required", "otherwise"),
    [
        ("concrete", "fire_resistive", "fire_resistive"),
        ("steel_concrete", "fire_resistive", "fire_resistive"),
        ("heavy_steel", "fire_resistive", "quasi_resistive"),
        ("light", "quasi_resistive", "fire_protected"),
        ("timber", "fire_protected", "timber"),
        ("unknown", "fire_resistive", "fire_protected"),
    ],
)
def test_each_structure(structure, required, otherwise):
    assert classify(building(structure, "05000", area=300))["fire_class"][0] == required
    assert classify(building(structure))["fire_class"][0] == otherwise


def test_special_rows():
    assert classify(building(roof="concrete"))["fire_class"][0] == "quasi_resistive"
    assert classify(building("timber", area=1000))["fire_class"][0] == "fire_protected"
    assert classify(building("unknown", floors=4), "timber")["fire_class"][0] == "fire_resistive"
    assert classify(building("unknown", floors=3), "timber")["fire_class"][0] == "timber"
    assert classify(building("concrete", given="timber")).iloc[0].tolist() == ["timber", "given"]


def test_a_faulty_table_is_explained():
    with pytest.raises(InputError, match="masonry"):
        classify(building(), structures=default_table("structures").query("structure != 'masonry'"))
    with pytest.raises(InputError, match="'many' for min_floors"):
        classify(building(), law=default_table("law").assign(min_floors="many"))


def test_limit_distances():
    classes, area = np.arange(4), np.full(4, 400.0)
    np.testing.assert_allclose(limit_distance_m(classes, area / 4), [12, 6, 3, 0])
    np.testing.assert_allclose(limit_distance_m(classes, area), [16.302, 7.500, 3.401, 0], atol=1e-3)
    at_70 = np.array([4.77 * 20**0.42, 3.67 * 20**0.32, 3.25 * 20**0.12, 0])
    at_75 = np.array([4.54 * 20**0.44, 3.25 * 20**0.32, 2.95 * 20**0.16, 0])
    np.testing.assert_allclose(limit_distance_m(classes, area, 70), at_70)
    np.testing.assert_allclose(limit_distance_m(classes, area, 71, 2), 2 * (0.8 * at_70 + 0.2 * at_75))


def with_rule_table(tmp_path, name, old, new):
    (path := tmp_path / "rules.csv").write_text(default_table(name).to_csv(index=False).replace(old, new))
    houses = row_of_houses([50], structure=["timber"] * 2, floor_area_m2=[999, 1000])
    setting = "law_table" if name == "law" else "structure_table"
    return cinderfall.run(cinderfall.Scenario(buildings=houses, pga="0.3g", fire={setting: path})).buildings


@pytest.mark.parametrize("thousand", ['"1,000"', "1 000", "1.00E+03"])
def test_sizes_as_spreadsheets_write_them(tmp_path, thousand):
    found = with_rule_table(tmp_path, "structures", ",1000,", f",{thousand},")
    assert found["fire_class"].tolist() == ["timber", "fire_protected"]


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("structures", ",1000,", ",1.000,", "'1.000' for min_floor_area_m2"),
        ("law", "1962-garage", "checked in March\n1962-garage", "Line 7 is not a rule"),
        ("law", "1962-garage", "", "Line 7 is not a rule"),
    ],
)
def test_a_rule_that_could_be_misread_is_refused(tmp_path, name, old, new, cause):
    with pytest.raises(InputError, match=cause):
        with_rule_table(tmp_path, name, old, new)
