import numpy as np
import pytest
import shapely

import cinderfall
from cinderfall import InputError, Scenario
from tests.support import layer


def two_rows():
    """Two rows of houses 8 m apart, which is a gap in calm air only. In the middle, the north row has a gap of its own."""
    west, south = np.meshgrid(np.arange(21) * 12.0, [0, 18])
    shapes = shapely.box(west, south, west + 10, south + 10).ravel()
    return layer(
        np.delete(shapes, [25, 26, 27]), building_id=[f"h{k}" for k in range(39)], fire_class="fire_protected"
    )


def scenario(town, **simulation):
    fire = {"wind_ms": 11, "wind_from_deg": 270}
    return Scenario(
        buildings=town, pga="0.4g", fire=fire, simulation=simulation, mitigation={"budget": 2, "steps": 20}
    )


def test_a_plan_for_the_wind_beats_the_cluster_methods_in_it_and_says_what_it_saves(tmp_path):
    town = two_rows()
    windy, calm = (cinderfall.mitigate(scenario(town, enabled=enabled)) for enabled in (True, False))
    plan = windy.summary["mitigation"]
    for case, chosen in (("before", []), ("after", windy.plan), ("with_cluster_plan", calm.plan)):
        done = town["building_id"].isin(chosen["building_id"] if len(chosen) else [])
        changed = scenario(
            town.assign(fire_class=town["fire_class"].mask(done, "fire_resistive")), enabled=True
        )
        fresh = cinderfall.run(changed.model_copy(update={"seed": 9})).summary["simulation"]
        assert plan["in_wind"][case]["expected_burnt_m2"] == pytest.approx(
            fresh["expected_burnt_m2"], rel=0.05
        )
    assert (
        plan["in_wind"]["after"]["expected_burnt_m2"]
        < 0.8 * plan["in_wind"]["with_cluster_plan"]["expected_burnt_m2"]
    )
    assert windy.firebreaks["saved_m2"].sum() == pytest.approx(plan["saved_m2"])
    assert windy.firebreaks["saved_sim_m2"].sum() == pytest.approx(plan["in_wind"]["saved_m2"])
    assert windy.firebreaks["p_jumped"].between(0.001, 0.3).all() and "p_jumped" not in calm.firebreaks
    windy.write(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "A plan made without wind would leave" in page and "Chance of being jumped" in page


def test_a_plan_is_not_made_for_given_fires():
    with pytest.raises(InputError, match="not for given fires"):
        cinderfall.mitigate(scenario(two_rows(), origins="h1"))
