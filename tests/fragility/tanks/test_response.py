"""The kernels against their slow, obvious twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

from cinderfall import InputError
from cinderfall.fragility.tanks import Record, Tank, TankModel, synthetic_records
from cinderfall.fragility.tanks.response import Stresses, _search, oscillate


@pytest.mark.parametrize("frequency_hz", [0.1, 5.7, 80])
def test_time_stepping_matches_the_matrix_exponential(frequency_hz):
    ground, omega = np.random.default_rng(0).normal(size=400), 2 * np.pi * frequency_hz
    # The state is displacement, velocity, ground acceleration and its slope.
    step = linalg.expm(
        0.01 * np.array([[0, 1, 0, 0], [-(omega**2), -0.04 * omega, 1, 0], [0, 0, 0, 1], [0] * 4])
    )
    state, expected = np.zeros(2), [0.0]
    for now, slope in zip(ground, np.diff(ground) / 0.01, strict=False):
        state = (step @ [*state, now, slope])[:2]
        expected.append(omega**2 * state[0])
    found = oscillate(ground, 0.01, np.array([frequency_hz]), 0.02)
    np.testing.assert_allclose(found[:, 0], expected, atol=1e-9)


def every_height_angle_and_time(stresses, histories, level):
    angle = np.linspace(0, np.pi, 361)[:, None, None]
    axial, hoop, shear = level * np.einsum("imz,tm->itz", stresses.moving, histories)
    axial, hoop = stresses.static[0] + axial * np.cos(angle), stresses.static[1] + hoop * np.cos(angle)
    return np.sqrt(axial**2 - axial * hoop + hoop**2 + 3 * (shear * np.sin(angle)) ** 2).max()


@given(seed=st.integers(0, 10**6), shear=st.sampled_from([0, 0.3, 3]), static=st.sampled_from([0, 1, 30]))
def test_the_peak_search_misses_nothing(seed, shear, static):
    rng, levels = np.random.default_rng(seed), np.array([0, 0.02, 0.5, 4])
    moving = rng.normal(size=(3, 3, 5)) * np.array([1, 1, shear])[:, None, None] * [[1], [0.2], [0.05]]
    stresses, histories = Stresses(static * rng.normal(size=(2, 5)), moving), rng.normal(size=(60, 3))
    expected = [every_height_angle_and_time(stresses, histories, level) for level in levels]
    found = np.full(len(levels), stresses.at_rest.max())
    _search(histories, *stresses.arrays, levels, found)
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_the_stress_up_the_wall_peaks_at_the_peak_and_ignores_the_records_scale_and_sign():
    model, record = TankModel(Tank(25, 15, 13.5, 10)), synthetic_records()[0]
    profile = model.stress_up_wall_mpa(Record("turned", -7 * record.acceleration_g, record.dt_s), 0.4)
    assert profile.max() == pytest.approx(model.peak_stress_mpa(record, 0.4), rel=1e-9)
    assert (profile >= model.static_stress_mpa).all()


def test_a_coarse_record_is_stepped_finely_enough_for_a_stiff_tank():
    model, coarse = TankModel(Tank(8, 9, 8, 6)), synthetic_records()[12].acceleration_g[::4]
    fine = np.interp(np.arange(len(coarse) * 20) / 20, np.arange(len(coarse)), coarse)
    expected = model.peak_stress_mpa(Record("fine", fine, 0.001), 1)
    assert model.peak_stress_mpa(Record("coarse", coarse, 0.02), 1) == pytest.approx(expected, rel=0.01)


def test_the_synthetic_records_are_five_of_each_class_and_come_to_rest():
    records = synthetic_records()
    assert [record.av_class for record in records] == ["low"] * 5 + ["intermediate"] * 5 + ["high"] * 5
    for record in records:
        assert record.synthetic and record.name.startswith(f"synthetic-{record.av_class}")
        assert abs(record.velocity_ms[-1]) < 0.02 * abs(record.velocity_ms).max()


@pytest.mark.parametrize(
    ("ratio", "name"), [(0.79, "low"), (0.81, "intermediate"), (1.19, "intermediate"), (1.21, "high")]
)
def test_classes_of_a_cosine(ratio, name):
    record = Record("cosine", np.cos(ratio * 9.80665 * np.arange(0, 5, 0.001)), 0.001)
    assert (record.av_ratio, record.av_class) == (pytest.approx(ratio, rel=1e-4), name)


@pytest.mark.parametrize(
    ("samples", "dt_s"), [([0, 0], 0.01), ([0, np.nan], 0.01), ([[0, 1]] * 2, 0.01), ([0, 1], 5)]
)
def test_unusable_records_are_refused(samples, dt_s):
    with pytest.raises(InputError):
        Record("bad", samples, dt_s)
