import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import cinderfall
from cinderfall import InputError, Scenario
from tests.support import layer, random_town, row_of_houses

IDS = list("abcde")
ACROSS_C = shapely.LineString([(29, -50), (29, 50)])


def houses():
    """Five linked houses; they start at 0, 12, 24, 36 and 48 m."""
    return row_of_houses([2] * 4, building_id=IDS, fire_class="timber")


def run(what_if, buildings=None):
    return cinderfall.run(
        Scenario(buildings=houses() if buildings is None else buildings, pga="0.3g", what_if=what_if)
    )


def change(shape, **columns):
    return layer([shape]).assign(**columns)


def classes(result):
    return result.buildings.set_index("building_id")["fire_class"].to_dict()


@pytest.mark.parametrize(
    ("shape", "columns", "gone"),
    [
        (shapely.Point(25, 1), {"action": "demolish"}, "c"),
        (shapely.box(21, -1, 37, 11), {"action": "철거"}, "c"),
        (shapely.box(21, -1, 37, 11), {"action": "road"}, "bcd"),
        (shapely.box(22, -1, 36, 11), {"action": "Road "}, "c"),
        (ACROSS_C, {"action": "demolish"}, "c"),
        (ACROSS_C, {"width_m": 14}, "c"),
        (ACROSS_C, {"width_m": 14.1}, "bcd"),
        (ACROSS_C, {"구분": "도로", "폭": "15 m"}, "bcd"),
        (shapely.Point(25, 1), {"ACTION": "demolish", "building_id": "e", "fire_class": "timber"}, "e"),
    ],
)
def test_what_each_kind_of_change_removes(shape, columns, gone):
    assert set(IDS) - set(classes(run(change(shape, **columns).to_crs(4326)))) == set(gone)


def test_demolished_buildings_are_accounted_for():
    result = run({"source": layer([ACROSS_C]), "road_width_m": 20})
    counts, issues = result.summary["buildings"], result.data_issues
    assert [counts[key] for key in ("input_rows", "analysed", "left_out", "demolished")] == [5, 2, 3, 3]
    assert issues["feature_id"][issues["issue"].str.contains("demolished")].tolist() == list("bcd")
    assert result.summary["what_if"]["demolished_m2"] == pytest.approx(300)
    assert result.summary["fire"]["n_clusters"] == 2


def test_a_what_if_run_equals_a_run_on_the_edited_town():
    town = random_town(3, n=900, extent=450)
    road, area = shapely.LineString([(0, 0), (200, 260), (450, 300)]), shapely.Point(330, 100).buffer(60)
    changes = layer([road, area], width_m=[16, None], fire_class=[None, "quasi_resistive"])
    edited = town[town.distance(changes.geometry[0]) > 7.99].copy()
    edited.loc[edited.centroid.within(changes.geometry[1]), "fire_class"] = "quasi_resistive"
    columns = ["building_id", "fire_class", "cluster_id", "p_burn", "retrofit_gain_m2"]
    assert 20 < len(town) - len(edited) < 100
    pd.testing.assert_frame_equal(run(changes, town).buildings[columns], run(None, edited).buildings[columns])


def test_a_belt_along_a_line_is_fireproofed():
    found = classes(run(change(ACROSS_C, action="fireproof", width_m=20)))
    assert [name for name in IDS if found[name] == "fire_resistive"] == list("bcd")


@pytest.mark.parametrize("order", [1, -1])
def test_conflicts_are_settled_whatever_the_order(tmp_path, order):
    lines = [
        "a,fireproof,",
        "a,demolish,",
        "b,,방화조",
        "b,fireproof,",
        "c,reclass,Quasi resistive",
        "z,demolish,",
    ]
    file = tmp_path / "changes.csv"
    file.write_text("\n".join(["Building ID,action,fire_class", *lines[::order]]), encoding="cp949")
    result = run(file)
    assert classes(result) == {"b": "fire_protected", "c": "quasi_resistive", "d": "timber", "e": "timber"}
    issues = result.data_issues.set_index("issue")
    assert issues.loc["change meets no building", "value"] == "z"
    assert issues.loc["the what-if layer gives several classes", "feature_id"] == "b"
    assert "what_if" in [entry["role"] for entry in result.summary["inputs"]]


def test_numeric_ids_match_and_other_buildings_keep_their_derived_class():
    buildings = row_of_houses([2, 2], building_id=[1, 2, 3], structure="timber")
    changes = change(shapely.Point(0, 0), building_id=2.0, action="fireproof")
    assert classes(run(changes, buildings)) == {"1": "timber", "2": "fire_resistive", "3": "timber"}


@pytest.mark.parametrize(
    ("shape", "columns", "message"),
    [
        (shapely.Point(5, 5), {"action": "paint {0}"}, "Row 1 has the unknown action 'paint {0}'"),
        (shapely.Point(5, 5), {"note": "x"}, "does not say what to do"),
        (shapely.Point(5, 5), {"fire_class": "straw"}, "unknown fire_class 'straw'"),
        (shapely.Point(5, 5), {"action": "reclass"}, "no fire_class"),
        (shapely.Point(5, 5), {"action": "road"}, "without a line or polygon"),
        (ACROSS_C, {"action": "road"}, "what_if.road_width_m"),
        (ACROSS_C, {"width_m": -3}, "the width '-3'"),
        (ACROSS_C, {"width_m": "wide"}, "the width 'wide'"),
        (ACROSS_C, {"width_m": 500}, "demolish every building"),
        (shapely.Point(500, 5), {"action": "demolish"}, "what_if.crs"),
        (shapely.Point(5, 5), {"action": "demolish", "building_id": "q"}, "'q' is not one of them"),
    ],
)
def test_unclear_changes_are_refused(shape, columns, message):
    with pytest.raises(InputError) as error:
        run(change(shape, **columns))
    assert message in str(error.value)


def test_a_row_needs_an_id_or_a_shape():
    shapes = np.array([None, layer([shapely.Point(5, 5)]).geometry[0]])
    changes = gpd.GeoDataFrame({"action": ["demolish"] * 2}, geometry=shapes, crs=5186)
    with pytest.raises(InputError, match="Row 1 has neither"):
        run(changes)
    assert list(classes(run(changes.assign(building_id=["e", None])))) == list("bcd")
