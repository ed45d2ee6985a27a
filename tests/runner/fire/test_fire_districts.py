"""Fire-prevention districts."""

import datetime

import pytest
from shapely import box

import cinderfall
from tests.support import layer, row_of_houses

HOUSES = row_of_houses(
    [10] * 4, structure=["masonry"] * 5, approval_date=["1975-12-31", "1976-03-27", None, "1980", "2001"]
)
AROUND_FOUR = box(-5, -5, 75, 15)


def assess(districts, **settings):
    given = {"source": districts.to_crs(4326), **settings}
    return cinderfall.run(cinderfall.Scenario(buildings=HOUSES, pga="0.3g", fire_districts=given))


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        ({"고시일자": ["19760327"]}, {}),
        ({"NTFDATE": [19760327]}, {}),
        ({"designated": [datetime.date(1976, 3, 27)]}, {}),
        ({"since": ["1976. 3. 27."]}, {"date_column": "SINCE"}),
        ({}, {"designated": datetime.date(1976, 3, 27)}),
        ({"지정일": [None]}, {"designated": 19760327}),
    ],
)
def test_buildings_approved_inside_after_the_date_are_required(columns, settings):
    buildings = assess(layer([AROUND_FOUR], **columns), **settings).buildings
    required = "masonry-required:fire-district"
    assert buildings["fire_class_rule"].tolist() == ["masonry", required, "masonry", required, "masonry"]
    assert (buildings["fire_class"] == "fire_resistive").tolist() == [False, True, False, True, False]


def test_the_earliest_of_overlapping_districts_counts_and_an_undated_one_is_reported():
    shapes = [box(55, -5, 75, 15), AROUND_FOUR, box(75, -5, 95, 15)]
    result = assess(layer(shapes, designated=["1990", "1978", None]))
    assert (result.buildings["fire_class"] == "fire_resistive").tolist() == [False, False, False, True, False]
    assert any("have no date, and were not used: 1." in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "has a date of designation"),
        ({"designated": "soon"}, "cannot be"),
        ({"date_column": "x"}, "no column"),
    ],
)
def test_a_date_is_never_guessed(settings, cause):
    with pytest.raises(cinderfall.InputError, match=cause):
        assess(layer([AROUND_FOUR], name=["a"]), **settings)


def test_districts_elsewhere_are_reported():
    result = assess(layer([box(500, 500, 600, 600)]), designated="1976")
    assert any("No building lies in" in warning for warning in result.summary["warnings"])
