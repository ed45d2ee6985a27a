"""One pass through every hazard's return periods, for the town as it stands and with each measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import joined
from cinderfall.risk.rates import add_known
from cinderfall.runner.context import Run
from cinderfall.runner.outcome import CurveUse
from cinderfall.studies.annual.curves import Frames, hazard_curve
from cinderfall.studies.annual.integration import EVENTS, Event, Key, Rates, totals
from cinderfall.studies.annual.layers import lasting
from cinderfall.studies.annual.measures import Measure, Savings
from cinderfall.studies.annual.outcomes import Town, outcomes, strike
from cinderfall.studies.annual.sources import Levels
from cinderfall_layers.language.text import Text, listed
from cinderfall_layers.output.summary import AnnualHazard, AnnualSummary


def open_events(run: Run, levels: Mapping[str, Levels], frames: Frames) -> dict[str, Event]:
    curves = {kind: hazard_curve(run, kind, given, frames) for kind, given in levels.items()}
    return {
        name: Event(given)
        for name, kinds in EVENTS.items()
        if (given := {k: curves[k] for k in kinds if k in curves})
    }


@dataclass
class Survey:
    """``per_year`` is over all hazards, and ``saved`` by measure. The frames hold what lasts of the stages' columns."""

    per_year: dict[Key, np.ndarray] = field(default_factory=dict)
    saved: dict[str, Savings] = field(default_factory=dict)
    hazards: dict[str, AnnualHazard] = field(default_factory=dict)
    buildings: pd.DataFrame = field(default_factory=pd.DataFrame)
    facilities: pd.DataFrame = field(default_factory=pd.DataFrame)
    curves: list[CurveUse] = field(default_factory=list)

    def summary(self, run: Run) -> AnnualSummary:
        scenario = run.scenario
        return {
            "years": scenario.annual.years,
            "currency": scenario.costs.currency,
            "per_year": totals(self.per_year),
            "hazards": self.hazards,
        }


def _add(sums: dict, more: Mapping) -> None:
    for key, values in more.items():
        sums[key] = add_known(sums[key], values) if key in sums else values


def _explain(town: Town, found: Survey) -> None:
    log = town.run.log
    log.assume(
        Text(
            "Between return periods the hazard is interpolated on logarithmic scales, and the models are run at the "
            "points between. Events more frequent than the first return period are taken to do no harm, and those "
            "rarer than the last to do as much as it does."
        )
    )
    log.assume(Text("The hazard of one return period is taken to strike the whole area at once."))
    if ("buildings", "loss_fire") in found.per_year:
        log.assume(
            Text(
                "Burnt floor area loses its whole cost, and slight to complete damage lose {ratios} of it. What is both "
                "shaken and burnt is counted once in loss_per_year. Contents are left out.",
                ratios=", ".join(f"{ratio:.0%}" for ratio in town.run.scenario.costs.damage_ratios),
            )
        )


def survey(town: Town, events: Mapping[str, Event], measures: Sequence[Measure]) -> Survey:
    found = Survey(saved={measure.name: {} for measure in measures})
    for name, event in events.items():
        rates, saved = Rates(), {measure.name: dict[str, np.ndarray]() for measure in measures}
        for moment in event.moments(town.run):
            rates.add(moment, outcomes(town, name, struck := strike(town, name, moment)))
            for measure in measures if moment.weight else ():
                for what, values in measure.savings(name, struck).items():
                    saved[measure.name][what] = saved[measure.name].get(what, 0) + moment.weight * values
        found.buildings = (
            joined(lasting(struck.buildings), found.buildings) if len(struck.buildings) else found.buildings
        )
        found.facilities = (
            joined(lasting(struck.facilities), found.facilities)
            if len(struck.facilities)
            else found.facilities
        )
        found.curves += struck.curves
        _add(found.per_year, rates.per_year)
        for measure_name, savings in saved.items():
            _add(found.saved[measure_name], savings)
        if rates.per_year:
            found.hazards[name] = {
                "source": listed(curve.name for curve in event.curves.values()),
                "per_year": totals(rates.per_year),
                "tail_share": rates.tail_shares(),
                "by_trapezoid": rates.by_trapezoid(),
                "levels": rates.levels,
            }
    town.run.log.inputs[:] = dict.fromkeys(town.run.log.inputs)
    _explain(town, found)
    return found
