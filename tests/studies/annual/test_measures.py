"""Each measure's benefit is checked against a second study of the town with the measure carried out."""

import pytest
import shapely

import cinderfall
from cinderfall import InputError, Scenario
from tests.support import layer, random_town

FACTOR = 16.288889
TOWN = random_town(2, 120, 130).assign(structure="masonry", use="01000", floor_area_m2=250.0, floors=3)
SETTINGS = {
    "buildings": TOWN,
    "region": "포항",
    "people": {"total": 400},
    "costs": {"building_per_m2": "200만원"},
    "fire": {"ignition_factor": 200},
    "mitigation": {"budget": "5억", "steps": 5},
}
PRICES = {"fireproofing_per_m2": "20만원", "breaker": 50_000, "retrofit_per_m2": 3e5}


def annual(**changes):
    return cinderfall.annual(Scenario(**SETTINGS | changes))


@pytest.fixture(scope="module")
def before():
    return annual(measures=PRICES)


def check(name, before, after, rel=1e-6):
    found = before.summary["measures"]["totals"][name]
    was, now = (result.summary["annual"]["per_year"] for result in (before, after))
    assert found["benefit"] == pytest.approx((was["loss"] - now["loss"]) * FACTOR, rel=1e-6)
    assert found["benefit_cost_ratio"] == pytest.approx(found["benefit"] / found["cost"])
    for saved, outcome, each in (
        ("buildings", "destroyed", 1),
        ("homes", "displaced", 2.2),
        ("lives", "deaths", 1),
    ):
        assert found[f"{saved}_saved"] == pytest.approx(30 * (was[outcome] - now[outcome]) / each, rel=rel)
    rows = before.measures.query("measure == @name")
    assert rows[["cost", "benefit"]].sum().tolist() == pytest.approx([found["cost"], found["benefit"]])
    assert found["benefit"] > 0
    return found


def test_breakers(before):
    assert check("breaker", before, annual(fire={"ignition_factor": 200 * 0.46}))["cost"] == 120 * 3 * 50_000


def test_retrofit(before):
    """A retrofitted building keeps the casualty rates of its masonry, which differ a little."""
    stronger = TOWN.assign(structure="concrete", approval_date=20200101)
    assert check("retrofit", before, annual(buildings=stronger), rel=0.01)["cost"] == 120 * 250 * 3e5


def test_fireproofing(before):
    assert 4e8 < check("fireproofing", before, annual(what_if=before.plan))["cost"] <= 5e8


def test_the_list_is_ranked(before):
    assert before.measures["benefit_cost_ratio"].is_monotonic_decreasing
    assert before.measures["priority"].tolist() == list(range(1, len(before.measures) + 1))


def test_mitigate_takes_money_and_agrees(before):
    plan = cinderfall.mitigate(Scenario(**SETTINGS, pga="kds:2400", measures=PRICES), budget="5억 원")
    assert (plan.summary["mitigation"]["budget"], plan.summary["mitigation"]["budget_unit"]) == (5e8, "money")
    assert plan.firebreaks["cost"].sum() == pytest.approx(plan.plan["floor_area_m2"].sum() * 2e5)
    assert plan.firebreaks["benefit"].sum() == pytest.approx(
        before.summary["measures"]["totals"]["fireproofing"]["benefit"]
    )


def test_what_is_missing_for_a_benefit_is_said():
    plan = cinderfall.mitigate(Scenario(**SETTINGS | {"region": None}, pga="0.3g", measures=PRICES))
    assert plan.firebreaks["benefit"].isna().all() and "--region" in plan.summary["caveats"][0]["remedy"]
    unpriced = annual(costs={}, measures={"breaker": 1})
    assert (
        unpriced.measures["benefit"].isna().all()
        and unpriced.measures["buildings_saved"].is_monotonic_decreasing
    )
    with pytest.raises(InputError, match="fireproofing_per_m2"):
        cinderfall.mitigate(Scenario(**SETTINGS, pga="0.3g"))


def test_rebuilding_a_greenhouse():
    def study(types, **settings):
        hazards = {"ash": {100: "20mm", 2400: "80mm"}, "snow": {20: "25cm", 100: "45cm"}}
        facilities = layer(
            shapely.points([(0, 0), (50, 0), (99, 0)]), facility_type=[*types, "shed-standard"]
        )
        costs = {"per_facility": {"greenhouse": 2e7, "shed": 1e8}}
        return cinderfall.annual(Scenario(facilities=facilities, annual=hazards, costs=costs, **settings))

    was, now = (
        study(["10-single-13", "12-single-01"], measures={"greenhouse": "3천만"}),
        study(["12-single-01"] * 2),
    )
    saved = was.summary["annual"]["per_year"]["loss"] - now.summary["annual"]["per_year"]["loss"]
    assert was.measures[["cost", "benefit"]].to_numpy().tolist() == [[3e7, pytest.approx(saved * FACTOR)]]
