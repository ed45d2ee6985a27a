"""Collapse of greenhouses and sheds under volcanic ash (Ham et al. 2014)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from cinderfall.fragility.catalogue import GRAVITY


def kpa_per_mm(density: float) -> float:
    """The load of one millimetre of a deposit of this density in kg/m³."""
    return density * GRAVITY / 1e6


def fosm_failure(
    load_kpa: np.ndarray,
    resistance_kpa: np.ndarray | float,
    resistance_cov: float = 0.1,
    load_cov: float = 0.32,
) -> np.ndarray:
    """Φ(−(R − S)/√((0.1R)² + (0.32S)²)), and exactly 0 without load. It tops out at Φ(1/0.32) = 0.9991."""
    spread = np.hypot(resistance_cov * resistance_kpa, load_cov * load_kpa)
    return ndtr((load_kpa - resistance_kpa) / spread) * (load_kpa != 0)


@dataclass(frozen=True)
class Gev:
    """The curve exp(−(1 + k(x − μ)/σ)^(−1/k)). SciPy's ``genextreme`` has the shape −k."""

    shape: float
    scale: float
    location: float

    def __call__(self, x: np.ndarray) -> np.ndarray:
        from scipy.stats import genextreme  # slow to import, and no run needs it

        return genextreme.cdf(x, -self.shape, self.location, self.scale)


def fit_gev(x: np.ndarray, p_fail: np.ndarray) -> Gev:
    """The least-squares fit to a rising curve."""
    from scipy.optimize import least_squares

    location, upper = np.interp([np.exp(-1), 0.7], p_fail, x)
    start = [0.2, max(upper - location, 1e-3 * location), location]
    fit = least_squares(
        lambda p: Gev(*p)(x) - p_fail, start, x_scale=start, xtol=1e-13, ftol=1e-13, gtol=1e-13
    )
    return Gev(*map(float, fit.x))


def ash_gev(resistance_kpa: float, density: float = 1500.0) -> Gev:
    """The paper's curve over thickness: fitted at 1, 2, … 1000 mm. It is off by up to 0.01, so runs use FOSM."""
    thickness_mm = np.arange(1.0, 1001.0)
    return fit_gev(thickness_mm, fosm_failure(thickness_mm * kpa_per_mm(density), resistance_kpa))
