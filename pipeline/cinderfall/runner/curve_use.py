"""The record of the fragility curves that a run used."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cinderfall.fragility.curves import Curve
from cinderfall.runner.context import Run
from cinderfall.runner.outcome import CurveUse
from cinderfall.runner.reading.curves import own_curves
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import DrawnCurve, Summary
from cinderfall_layers.tables.table import FRAME

MOST_SHOWN = 8


def drawn_curve(curve: Curve, n_features: int, own: bool = False) -> DrawnCurve:
    """Zero, then points over the curve's rise, which for wind is short and far from zero."""
    top = curve.intensities()[-1]
    x = np.unique(
        [0, *np.linspace(np.fmin(np.nan_to_num(curve.intensity_at(1e-4)), top / 1.2), top, 40).round(4)]
    )
    hazard = "quake" if curve.hazard == "pga" else curve.hazard  # as in the summary's failures
    return {
        "hazard": hazard,
        "name": curve.name,
        "unit": curve.unit,
        "n_features": int(n_features),
        "x": x.tolist(),
        "p": curve(x).round(6).tolist(),
        "own": own,
    }


def use_curve(
    run: Run, curve: Curve, intensities: np.ndarray, show: bool = True
) -> tuple[np.ndarray, CurveUse]:
    """The probabilities from one of the user's curves."""
    n = len(intensities)
    use = CurveUse(drawn_curve(curve, n, own=True) if show else None, (curve.hazard, curve.name, n))
    source = run.scenario.curves.source
    file = source.name if isinstance(source, Path) else FRAME.name
    run.log.assume(
        Text(
            "The {hazard:term} curves in {file} replace the built-in ones for their types, whatever the size "
            "or design.",
            hazard=curve.hazard,
            file=file,
        )
    )
    return curve.function(intensities), use


def summarise_curves(run: Run, uses: Sequence[CurveUse]) -> Summary:
    """``uses`` are those of every stage, so that the user can be told if none of their own curves served."""
    summary: Summary = {}
    if drawn := [use.drawn for use in uses if use.drawn]:
        summary["curves"] = drawn
    for hazard, name, n_features in (use.own for use in uses if use.own):
        summary.setdefault("own_curves", {}).setdefault(hazard, {})[name] = n_features
    if (curves := own_curves(run)) and "own_curves" not in summary:
        offered = ", ".join(f"{name} ({hazard})" for hazard, name in list(curves)[:5])
        run.log.warn(
            Text(
                "None of your curves was used: they serve facilities and roofs, and no type and hazard of this "
                "run match them. They begin {offered}.",
                offered=offered,
            )
        )

    return summary
