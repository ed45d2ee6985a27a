"""Choosing a plan for the simulated wind, and finding what it saves there."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd

from cinderfall.fire.mitigation.firebreaks import Firebreaks
from cinderfall.fire.mitigation.network import Network
from cinderfall.fire.mitigation.savings import savings_m2
from cinderfall.fire.mitigation.search import Plan
from cinderfall.fire.simulation.estimate import Earthquake, Effort, Trial, simulate
from cinderfall.fire.simulation.plans import carried_out, jump_chances, windy_networks
from cinderfall.runner.context import Run
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.simulation.setting import Climate, climate_of, coefficients_of, ground_of, reporter
from cinderfall.runner.simulation.stage import simulated_loss
from cinderfall.scenario import Scenario
from cinderfall.studies.mitigate.budget import Budget
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import PlanInWind, SimulatedLoss, SimulationSummary

_CHOOSING_ERROR = 0.01


def check_wind(scenario: Scenario) -> None:
    if scenario.simulation.origins.source is not None:
        raise InputError(
            Text("A plan is made for the fires of an earthquake, not for given fires."),
            Text("Remove simulation.origins, and give --simulate."),
        )


@dataclass(frozen=True)
class WindyPlan:
    """``plan`` is the one chosen, and ``links`` the network that it was made for.

    ``trial`` and ``network`` are the town as it stands, and ``calm`` marks the buildings of the cluster method's plan.
    """

    plan: Plan
    links: Network
    calm: np.ndarray
    trial: Trial
    network: Network
    climate: Climate

    def loss(self, run: Run, chosen: np.ndarray, effort: Effort, seed: int | list[int]) -> SimulatedLoss:
        trial = carried_out(self.trial, self.network, chosen)
        found = simulate(
            trial, self.climate.winds, effort, seed, reporter(run, Text("Trying a plan in wind"))
        )
        return simulated_loss(run, trial, found, self.climate.main.speed_ms)


def choose_in_wind(run: Run, standing: Layout, network: Network, budget: Budget, calm: Plan) -> WindyPlan:
    """Of the ``calm`` plan and those for the gaps that flames cross in this wind, the one that loses least in it."""
    scenario, climate = run.scenario, climate_of(run)
    start = Earthquake(network.rate)
    trial = Trial(ground_of(run, standing), start, scenario.simulation.hours, coefficients_of(scenario))
    first = WindyPlan(calm, network, calm.firebreaks.rank >= 0, trial, network, climate)
    options = [first]
    for links in windy_networks(trial, climate.winds, network):
        rank = budget.spend(run, links).firebreaks.rank
        plan = replace(calm, firebreaks=Firebreaks(rank, savings_m2(network, rank)))
        options.append(replace(first, plan=plan, links=links))
    # A seed of its own, so that the luck that favours the winner is not reported as its saving.
    effort, seed = Effort(scenario.simulation.runs, _CHOOSING_ERROR, mapped=False), [scenario.seed, 1]
    run.log.assume(
        Text(
            "The plan is the one that loses least in the simulated wind, of the cluster method's and {n:count} made for "
            "wider gaps. Its simulated saving is shared among the firebreaks by what the search expected of each. "
            "Any benefit in money is by the cluster method, which has no wind.",
            n=len(options) - 1,
        )
    )
    return min(
        options,
        key=lambda one: one.loss(run, one.plan.firebreaks.rank >= 0, effort, seed)["expected_burnt_m2"],
    )


def try_in_wind(run: Run, windy: WindyPlan, found: SimulationSummary) -> tuple[pd.DataFrame, PlanInWind]:
    """The firebreaks' columns, and the loss without a plan, with it, which was ``found``, and with the calm one."""
    rank, effort, seed = windy.plan.firebreaks.rank, Effort(run.scenario.simulation.runs), run.scenario.seed
    after = cast(
        SimulatedLoss, {key: value for key, value in found.items() if key in SimulatedLoss.__annotations__}
    )
    before, calm = (
        after if np.array_equal(chosen, rank >= 0) else windy.loss(run, chosen, effort, seed)
        for chosen in (np.zeros(len(rank), dtype=bool), windy.calm)
    )
    trial = carried_out(windy.trial, windy.network, rank >= 0)
    jumped = jump_chances(trial, windy.climate.winds, windy.links, rank, found["n_runs"], seed)
    summary: PlanInWind = {
        "before": before,
        "after": after,
        "with_cluster_plan": calm,
        "saved_m2": before["expected_burnt_m2"] - after["expected_burnt_m2"],
        "saved_m2_se": np.hypot(before["expected_burnt_m2_se"], after["expected_burnt_m2_se"])
        * (rank >= 0).any(),
    }
    expected_m2 = savings_m2(windy.links, rank)
    saved_m2 = max(summary["saved_m2"], 0) * expected_m2 / (expected_m2.sum() or 1)
    return pd.DataFrame({"saved_sim_m2": saved_m2, "p_jumped": jumped}), summary
