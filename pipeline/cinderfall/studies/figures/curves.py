"""Fragility curves on common axes."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from cinderfall.fragility.curves import UNITS, Curve
from cinderfall.runner.reading.curves import unit_factor
from cinderfall.scenario import Scenario
from cinderfall_layers.curves.stored import unit_of
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INTENSITY = {
    "ash": Text("Ash thickness"),
    "snow": Text("Snow depth"),
    "wind": Text("Mean wind speed at 10 m"),
    "roof_ash": Text("Ash load"),
    "pga": Text("Peak ground acceleration"),
}


def shared_intensities(curves: Sequence[Curve], about: int) -> np.ndarray:
    """Round steps that span the rise of every curve."""
    return max((curve.intensities(about) for curve in curves), key=lambda x: x[-1])


def read_intensities(text: str, hazard: str, scenario: Scenario) -> np.ndarray:
    """Numbers separated by commas, each with a unit or else in the curve's own."""
    values = []
    for part in text.split(","):
        if not (match := re.fullmatch(r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([%a-zA-Z].*)?", part)):
            raise InputError(
                Text("{part!r} is not an intensity.", part=part),
                Text("Write them as in --at 100,200 or --at 10cm,20cm."),
            )
        unit, size = unit_of(hazard, match[2] or UNITS[hazard], "--at", None)
        values.append(float(match[1]) * size / unit_factor(hazard, unit, scenario))
    return np.array(values)


def curve_figure(curves: Sequence[Curve], lang: str, *, fits: bool = False, log: bool = False) -> "Figure":
    from cinderfall_layers.output.figures import new_figure

    figure = new_figure()
    axes, x = figure.subplots(), shared_intensities(curves, 400)
    for curve in curves:
        colour = axes.plot(x, curve(x), label=curve.name)[0].get_color()
        if fits:
            axes.plot(x, curve.fit_gev()(x), "--", color=colour, linewidth=0.9)
            axes.plot(x, curve.fit_lognormal()(x), ":", color=colour, linewidth=1.2)
    if fits:
        axes.plot([], [], "--", color="grey", linewidth=0.9, label=Text("GEV fit").say(lang))
        axes.plot([], [], ":", color="grey", linewidth=1.2, label=Text("Lognormal fit").say(lang))
    axes.set(yscale="log" if log else "linear", xlim=(0, x[-1]), ylim=(1e-6, 1.5) if log else (0, 1.01))
    axes.set_xlabel(f"{_INTENSITY[curves[0].hazard].say(lang)} ({curves[0].unit})")
    axes.set_ylabel(Text("Probability of failure").say(lang))
    axes.legend(loc="lower right")
    return figure
