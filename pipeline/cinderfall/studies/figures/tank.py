"""One tank's curves and its stress up the wall, as a figure and a table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cinderfall.fragility.tanks import Record, TankCurves, TankModel, hazus_p_fail
from cinderfall.fragility.tanks.motions import CLASSES
from cinderfall.runner.facilities.tank_study import CLASS_NAMES
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.figures import LINE_COLOURS, new_figure

_COLOURS = dict(zip(CLASSES, LINE_COLOURS, strict=False))
_HAZUS = {
    "hazus_anchored": (Text("Hazus, anchored"), "--"),
    "hazus_unanchored": (Text("Hazus, unanchored"), ":"),
}


def curve_table(curves: TankCurves, damage_state: str) -> pd.DataFrame:
    """Each class's curve, their mean and Hazus's, from rest to where the tank is sure to fail."""
    median_g, dispersion = curves.lognormal()
    top_g = np.ceil(2 * median_g * np.exp(3 * dispersion)) / 2
    pga_g = np.linspace(0, top_g, 201).round(6)
    columns = {name: curves.p_fail(pga_g, name) for name in (*curves.classes, "mean")}
    for name, anchored in zip(_HAZUS, (True, False), strict=True):
        columns[name] = hazus_p_fail(pga_g, anchored=anchored, damage_state=damage_state)
    return pd.DataFrame(columns, pd.Index(pga_g, name="pga_g"))


def _draw_curves(axes: Axes, curves: TankCurves, table: pd.DataFrame, lang: str) -> None:
    for name in curves.classes:
        label = f"{CLASS_NAMES[name].say(lang)} ({curves.av_classes.count(name)})"
        axes.plot(table[name], color=_COLOURS[name], label=label)
    axes.plot(table["mean"], color="black", linewidth=2.2, label=CLASS_NAMES["mean"].say(lang))
    for name, (text, style) in _HAZUS.items():
        axes.plot(table[name], style, color="#777777", label=text.say(lang))
    axes.set(xlim=(0, table.index[-1]), ylim=(0, 1.01), xlabel="PGA (g)")
    axes.set_ylabel(Text("Probability of failure").say(lang))
    axes.legend(loc="lower right", fontsize=8)


def _draw_stress(axes: Axes, model: TankModel, records: Sequence[Record], pga_g: float, lang: str) -> None:
    z = model.heights_m
    for record in records:
        axes.plot(model.stress_up_wall_mpa(record, pga_g), z, color=_COLOURS[record.av_class], linewidth=0.9)
    axes.plot(model.static_stress_mpa, z, color="black", label=Text("at rest").say(lang))
    label = Text("mean yield strength").say(lang)
    axes.axvline(model.analysis.yield_mpa, color="black", linestyle="--", linewidth=1, label=label)
    label = Text("liquid level").say(lang)
    axes.axhline(model.tank.fill_height_m, color="#777777", linestyle=":", label=label)
    title = Text("Peak von Mises stress at {pga_g:g} g (MPa)", pga_g=pga_g)
    axes.set(xlim=(0, None), ylim=(0, model.tank.height_m), xlabel=title.say(lang))
    axes.set_ylabel(Text("Height (m)").say(lang))
    axes.legend(loc="upper right", fontsize=8, framealpha=1)


def tank_figure(
    model: TankModel,
    records: Sequence[Record],
    curves: TankCurves,
    table: pd.DataFrame,
    pga_g: float,
    lang: str,
) -> Figure:
    """The curves on the left; on the right, a line for each record in the colour of its class."""
    figure = new_figure(10.5, 4.6)
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    _draw_curves(left, curves, table, lang)
    _draw_stress(right, model, records, pga_g, lang)
    kind = Text("synthetic records") if records[0].synthetic else Text("records")
    figure.suptitle(f"{model.tank};  {kind.say(lang)}: {len(records)}", fontsize=11)
    return figure
