"""From intensities at return periods to a rate per year.

With λ = 1/T, an outcome that has the chance F(x) at intensity x has the rate ∫ F(x(λ)) dλ between the first and the
last level, plus λ_last F(x_last). Between levels, ln x is linear in ln λ. Nothing is counted below the first level.
"""

import math
from collections.abc import Sequence

import numpy as np

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_WIDEST_PANEL = 1.2  # in ln T
_MOST_PANELS = 40
_RISE_FROM_ZERO = 3.0
_SAMPLE = 20_000


def between(low: np.ndarray, high: np.ndarray, share: float | np.ndarray) -> np.ndarray:
    """The intensity this ``share`` of the way, in ln T, from one level to the next. From zero it rises linearly."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(low * high > 0, low * (high / low) ** share, low + share * (high - low))


def rise(low: np.ndarray, high: np.ndarray) -> float:
    """How much ln x changes from one level to the next, where it changes most."""
    low, high = (values[:: 1 + len(values) // _SAMPLE] for values in (low, high))
    with np.errstate(divide="ignore", invalid="ignore"):
        change = np.abs(np.log(high / low))
    return float(np.nan_to_num(change, posinf=_RISE_FROM_ZERO).max(initial=0))


def quadrature(first: float, last: float, steps: float) -> list[tuple[float, float]]:
    """Return periods between two levels, each with its weight in 1/year, on at least so many Gauss panels."""
    span = math.log(last / first)
    panels = min(max(math.ceil(steps), math.ceil(span / _WIDEST_PANEL)), _MOST_PANELS)
    periods = first * np.exp(span * (np.arange(panels)[:, None] + (_NODES + 1) / 2) / panels)
    weights = _WEIGHTS / periods
    weights *= (1 / first - 1 / last) / weights.sum()
    return list(zip(periods.ravel().tolist(), weights.ravel().tolist(), strict=True))


def trapezoid_weights(periods: Sequence[float]) -> np.ndarray:
    """OpenQuake's rule: (λ before − λ after)/2 at each level, with the ends repeated. It has no tail."""
    rates = 1 / np.array([periods[0], *periods, periods[-1]], dtype=float)
    return (rates[:-2] - rates[2:]) / 2


def add_known(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The sum, or the one that is known."""
    return np.where(np.isnan(first), second, np.where(np.isnan(second), first, first + second))


def chance_within(years: float, rate: np.ndarray) -> np.ndarray:
    """The chance that it happens at least once in so many years."""
    return -np.expm1(-years * rate)


def on_curves(periods: np.ndarray, levels: np.ndarray, period: float) -> np.ndarray:
    """The intensity with this return period at each site, from its row of rising ``levels`` and their ``periods``.

    A return period of 0 or infinity marks a level that says nothing. The intensity is 0 before a site's first
    usable level, and stays at its last one after that.
    """
    usable = (periods > 0) & np.isfinite(periods)
    passed = usable & (periods <= period * (1 + 1e-12))
    sites, last = np.arange(len(periods)), periods.shape[1] - 1
    low = last - passed[:, ::-1].argmax(axis=1)
    high = np.minimum(low + 1, last)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.log(period / periods[sites, low]) / np.log(periods[sites, high] / periods[sites, low])
    share = np.where(usable[sites, high] & (high > low), share, 0)
    return np.where(passed.any(axis=1), between(levels[sites, low], levels[sites, high], share), 0.0)
