"""Wind profiles, and failure as the first passage of a gust over the failure speed (Oh and Heo 2013)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cinderfall.reliability import first_passage
from cinderfall.reliability._passage import Model
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

TERRAINS = ("A", "B", "C", "D")
# KDS 41 12 00: the power law's exponent, the gradient height, and the height below which it is level.
_EXPONENT = np.array([0.33, 0.22, 0.15, 0.10])
_GRADIENT_M = np.array([550.0, 450.0, 350.0, 250.0])
_LOWEST_M = np.array([20.0, 15.0, 10.0, 5.0])
_CELLS_A_BLOCK = 1_000_000


def _codes(terrain: Any) -> np.ndarray:
    if isinstance(terrain, pd.Categorical):
        codes = terrain.set_categories(TERRAINS).codes
    else:
        codes = pd.Index(TERRAINS).get_indexer(np.ravel(terrain)).reshape(np.shape(terrain))
    if np.any(codes < 0):
        raise InputError(Text("A terrain category is not valid."), Text("Give A, B, C or D."))
    return codes


def _share_of_gradient_height(height_m: ArrayLike, codes: np.ndarray) -> np.ndarray:
    if np.any(np.less_equal(height_m, 0)):
        raise InputError(Text("A height is not above the ground."), Text("Give heights above zero."))
    return np.minimum(np.divide(height_m, _GRADIENT_M[codes]), 1)


def convert_wind(
    speed_ms: ArrayLike,
    *,
    from_height_m: ArrayLike = 10.0,
    from_terrain: ArrayLike = "C",
    to_height_m: ArrayLike = 10.0,
    to_terrain: ArrayLike = "C",
) -> Any:
    """A mean speed at another height or over another terrain. The default on both sides is the standard: 10 m, C.

    V(z) = Vg·(z/Zg)^α up to the gradient height Zg, where every terrain has the same speed (eq. 1 to 3).

    >>> print(convert_wind(4.6, from_terrain="B", to_terrain="B", to_height_m=320).round(1))
    9.9
    """
    there, here = _codes(to_terrain), _codes(from_terrain)
    gradient = np.divide(speed_ms, _share_of_gradient_height(from_height_m, here) ** _EXPONENT[here])
    return gradient * _share_of_gradient_height(to_height_m, there) ** _EXPONENT[there]


def turbulence_intensity(height_m: ArrayLike, terrain: ArrayLike = "C") -> Any:
    """The standard deviation of the speed over its mean: 0.1·(z/Zg)^(−α − 0.05) (eq. 4)."""
    codes = _codes(terrain)
    return 0.1 * _share_of_gradient_height(height_m, codes) ** (-_EXPONENT[codes] - 0.05)


@dataclass(frozen=True, eq=False)
class Storm:
    """How the wind blows: ``course`` is the mean speed of each interval as a share of the highest.

    ``turbulence`` multiplies the profile's intensity, and ``crossing_rate_hz`` is ν0.
    """

    course: np.ndarray
    interval_s: float
    crossing_rate_hz: float
    turbulence: float = 1.0


def wind_failure(
    wind_ms: np.ndarray,
    failure_speed_ms: ArrayLike,
    height_m: ArrayLike,
    terrain: Any,
    storm: Storm,
    model: Model = "markov",
    bandwidth: float = 1.0,
) -> np.ndarray:
    """The probability that the speed at the facility's top passes ``failure_speed_ms`` during the storm.

    ``wind_ms`` is the storm's highest mean at 10 m over terrain C. The speed is taken no lower than the
    terrain's Zb, and its fluctuations are Gaussian with σ = I·V.
    """
    height = np.maximum(height_m, _LOWEST_M[_codes(terrain)])
    with np.errstate(divide="ignore"):
        reserve = np.divide(failure_speed_ms, convert_wind(wind_ms, to_height_m=height, to_terrain=terrain))
    intensity = np.broadcast_to(storm.turbulence * turbulence_intensity(height, terrain), reserve.shape)

    def passage(reserve: np.ndarray, intensity: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            barrier = (reserve[:, None] / storm.course - 1) / intensity[:, None]
        rate, interval = storm.crossing_rate_hz, storm.interval_s
        return first_passage(barrier, rate, interval, model=model, bandwidth=bandwidth, axis=1)

    if len(storm.course) == 1:
        return passage(reserve, intensity)
    p_fail, known = np.full(len(reserve), np.nan), ~np.isnan(reserve + intensity)
    if known.any():
        # A station's storm is the same everywhere, so few facilities differ.
        codes, pairs = pd.factorize(np.minimum(reserve[known], 1e300) + 1j * intensity[known])
        parts = np.array_split(pairs, 1 + len(pairs) * len(storm.course) // _CELLS_A_BLOCK)
        p_fail[known] = np.concatenate([passage(part.real, part.imag) for part in parts])[codes]
    return p_fail
