"""What each measure would save in one event, for each building, firebreak or greenhouse that could take it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import joined
from cinderfall.fragility.catalogue import catalogue, catalogue_ids
from cinderfall.risk.people import DEATHS_PER_BUILDING_REACHED, either, home_lost_to_shaking, is_dwelling
from cinderfall.risk.worth import Cuts, credited_to_sources
from cinderfall.runner.areas.money import damage_ratio
from cinderfall.runner.damage.classes import strengthened_classes
from cinderfall.runner.damage.shaking import damage_chances
from cinderfall.runner.fire.burn import burn_clusters
from cinderfall.runner.pipeline import facility_failures
from cinderfall.runner.places import group_places
from cinderfall.scenario import Scenario
from cinderfall.studies.annual.outcomes import Struck, Town
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.registers.places import PLACE

Savings = dict[str, np.ndarray]
"""For each asset: ``buildings`` and, where they can be known, ``money``, ``homes`` and ``lives``."""


@dataclass(frozen=True)
class Measure:
    """``assets`` has ``asset_id``, ``n_buildings``, ``cost``, ``x`` and ``y``. An event may bring no ``savings``."""

    name: str
    assets: pd.DataFrame
    savings: Callable[[str, Struck], Savings]


def _assets(frame: pd.DataFrame, id_column: str, cost: np.ndarray | float, rows: np.ndarray) -> pd.DataFrame:
    assets = frame.filter(items=[*PLACE, "x", "y"]).assign(
        asset_id=frame[id_column], n_buildings=1, cost=cost
    )
    return assets.take(rows).reset_index(drop=True)


def _homes(town: Town) -> np.ndarray:
    return town.buildings["residents"].to_numpy() / town.run.scenario.people.household_size


def _lost(town: Town, frame: pd.DataFrame) -> Savings:
    """What each building loses, given the columns of the shaking and of the fire."""
    lost = {"buildings": either(frame["p_complete"].to_numpy(), frame["p_lost"].to_numpy())}
    if town.value is not None:
        lost["money"] = town.value * either(
            damage_ratio(town.run, frame), frame["expected_burnt_share"].to_numpy()
        )
    if who := town.people:
        harm = who.harm(frame, frame)
        lost |= {"homes": _homes(town) * harm.homeless_share, "lives": harm.deaths(who.on_average)}
    return lost


def _spared(town: Town, before: pd.DataFrame, changed: pd.DataFrame) -> Savings:
    after = _lost(town, joined(before, changed))
    return {name: lost - after[name] for name, lost in _lost(town, before).items()}


def breakers(town: Town, price: float) -> Measure:
    run, layout, settings = town.run, town.layout, town.run.scenario.measures
    assert layout
    by_area = town.buildings["floor_area_m2"] / settings.breaker_m2
    count = np.ceil(town.buildings["households"].fillna(by_area).to_numpy() - 1e-9)
    mixed = np.ceil(by_area.to_numpy() - 1e-9) * ~is_dwelling(town.buildings["use"])
    run.log.assume(
        Text(
            "Seismic breakers prevent {effect:.0%} of a building's ignitions. A dwelling needs one for each household; "
            "other buildings, and those whose households are not known, one for each {area:g} m². A building is "
            "credited with the fires that it would have spread to its neighbours.",
            effect=settings.breaker_effect,
            area=settings.breaker_m2,
        )
    )

    def savings(event: str, struck: Struck) -> Savings:
        if not struck.burn:
            return {}
        rate = struck.buildings["ignition_rate"].to_numpy()
        fitted = burn_clusters(run.aside(), layout, rate * (1 - settings.breaker_effect)).columns
        spared = _spared(town, struck.buildings, fitted)
        return {name: credited_to_sources(layout.labels, rate, saved) for name, saved in spared.items()}

    cost = price * np.maximum(np.maximum(count, mixed), 1)
    return Measure("breaker", _assets(town.buildings, "building_id", cost, np.arange(len(cost))), savings)


def retrofits(town: Town, price_per_m2: float) -> Measure:
    run, stronger = town.run, strengthened_classes(town.run, town.buildings)
    rows = np.flatnonzero(stronger.codes != town.buildings["damage_class"].array.codes)
    run.log.assume(
        Text(
            "A retrofitted building resists shaking as one built to today's seismic design does, and a masonry one as "
            "a concrete frame. Its fires start and spread as before."
        )
    )

    def savings(event: str, struck: Struck) -> Savings:
        if not struck.burn:
            return {}
        damage = pd.DataFrame(
            damage_chances(run, stronger, struck.intensities.columns["buildings"]), copy=False
        )
        return {name: saved[rows] for name, saved in _spared(town, struck.buildings, damage).items()}

    cost = price_per_m2 * town.buildings["floor_area_m2"].to_numpy()
    return Measure("retrofit", _assets(town.buildings, "building_id", cost, rows), savings)


def _at_stake(town: Town, frame: pd.DataFrame) -> Iterator[tuple[str, np.ndarray, np.ndarray | float]]:
    """What a fire takes from each building that the shaking has left, and the share that it takes once fireproofed."""
    kept = town.buildings["fireproofed_m2"].to_numpy() / town.buildings["floor_area_m2"].to_numpy()
    yield (
        "buildings",
        1 - frame["p_complete"].fillna(0).to_numpy(),
        float(not town.run.scenario.fire.compartments),
    )
    if town.value is not None:
        yield "money", town.value * (1 - np.nan_to_num(damage_ratio(town.run, frame))), kept
    if who := town.people:
        yield "homes", _homes(town) * (1 - home_lost_to_shaking(frame, who.flats)), kept
        yield "lives", DEATHS_PER_BUILDING_REACHED * ~np.isnan(who.residents), 1.0


def firebreaks(town: Town, price_per_m2: float, rank: np.ndarray) -> Measure:
    """``rank`` is each building's firebreak in a plan, from 0, or −1."""
    assert town.layout
    cuts, chosen = Cuts.of(town.layout.links, rank), np.flatnonzero(rank >= 0)
    members = town.buildings.take(chosen).groupby(rank[chosen])
    assets = members[["x", "y"]].first().assign(n_buildings=members.size())
    assets[list(PLACE)] = group_places(town.buildings, rank, len(assets))
    assets = assets.assign(
        asset_id=(assets.index + 1).astype("str"), cost=price_per_m2 * members["floor_area_m2"].sum()
    )

    def savings(event: str, struck: Struck) -> Savings:
        if not struck.burn:
            return {}
        rate, found = struck.buildings["ignition_rate"].to_numpy(), {}
        for name, worth, kept in _at_stake(town, struck.buildings):
            contained = np.nan_to_num(-np.expm1(-rate) * worth * (1 - kept))[chosen]
            found[name] = cuts.savings(rate, worth) + np.bincount(rank[chosen], contained, cuts.n_steps)
        return found

    return Measure("fireproofing", assets.reset_index(drop=True), savings)


def greenhouse_standard(scenario: Scenario) -> pd.Series:
    """The catalogue's row for ``measures.greenhouse_type``."""
    name, standards = (
        scenario.measures.greenhouse_type,
        catalogue().query("kind == 'greenhouse' and resistance_kpa > 0"),
    )
    if (found := catalogue_ids(pd.Series([name]))[0]) not in standards.index:
        raise InputError(
            Text("measures.greenhouse_type cannot be {name!r}.", name=name[:60]),
            Text("Choose from {choices}.", choices=", ".join(standards.index)),
        )
    return standards.loc[found]


def greenhouses(town: Town, price: float) -> Measure:
    assert town.facilities
    run, frame, standard = town.run, town.facilities.frame, greenhouse_standard(town.run.scenario)
    design = {name: standard[name] for name in ("design_snow_mm", "design_wind_ms")}
    weaker = (frame[list(design)] < pd.Series(design)).any(axis=1)
    rows = np.flatnonzero((frame["kind"] == "greenhouse") & weaker)
    rebuilt = frame.assign(
        **design,
        resistance_kpa=standard["resistance_kpa"],
        facility_type=pd.Categorical.from_codes(np.zeros(len(frame), int), [standard.name]),
        own_type=frame["own_type"].where(np.zeros(len(frame), bool)),
    )
    run.log.assume(
        Text(
            "A weaker greenhouse is rebuilt as type {name}, on the same site and at the same length. Crops are not "
            "counted, unless they are in costs.per_facility.",
            name=standard.name,
        )
    )

    def savings(event: str, struck: Struck) -> Savings:
        if event == "quake" or not len(struck.facilities):
            return {}
        column = f"p_fail_{event}"
        saved = (
            struck.facilities[column]
            - facility_failures(run.aside(), rebuilt, struck.intensities).columns[column]
        )
        money = (
            {} if town.facility_value is None else {"money": (saved.to_numpy() * town.facility_value)[rows]}
        )
        return {"buildings": saved.to_numpy()[rows], **money}

    return Measure("greenhouse", _assets(frame, "facility_id", price, rows), savings)
