"""One pass through every hazard's return periods, for the town as it stands and with each measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import joined
from cinderfall.risk.people import TIMES
from cinderfall.risk.rates import add_known, trapezoid_weights
from cinderfall.runner.context import Run
from cinderfall.runner.outcome import CurveUse
from cinderfall.runner.people.harm import in_ranges
from cinderfall.studies.annual.curves import Frames, hazard_curve
from cinderfall.studies.annual.integration import EVENTS, Event, Key, Rates, totals
from cinderfall.studies.annual.measures import Measure, Savings
from cinderfall.studies.annual.outcomes import Town, outcomes, strike
from cinderfall.studies.annual.sources import Levels
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import AnnualHazard, AnnualSummary, DamageSummary, PeopleSummary

_TYPICAL_YEARS = {"quake": 2400, "ash": 500, "snow": 50, "wind": 50}
_ENDS: Final = ("low", "high")


def open_events(run: Run, levels: Mapping[str, Levels], frames: Frames) -> dict[str, Event]:
    curves = {kind: hazard_curve(run, kind, given, frames) for kind, given in levels.items()}
    return {
        name: Event(given)
        for name, kinds in EVENTS.items()
        if (given := {k: curves[k] for k in kinds if k in curves})
    }


@dataclass
class Survey:
    """``per_year`` is over all hazards, and ``saved`` by measure. The frames hold the last levels' columns."""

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

    def people(self, housed: PeopleSummary) -> PeopleSummary:
        """With the harm that the earthquake of the typical return period does."""
        if (quake := self.hazards.get("quake")) is None:
            return housed
        at = next(
            level["expected"]
            for level in quake["levels"]
            if level["return_period"] == quake["typical_period"]
        )
        by_time = {time: (at[f"injured_{time}"], at[f"deaths_{time}"]) for time in TIMES}
        return in_ranges(housed, at["displaced"], by_time)


def _add(sums: dict, more: Mapping) -> None:
    for key, values in more.items():
        sums[key] = add_known(sums[key], values) if key in sums else values


def _typical_period(event: str, rates: Rates) -> float:
    periods = (level["return_period"] for level in rates.levels)
    return min(periods, key=lambda period: abs(np.log(period / _TYPICAL_YEARS[event])))


def _destroyed_range(found: AnnualHazard, damage: Sequence[DamageSummary]) -> list[float]:
    """The rate, moved as far as a run's low and high estimates move the damage at the levels."""
    periods = [level["return_period"] for level in found["levels"]]
    weights = trapezoid_weights(periods)
    weights[-1] += 1 / periods[-1]
    central = weights @ np.array([level["expected_complete"] for level in damage]) or 1
    ends = weights @ np.array([[level[end]["expected_complete"] for end in _ENDS] for level in damage])
    destroyed, complete = (found["per_year"][name] or 0 for name in ("destroyed", "complete"))
    return [destroyed + complete * (end / central - 1) for end in ends]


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
        damage: list[DamageSummary] = []
        for moment in event.moments(town.run):
            rates.add(moment, outcomes(town, name, struck := strike(town, name, moment)))
            if moment.shown and struck.damage and "low" in struck.damage:
                damage.append(struck.damage)
            for measure in measures if moment.weight else ():
                for what, values in measure.savings(name, struck).items():
                    saved[measure.name][what] = saved[measure.name].get(what, 0) + moment.weight * values
        found.buildings = (
            joined(struck.buildings, found.buildings) if len(struck.buildings) else found.buildings
        )
        found.facilities = (
            joined(struck.facilities, found.facilities) if len(struck.facilities) else found.facilities
        )
        found.curves += struck.curves
        _add(found.per_year, rates.per_year)
        for measure_name, savings in saved.items():
            _add(found.saved[measure_name], savings)
        if rates.per_year:
            found.hazards[name] = {
                "source": ", ".join(curve.name for curve in event.curves.values()),
                "typical_period": _typical_period(name, rates),
                "per_year": totals(rates.per_year),
                "tail_share": rates.tail_shares(),
                "by_trapezoid": rates.by_trapezoid(),
                "levels": rates.levels,
                "curve": rates.curve,
            }
        if len(damage) == len(rates.levels):
            found.hazards[name]["destroyed_range"] = _destroyed_range(found.hazards[name], damage)
            if damage[-1].get("magnitude_source") == "assumed":
                found.hazards[name]["assumed_magnitude"] = damage[-1]["magnitude"]
    town.run.log.inputs[:] = dict.fromkeys(town.run.log.inputs)
    _explain(town, found)
    return found
