"""Expected fires in each building, by regression on the shaking."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cinderfall.shaking.intensity import Shaking

MILLION_SQUARE_FEET_M2 = 92_903.04
POWER_LAW_AREA_M2 = 1e6
_THOUSAND_DWELLINGS_M2 = 1.5 * MILLION_SQUARE_FEET_M2  # a single-family equivalent dwelling is 1,500 ft²
Measure = Literal["pga_g", "pgv_cms", "mmi", "p_collapse"]


@dataclass(frozen=True)
class Regression:
    """Fires per ``area_m2`` of floor, or per building where that is None, as a function of ``measure``.

    ``rising`` is the range in which the curve rises; beyond it the curve is held level.
    """

    measure: Measure
    curve: Callable[[np.ndarray], np.ndarray]
    area_m2: float | None = MILLION_SQUARE_FEET_M2
    rising: tuple[float, float] = (0.0, np.inf)
    timber_only: bool = False
    doubtful_unit: bool = False

    def rate(self, shaking: Shaking, floor_area_m2: np.ndarray) -> np.ndarray:
        """Never negative, never falling as the shaking grows, and 0 where the ground is still."""
        x = getattr(shaking, self.measure)
        fires = np.maximum(self.curve(np.clip(x, *self.rising)), 0)
        fires[(shaking.pga_g if self.measure == "mmi" else x) == 0] = 0
        return fires if self.area_m2 is None else fires * floor_area_m2 / self.area_m2


# Kang et al. 2023: eq. 6, then Table 1 with its printed units. Kobayashi's is the linear form, because
# the logarithmic one is negative everywhere.
REGRESSIONS = {
    "hazus-2009": Regression("pga_g", lambda x: 0.581895 * x**2 - 0.029444 * x),
    "kawasumi-1961": Regression("p_collapse", lambda x: np.exp(-5.807) * x**0.684, None, timber_only=True),
    "mizuno-1978": Regression("p_collapse", lambda x: 0.00289 * x**0.575, None),
    "kobayashi-1984": Regression("p_collapse", lambda x: 0.00356 * x - 0.00031, 1e4, doubtful_unit=True),
    "scawthorn-1986": Regression(
        "mmi", lambda x: 0.015 * x**2 - 0.185 * x + 0.61, _THOUSAND_DWELLINGS_M2, (0.185 / 0.03, np.inf)
    ),
    "hazus-1999": Regression("pga_g", lambda x: -0.025 + 0.59 * x - 0.29 * x**2, rising=(0, 0.59 / 0.58)),
    "ren-xie-2004": Regression(
        "pga_g", lambda x: -0.11749 + 1.3453 * x - 0.8476 * x**2, rising=(0, 1.3453 / 1.6952)
    ),
    # The upper bound is far beyond any shaking on record; it keeps a map in the wrong unit from overflowing.
    "scawthorn-2005": Regression("pga_g", lambda x: 0.028 * np.exp(4.16 * x), rising=(0, 10)),
    "cousins-smith-2004": Regression("mmi", lambda x: x - 8.5, doubtful_unit=True),
    "zhao-2006": Regression("pga_g", lambda x: 0.0042 + 0.5985 * x, 1e4, doubtful_unit=True),
}
POWER_LAWS: dict[str, Measure] = {"pga-power": "pga_g", "pgv-power": "pgv_cms"}


def power_law(model: str, c: float, k: float) -> Regression:
    """c·PGA^k or c·PGV^k per million m² of floor, with coefficients fitted to observed fires."""
    return Regression(POWER_LAWS[model], lambda x: c * x**k, POWER_LAW_AREA_M2)
