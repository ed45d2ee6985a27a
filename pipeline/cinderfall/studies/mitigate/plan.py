"""Choosing the buildings to fireproof, and running the city again with them fireproofed."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import joined
from cinderfall.fire.classes import FIRE_RESISTIVE
from cinderfall.fire.mitigation.network import Network, own_losses_m2
from cinderfall.runner.context import Progress, Run, quietly
from cinderfall.runner.damage.shaking import is_shaken
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.fire.burn import burn_clusters
from cinderfall.runner.fire.classes import class_is_assumed
from cinderfall.runner.fire.layout import Layout, lay_out
from cinderfall.runner.hazards.sampling import open_hazards, sample_hazards
from cinderfall.runner.outcome import Findings
from cinderfall.runner.pipeline import assess, ignite
from cinderfall.runner.provenance import finish
from cinderfall.runner.reading.exposure import open_run, read_exposure
from cinderfall.runner.result import Result
from cinderfall.runner.scenario_file import load_scenario
from cinderfall.scenario import Scenario
from cinderfall.studies.mitigate.budget import Budget, check_budget, with_budget
from cinderfall.studies.mitigate.layers import first_firebreaks, plan_layers
from cinderfall.studies.mitigate.wind import check_wind, choose_in_wind, try_in_wind
from cinderfall.studies.mitigate.worth import plan_worth
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.summary import MitigationSummary, PlanTotals, Summary

_VERY_LARGE = 4


def _survey(run: Run, stock: Stock, motion: pd.DataFrame) -> tuple[Layout, pd.DataFrame, Network]:
    """The buildings as they stand, with ``p_burn``. Nothing is logged: the results are of the town after the plan."""
    if not is_shaken(motion):
        raise InputError(Text("A plan needs shaking to start the fires."), Text("Give it, as in --pga 0.3g."))
    aside = run.aside()
    layout = lay_out(aside, stock)
    _, _, rate = ignite(aside, layout.buildings, motion)
    buildings = joined(layout.buildings, burn_clusters(aside, layout, rate).columns)
    return layout, buildings, layout.network(rate)


def _totals(buildings: pd.DataFrame) -> PlanTotals:
    sizes = buildings["cluster_id"].value_counts().to_numpy(int)
    return {
        "expected_burnt_m2": (buildings["p_burn"] * buildings["at_risk_m2"]).sum(min_count=1),
        "expected_burnt_buildings": buildings["p_burn"].sum(min_count=1),
        "expected_lost_buildings": buildings["p_lost"].sum(min_count=1),
        "n_clusters": len(sizes),
        "largest_cluster": sizes.max(initial=0),
    }


def _explain(run: Run, before: pd.DataFrame, after: pd.DataFrame, chosen: np.ndarray, spread: bool) -> None:
    log = run.log
    log.assume(
        Text(
            "A fireproofed building neither catches fire from its neighbours nor passes it on, but still "
            "burns by its own ignition."
        )
    )
    if not run.scenario.simulation.enabled:
        log.assume(
            Text(
                "Wind and firebrands can carry fire over a firebreak. Add --simulate for a plan that allows for them."
            )
        )
    if len(chosen):
        log.warn(
            Text(
                "These results show the city after the plan, with {n_chosen:,} buildings fireproofed.",
                n_chosen=len(chosen),
            )
        )
    elif spread:
        log.warn(Text("The plan is empty: the budget is too small for any building that would help."))
    else:
        log.warn(Text("The plan is empty: no fire is expected to spread from one building to another."))
    if count := class_is_assumed(before)[chosen].sum():
        log.warn(
            Text(
                "The present class of {count:,} buildings in the plan is assumed. Survey them and their neighbours first.",
                count=count,
            )
        )
    if count := (after["p_burn"].isna() & before["p_burn"].notna()).sum():
        log.warn(
            Text(
                "The plan cuts {count:,} buildings off from all shaking data. Their loss becomes unknown and "
                "counts as saved, so use a map that covers them.",
                count=count,
            )
        )


def _question_large_ones(run: Run, buildings: pd.DataFrame, chosen: np.ndarray) -> None:
    """A budget of buildings counts a factory like a hut, so the search prefers factories."""
    floor_m2 = buildings["floor_area_m2"]
    typical_m2, spent_m2 = floor_m2[buildings["cluster_id"].notna()].median(), floor_m2.to_numpy()[chosen]
    if len(chosen) and spent_m2.mean() >= _VERY_LARGE * typical_m2:
        run.log.caveat(
            Text(
                "The budget counts every building as one, and is spent on large ones: they average {mean_m2:about} m² "
                "of floor, where a typical building that can burn has {typical_m2:about} m².",
                mean_m2=spent_m2.mean(),
                typical_m2=typical_m2,
            ),
            Text("A budget of floor area (--budget-m2) is nearer to the real cost."),
            len(chosen),
        )


def compute_plan(scenario: Scenario, executor: Executor, progress: Progress) -> Bundle[Summary]:
    """The results of a run with the plan carried out, and the plan itself."""
    if scenario.buildings.source is None:
        raise InputError(Text("A plan needs buildings."), Text("Give --buildings."))
    check_budget(scenario)
    check_wind(scenario)
    run, sources = open_run(scenario, executor, progress)
    hazards = open_hazards(run)
    exposure = read_exposure(run, sources)
    intensities = sample_hazards(run, hazards, exposure.frames)
    stock = exposure.stock
    assert stock is not None
    budget = Budget.of(scenario, stock.frame["floor_area_m2"].to_numpy())
    standing, before, network = _survey(run, stock, intensities.columns["buildings"])
    plan, windy = budget.spend(run, network), None
    if scenario.simulation.enabled and before["ignition_rate"].notna().any():
        windy = choose_in_wind(run, standing, network, budget, plan)
        plan = windy.plan
    worth, appraisal = plan_worth(run, standing, plan.firebreaks.rank)
    chosen = np.flatnonzero(plan.firebreaks.rank >= 0)

    stock = replace(
        stock, frame=joined(stock.frame, before[["p_burn", "expected_burnt_share"]].add_suffix("_before"))
    )
    layout = lay_out(run, stock.with_classes(chosen, FIRE_RESISTIVE), scenario.fire.class_range)
    found = assess(run, exposure, layout, intensities)
    after = found.layers["buildings"].values
    if windy:
        jumps, in_wind = try_in_wind(run, windy, found.summary["simulation"])
        worth = worth.join(jumps, how="outer")

    was, now = _totals(before), _totals(after)
    saved_m2 = was["expected_burnt_m2"] - now["expected_burnt_m2"]
    unavoidable_m2 = own_losses_m2(network).sum()
    avoidable_m2 = max(was["expected_burnt_m2"] - unavoidable_m2, 0)
    layers = plan_layers(run, stock, before, after, plan.firebreaks, was["expected_burnt_m2"], worth)
    summary: MitigationSummary = {
        "budget": budget.amount,
        "budget_unit": budget.unit,
        "n_buildings": len(chosen),
        "floor_area_m2": before["floor_area_m2"].to_numpy()[chosen].sum(),
        "n_firebreaks": len(plan.firebreaks.saved_m2),
        "before": was,
        "after": now,
        "saved_m2": saved_m2,
        "saved_share": saved_m2 / was["expected_burnt_m2"] if was["expected_burnt_m2"] else None,
        "unavoidable_m2": unavoidable_m2,
        "avoidable_m2": avoidable_m2,
        "saved_share_of_avoidable": min(saved_m2 / avoidable_m2, 1) if len(chosen) and avoidable_m2 else None,
        "saved_buildings": was["expected_lost_buildings"] - now["expected_lost_buildings"],
        "greedy_burnt_m2": plan.greedy_loss_m2,
        "first_firebreaks": first_firebreaks(run, layers[1]),
    }
    if windy:
        summary["in_wind"] = in_wind
    _explain(run, before, after, chosen, spread=network.rate[network.neighbours].any())
    if budget.unit == "buildings":
        _question_large_ones(run, before, chosen)
    return finish(
        run, found | Findings.of({"mitigation": summary, **appraisal}, *layers), intensities.hazards
    )


def mitigate(
    scenario: Scenario | str | Path,
    *,
    budget: float | str | None = None,
    budget_m2: float | str | None = None,
) -> Result:
    """Choose the buildings to fireproof so that the least floor area is expected to burn.

    ``budget`` counts buildings and ``budget_m2`` floor area; either may be a percentage such as ``"1%"``,
    and replaces the scenario's. ``budget`` may also be money, such as ``"5억"``.

    The result is that of ``run`` with the plan carried out, with the layers
    ``plan`` and ``firebreaks`` added, and the before and after in ``summary["mitigation"]``.

    Raises ``InputError`` for anything that the user can mend.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    scenario = with_budget(scenario, budget, budget_m2)
    return Result(compute_plan(scenario, Executor(), quietly))
