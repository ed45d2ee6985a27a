"""Plastic collapse of a greenhouse's rafter frame under snow (Lee et al. 2022, eq. 10 and 17)."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from cinderfall.fragility.catalogue import FAILURE_COEFFICIENT
from cinderfall.reliability import FormResult, Lognormal, Normal, ReliabilityError, Variables, form, series
from cinderfall_layers.language.text import Text

PLASTIC_MOMENT_NMM = 2.531e5
PAPER_LOAD_N = 1946.63
"""The moment of one millimetre of snow on the paper's frame. It and the angle are derived from β1 and β2."""
_COS = np.cos(np.radians(25.0))
MECHANISMS: tuple[Callable[..., np.ndarray], ...] = (
    lambda M3, M5, M6, M8, d1, d2, c: M3 + M5 + M6 + M8 - c * (d1 + d2),
    lambda M3, M4, M5, d1, c: M3 + 2 * M4 + M5 - c * _COS * d1,
    lambda M6, M7, M8, d2, c: M6 + 2 * M7 + M8 - c * _COS * d2,
    lambda M3, M5, M6, M7, M8, d1, d2, c: M3 + M5 + M6 + 2 * M7 + M8 - c * (d1 + d2 * _COS),
    lambda M3, M4, M5, M6, M8, d1, d2, c: M3 + 2 * M4 + M5 + M6 + M8 - c * (d1 * _COS + d2),
)
_BETA_RANGE = (-5.0, 10.0)


def rafter_variables(
    snow_mm: ArrayLike,
    load_cov: ArrayLike,
    load_correlation: float,
    moment_cov: float,
    moment_correlation: float,
) -> Variables:
    """Ten lognormal plastic moments M1 to M10, and the normal depths d1 and d2 on the two sides of the roof."""
    correlation = np.full((12, 12), float(load_correlation))
    correlation[:10, :10] = moment_correlation
    np.fill_diagonal(correlation, 1)
    moment, depth = Lognormal(PLASTIC_MOMENT_NMM, cov=moment_cov), Normal(snow_mm, cov=load_cov)
    try:
        return Variables({f"M{i}": moment for i in range(1, 11)} | {"d1": depth, "d2": depth}, correlation)
    except ReliabilityError as error:
        remedy = Text(
            "Bring the snow's load_correlation closer to zero, or closer to its moment_correlation."
        )
        raise ReliabilityError(error.cause, remedy) from None


def rafter_mechanisms(
    snow_mm: ArrayLike,
    design_snow_mm: ArrayLike | None = None,
    *,
    load_cov: ArrayLike = 0.2,
    load_correlation: float = 0.0,
    moment_cov: float = 0.2,
    moment_correlation: float = 0.3,
) -> list[FormResult]:
    """FORM for each of the five collapse mechanisms; ``reliability.series`` of them is the frame's failure.

    The mean frame collapses under twice ``design_snow_mm``; without one it is the paper's frame. The paper's
    results need ``load_correlation=0.3``, between the two depths and between them and the moments.

    >>> round(rafter_mechanisms(200, load_cov=0.1, load_correlation=0.3)[0].beta, 4)
    2.1104
    """
    variables = rafter_variables(snow_mm, load_cov, load_correlation, moment_cov, moment_correlation)
    load: ArrayLike = PAPER_LOAD_N
    if design_snow_mm is not None:
        load = 2 * PLASTIC_MOMENT_NMM / (FAILURE_COEFFICIENT * np.asarray(design_snow_mm, dtype=float))
    return [form(mechanism, variables, {"c": load}) for mechanism in MECHANISMS]


@cache
def _beta_table(**model: Any) -> tuple[np.ndarray, np.ndarray]:
    """The frame's β over ln(depth / design depth), solved across the range in which β matters."""
    wide = np.linspace(np.log(0.01), np.log(100), 47)
    weakest = np.min([mode.beta for mode in rafter_mechanisms(np.exp(wide), 1.0, **model)], axis=0)
    ends = np.interp(_BETA_RANGE, weakest[::-1], wide[::-1])
    nodes = np.linspace(ends[1], ends[0], 49)
    beta = series(rafter_mechanisms(np.exp(nodes), 1.0, **model)).beta.clip(_BETA_RANGE[0] - 2, None)
    fine = np.linspace(nodes[0], nodes[-1], 4001)
    return fine, CubicSpline(nodes, beta)(fine)


def frame_beta(
    depth_ratio: ArrayLike,
    load_cov: float,
    load_correlation: float,
    moment_cov: float,
    moment_correlation: float,
) -> np.ndarray:
    """One frame's reliability index at snow depth over design depth, from a table of direct solves.

    It is infinite below the table, where β exceeds 10 (Pf under 1e-23).
    """
    log_ratio, beta = _beta_table(
        load_cov=load_cov,
        load_correlation=load_correlation,
        moment_cov=moment_cov,
        moment_correlation=moment_correlation,
    )
    with np.errstate(divide="ignore"):
        return np.interp(np.log(depth_ratio), log_ratio, beta, left=np.inf)
