"""The forms in which a curve is stored: lognormal, GEV or a table. Each is called with intensities."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text


@dataclass(frozen=True)
class LognormalCurve:
    """The curve Φ(ln(x/median)/dispersion)."""

    median: float
    dispersion: float

    def __call__(self, x: ArrayLike) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return ndtr(np.log(np.maximum(x, 0) / self.median) / self.dispersion)


@dataclass(frozen=True)
class Gev:
    """The curve exp(−(1 + k(x − μ)/σ)^(−1/k)). SciPy's ``genextreme`` has the shape −k."""

    shape: float
    scale: float
    location: float

    def __call__(self, x: ArrayLike) -> np.ndarray:
        z = np.subtract(x, self.location) / self.scale
        with np.errstate(divide="ignore", over="ignore"):
            reduced = np.log1p(np.maximum(self.shape * z, -1)) / self.shape if self.shape else z
            return np.exp(-np.exp(-reduced))


@dataclass(frozen=True)
class Tabulated:
    """Straight lines from the origin through the points, and level beyond the last."""

    intensities: tuple[float, ...]
    probabilities: tuple[float, ...]

    def __call__(self, x: ArrayLike) -> np.ndarray:
        origin = (0.0,) if self.intensities[0] > 0 else ()
        return np.interp(np.asarray(x, dtype=float), origin + self.intensities, origin + self.probabilities)


def _points(x: ArrayLike, p_fail: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    at, p = np.asarray(x, dtype=float), np.asarray(p_fail, dtype=float)
    valid = at.ndim == 1 and at.shape == p.shape and np.all((at >= 0) & (p >= 0) & (p <= 1))
    if not (valid and len(np.unique(at)) >= 3 and np.ptp(p) > 0 and np.cov(at, p)[0, 1] > 0):
        raise InputError(
            Text("These points cannot be fitted."),
            Text("Give three or more intensities, none negative, with probabilities from 0 to 1 that rise."),
        )
    order = np.argsort(at, kind="stable")
    return at[order], p[order]


def _middle(x: np.ndarray, p: np.ndarray) -> tuple[float, float]:
    """Roughly where the curve passes 1/e, and how far it then goes to reach 0.7."""
    lower, upper = np.interp([np.exp(-1), 0.7], np.maximum.accumulate(p), x)
    lower = max(lower, x[x > 0][0])
    return lower, upper - lower if upper > lower else 0.2 * lower


def _least_squares(
    misfit: Callable[[np.ndarray], np.ndarray], start: list[float], lowest: list[float]
) -> list[float]:
    from scipy.optimize import least_squares  # slow to import, and no run needs it

    tight = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
    fit = least_squares(misfit, start, jac="3-point", bounds=(lowest, np.inf), x_scale=start, **tight)
    if not fit.success:
        raise InputError(Text("The fit did not converge."), Text("Give points that cover the curve's rise."))
    return fit.x.tolist()


def fit_gev(x: ArrayLike, p_fail: ArrayLike) -> Gev:
    """The least-squares fit to points of a rising curve."""
    at, p = _points(x, p_fail)
    location, scale = _middle(at, p)
    return Gev(*_least_squares(lambda q: Gev(*q)(at) - p, [0.2, scale, location], [-np.inf, 0, -np.inf]))


def fit_lognormal(x: ArrayLike, p_fail: ArrayLike) -> LognormalCurve:
    """The least-squares fit to points of a rising curve."""
    at, p = _points(x, p_fail)
    lower, width = _middle(at, p)
    start = [lower + 0.4 * width, np.log1p(width / lower)]
    return LognormalCurve(*_least_squares(lambda q: LognormalCurve(*q)(at) - p, start, [0, 0]))
