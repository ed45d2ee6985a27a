"""Fitting the ignition model to observed fires, and the burn-ratio curve to simulated ones."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.special import gammaincinv, logsumexp, ndtri, softmax

from cinderfall.fire.burn import burn_ratio
from cinderfall.fire.ignition import POWER_LAW_AREA_M2
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

FEWEST_ZONES = 5
FEWEST_FIRES = 10
FEWEST_CELLS = 8
_LARGEST_EXPONENT = 20.0
_RESAMPLES = 400


@dataclass(frozen=True)
class Estimate:
    """A value and the ends of its interval."""

    value: float
    low: float
    high: float


def _tails(level: float) -> np.ndarray:
    return np.array([1 - level, 1 + level]) / 2


def scale_factor(observed: float, expected: float, prior_fires: float = 1.0, level: float = 0.95) -> Estimate:
    """The mean and equal-tailed interval of the factor on a model that expected so many fires.

    The count is Poisson and the prior is Gamma with mean 1 and shape ``prior_fires``, so the posterior
    is Gamma(prior_fires + observed, prior_fires + expected).
    """
    shape, rate = prior_fires + observed, prior_fires + expected
    return Estimate(shape / rate, *(gammaincinv(shape, _tails(level)) / rate))


def fit_power_law(
    fires: np.ndarray, floor_area_m2: np.ndarray, shaking: np.ndarray, level: float = 0.95
) -> tuple[Estimate, Estimate]:
    """c and k of c·shaking^k per million m², by Poisson maximum likelihood, with Wald intervals.

    At the maximum, the expected fires have the same count and mean log shaking as the observed ones.
    """
    if fires[shaking == 0].any():
        raise InputError(
            Text("Fires were observed where there was no shaking."),
            Text("Remove them, or check the shaking."),
        )
    fires, exposure = fires[shaking > 0], np.log(floor_area_m2[shaking > 0] / POWER_LAW_AREA_M2)
    x, total = np.log(shaking[shaking > 0]), fires.sum()
    if (levels := len(np.unique(x))) < FEWEST_ZONES or total < FEWEST_FIRES:
        raise InputError(
            Text(
                "A regression needs at least {fewest_fires} fires and {fewest_zones} levels of shaking; there are "
                "{total:g} and {levels}.",
                fewest_fires=FEWEST_FIRES,
                fewest_zones=FEWEST_ZONES,
                total=total,
                levels=levels,
            ),
            Text("Leave out --fit to estimate only a factor on the present model."),
        )
    mean = (fires * x).sum() / total

    def excess(k: float) -> float:
        return float((softmax(exposure + k * x) * x).sum() - mean)

    if not excess(1e-6) < 0 < excess(_LARGEST_EXPONENT):
        raise InputError(
            Text(
                "No rising power law fits: the fires do not grow with the shaking, or lie only where it is strongest."
            ),
            Text("Leave out --fit to estimate only a factor on the present model."),
        )
    k = brentq(excess, 1e-6, _LARGEST_EXPONENT)
    log_c = np.log(total) - logsumexp(exposure + k * x)
    k_variance = 1 / (total * (softmax(exposure + k * x) * (x - mean) ** 2).sum())
    z = ndtri(_tails(level))
    c_ends = np.exp(log_c + z * np.sqrt(1 / total + mean**2 * k_variance))
    return Estimate(np.exp(log_c), *c_ends), Estimate(k, *(k + z * np.sqrt(k_variance)))


def fit_burn_ratio(
    cvf: np.ndarray, ratio: np.ndarray, level: float = 0.95, seed: int = 0
) -> tuple[Estimate, Estimate]:
    """Scale and exponent of ``burn_ratio`` by least squares, with intervals from resampling the cells."""
    if (levels := len(np.unique(cvf.round(6)))) < FEWEST_CELLS:
        raise InputError(
            Text(
                "The curve needs at least {fewest_cells} well built-up cells with different CVF above 0; there "
                "are {levels}.",
                fewest_cells=FEWEST_CELLS,
                levels=levels,
            ),
            Text("Give a larger town, or lower --min-buildings or grid.cell_m."),
        )

    def fit(cells: np.ndarray, start: np.ndarray) -> np.ndarray:
        def misfit(guess: np.ndarray) -> np.ndarray:
            return burn_ratio(cvf[cells], np.exp(guess[0]), guess[1]) - ratio[cells]

        return least_squares(misfit, start, bounds=([-30, 0.01], [5, _LARGEST_EXPONENT])).x

    rng = np.random.default_rng(seed)
    best = fit(np.arange(len(cvf)), np.array([np.log(0.01307), 3.036]))
    resampled = [fit(rng.integers(len(cvf), size=len(cvf)), best) for _ in range(_RESAMPLES)]
    log_scale, exponent = np.vstack([best, np.quantile(resampled, _tails(level), axis=0)]).T
    return Estimate(*np.exp(log_scale)), Estimate(*exponent)
