"""Choosing the buildings to fireproof, and running the city again with them fireproofed."""

import math
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cinderfall._errors import InputError
from cinderfall.fire.burn import member_burn_probability
from cinderfall.fire.classes import FIRE_RESISTIVE
from cinderfall.fire.clusters import cluster_sums, label_clusters
from cinderfall.fire.mitigation.network import Network, make_network, own_losses_m2
from cinderfall.fire.mitigation.search import plan_firebreaks
from cinderfall.runner.clustering import link_buildings
from cinderfall.runner.context import Progress, Run
from cinderfall.runner.errors import as_input_errors
from cinderfall.runner.executor import Executor
from cinderfall.runner.fire_classes import class_is_assumed, classify_buildings
from cinderfall.runner.ignition import ignition_rate
from cinderfall.runner.log import Log
from cinderfall.runner.pipeline import assess, finish, prepare
from cinderfall.runner.plan_layers import add_plan_layers
from cinderfall.runner.result import Result
from cinderfall.runner.scenario_file import load_scenario
from cinderfall.runner.shaking import run_damage
from cinderfall.runner.stock import Stock
from cinderfall.runner.what_if import set_classes
from cinderfall.scenario import Scenario
from cinderfall.scenario.mitigation import Mitigation
from cinderfall_layers.notes import Text
from cinderfall_layers.output.layer import Bundle

_SEARCHING = Text("Searching for firebreaks", "연소 차단대 탐색")


def with_budget(scenario: Scenario, budget: float | str | None, budget_m2: float | str | None) -> Scenario:
    """The scenario with one of these in place of its own budget."""
    if budget is not None and budget_m2 is not None:
        raise InputError("There are two budgets.", "Give either a number of buildings or a floor area.")
    if budget is None and budget_m2 is None:
        return scenario
    given = {"budget_m2": budget_m2} if budget is None else {"budget": budget, "budget_m2": None}
    checked = Scenario(mitigation=scenario.mitigation.model_dump() | given).mitigation
    return scenario.model_copy(update={"mitigation": checked})


def _budget(settings: Mitigation, floor_area_m2: np.ndarray) -> tuple[np.ndarray, float, str]:
    """Each building's cost, the budget, and their unit."""

    def amount(given: float | str, total: float) -> float:
        return float(Decimal(given[:-1]) * Decimal(total) / 100) if isinstance(given, str) else given

    if settings.budget_m2 is not None:
        return floor_area_m2, amount(settings.budget_m2, float(floor_area_m2.sum())), "m2"
    n = len(floor_area_m2)
    if (budget := math.floor(amount(settings.budget, n))) < 1:
        raise InputError(
            f"A budget of {settings.budget} is less than one of the {n:,} buildings.",
            "Give a number of buildings, as in --budget 5.",
        )
    return np.ones(n), budget, "buildings"


def _survey(run: Run, stock: Stock) -> tuple[pd.DataFrame, Network]:
    """The buildings as they stand, with ``p_burn`` and ``cluster_id``. The run and the stock are left alone."""
    aside, buildings = replace(run, log=Log(), summary={}), stock.frame.copy(deep=False)
    if "pga_g" not in buildings and "pgv_cms" not in buildings:
        raise InputError("A plan needs shaking to start the fires.", "Give it, as in --pga 0.3g.")
    classify_buildings(aside, buildings)
    run_damage(aside, buildings)
    rate, limit_m = ignition_rate(aside, buildings), buildings["limit_distance_m"].to_numpy()
    links = link_buildings(aside, stock, limit_m)
    labels = label_clusters(links, limit_m > 0)
    buildings["cluster_id"] = pd.arrays.IntegerArray(labels + 1, labels < 0)
    buildings["p_burn"] = member_burn_probability(labels, rate, cluster_sums(labels, rate))
    return buildings, make_network(links, rate, buildings["floor_area_m2"].to_numpy())


def _totals(buildings: pd.DataFrame) -> dict[str, Any]:
    sizes = buildings["cluster_id"].value_counts().to_numpy(int)
    return {
        "expected_burnt_m2": (buildings["p_burn"] * buildings["floor_area_m2"]).sum(min_count=1),
        "expected_burnt_buildings": buildings["p_burn"].sum(min_count=1),
        "n_clusters": len(sizes),
        "largest_cluster": sizes.max(initial=0),
    }


def _explain(run: Run, before: pd.DataFrame, after: pd.DataFrame, chosen: np.ndarray, spread: bool) -> None:
    log = run.log
    log.assume(
        "A fireproofed building neither catches fire from its neighbours nor passes it on, but still burns by "
        "its own ignition. Flying embers, which can cross a firebreak, are not modelled.",
        "내화 보강한 건물은 이웃에서 불이 옮겨붙지도, 이웃으로 번지지도 않으며 자체 출화로만 탄다고 보았습니다. "
        "차단대를 넘을 수 있는 비화(불티)는 고려하지 않았습니다.",
    )
    if len(chosen):
        log.warn(
            f"These results show the city after the plan, with {len(chosen):,} buildings fireproofed.",
            f"이 결과는 계획에 따라 건물 {len(chosen):,}동을 내화 보강한 뒤의 모습입니다.",
        )
    elif spread:
        log.warn(
            "The plan is empty: the budget is too small for any building that would help.",
            "예산으로 보강할 수 있는 건물 중 효과가 있는 것이 없어 계획이 비어 있습니다.",
        )
    else:
        log.warn(
            "The plan is empty: no fire is expected to spread from one building to another.",
            "건물 사이로 번질 것으로 예상되는 화재가 없어 계획이 비어 있습니다.",
        )
    if count := class_is_assumed(before)[chosen].sum():
        log.warn(
            f"The present class of {count:,} buildings in the plan is assumed. Survey them and their neighbours first.",
            f"계획에 포함된 건물 중 {count:,}동의 현재 내화구조 유형은 가정값입니다. 해당 건물과 주변을 먼저 조사하십시오.",
        )
    if count := (after["p_burn"].isna() & before["p_burn"].notna()).sum():
        log.warn(
            f"The plan cuts {count:,} buildings off from all shaking data. Their loss becomes unknown and counts "
            "as saved, so use a map that covers them.",
            f"계획 후 건물 {count:,}동은 지진동 자료가 있는 건물과 분리되어 손실을 알 수 없게 되며, 그만큼 감소 효과에 "
            "포함됩니다. 이 건물들을 포함하는 지진동 지도를 사용하십시오.",
        )


def compute_plan(scenario: Scenario, executor: Executor, progress: Progress) -> Bundle:
    """The results of a run with the plan carried out, and the plan itself."""
    if scenario.buildings.source is None:
        raise InputError("A plan needs buildings.", "Give --buildings.")
    with as_input_errors():
        run, stock, facilities = prepare(scenario, executor, progress)
        assert stock is not None
        settings = scenario.mitigation
        cost, budget, unit = _budget(settings, stock.frame["floor_area_m2"].to_numpy(copy=True))
        before, network = _survey(run, stock)
        plan = plan_firebreaks(
            network, cost, budget, settings.steps, scenario.seed, partial(progress, _SEARCHING)
        )
        chosen = np.flatnonzero(plan.firebreaks.rank >= 0)

        set_classes(stock.frame, chosen, FIRE_RESISTIVE)
        stock.frame["p_burn_before"] = before["p_burn"]
        assess(run, stock, facilities)

        was, now = _totals(before), _totals(stock.frame)
        saved_m2 = was["expected_burnt_m2"] - now["expected_burnt_m2"]
        run.summary["mitigation"] = {
            "budget": budget,
            "budget_unit": unit,
            "n_buildings": len(chosen),
            "floor_area_m2": network.area_m2[chosen].sum(),
            "n_firebreaks": len(plan.firebreaks.saved_m2),
            "before": was,
            "after": now,
            "saved_m2": saved_m2,
            "saved_share": saved_m2 / was["expected_burnt_m2"] if was["expected_burnt_m2"] else None,
            "unavoidable_m2": own_losses_m2(network).sum(),
            "greedy_burnt_m2": plan.greedy_loss_m2,
        }
        add_plan_layers(run, stock, before, plan.firebreaks)
        _explain(run, before, stock.frame, chosen, spread=network.rate[network.neighbours].any())
        return finish(run)


def mitigate(
    scenario: Scenario | str | Path,
    *,
    budget: float | str | None = None,
    budget_m2: float | str | None = None,
) -> Result:
    """Choose the buildings to fireproof so that the least floor area is expected to burn.

    ``budget`` counts buildings and ``budget_m2`` floor area; either may be a percentage such as ``"1%"``,
    and replaces the scenario's. The result is that of ``run`` with the plan carried out, with the layers
    ``plan`` and ``firebreaks`` added, and the before and after in ``summary["mitigation"]``.

    Raises ``InputError`` for anything that the user can mend.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    scenario = with_budget(scenario, budget, budget_m2)
    return Result(compute_plan(scenario, Executor(), lambda stage, done, total: None))
