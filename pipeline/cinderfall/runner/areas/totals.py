"""The grid and district layers."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import pandas as pd
import shapely

from cinderfall.fire import burn
from cinderfall.risk.rates import add_known
from cinderfall.runner.areas.amounts import building_amounts, facility_amounts
from cinderfall.runner.areas.zones import (
    Zones,
    data_coverage,
    district_zones,
    grid_zones,
    open_area_m2,
    open_polygons,
    read_polygons,
)
from cinderfall.runner.context import Run
from cinderfall.runner.layers import batch_layer, located
from cinderfall.runner.outcome import Findings
from cinderfall.runner.places import group_places
from cinderfall_layers.language.text import Text, sentences
from cinderfall_layers.notes import Finding, Problem
from cinderfall_layers.output.summary import CostsSummary, Ranking, Summary
from cinderfall_layers.registers.places import PLACE

_WORST = 10
_DATA_MARGIN_M = 250.0
_SMALLEST_SITE_M2 = 1.0
_AMOUNTS = {"buildings": building_amounts, "facilities": facility_amounts}
_WORKING = ("covered_m2", "timber_m2", "resistive_m2", "lost_6h")
_PARTLY_COVERED = Problem(
    Text("district extends well beyond the building data"), Text("totals kept; indices per area left NULL")
)


def _sums(slot: np.ndarray, values: np.ndarray, truly_none: np.ndarray) -> np.ndarray:
    """A count for each slot, or a sum that is NaN where nothing is known."""
    n = len(truly_none)
    if values.dtype == bool:
        return np.bincount(slot[values], minlength=n)
    known = ~np.isnan(values)
    has_value = (np.bincount(slot[known], minlength=n) > 0) | (truly_none & known.any())
    return np.where(has_value, np.bincount(slot, np.where(known, values, 0), n), np.nan)


def add_totals(run: Run, zones: Zones, exposure: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """Add each amount to the zones' frame, and return what lies outside them all.

    A zone with buildings but no facilities, or the reverse, loses none of those. One with neither may
    lie beyond the data, so its sums are NULL.
    """
    slots = {layer: zone.astype(np.intp) + 1 for layer, zone in zones.members.items()}
    held = {layer: np.bincount(slot, minlength=len(zones.frame) + 1) > 0 for layer, slot in slots.items()}
    surveyed = np.any(list(held.values()), axis=0)
    surveyed[0] = True
    outside: dict[str, Any] = {}
    for layer, features in exposure.items():
        for name, values in _AMOUNTS[layer](run, features):
            sums = _sums(slots[layer], np.asarray(values), surveyed & ~held[layer])
            if name in outside:  # buildings and facilities both add to it
                sums = add_known(sums, np.append(outside[name], zones.frame[name]))
            outside[name], zones.frame[name] = sums[0], sums[1:]
    return {name: amount for name, amount in outside.items() if name not in _WORKING}


def read_open_spaces(run: Run) -> np.ndarray:
    source = open_polygons(run.scenario.open_spaces, "open_spaces")
    shapes = read_polygons(run, source)[1].ground if source else np.array([], dtype=object)
    return shapes[~shapely.is_missing(shapes)]


def add_indices(run: Run, zones: Zones, open_spaces: np.ndarray) -> None:
    """The indices per area. They are NULL without buildings, a site, or enough building or shaking data."""
    frame, fire = zones.frame, run.scenario.fire
    frame["area_m2"] = area = shapely.area(zones.ground)
    open_m2 = np.zeros(len(area))
    if len(open_spaces):
        frame["open_space_m2"] = open_m2 = np.minimum(open_area_m2(zones.ground, open_spaces), area)
    known = (frame["n_buildings"] > 0) & (
        frame.get("data_coverage", 1) >= run.scenario.districts.min_coverage
    )
    area = frame["area_m2"].where(known)
    site = (area - open_m2).where(area - open_m2 >= _SMALLEST_SITE_M2)
    frame["cvf"] = burn.combustion_resistance(frame["covered_m2"], site)
    frame["burn_ratio"] = burn.burn_ratio(frame["cvf"], fire.burn_ratio_scale, fire.burn_ratio_exponent)
    frame["noncombustible_ratio"] = burn.noncombustible_ratio(
        open_m2 / area, frame["resistive_m2"] / frame["footprint_m2"]
    )
    frame["timber_coverage"] = frame["timber_m2"] / site
    if "expected_burnt_6h" in frame:
        shaken = 1 - frame["n_no_hazard"] / frame["n_buildings"] >= run.scenario.districts.min_coverage
        frame["burnt_per_ha_6h"] = frame["lost_6h"].where(shaken) / (area / 10_000)
        frame["fire_rank"] = burn.fire_rank(frame["burnt_per_ha_6h"].to_numpy())


def _check_coverage(run: Run, districts: Zones, buildings: pd.DataFrame) -> int:
    frame = districts.frame
    frame["data_coverage"] = coverage = data_coverage(districts.ground, buildings, _DATA_MARGIN_M)
    partly = np.flatnonzero((frame["n_buildings"] > 0) & (coverage < run.scenario.districts.min_coverage))
    run.log.flag(
        "districts", frame, "district_name", Finding(_PARTLY_COVERED, partly, coverage[partly].round(2))
    )
    if len(partly):
        run.log.warn(
            Text(
                "The building data covers only part of {n_partly:,} districts. Their totals are for that part, "
                "and their indices per area are NULL. If the rest has no buildings, set districts.min_coverage=0.",
                n_partly=len(partly),
            )
        )
    return len(partly)


def _warn_of_outside(run: Run, outside: Mapping[str, Any], exposure: Mapping[str, pd.DataFrame]) -> None:
    problem = Problem(Text("outside every district"), Text("left out of the districts' totals"))
    for layer, features in exposure.items():
        run.log.count(layer, problem, count := int(outside[f"n_{layer}"]))
        if count:
            said = Text(
                "{count:,} of {n_features:,} {layer:term} lie outside every district and are in no district's totals.",
                count=count,
                n_features=len(features),
                layer=layer,
            )
            check = Text("Check the districts' area and coordinate system.")
            run.log.warn(sentences(said, check) if count == len(features) else said)


def _worst(run: Run, frame: pd.DataFrame) -> Ranking:
    """The worst zones by the first of buildings lost to fire, roof collapses and failures that was assessed.

    Counting the fires that fire-resistive buildings contain would put concrete towers first.
    """
    some_lost = run.scenario.fire.compartments and np.nansum(frame.get("expected_lost_buildings", 0)) > 0
    measures = [
        "expected_lost_buildings" if some_lost else "expected_burnt_buildings",
        "expected_burnt_sim",
        "expected_roof_collapses",
        *frame.filter(regex="^expected_failures_"),
        *("loss_per_year", "destroyed_per_year", "roof_ash_per_year", *frame.filter(regex="^fail_")),
    ]
    by = next((name for name in measures if name in frame and frame[name].notna().any()), None)
    rows = frame.loc[frame[by].dropna().nlargest(_WORST).index] if by else frame[:0]
    return {
        "ranked_by": by,
        "worst": located(run, rows, frame.columns.drop(["x", "y", *_WORKING], errors="ignore")),
    }


def total_by_area(run: Run, buildings: pd.DataFrame | None, facilities: pd.DataFrame | None) -> Findings:
    """The layers ``grid`` and ``districts``, and the losses in money, from the assessed rows."""
    run.progress(Text("Totalling by area"), 0, 1)
    exposure = {
        name: f for name, f in (("buildings", buildings), ("facilities", facilities)) if f is not None
    }
    zonings = {"grid": (grid := grid_zones(run, exposure))}
    if source := open_polygons(run.scenario.districts, "districts"):
        zonings["districts"] = district_zones(run, source, exposure)

    add_totals(run, grid, exposure)
    if buildings is not None:
        grid.frame[list(PLACE)] = group_places(buildings, grid.members["buildings"], len(grid.frame))
    if districts := zonings.get("districts"):
        outside = add_totals(run, districts, exposure)
        _warn_of_outside(run, outside, exposure)
        n_partly_covered = None if buildings is None else _check_coverage(run, districts, buildings)
    open_spaces = read_open_spaces(run)
    for zones in zonings.values() if buildings is not None else ():
        add_indices(run, zones, open_spaces)

    cell_m = run.scenario.grid.cell_m
    summary: Summary = {"grid": {"cell_m": cell_m, "n_cells": len(grid.frame), **_worst(run, grid.frame)}}
    if districts:
        worst = _worst(run, districts.frame)
        summary["districts"] = {"n_districts": len(districts.frame), "outside": outside, **worst}
        if n_partly_covered is not None:
            summary["districts"]["n_partly_covered"] = n_partly_covered
    if losses := grid.frame.filter(regex="^loss_(?!.*per_year)").sum(min_count=1).to_dict():
        summary["costs"] = cast(CostsSummary, {"currency": run.scenario.costs.currency, **losses})
    return Findings.of(summary, *(batch_layer(run, name, z.frame, z.batch) for name, z in zonings.items()))
