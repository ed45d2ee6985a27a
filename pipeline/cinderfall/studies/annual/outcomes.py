"""What one event does to the town, as amounts that can be summed over events."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import joined
from cinderfall.risk.people import either
from cinderfall.runner.areas.money import building_values, damage_ratio, facility_values, roof_values
from cinderfall.runner.context import Run, quietly
from cinderfall.runner.damage.basis import damage_basis
from cinderfall.runner.damage.roofs import roofs_under_ash
from cinderfall.runner.damage.shaking import is_shaken
from cinderfall.runner.fire.burn import burn_clusters
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.hazards.sampling import Intensities
from cinderfall.runner.outcome import CurveUse, Outcome
from cinderfall.runner.people.harm import Inhabitants
from cinderfall.runner.pipeline import facility_failures, ignite
from cinderfall.runner.reading.facilities import Facilities
from cinderfall.studies.annual.integration import Key, Moment
from cinderfall_layers.output.summary import DamageSummary, FireSummary


@dataclass(frozen=True)
class Town:
    """All that does not depend on the hazard. The ``value`` of what has no cost in the settings is None."""

    run: Run
    layout: Layout | None
    facilities: Facilities | None

    @property
    def buildings(self) -> pd.DataFrame:
        assert self.layout
        return self.layout.buildings

    @cached_property
    def value(self) -> np.ndarray | None:
        return building_values(self.run, self.buildings)

    @cached_property
    def facility_value(self) -> np.ndarray | None:
        return facility_values(self.run, self.facilities.frame) if self.facilities else None

    @cached_property
    def people(self) -> Inhabitants | None:
        return Inhabitants.of(self.run, self.buildings) if "residents" in self.buildings else None


@dataclass(frozen=True)
class Struck:
    """The town after one event. ``buildings`` and ``facilities`` hold the stages' columns, where it acts on them."""

    run: Run
    intensities: Intensities
    buildings: pd.DataFrame
    facilities: pd.DataFrame
    burn: Outcome[FireSummary] | None = None
    damage: DamageSummary | None = None
    curves: Sequence[CurveUse] = ()


def strike(town: Town, event: str, moment: Moment) -> Struck:
    """The stages of a run. Only the last level's notes are kept, so that nothing is counted twice."""
    run = replace(
        town.run if moment.last else town.run.aside(), progress=town.run.progress if moment.shown else quietly
    )
    hazard = moment.intensities.columns.get("buildings", pd.DataFrame())
    struck = Struck(run, moment.intensities, pd.DataFrame(), pd.DataFrame())
    if town.layout and is_shaken(hazard):
        damage, _, rate = ignite(run, town.buildings, hazard)
        burn = burn_clusters(run, town.layout, rate)
        basis = damage_basis(run, town.buildings, hazard, damage.summary) if moment.shown else damage.summary
        struck = replace(struck, buildings=joined(damage.columns, burn.columns), burn=burn, damage=basis)
    elif "ash_kpa" in hazard:
        roofs = roofs_under_ash(run, town.buildings, hazard["ash_kpa"].to_numpy())
        struck = replace(struck, buildings=roofs.columns, curves=roofs.curves)
    if town.facilities:
        failed = facility_failures(run, town.facilities.frame, moment.intensities)
        if f"p_fail_{event}" in failed.columns:
            struck = replace(struck, facilities=failed.columns, curves=[*struck.curves, *failed.curves])
    return struck


def _of_quake(town: Town, struck: Struck) -> dict[Key, np.ndarray]:
    assert town.layout and struck.burn
    frame, p = (
        struck.buildings,
        {name: struck.buildings[name].to_numpy() for name in struck.buildings.filter(regex="^p_")},
    )
    found = {
        "destroyed": either(p["p_complete"], p["p_lost"]),
        "burn": p["p_burn"],
        "burnt_down": p["p_lost"],
        "burnt_m2": p["p_burn"] * town.layout.at_risk_m2,
        "extensive": p["p_extensive"],
        "complete": p["p_complete"],
        "collapse": p["p_collapse"],
    }
    whole = {"any_fire": -np.expm1(-np.array([struck.burn.summary["expected_ignitions"]], dtype=float))}
    if town.value is not None:
        burnt, shaken = frame["expected_burnt_share"].to_numpy(), damage_ratio(town.run, frame)
        found |= {"loss_fire": town.value * burnt, "loss_shaking": town.value * shaken}
        found["loss"] = town.value * either(burnt, shaken)
    if who := town.people:
        harm = who.harm(frame, frame)
        found |= {"displaced": who.residents * harm.homeless_share}
        found |= {"injured": harm.injured(who.on_average), "deaths": harm.deaths(who.on_average)}
        for time, indoors in who.indoors.items():
            whole[f"injured_{time}"] = np.array([np.nansum(harm.injured(indoors))])
            whole[f"deaths_{time}"] = np.array([np.nansum(harm.deaths(indoors))])
    return (
        {("buildings", name): values for name, values in found.items()}
        | {("town", name): values for name, values in whole.items()}
        | {("clusters", "burn"): struck.burn.clusters["p_burn"].to_numpy()}
    )


def outcomes(town: Town, event: str, struck: Struck) -> dict[Key, np.ndarray]:
    """Each is named as its column is, without ``_per_year``."""
    found = _of_quake(town, struck) if struck.burn else {}
    if "p_roof_ash" in struck.buildings:
        found["buildings", "roof_ash"] = p_roof = struck.buildings["p_roof_ash"].to_numpy()
        if (value := roof_values(town.run, town.buildings)) is not None:
            found["buildings", "loss_roofs"] = found["buildings", "loss"] = value * p_roof
    if len(struck.facilities):
        found["facilities", f"fail_{event}"] = p_fail = struck.facilities[f"p_fail_{event}"].to_numpy()
        if town.facility_value is not None:
            found["facilities", f"loss_facilities_{event}"] = found["facilities", "loss"] = (
                town.facility_value * p_fail
            )
    return found
