"""The report's charts: fragility curves, the exceedance curves and the plan's budget curve."""

import itertools
from collections.abc import Iterator

import numpy as np
from markupsafe import Markup

from cinderfall_layers.language.text import Text
from cinderfall_layers.output.report.answer.scope import hazard_range
from cinderfall_layers.output.report.drawing.charts import Axis, Line, line_chart, percent_tick
from cinderfall_layers.output.report.drawing.maps import FULL, HALF
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.summary import DrawnCurve

_MOST_POINTS = 400
# The title of each hazard's chart, and of its lower axis.
_FRAGILITY = {
    "roof_ash": (Text("Building roofs under ash"), Text("Ash load")),
    "ash": (Text("Facilities under ash"), Text("Ash thickness")),
    "snow": (Text("Facilities under snow"), Text("Snow depth")),
    "wind": (Text("Facilities in wind"), Text("Mean wind speed")),
    "quake": (Text("Facilities in shaking"), Text("Peak ground acceleration")),
}


def _curve_name(study: Study, curve: DrawnCurve) -> str:
    words = study.words
    name = (words.term if curve["hazard"] == "roof_ash" else words.facility_type)(curve["name"])
    name = curve.get("name_ko", name) if words.lang == "ko" else name
    return words("{name} (your curve)", name=name) if curve.get("own") else name


def _met(study: Study, hazard: str) -> tuple[float, float] | None:
    """The range of intensity in this run, in the unit of the hazard's curves."""
    if hazard != "roof_ash":
        return hazard_range(study, "pga" if hazard == "quake" else hazard, ("facilities",))
    load = study.layers["buildings"].values.get("ash_kpa")
    return (load.min(), load.max()) if study.knows("buildings", "ash_kpa") else None


def _intensity_axis(label: str, curves: list[DrawnCurve], greatest: float) -> Axis:
    """Logarithmic where the strongest type would squeeze the others against the edge."""
    ends = [curve["x"][-1] for curve in curves]
    top = max(*ends, greatest)
    return Axis.decades(label, min(ends) / 8, top) if top > 6 * min(ends) > 0 else Axis.up_to(label, top)


def fragility_charts(study: Study) -> Iterator[Markup]:
    words, by_hazard = study.words, dict[str, list[DrawnCurve]]()
    for curve in study.summary.get("curves", ()):
        by_hazard.setdefault(curve["hazard"], []).append(curve)
    for number, (hazard, curves) in enumerate(by_hazard.items(), 1):
        met, (title, axis) = _met(study, hazard), _FRAGILITY[hazard]
        yield line_chart(
            words(title),
            _intensity_axis(f"{words(axis)} ({curves[0]['unit']})", curves, met[1] if met else 0),
            Axis(words("Chance of failure"), (0, 0.25, 0.5, 0.75, 1), text=percent_tick),
            [Line(_curve_name(study, curve), curve["x"], curve["p"]) for curve in curves],
            Line(words("range in this run"), met, ()) if met else None,
            FULL if number == len(by_hazard) and number % 2 else HALF,
        )


def exceedance_charts(study: Study) -> Iterator[Markup]:
    words, found = study.words, study.fire["uncertainty"]
    for distribution, title, label in (
        (found["burnt_buildings"], words("How many buildings could burn"), words("Burnt buildings")),
        (found["burnt_m2"], words("How much floor area could burn"), words("Burnt floor area (m²)")),
    ):
        if len(points := [point for point in distribution["exceedance"] if point["at_least"] > 0]) < 2:
            continue
        x, p = [point["at_least"] for point in points], [point["probability"] for point in points]
        yield line_chart(
            title,
            Axis.decades(label, x[0], x[-1]) if x[-1] > 20 * x[0] else Axis.up_to(label, x[-1]),
            Axis.decades(words("Chance of at least this loss"), min(p), 1, percent_tick),
            [Line("", x, p)],
        )


def budget_charts(study: Study) -> Iterator[Markup]:
    """A staircase, because a firebreak saves nothing until its last building is done."""
    if not study.knows("firebreaks", "saved_m2"):
        return
    words, plan, values = study.words, study.summary["mitigation"], study.layers["firebreaks"].values
    values = values.take(np.unique(np.linspace(0, len(values) - 1, _MOST_POINTS).round().astype(int)))
    built = [0, *values["cumulative_buildings"]]
    left = [plan["avoidable_m2"], *(plan["avoidable_m2"] - values["cumulative_saved_m2"]).clip(lower=0)]
    x, y = (list(itertools.chain(*zip(axis, axis, strict=True))) for axis in (built, left))
    yield line_chart(
        words("What each step of the plan buys"),
        Axis.up_to(words("Buildings fireproofed"), max(built[-1], 5)),
        Axis.up_to(words("Avoidable loss that is left (m² of floor)"), left[0]),
        [Line("", x[1:], y[:-1])],
        width=FULL,
    )
