import doctest

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cinderfall import InputError, Scenario, fragility
from cinderfall.fragility import Gev, curve, facility_types, fit_gev, fit_lognormal, list_curves


def test_every_type_is_listed_for_the_hazards_that_it_has():
    counts = list_curves()["hazard"].value_counts()
    assert counts[["ash", "snow", "wind", "roof_ash"]].tolist() == [31, 31, 26, 4]
    assert len(facility_types()) == 31
    assert curve("pga", "Tank-Anchored-Moderate")(0.7) == curve("pga", "W1-high-slight")(0.26) == 0.5


def test_a_derived_type_with_standard_values_is_the_standard_type():
    x = [25, 30, 60, 300]
    for hazard in ("ash", "snow", "wind"):
        derived = curve(hazard, "mine", design_snow_mm=260, design_wind_ms=36)
        np.testing.assert_allclose(derived(x), curve(hazard, "10-단동-9")(x))
    assert curve("ash", "barn", resistance_kpa=2.18960)(200) == pytest.approx(0.7821, abs=1e-4)
    assert curve("ash", "10-single-09", scenario=Scenario(ash={"density": 750})).intensity_at(
        0.5
    ) == pytest.approx(104)


@given(st.floats(-0.4, 0.4).map(lambda k: round(k, 2)), st.floats(0.01, 1000))
def test_fits_recover_scipys_curves(shape, size):
    x = np.linspace(0, 4, 80) * size
    gev = fit_gev(x, stats.genextreme.cdf(x, -shape, size, 0.2 * size))
    assert [gev.shape, gev.scale / size, gev.location / size] == pytest.approx([shape, 0.2, 1], abs=1e-5)
    lognormal = fit_lognormal(x, stats.lognorm.cdf(x, 0.5 + shape, scale=size))
    assert [lognormal.median / size, lognormal.dispersion] == pytest.approx([1, 0.5 + shape], abs=1e-5)


def test_gev_at_a_shape_of_zero_is_gumbel():
    np.testing.assert_allclose(Gev(0, 2, 10)([5, 10, 20]), stats.gumbel_r.cdf([5, 10, 20], 10, 2))


@pytest.mark.parametrize("depth", [10, 10_000])
def test_an_ash_curve_outside_the_papers_range_is_still_fitted_well(depth):
    found = curve("ash", "mine", design_snow_mm=depth)
    assert found.fit_gev().location == pytest.approx(0.1785 * depth, rel=0.01)
    assert np.isnan(found.intensity_at(0.9995))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: curve("hail", "10-single-09"), "no curves for"),
        (lambda: curve("ash", "igloo"), "no ash curve"),
        (lambda: curve("wind", "shed-coast"), "design wind speed"),
        (lambda: curve("roof_ash", "thatch"), "no roof_ash curve"),
        (lambda: curve("snow", "mine", design_snow_mm=np.nan), "cannot be nan"),
        (lambda: curve("snow", "mine", design_snow_mm=300, resistance_kpa=1), "both given"),
        (lambda: curve("ash", "10-single-09")(-1), "negative"),
        (lambda: fit_gev([1, 2, 3], [0.9, 0.5, 0.1]), "cannot be fitted"),
    ],
)
def test_mistakes_are_explained(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize("name", ["curve", "house_failure", "rafter_mechanisms", "convert_wind"])
def test_docstring_examples(name):
    outcome = doctest.DocTestRunner().run(doctest.DocTestFinder().find(getattr(fragility, name))[0])
    assert outcome.attempted and not outcome.failed
