"""Scoring the simulation on fires that happened, and fitting its coefficients to them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import rankdata

from cinderfall.fire.simulation.ground import Ground
from cinderfall.fire.simulation.model import Coefficients, Wind
from cinderfall.fire.simulation.tally import HITS, draw_fires, tally

FITTED = ("gap_growth", "brands", "brand_flight_s", "median_hours")
FIT_RUNS = 96
MOST_STEPS = 8
_PULL = 0.004
"""What it adds to the mean Brier score to move one coefficient by a factor of e from where the fit starts."""
_FARTHEST = np.log(10)
_PROBE = 0.15


@dataclass(frozen=True)
class Score:
    """``auc`` is the chance that a burnt building was given a higher probability than an unburnt one."""

    auc: float
    brier: float
    predicted_over_burnt: float


@dataclass(frozen=True)
class Hindcast:
    """One fire. ``burnt`` is 1, 0, or NaN where it is not known. Origins are never scored."""

    ground: Ground
    origins: np.ndarray
    wind: Wind
    hours: float
    burnt: np.ndarray

    @property
    def scored(self) -> np.ndarray:
        known = ~np.isnan(self.burnt)
        known[self.origins] = False
        return known

    def predict(self, c: Coefficients, runs: int, seed: int) -> np.ndarray:
        origins, random = np.tile(self.origins, (runs, 1)), np.random.default_rng(seed)
        fires = draw_fires(origins, self.hours, c, random, evenly=True)
        p = tally(self.ground.field(self.wind, c), fires, self.ground.loss_m2).buildings[:, HITS] / runs
        p[self.origins] = 1
        return p

    def score(self, p: np.ndarray) -> Score:
        p, burnt = p[self.scored], self.burnt[self.scored] == 1
        auc = (rankdata(p)[burnt].mean() - (burnt.sum() + 1) / 2) / (~burnt).sum()
        return Score(float(auc), float(np.mean((p - burnt) ** 2)), float(p.sum() / burnt.sum()))


def refit(
    fires: Sequence[Hindcast], start: Coefficients, seed: int, tick: Callable[[], None] = lambda: None
) -> Coefficients:
    """The ``FITTED`` coefficients with the least mean Brier score, every fire counting alike.

    A weak pull holds each where it starts unless the fires say otherwise, as a calm fire says nothing of firebrands.
    Every trial meets the same luck, so wide differences give Gauss and Newton's method a usable slope.
    """

    def at(steps: np.ndarray) -> Coefficients:
        moved = {name: getattr(start, name) * np.exp(step) for name, step in zip(FITTED, steps, strict=True)}
        return replace(start, **moved)

    def residuals(steps: np.ndarray) -> np.ndarray:
        tick()
        misses = [(fire.predict(at(steps), FIT_RUNS, seed) - fire.burnt)[fire.scored] for fire in fires]
        return np.concatenate(
            [*(miss / np.sqrt(len(miss) * len(fires)) for miss in misses), np.sqrt(_PULL) * steps]
        )

    def slopes(steps: np.ndarray) -> np.ndarray:
        probes = _PROBE * np.eye(len(steps))
        return np.column_stack([residuals(steps + d) - residuals(steps - d) for d in probes]) / (2 * _PROBE)

    bounds = -_FARTHEST, _FARTHEST
    found = least_squares(
        residuals, np.zeros(len(FITTED)), slopes, bounds, "dogbox", ftol=1e-3, xtol=1e-2, max_nfev=MOST_STEPS
    )
    fitted = at(found.x)
    return replace(start, **{name: float(f"{getattr(fitted, name):.2g}") for name in FITTED})
