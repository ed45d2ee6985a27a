"""FORM on the tank against sampling of the finite-element model itself."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

from cinderfall import InputError
from cinderfall.fragility.tanks import (
    Analysis,
    Tank,
    TankCurves,
    TankModel,
    hazus_p_fail,
    synthetic_records,
    tank_curves,
)
from cinderfall.fragility.tanks.buckling import compression_ratio

GASOLINE = Tank(25, 15, 13.5, 10)
PGA_G = np.linspace(0.2, 1.0, 17)


def normal_sample(mean, cov, n, seed):
    """One draw from each of n equally likely strata."""
    return mean * (1 + cov * ndtri((np.arange(n) + np.random.default_rng(seed).random(n)) / n))


@pytest.fixture(scope="module")
def sampled():
    """By record and PGA: 200 time histories, each against 2,000 yield strengths."""
    model, strengths = TankModel(GASOLINE), normal_sample(248.21, 0.07, 2000, 0)
    peaks = [
        model.peak_stress_mpa(record, PGA_G, normal_sample(203_395, 0.03, 200, seed))
        for seed, record in enumerate(synthetic_records(), 1)
    ]
    return np.searchsorted(strengths, peaks).mean(axis=1) / len(strengths)


def test_form_agrees_with_sampling(sampled):
    curves = tank_curves(GASOLINE)
    np.testing.assert_allclose(curves.p_fail(PGA_G), sampled.mean(axis=0), atol=0.02)
    for name, rows in zip(curves.classes, np.split(sampled, 3), strict=True):
        np.testing.assert_allclose(curves.p_fail(PGA_G, name), rows.mean(axis=0), atol=0.04)


def test_integration_agrees_with_sampling_record_by_record(sampled):
    curves = tank_curves(GASOLINE, analysis=Analysis(method="integration"))
    np.testing.assert_allclose(curves.p_fail_by_record(PGA_G), sampled, atol=0.015)


def test_with_a_certain_modulus_beta_is_the_margin_over_the_scatter_of_strength():
    record = synthetic_records()[3]
    curves = tank_curves(GASOLINE, [record], Analysis(modulus_cov=1e-6))
    margin = 248.21 - TankModel(GASOLINE).peak_stress_mpa(record, curves.pga_g[0])
    np.testing.assert_allclose(curves.beta[0], margin / (0.07 * 248.21), atol=1e-4)


@pytest.mark.parametrize("method", ["form", "integration"])
def test_yield_and_buckling_in_series(method):
    record = synthetic_records()[3]
    analysis = Analysis(modulus_cov=1e-6, buckling=True, buckling_factor=1.5, method=method)
    model = TankModel(GASOLINE, analysis)
    ratio = model._shaking(record).peaks(compression_ratio(model), PGA_G)
    no_yield, no_buckle = (
        ndtr((1 - model.peak_stress_mpa(record, PGA_G) / 248.21) / 0.07),
        ndtr((1 - ratio / 1.5) / 0.1),
    )
    expected = 1 - no_yield * no_buckle
    assert min((expected - 1 + no_yield).max(), (expected - 1 + no_buckle).max()) > 0.03  # both matter
    np.testing.assert_allclose(tank_curves(GASOLINE, [record], analysis).p_fail(PGA_G), expected, atol=0.01)


@settings(max_examples=12)
@given(
    diameter=st.floats(2, 90),
    height=st.floats(2, 24),
    fill=st.floats(0, 1),
    n_courses=st.integers(1, 6),
    density=st.floats(500, 1200),
)
def test_any_sound_tank_has_a_curve_that_rises_from_zero_to_one(diameter, height, fill, n_courses, density):
    courses = np.maximum(np.linspace(1, 0.5, n_courses) * diameter * height / 25, 5)
    curves = tank_curves(Tank(diameter, height, fill * height, courses, density), synthetic_records()[10:12])
    p = curves.p_fail(np.append(0, np.geomspace(0.01, 1e4, 200)))
    assert p[0] == 0 and p[-1] == pytest.approx(1)
    assert (np.diff(p) >= 0).all()


def test_a_tank_that_barely_stands_does_not_fail_without_shaking():
    curves = tank_curves(Tank(25, 15, 13.5, 7.2, 1000), synthetic_records()[:1])
    assert ndtr(-curves.beta[0, 0]) > 0.1
    np.testing.assert_equal(curves.p_fail([0, np.nan]), [0, np.nan])
    with pytest.raises(InputError, match="would yield at rest"):
        tank_curves(Tank(25, 15, 13.5, 5, 1000))


def lognormal_curves(classes, medians_g, dispersion):
    levels = np.tile(np.linspace(1e-6, 8, 4000), (len(classes), 1))
    return TankCurves(classes, levels, -np.log(levels / np.array(medians_g)[:, None]) / dispersion)


def test_the_fit_recovers_a_lognormal_curve():
    assert lognormal_curves(("low",), [0.6], 0.35).lognormal() == pytest.approx((0.6, 0.35), rel=1e-3)


def test_classes_weigh_equally_however_many_records_they_have():
    curves = lognormal_curves(("low", "low", "low", "high"), [0.1, 0.1, 0.1, 4], 0.1)
    assert curves.p_fail(1) == pytest.approx(0.5)
    with pytest.raises(InputError, match="intermediate"):
        curves.p_fail(1, "intermediate")


def test_hazus_curves():
    np.testing.assert_allclose(
        hazus_p_fail([0, 0.7, 0.7 * np.exp(0.6)], anchored=True), [0, 0.5, 0.8413], atol=1e-4
    )
    assert hazus_p_fail(0.95 * np.exp(-0.7), anchored=False, damage_state="complete") == pytest.approx(
        0.1587, abs=1e-4
    )


def test_every_bit_is_the_same_on_one_thread():
    code = "from cinderfall.fragility.tanks import *; print(tank_curves(Tank(40, 16, 15, (24, 20, 12))).beta.tolist())"
    alone = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
    printed = subprocess.check_output([sys.executable, "-c", code], env=alone, text=True)
    assert printed.strip() == str(tank_curves(Tank(40, 16, 15, (24, 20, 12))).beta.tolist())
