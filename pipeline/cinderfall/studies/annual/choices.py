"""The measures that the scenario gives a cost for, and the layers that rank them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from cinderfall.exposure.attributes import as_modelled, joined
from cinderfall.runner.layers import batch_layer, point_layer
from cinderfall.runner.outcome import Findings
from cinderfall.runner.pipeline import ignite
from cinderfall.runner.unused import warn_unused
from cinderfall.studies.annual.appraisal import appraised, ranked, summarise_measures
from cinderfall.studies.annual.integration import Event
from cinderfall.studies.annual.measures import Measure, breakers, firebreaks, greenhouses, retrofits
from cinderfall.studies.annual.outcomes import Town
from cinderfall.studies.annual.survey import Survey
from cinderfall.studies.mitigate.budget import Budget
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import Layer
from cinderfall_layers.vector.slices import Batch

_PLANNED_FOR_YEARS = 2400.0


def _plan(town: Town, quake: Event) -> np.ndarray:
    """Each building's firebreak, from 0, or −1."""
    assert town.layout
    run, period = town.run, float(np.clip(_PLANNED_FOR_YEARS, *quake.span))
    budget = Budget.of(run.scenario, town.buildings["floor_area_m2"].to_numpy())
    _, _, rate = ignite(run.aside(), town.buildings, quake.at(period).columns["buildings"])
    run.log.assume(
        Text(
            "The firebreaks were chosen for mitigation.budget and the shaking of {period:figure} years, and then valued "
            "over all return periods. Each is valued as if those with lower numbers stood already. Flying embers, "
            "which can cross a firebreak, are not counted.",
            period=period,
        )
    )
    return budget.spend(run, town.layout.network(rate)).firebreaks.rank


def priced_measures(town: Town, events: Mapping[str, Event]) -> tuple[list[Measure], np.ndarray | None]:
    """The measures that have a cost and something to act on; and the plan's firebreaks, if fireproofing is one."""
    run, prices, found, rank = town.run, town.run.scenario.measures, [], None
    if town.layout and "quake" in events:
        if prices.fireproofing_per_m2:
            found.append(firebreaks(town, prices.fireproofing_per_m2, rank := _plan(town, events["quake"])))
        if prices.breaker:
            found.append(breakers(town, prices.breaker))
        if prices.retrofit_per_m2:
            found.append(retrofits(town, prices.retrofit_per_m2))
    else:
        because = Text("no building is shaken in this study")
        warn_unused(run, "measures", ("fireproofing_per_m2", "breaker", "retrofit_per_m2"), because)
    if not (town.facilities and events.keys() - {"quake"}):
        warn_unused(
            run, "measures", ["greenhouse"], Text("no facility meets ash, snow or wind in this study")
        )
    elif prices.greenhouse:
        found.append(greenhouses(town, prices.greenhouse))
    return found, rank


def _plan_layer(town: Town, rank: np.ndarray) -> Layer:
    assert town.layout
    chosen = np.flatnonzero(rank >= 0)
    chosen, stock = chosen[np.argsort(rank[chosen], kind="stable")], town.layout.stock
    rows = joined(town.buildings, as_modelled(town.buildings)).take(chosen)
    plan = rows.rename(columns={"fire_class": "fire_class_before"}).reset_index(drop=True)
    plan = plan.assign(firebreak_id=rank[chosen].astype(np.int32) + 1, action="fireproof")
    return batch_layer(town.run, "plan", plan, Batch(pa.table({}), stock.wkb(chosen)), stock.geometry_type)


def measure_layers(
    town: Town, measures: Sequence[Measure], risk: Survey, rank: np.ndarray | None
) -> Findings:
    if not measures:
        return Findings.of({})
    assets: dict[str, pd.DataFrame] = {m.name: appraised(town.run, m, risk.saved[m.name]) for m in measures}
    layers = [point_layer(town.run, "measures", ranked(list(assets.values())))]
    if rank is not None:
        layers.append(_plan_layer(town, rank))
    return Findings.of({"measures": summarise_measures(town.run, assets)}, *layers)
