"""The macroseismic model against its formulas, its check values and real earthquakes.

``pytest tests/shaking/test_macroseismic.py -k earthquakes -s`` prints the manual's table.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from cinderfall.shaking.damage import CODE_LEVELS, damage_curve, damage_probabilities
from cinderfall.shaking.macroseismic import (
    CLASSES,
    GRADES,
    grade_probabilities,
    pgv_per_g,
    vulnerability_class,
)
from tests.support import ROOT, shared


def classes_of(rows):
    level = pd.Categorical(rows["code_level"], CODE_LEVELS).codes
    return vulnerability_class(rows["structure"], rows["floors"].to_numpy(), level)


def by_formula(pgv, index, timber=None):
    def chances(mean):
        r = 8 * (0.007 * mean**3 - 0.0525 * mean**2 + 0.2875 * mean)
        return stats.beta.sf(np.arange(1, 6) / 6, r, 8 - r)

    intensity = max(3.78 + 1.47 * np.log10(pgv), 2.89 + 3.16 * np.log10(pgv))
    mean = 2.5 * (1 + np.tanh((intensity + 6.25 * index - 13.1) / 2.3)) * min(intensity - 4, 1)
    if timber and chances(mean)[3] < (least := stats.norm.cdf(np.log(pgv), *timber)):
        mean = optimize.brentq(lambda mean: chances(mean)[3] - least, mean, 4.9999)
    return chances(mean)


@pytest.mark.parametrize(
    ("name", "index", "timber"),
    [
        ("masonry-6up-low", 0.80, None),
        ("concrete-3to5-low", 0.602, None),
        ("steel-1to2-moderate", 0.402, None),
        ("timber-1to2-low", 0.42, (4.73, 0.378)),
        ("timber-3to5-moderate", 0.42, (5.12, 0.496)),
    ],
)
def test_the_tables_follow_the_formulas(name, index, timber):
    pgv = np.array([2.0, 4.4, 13.0, 57.0, 160.0])
    found = grade_probabilities(pgv, pd.Categorical([name] * len(pgv), CLASSES), 0.0)
    expected = [by_formula(one, index, timber) for one in pgv]
    np.testing.assert_allclose(pd.DataFrame(found), expected, rtol=0.003)


def test_the_check_values_are_reproduced():
    rows = pd.read_csv(shared("reference/macroseismic_check_values.csv"))
    found = grade_probabilities(rows["pgv_cms"].to_numpy(float), classes_of(rows), rows["sigma"].to_numpy())
    np.testing.assert_allclose(pd.DataFrame(found), rows[list(GRADES)], rtol=0.003)


@pytest.mark.parametrize("scatter", [0.0, 0.55, 1.5])
def test_chances_rise_with_shaking_and_fall_with_the_grade(scatter):
    pgv = np.append(0, np.geomspace(0.001, 1e5, 300))
    classes = pd.Categorical(np.repeat(CLASSES, len(pgv)), CLASSES)
    found = pd.DataFrame(grade_probabilities(np.tile(pgv, len(CLASSES)), classes, scatter))
    found = found.to_numpy().reshape(len(CLASSES), len(pgv), len(GRADES))
    assert (found[:, 0] == 0).all() and found.max() <= 1
    assert np.diff(found, axis=1).min() > -1e-12 and np.diff(found, axis=2).max() < 1e-12


def test_unknown_shaking_gives_unknown_damage():
    found = grade_probabilities(np.array([np.nan]), pd.Categorical(CLASSES[:1], CLASSES))
    assert np.isnan(list(found.values())).all()


def test_pgv_per_g_is_interpolated_in_logarithms_and_level_outside():
    np.testing.assert_allclose(pgv_per_g(np.array([4, 5.75, 6.5, 9])), [37, np.sqrt(37 * 69), 96, 130])


WITHIN = {"pohang": 3, "kobe": 3, "zagreb": 3, "petrinja": 3, "kumamoto": 7, "lorca": 7, "emilia": 7}


def test_real_earthquakes_give_what_the_manual_says():
    cases = pd.read_csv(shared("data/earthquakes/cases.csv"))
    observed = pd.read_csv(shared("data/earthquakes/observed.csv")).set_index(["event", "state"])["observed"]
    ours = grade_probabilities(cases["pgv_cms"].to_numpy(), classes_of(cases), cases["sigma_pgv"].to_numpy())
    kinds = damage_curve(cases.assign(floor_area_m2=100.0, approval_date=np.nan)).astype(str)
    curves = pd.Series(kinds).str.removesuffix("pre") + cases["code_level"]
    curves = curves.str.replace(r"^(URM.|C3.)-moderate", r"\1-low", regex=True)
    hazus = damage_probabilities(cases["pga_g"].to_numpy(), pd.Categorical(curves))
    ours, hazus = (
        pd.DataFrame(found).mul(cases["n_buildings"], axis=0).groupby(cases["event"]).sum()
        for found in (ours, hazus)
    )
    lines = []
    for (event, state), count in observed.items():
        predicted, by_hazus = (found.loc[event, f"p_{state}"] for found in (ours, hazus))
        ratios = (f"{float(f'{n / count:.2g}'):,g}" for n in (predicted, by_hazus))
        lines.append(f"| {event} | {state} | {count:,} | {predicted:,.0f} | {' | '.join(ratios)} |")
        if state == "complete" and (factor := WITHIN.get(event.split("_")[0])):
            assert 1 / factor < predicted / count < factor, event
    print("", *lines, sep="\n")
    manual = (ROOT / "docs" / "damage.md").read_text("utf-8")
    assert [line for line in lines if line not in manual] == []
