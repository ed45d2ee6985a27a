"""Curves as the rows of a curve file: fitted, or point by point."""

from collections.abc import Iterable

import pandas as pd
from numpy.typing import ArrayLike

from cinderfall.fragility.curves import Curve

_POINTS = 200


def _labels(curve: Curve) -> dict[str, str]:
    return {"facility_type": curve.name, "hazard": curve.hazard, "unit": curve.unit}


def fitted_rows(curves: Iterable[Curve]) -> pd.DataFrame:
    """Both fits of each curve with their largest errors in probability. ``model`` names the closer."""
    rows = []
    for curve in curves:
        lognormal, gev = curve.fit_lognormal(), curve.fit_gev()
        errors = {"lognormal": curve.largest_error(lognormal), "gev": curve.largest_error(gev)}
        rows.append(
            _labels(curve)
            | {"model": min(errors, key=errors.__getitem__)}
            | vars(lognormal)
            | {"lognormal_error": round(errors["lognormal"], 5)}
            | vars(gev)
            | {"gev_error": round(errors["gev"], 5)}
        )
    return pd.DataFrame(rows)


def _whole_range(curve: Curve) -> list[float]:
    """Close points over the curve's rise, then wider ones to ten times as far, where a slow tail ends."""
    rise = curve.intensities(_POINTS)
    return [*rise, *(rise[-1] * times for times in (1.1, 1.25, 1.5, 2, 3, 5, 10))]


def tabulated_rows(curves: Iterable[Curve], intensities: ArrayLike | None = None) -> pd.DataFrame:
    """Each curve at these intensities, or else over its whole range."""
    parts = []
    for curve in curves:
        points = curve.to_frame(_whole_range(curve) if intensities is None else intensities)
        parts.append(pd.DataFrame(_labels(curve) | {"model": "table"} | points.to_dict("list")))
    return pd.concat(parts, ignore_index=True)
