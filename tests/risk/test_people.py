import numpy as np
import pandas as pd
import pytest

from cinderfall.risk import people
from cinderfall.shaking.damage import CODE_LEVELS
from cinderfall.shaking.macroseismic import grade_probabilities, vulnerability_class
from tests.support import shared

STATES = ["p_slight", "p_moderate", "p_extensive", "p_complete", "p_collapse"]


def test_casualties_are_those_of_exactly_each_state():
    structure = pd.Series(["masonry", "masonry", "timber", "unknown"], dtype="category")
    damage = pd.DataFrame(
        [[1, 1, 1, 1, 1], [1, 1, 0, 0, 0], [1, 1, 1, 1, 0.5], [1, 1, 1, 1, 1]], columns=STATES
    )
    injured, dead = people.Casualties.of(structure, np.array([1, 1, 1, 9])).per_occupant(damage)
    assert injured == pytest.approx([0.65, 0.00751, (0.63 + 0.0601) / 2, 0.65])
    assert dead == pytest.approx([0.1, 0.00001, (0.05 + 0.0001) / 2, 0.1])


def test_those_who_are_out_are_in_the_other_buildings():
    use = pd.Series(["01000", "14000", "10000", "18000"], dtype="category")
    found = {
        t: people.occupants(np.array([100.0, 0, 0, 0]), use, np.array([9, 300, 100, 999]), t)
        for t in people.TIMES
    }
    assert found["night"].tolist() == [100, 0, 0, 0]
    assert found["day"] == pytest.approx([53, 35.25, 11.75, 0])
    assert found["commute"] == pytest.approx([35, 65 * 0.75 * 0.75, 65 * 0.25 * 0.5, 0])


def test_pohang_2017():
    """The manual quotes these figures. Observed: 88 injured, at most 1,735 displaced, and no deaths."""
    bins = pd.read_csv(shared("data/earthquakes/cases.csv")).query("event == 'pohang_2017'").reset_index()
    structure, floors = bins["structure"].astype("category"), bins["floors"].to_numpy()
    classes = vulnerability_class(structure, floors, bins["code_level"].map(CODE_LEVELS.index).to_numpy())
    damage = pd.DataFrame(
        grade_probabilities(bins["pgv_cms"].to_numpy(), classes, bins["sigma_pgv"].to_numpy())
    )
    flats = people.is_flats(bins.assign(use=pd.Categorical([None] * len(bins), ["01000"]), households=np.nan))
    per_occupant = (
        *people.Casualties.of(structure, floors).per_occupant(damage),
        people.home_lost_to_shaking(damage, flats),
    )
    injured, deaths, displaced = (
        np.average(chance, weights=bins["n_buildings"]) * 510_000 for chance in per_occupant
    )
    assert (injured, displaced, deaths) == pytest.approx((390, 2500, 4.4), rel=0.02)
    assert 88 / 5 < injured < 88 * 5 and 1735 / 5 < displaced < 1735 * 5 and deaths < 10
