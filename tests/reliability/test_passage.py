from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, signal

from cinderfall.reliability import ReliabilityError, check_record, crossing_rate, first_passage

STEP_S, STEPS = 0.5, 1200
SPECTRA = {
    "broad": lambda f: (f < 0.3) / (1 + (f / 0.02) ** 2) ** (5 / 6),  # von Kármán's form, cut off
    "narrow": lambda f: np.abs(f - 0.1) < 0.02,
}


@cache
def simulated(name):
    """12,000 paths of 600 s with unit variance, and the spectrum's ν0 and bandwidth q."""
    rng, frequency = np.random.default_rng(0), fft.rfftfreq(60 * STEPS, STEP_S)
    power = SPECTRA[name](frequency) * (frequency > 0)
    power = power / power.sum()
    noise = rng.standard_normal((200, len(power), 2), dtype=np.float32).view(np.complex64)[..., 0]
    paths = fft.irfft(noise * np.sqrt(power, dtype=np.float32), norm="forward").reshape(-1, STEPS) / 2
    first, second = power @ frequency, power @ frequency**2
    return paths, np.sqrt(second), np.sqrt(1 - first**2 / second)


def test_rices_rate_is_the_counted_rate_and_the_papers_is_pi_times_that():
    paths = simulated("broad")[0][:3000]
    rate = crossing_rate(paths.std(), np.diff(paths).std() / STEP_S, [0, 2])
    counted = [((paths[:, :-1] < level) & (paths[:, 1:] >= level)).mean() / STEP_S for level in (0, 2)]
    np.testing.assert_allclose(rate, counted, rtol=0.03)


@pytest.mark.parametrize(
    ("name", "barrier", "markov", "markov_at_1", "poisson"),
    [
        ("broad", 2.5, 1.08, 1.09, 1.06),
        ("broad", 3.0, 1.13, 1.13, 1.10),
        ("broad", 3.5, 1.16, 1.16, 1.14),
        ("narrow", 2.5, 0.93, 1.14, 1.13),
        ("narrow", 3.0, 0.86, 1.29, 1.26),
        ("narrow", 3.5, 0.84, 1.28, 1.26),
    ],
)
def test_models_over_simulation_are_what_the_manual_says(name, barrier, markov, markov_at_1, poisson):
    paths, rate, q = simulated(name)
    sampled = np.mean(paths.max(axis=1) > barrier)
    options = ({"bandwidth": q}, {}, {"model": "poisson"})
    ratios = [first_passage(barrier, rate, STEP_S * STEPS, **option) / sampled for option in options]
    assert ratios == pytest.approx([markov, markov_at_1, poisson], abs=0.02)


def test_a_moving_mean_agrees_with_simulation():
    paths, rate, q = simulated("broad")
    barrier = 2.8 + 2 * np.linspace(-1, 1, STEPS) ** 2
    sampled = np.mean((paths > barrier).any(axis=1))
    assert 1 <= first_passage(barrier, rate, STEP_S, bandwidth=q, axis=0) / sampled <= 1.2


@pytest.mark.parametrize("model", ["markov", "poisson"])
@given(barrier=st.floats(-2, 30), more=st.floats(0, 3), duration=st.floats(0, 1e5))
def test_a_higher_barrier_is_safer_and_intervals_add_up(model, barrier, more, duration):
    low, high = first_passage([barrier, barrier + more], 0.1, duration, model=model)
    assert 0 <= high <= low * (1 + 1e-12) and low <= 1
    assert low == 1 or barrier > 0
    assert first_passage([barrier] * 4, 0.1, duration / 4, model=model, axis=0) == pytest.approx(low)


def test_the_tail_and_unknowns_survive():
    far, never, unknown = first_passage([12, np.inf, np.nan], 0.1, 3600)
    assert far == pytest.approx(361 * np.exp(-72), rel=1e-9, abs=0)
    assert never == 0 and np.isnan(unknown)
    with pytest.raises(ReliabilityError):
        first_passage(2, 0.1, -1)


def correlated_noise(seed, n=1440):
    return signal.lfilter([0.6], [1, -0.8], np.random.default_rng(seed).standard_normal(n))


def test_record_checks_seldom_reject_a_correlated_gaussian_record():
    checks = [check_record(correlated_noise(seed)) for seed in range(300)]
    assert np.mean([check.p_stationary < 0.05 for check in checks]) < 0.08
    assert np.mean([check.p_gaussian < 0.05 for check in checks]) < 0.08


def test_record_checks_see_a_storm_growing_gusts_and_skew():
    noise, hump = correlated_noise(0), np.sin(np.linspace(0, np.pi, 1440))
    storm = check_record(noise + 8 * hump)
    assert storm.p_stationary < 0.01 and storm.drift > 0.4
    assert check_record(noise * np.linspace(0.2, 5, 1440)).p_stationary < 0.05
    skewed = check_record(np.exp(noise / 2))
    assert skewed.p_gaussian < 1e-6 and skewed.skewness > 1
    assert check_record(np.arange(20.0)).p_stationary == pytest.approx(2 / 184_756)  # 2 of C(20, 10) orders
    with pytest.raises(ReliabilityError, match="too short"):
        check_record([1, 2, 3])
