"""The model's formulas and coefficients. docs/simulation.md says which are fitted and which are assumed."""

from dataclasses import dataclass

import numpy as np

FARTHEST_GAP_M = 45.0
FARTHEST_GAP_IN_LIMITS = 4.0
BRAND_DELAY_MIN = (15.0, 60.0)
LIGHT_WIND_MS = 3.0
"""Up to this speed no firebrand flies, and flames reach no farther than the limit distance and this margin."""
CALM_MARGIN_M = 1.0
BRAND_MARGIN_M = 2.0
LARGEST_FOOTPRINT_M2 = 1000.0
BRANDS_SENT = np.array([1.0, 0.5, 0.25, 0.0])
BRANDS_CAUGHT = np.array([1.0, 0.5, 0.1, 0.0])
"""Both are relative to timber, for each of ``FIRE_CLASSES``. No observation fixes them."""
_BREEZE_MS = (
    2.0  # below this the reach across the wind stays the same, so that a calm is not worse than a breeze
)
_MOST_BRANDS = 500.0  # exp(−mean) must not round to 0


@dataclass(frozen=True)
class Coefficients:
    """The first four are settings, and ``cinderfall calibrate spread`` refits them."""

    gap_growth: float
    brands: float
    brand_flight_s: float
    median_hours: float
    pace: float = 3.0
    gap_lean: float = 0.04
    flight_sigma: float = 1.2
    scatter_deg: float = 40.0
    veer_deg: float = 10.0
    hours_sigma: float = 0.9
    spared: float = 0.1


@dataclass(frozen=True)
class Wind:
    """The direction is clockwise from grid north."""

    speed_ms: float
    from_deg: float


def flame_reach_m(limit_m: np.ndarray) -> np.ndarray:
    """Flames never cross a gap wider than the mean of this for the two buildings."""
    return np.maximum(np.minimum(FARTHEST_GAP_IN_LIMITS * limit_m, FARTHEST_GAP_M), limit_m)


def crossing_chance(
    gap_m: np.ndarray, limit_m: np.ndarray, along: np.ndarray, speed_ms: float, c: Coefficients
) -> np.ndarray:
    """1 − (gap/R)², where the reach R grows with the wind, and is shorter across it and against it.

    ``limit_m`` is the pair's mean limit distance, and ``along`` the cosine of the angle from downwind.
    """
    lean = speed_ms * along - max(speed_ms, _BREEZE_MS)
    stretch = c.gap_growth * max(speed_ms - LIGHT_WIND_MS, 0) + c.gap_lean * lean
    return np.maximum(1 - (gap_m / ((limit_m + CALM_MARGIN_M) * np.exp(stretch))) ** 2, 0)


def mean_brands(
    classes: np.ndarray, footprint_m2: np.ndarray, speed_ms: float, c: Coefficients
) -> np.ndarray:
    """Firebrands from each burning building that would ignite timber. ``c.brands`` is for 100 m² at 10 m/s."""
    wind = (max(speed_ms - LIGHT_WIND_MS, 0) / (10 - LIGHT_WIND_MS)) ** 2
    size = np.minimum(footprint_m2, LARGEST_FOOTPRINT_M2) / 100
    return np.minimum(c.brands * wind * size * BRANDS_SENT[classes], _MOST_BRANDS)


def catching_radius_m(footprint_m2: np.ndarray) -> np.ndarray:
    """To a firebrand, a building is a disc of its own area with a margin."""
    return np.sqrt(np.minimum(footprint_m2, LARGEST_FOOTPRINT_M2) / np.pi) + BRAND_MARGIN_M
