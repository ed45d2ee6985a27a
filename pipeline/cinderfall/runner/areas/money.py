"""What buildings, roofs and facilities cost to replace. Each is None where the settings give no cost."""

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.scenario.money import currency_code
from cinderfall.shaking.damage import STATES
from cinderfall_layers.language.text import Text

_LEAST_WON_PER_M2 = 1_000_000


def building_values(run: Run, buildings: pd.DataFrame) -> np.ndarray | None:
    costs = run.scenario.costs
    if costs.building_per_m2 is None:
        return None
    if currency_code(costs.currency) == "KRW" and costs.building_per_m2 < _LEAST_WON_PER_M2:
        run.log.warn(
            Text(
                "costs.building_per_m2 is only {cost:count} won. It should be the cost of building anew: the tax "
                "base (시가표준액) is only about 40 % of that.",
                cost=costs.building_per_m2,
            )
        )
    structure = buildings["structure"].array
    per_m2 = np.array([costs.by_structure.get(name, costs.building_per_m2) for name in structure.categories])
    return per_m2[structure.codes] * buildings["floor_area_m2"].to_numpy()


def damage_ratio(run: Run, damage: pd.DataFrame) -> np.ndarray:
    """The share of each building's cost that the shaking is expected to take."""
    steps = zip(np.diff(run.scenario.costs.damage_ratios, prepend=0), STATES, strict=True)
    return np.sum([step * damage[f"p_{state}"].to_numpy() for step, state in steps], axis=0)


def roof_values(run: Run, buildings: pd.DataFrame) -> np.ndarray | None:
    per_m2 = run.scenario.costs.roof_per_m2
    return None if per_m2 is None else per_m2 * buildings["footprint_m2"].to_numpy()


def facility_values(run: Run, facilities: pd.DataFrame) -> np.ndarray | None:
    if not (prices := run.scenario.costs.per_facility):
        return None
    cost = facilities["kind"].astype("str").map(prices).astype(float)
    if count := cost.isna().sum():
        run.log.warn(
            Text(
                "{count:,} {count:facility is|facilities are} of a kind with no cost in costs.per_facility; the "
                "losses leave {count:it|them} out.",
                count=count,
            )
        )
    return cost.to_numpy()
