"""Collapse of greenhouses and sheds under volcanic ash (Ham et al. 2014)."""

import numpy as np
from scipy.special import ndtr

from cinderfall.fragility.catalogue import GRAVITY
from cinderfall.fragility.shapes import Gev, fit_gev

PUBLISHED_THICKNESS_MM = np.arange(1.0, 1001.0)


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


def ash_gev(resistance_kpa: float, density: float = 1500.0) -> Gev:
    """The paper's curve over thickness: fitted at 1, 2, … 1000 mm. It is off by up to 0.01, so runs use FOSM."""
    thickness_mm = PUBLISHED_THICKNESS_MM
    return fit_gev(thickness_mm, fosm_failure(thickness_mm * kpa_per_mm(density), resistance_kpa))
