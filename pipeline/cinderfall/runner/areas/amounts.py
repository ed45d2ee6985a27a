"""What each building and facility adds to the totals of its cell and district, money included."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cinderfall.fire.burn import covered_m2
from cinderfall.fire.classes import FIRE_CLASSES, FIRE_RESISTIVE
from cinderfall.runner.areas.money import building_values, damage_ratio, facility_values, roof_values
from cinderfall.runner.context import Run
from cinderfall_layers.language.text import Text

Amounts = Iterator[tuple[str, np.ndarray | pd.Series]]
"""Named columns, made one at a time to spare memory. Booleans are counted; NaN is unknown."""
_ADDITIVE = "_per_year$|^residents$|^expected_(displaced|injured|deaths)$"


def _building_losses(run: Run, buildings: pd.DataFrame) -> Amounts:
    if "p_burn" in buildings and (value := building_values(run, buildings)) is not None:
        yield "loss_fire", value * buildings["expected_burnt_share"]
        yield "loss_shaking", value * damage_ratio(run, buildings)
        ratios = ", ".join(f"{ratio:.0%}" for ratio in run.scenario.costs.damage_ratios)
        run.log.assume(
            Text(
                "Burnt floor area loses its whole cost, and slight to complete damage lose {ratios} of it. "
                "Contents are left out. The losses from fire and from shaking overlap, so do not add them.",
                ratios=ratios,
            )
        )
    if "p_roof_ash" in buildings and (value := roof_values(run, buildings)) is not None:
        yield "loss_roofs", value * buildings["p_roof_ash"]


def building_amounts(run: Run, buildings: pd.DataFrame) -> Amounts:
    classes, footprint = buildings["fire_class"].array.codes, buildings["footprint_m2"].to_numpy()
    yield "n_buildings", np.ones(len(buildings), dtype=bool)
    yield "footprint_m2", footprint
    yield "floor_area_m2", buildings["floor_area_m2"]
    yield "covered_m2", covered_m2(classes, footprint)
    yield "timber_m2", footprint * (classes <= FIRE_CLASSES.index("fire_protected"))
    yield "resistive_m2", footprint * (classes == FIRE_RESISTIVE)
    if "p_burn" in buildings:
        yield "n_no_hazard", buildings["ignition_rate"].isna()
        yield "ignition_rate", buildings["ignition_rate"]
        yield "expected_burnt_buildings", buildings["p_burn"]
        yield "expected_lost_buildings", buildings["p_lost"]
        yield "expected_burnt_m2", buildings["p_burn"] * buildings["at_risk_m2"]
        yield "expected_burnt_6h", buildings["p_burn_6h"]
        yield "lost_6h", buildings["p_burn_6h"] * (buildings["p_lost"] == buildings["p_burn"])
        yield "expected_burnt_6h_m2", buildings["p_burn_6h"] * buildings["at_risk_m2"]
        for state in ("extensive", "complete", "collapse"):
            yield f"expected_{state}", buildings[f"p_{state}"]
    if "p_burn_sim" in buildings:
        yield "expected_burnt_sim", buildings["p_burn_sim"]
        yield "expected_burnt_sim_m2", buildings["p_burn_sim"] * buildings["at_risk_m2"]
    if "p_roof_ash" in buildings:
        yield "expected_roof_collapses", buildings["p_roof_ash"]
    yield from _building_losses(run, buildings)
    yield from buildings.filter(regex=_ADDITIVE).items()


def facility_amounts(run: Run, facilities: pd.DataFrame) -> Amounts:
    yield "n_facilities", np.ones(len(facilities), dtype=bool)
    for column in facilities.filter(regex="^p_fail_[a-z]+$"):
        hazard = column.removeprefix("p_fail_")
        yield f"expected_failures_{hazard}", facilities[column]
        if (cost := facility_values(run, facilities)) is not None:
            yield f"loss_facilities_{hazard}", facilities[column] * cost
    yield from facilities.filter(regex=_ADDITIVE).items()
