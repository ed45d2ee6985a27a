"""Stepping through a hazard's return periods, and summing what happens at each by how often it does."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cinderfall.exposure.attributes import joined
from cinderfall.risk.rates import add_known, quadrature, rise, trapezoid_weights
from cinderfall.runner.context import Run
from cinderfall.runner.hazards.sampling import COLUMNS, Intensities
from cinderfall.studies.annual.curves import HazardCurve
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import AnnualLevel, CurvePoint

Key = tuple[str, str]
"""A layer, or ``town`` for what has one value, and the name of an outcome."""
Outcomes = Mapping[Key, np.ndarray]
EVENTS = {"quake": ("pga", "pgv"), "ash": ("ash",), "snow": ("snow",), "wind": ("wind",)}
# How far ln x may rise within one panel. The steeper a hazard's fragility curves, the less.
_PANEL = {"pga": 0.45, "pgv": 0.45, "ash": 0.15, "snow": 0.12, "wind": 0.05}
_DRAWN = "loss|destroyed|roof_ash|fail_.*"
_ASSESSING = Text("Assessing the return periods")


@dataclass(frozen=True)
class Moment:
    """The hazard at one return period, which stands for ``weight`` events a year. The last stands for the tail."""

    period: float
    weight: float
    intensities: Intensities
    shown: bool = False
    last: bool = False


@dataclass(frozen=True)
class Event:
    """What strikes together: the ``curves`` of PGA and PGV, or that of one other hazard."""

    curves: Mapping[str, HazardCurve]

    @property
    def span(self) -> tuple[float, float]:
        first = max(curve.periods[0] for curve in self.curves.values())
        last = min(curve.periods[-1] for curve in self.curves.values())
        if first >= last:
            raise InputError(
                Text("PGA and PGV are given for return periods that do not overlap."),
                Text("Give both for the same return periods."),
            )
        return first, last

    def _shared(self, periods: Callable[[HazardCurve], Sequence[float]]) -> list[float]:
        every = np.concatenate([periods(curve) for curve in self.curves.values()])
        return np.unique(every.clip(*self.span)).tolist()

    def at(self, period: float) -> Intensities:
        found, *others = (curve.at(period) for curve in self.curves.values())
        for other in others:
            columns = {layer: joined(frame, other.columns[layer]) for layer, frame in found.columns.items()}
            ranges = found.summary.get("hazards", {}) | other.summary.get("hazards", {})
            found = Intensities({**found.hazards, **other.hazards}, columns, {"hazards": ranges})
        return found

    def _steps(self, low: Intensities, high: Intensities) -> float:
        return max(
            (
                rise(low.columns[layer][COLUMNS[kind]].to_numpy(), columns[COLUMNS[kind]].to_numpy())
                / _PANEL[kind]
                for kind in self.curves
                for layer, columns in high.columns.items()
                if COLUMNS[kind] in columns
            ),
            default=0,
        )

    def moments(self, run: Run) -> Iterator[Moment]:
        """In rising order, one at a time, so that memory does not grow with their number."""
        periods, shown = self._shared(lambda curve: curve.periods), self._shared(lambda curve: curve.shown)
        run.progress(_ASSESSING, 0, len(periods) - 1)
        yield Moment(periods[0], 0.0, low := self.at(periods[0]), shown=True)
        for done, (first, last) in enumerate(itertools.pairwise(periods), 1):
            high = self.at(last)
            for period, weight in quadrature(first, last, self._steps(low, high)):
                yield Moment(period, weight, self.at(period))
            if last in shown:
                is_tail = last == periods[-1]
                yield Moment(last, is_tail / last, high, shown=True, last=is_tail)
            low = high
            run.progress(_ASSESSING, done, len(periods) - 1)


def totals(outcomes: Outcomes) -> dict[str, float]:
    """By name, over the buildings and facilities; NaN where nothing is known."""
    found: dict[str, float] = {}
    for (layer, name), values in outcomes.items():
        if layer != "clusters":
            total = float(values.sum())
            if np.isnan(total) and not np.isnan(values).all():
                total = float(np.nansum(values))
            found[name] = float(add_known(np.array(found.get(name, np.nan)), np.array(total)))
    return found


@dataclass
class Rates:
    """Each outcome's rate per year so far, and its totals at the levels that are shown."""

    per_year: dict[Key, np.ndarray] = field(default_factory=dict)
    levels: list[AnnualLevel] = field(default_factory=list)
    curve: list[CurvePoint] = field(default_factory=list)

    def add(self, moment: Moment, outcomes: Outcomes) -> None:
        for key, values in outcomes.items():
            if key in self.per_year:
                self.per_year[key] += moment.weight * values
            else:
                self.per_year[key] = moment.weight * values
        drawn = totals({key: values for key, values in outcomes.items() if re.fullmatch(_DRAWN, key[1])})
        loss = drawn.pop("loss", None)
        self.curve.append(
            {"return_period": moment.period, "lost": float(np.nansum([*drawn.values()])), "loss": loss}
        )
        if moment.shown:
            ranges = moment.intensities.summary.get("hazards", {})
            self.levels.append(
                {"return_period": moment.period, "hazards": ranges, "expected": totals(outcomes)}
            )

    def tail_shares(self) -> dict[str, float]:
        last = self.levels[-1]
        return {
            name: (last["expected"][name] or 0) / last["return_period"] / total if total else np.nan
            for name, total in totals(self.per_year).items()
        }

    def by_trapezoid(self) -> dict[str, float]:
        weights = trapezoid_weights([level["return_period"] for level in self.levels])
        return {
            name: float(weights @ np.array([level["expected"][name] for level in self.levels]))
            for name in self.levels[0]["expected"]
        }
