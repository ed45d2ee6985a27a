"""The ash, snow and wind models joined to their settings. Runs and curves both come through here.

``design`` has a row for each load, or one row for all: ``kind``, ``resistance_kpa``, ``design_snow_mm``,
``design_wind_ms``, ``length_m``, ``rafter_spacing_m``, ``connection``, ``height_m`` and ``terrain``.
The snow and wind models are imported only when they are needed.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cinderfall.fragility.ash import fosm_failure, kpa_per_mm
from cinderfall.fragility.catalogue import SNOW_DENSITY
from cinderfall.scenario.loads import Ash, Snow, Wind

if TYPE_CHECKING:
    from cinderfall.fragility.wind import Storm

PLAUSIBLE = {
    "design_snow_mm": (10.0, 10_000.0),
    "design_wind_ms": (5.0, 120.0),
    "resistance_kpa": (0.01, 100.0),
    "length_m": (0.1, 2000.0),
    "rafter_spacing_m": (0.1, 10.0),
    "height_m": (0.1, 500.0),
}
"""Values outside these ranges are taken for mistakes, such as centimetres in place of metres."""


def _column(design: pd.DataFrame, name: str, loads: np.ndarray) -> np.ndarray:
    return np.broadcast_to(design[name].to_numpy(dtype=float), loads.shape)


def under_ash(ash_kpa: np.ndarray, design: pd.DataFrame, ash: Ash) -> np.ndarray:
    return fosm_failure(ash_kpa, _column(design, "resistance_kpa", ash_kpa), ash.resistance_cov, ash.load_cov)


def under_snow(snow_mm: np.ndarray, design: pd.DataFrame, snow: Snow) -> np.ndarray:
    """A greenhouse is a row of rafter frames; a shed takes FOSM, as under ash."""
    p_fail = np.full(len(snow_mm), np.nan)
    sheds, houses = (
        np.broadcast_to(design["kind"] == kind, snow_mm.shape) for kind in ("shed", "greenhouse")
    )
    p_fail[sheds] = fosm_failure(
        snow_mm[sheds] * kpa_per_mm(snow.density),
        _column(design, "resistance_kpa", snow_mm)[sheds],
        snow.shed_resistance_cov,
        snow.load_cov,
    )
    if houses.any():
        from cinderfall.fragility.houses import house_failure
        from cinderfall.fragility.snow import frame_beta

        ratio = snow_mm * (snow.density / SNOW_DENSITY) / _column(design, "design_snow_mm", snow_mm)
        beta = frame_beta(
            ratio, snow.load_cov, snow.load_correlation, snow.moment_cov, snow.moment_correlation
        )
        bays = _column(design, "length_m", snow_mm) / _column(design, "rafter_spacing_m", snow_mm)
        n_frames = np.maximum(np.floor(bays + 0.5 + 1e-6), 1)
        connections = pd.Categorical(design["connection"])
        for code, connection in enumerate(connections.categories):
            rows = houses & (connections.codes == code)
            p_fail[rows] = house_failure(beta[rows], n_frames[rows], connection, snow.decay_frames)
    return p_fail


def under_wind(
    wind_ms: np.ndarray, design: pd.DataFrame, wind: Wind, storm: "Storm | None" = None
) -> np.ndarray:
    """Failure is a gust of √``failure_coefficient`` times the design speed, since load goes with speed squared."""
    from cinderfall.fragility.storms import steady_storm
    from cinderfall.fragility.wind import wind_failure

    return wind_failure(
        wind_ms,
        np.sqrt(wind.failure_coefficient) * design["design_wind_ms"].to_numpy(dtype=float),
        design["height_m"].to_numpy(dtype=float),
        pd.Categorical(design["terrain"]),
        storm or steady_storm(wind),
        wind.model,
        wind.bandwidth,
    )
