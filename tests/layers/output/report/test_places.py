"""Every list leads with a place that people can find."""

import datetime

import numpy as np
import pytest
import shapely

import cinderfall
from tests.layers.output.report.reading import (
    page,
    printed_table,
    said,
    section,
    sheet_table,
    value,
    workbook,
)
from tests.support import layer

N = 30


def street(**columns):
    """Houses 2 m apart. The fourth is the deepest."""
    west, depth = np.arange(N) * 12, np.where(np.arange(N) == 3, 14, 10)
    return layer(shapely.box(west, 0, west + 10, depth), structure=["masonry"] * N, **columns)


LOTS = [f"11680101001{k:04}0000" for k in range(1, N + 1)]
ADDRESSES = [f"서울특별시 강남구 역삼동 {k}" for k in range(1, N + 1)]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    scenario = cinderfall.Scenario(buildings=street(pnu=LOTS), pga="0.3g")
    result = cinderfall.mitigate(scenario, budget=12)
    return result, result.write(tmp_path_factory.mktemp("plan"))


def test_a_cluster_has_the_address_of_its_largest_building(tmp_path):
    result = cinderfall.run(cinderfall.Scenario(buildings=street(pnu=LOTS, building_name=LOTS), pga="0.3g"))
    (worst,) = result.summary["fire"]["worst_clusters"]
    assert (worst["address"], worst["building_name"]) == (ADDRESSES[3], LOTS[3])
    report = page(result.write(tmp_path))
    assert f"서울특별시 강남구 역삼동 · {datetime.date.today()}" in said(section(report, "answer"))
    assert f"is at {ADDRESSES[3]} ({LOTS[3]})" in said(section(report, "answer"))
    for caption in ("The worst clusters", "Single buildings", "Buildings most likely to collapse"):
        assert list(printed_table(report, caption)[0])[1:3] == ["Address", "Building name"]
    assert printed_table(report, "Buildings most likely to collapse")[0]["Address"] == ADDRESSES[3]


def test_coordinates_stand_in_for_a_missing_address(tmp_path):
    result = cinderfall.run(cinderfall.Scenario(buildings=street(), pga="0.3g"))
    (worst,) = result.summary["fire"]["worst_clusters"]
    row = printed_table(page(result.write(tmp_path)), "The worst clusters")[0]
    assert [value(part) for part in row["Latitude, longitude"].split(", ")] == pytest.approx(
        [worst["lat"], worst["lon"]], abs=1e-5
    )


def test_a_plan_lists_every_building_by_firebreak(planned):
    result, folder = planned
    plan = result.layer("plan")
    assert len(plan) == 12 and set(plan["address"]) < set(ADDRESSES)
    assert set(result.layer("firebreaks")["address"]) <= set(plan["address"])
    for rows in (
        printed_table(page(folder), "Every building"),
        sheet_table(workbook(folder), "Buildings to fireproof"),
    ):
        listed = [(int(row["Firebreak (priority)"]), row["Address"]) for row in rows[:-1]]
        assert listed == list(zip(plan["firebreak_id"], plan["address"], strict=True))


def test_a_plan_leads_with_the_share_of_what_can_be_avoided(planned):
    result, folder = planned
    buildings, found = result.buildings, result.summary["mitigation"]
    before, after, least = (
        chance @ buildings["floor_area_m2"]
        for chance in (
            buildings["p_burn_before"],
            buildings["p_burn"],
            -np.expm1(-buildings["ignition_rate"]),
        )
    )
    assert found["saved_share_of_avoidable"] == pytest.approx(share := (before - after) / (before - least))
    saved = buildings["p_burn_before"].sum() - buildings["p_burn"][buildings["cluster_id"].notna()].sum()
    assert found["saved_buildings"] == pytest.approx(saved)
    assert f"remove {share:.0%} of the fire loss" in said(page(folder).find(".//*[@class='lead']"))


@pytest.mark.parametrize(("budget", "warned"), [({"budget": 1}, True), ({"budget_m2": 9_000}, False)])
def test_a_budget_of_buildings_that_goes_to_a_large_one_is_questioned(budget, warned):
    town = street(floors=np.where(np.arange(N) == 15, 40, 1))
    result = cinderfall.mitigate(cinderfall.Scenario(buildings=town, pga="0.3g"), **budget)
    assert any("--budget-m2" in warning for warning in result.summary["warnings"]) == warned


def test_small_amounts_have_a_short_format_in_the_workbook(planned):
    cells = [cell for row in workbook(planned[1])["Clusters"].iter_rows() for cell in row]
    small = [cell for cell in cells if isinstance(cell.value, float) and 0 < cell.value < 0.01]
    assert small and not any("General" in cell.number_format for cell in small)


def test_notes_are_in_plain_words(tmp_path):
    town = street(floors=["9", "many"] * (N // 2), **{"연면적": ["?"] * N})
    result = cinderfall.run(cinderfall.Scenario(buildings=town, pga="0.3g"))
    assert any("data_issues" in warning for warning in result.summary["warnings"])
    text = said(section(page(result.write(tmp_path)), "assumptions"))
    assert not [name for name in ("data_issues", "NULL", "fire_", "floor_area") if name in text]
