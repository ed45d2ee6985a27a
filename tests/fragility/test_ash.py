import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import cinderfall
from cinderfall._data import packaged_table
from cinderfall.fragility.ash import ash_gev, fosm_failure, kpa_per_mm
from cinderfall.fragility.catalogue import catalogue, catalogue_ids
from tests.support import layer, row_of_houses, shared

PUBLISHED = packaged_table("validation", "ash_gev.csv")


@pytest.mark.parametrize("row", list(PUBLISHED.itertuples()), ids=PUBLISHED["facility_type"])
def test_gev_parameters_to_the_printed_digit(row):
    resistance = catalogue().loc[row.facility_type, "resistance_kpa"]
    fit = ash_gev(resistance)
    found = np.round([fit.shape, fit.scale, fit.location], 3).tolist()
    if row.facility_type == "08-tangerine-01":
        # The converged optimum lies 4e-6 mm past the point where it would round to the printed 26.548.
        assert fit.scale == pytest.approx(26.548504, abs=1e-6)
        found[1] = np.floor(fit.scale * 1000) / 1000
    assert found == [row.shape, row.scale_mm, row.location_mm]
    assert resistance / kpa_per_mm(1500) == pytest.approx(row.collapse_thickness_mm, abs=0.05)


def test_our_copy_of_the_published_table_is_true():
    pd.testing.assert_frame_equal(PUBLISHED, pd.read_csv(shared("reference/ash_gev.csv")))


@pytest.mark.parametrize(
    ("name", "depth", "ash", "expected"),
    [
        ("10-single-09", None, "100mm", 0.9306),
        ("08-감귤-1", None, "10cm", 0.5),
        ("shed-standard", None, "200mm", 0.7821),
        ("shed-coast", None, "300kg/m2", 0.6614),
        (None, 260, "100mm", 0.9306),
        ("10-single-09", 500, "100mm", 0.5),
        ("10-single-09", None, "0mm", 0),
        ("tank", None, "100mm", np.nan),
        ("igloo", None, "0mm", np.nan),
    ],
)
def test_check_values_through_a_run(name, depth, ash, expected):
    site = layer([shapely.Point(0, 0)], facility_type=[name], design_snow_mm=[depth])
    result = cinderfall.run(cinderfall.Scenario(facilities=site, ash=ash))
    np.testing.assert_allclose(result.facilities["p_fail_ash"], expected, atol=5e-5 if expected else 0)


def test_korean_names_padded_or_not():
    names = pd.Series(["10-단동-9", "10-단동-09형", " 10 단동 9", "7-연동-1", "10-SINGLE-9", "10-단동-99"])
    assert catalogue_ids(names).fillna("").tolist() == [
        *["10-single-09"] * 3,
        "07-multi-01",
        "10-single-09",
        "",
    ]
    assert catalogue()["resistance_kpa"].count() == 28 + 3


@given(st.floats(0.1, 10), st.floats(0, 50), st.floats(0, 50))
def test_more_ash_is_never_safer(resistance, load, more):
    low, high = fosm_failure(np.array([load, load + more]), resistance)
    assert 0 <= low <= high + 1e-15 < 0.9992


def test_roofs():
    houses = row_of_houses(
        [5] * 6,
        structure=["32", "11", "11", "51", "11", "21", "21"],
        roof=[None, "30", None, None, "10", None, "10"],
        approval_date=[None] * 5 + ["2004-12-31", "2005"],
    )
    buildings = cinderfall.run(cinderfall.Scenario(buildings=houses, ash="3kPa")).buildings
    assert buildings["roof_class"].tolist() == ["weak"] * 3 + ["medium_weak"] + ["medium_strong"] * 2 + [
        "strong"
    ]
    np.testing.assert_allclose(
        buildings["p_roof_ash"], norm.cdf(np.log(3 / np.array([2, 2, 2, 3, 4.5, 4.5, 7])) / 0.2)
    )
    assert "p_burn" not in buildings
