"""A plan's budget, in buildings, floor area or money, and the search for the plan that fits it."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np

from cinderfall.fire.mitigation.network import Network
from cinderfall.fire.mitigation.search import Plan, plan_firebreaks
from cinderfall.runner.context import Run
from cinderfall.scenario import Scenario
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

_SEARCHING = Text("Searching for firebreaks")


def with_budget(scenario: Scenario, budget: float | str | None, budget_m2: float | str | None) -> Scenario:
    """The scenario with one of these in place of its own budget."""
    if budget is not None and budget_m2 is not None:
        raise InputError(
            Text("There are two budgets."), Text("Give either a number of buildings or a floor area.")
        )
    if budget is None and budget_m2 is None:
        return scenario
    given = {"budget_money": None, "budget_m2": budget_m2} | ({} if budget is None else {"budget": budget})
    checked = Scenario(mitigation=scenario.mitigation.model_dump() | given, costs=scenario.costs).mitigation
    return scenario.model_copy(update={"mitigation": checked})


def check_budget(scenario: Scenario) -> None:
    if scenario.mitigation.budget_money is not None and scenario.measures.fireproofing_per_m2 is None:
        raise InputError(
            Text("The budget is in money, but the cost of fireproofing is not known."),
            Text("Give the cost of a m² of floor, as in --set measures.fireproofing_per_m2=30만원."),
        )


@dataclass(frozen=True)
class Budget:
    """``amount`` and each building's ``cost``, in one ``unit``: buildings, m2 or money."""

    cost: np.ndarray
    amount: float
    unit: str

    @classmethod
    def of(cls, scenario: Scenario, floor_area_m2: np.ndarray) -> "Budget":
        def amount(given: float | str, total: float) -> float:
            return float(Decimal(given[:-1]) * Decimal(total) / 100) if isinstance(given, str) else given

        settings, price, n = scenario.mitigation, scenario.measures.fireproofing_per_m2, len(floor_area_m2)
        if settings.budget_money is not None and price is not None:
            return cls(floor_area_m2 * price, float(settings.budget_money), "money")
        if settings.budget_m2 is not None:
            return cls(floor_area_m2.copy(), amount(settings.budget_m2, float(floor_area_m2.sum())), "m2")
        if (budget := math.floor(amount(settings.budget, n))) < 1:
            raise InputError(
                Text(
                    "A budget of {budget} is less than one of the {n:,} buildings.",
                    budget=settings.budget,
                    n=n,
                ),
                Text("Give a number of buildings, as in --budget 5."),
            )
        return cls(np.ones(n), budget, "buildings")

    def spend(self, run: Run, network: Network) -> Plan:
        scenario, progress = run.scenario, partial(run.progress, _SEARCHING)
        return plan_firebreaks(
            network, self.cost, self.amount, scenario.mitigation.steps, scenario.seed, progress
        )
