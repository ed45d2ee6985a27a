"""The grid and district layers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from cinderfall.fire import burn
from cinderfall.runner.amounts import building_amounts, facility_amounts
from cinderfall.runner.context import Run
from cinderfall.runner.zones import (
    Zones,
    data_coverage,
    district_zones,
    grid_zones,
    name_column,
    open_area_m2,
    open_polygons,
    read_polygons,
)
from cinderfall.scenario import Scenario
from cinderfall_layers.notes import Finding, Problem, Text

_WORST = 10
_DATA_MARGIN_M = 250.0
_SMALLEST_SITE_M2 = 1.0
_AMOUNTS = {"buildings": building_amounts, "facilities": facility_amounts}
_WORKING = ("covered_m2", "timber_m2", "resistive_m2")
_PARTLY_COVERED = Problem(
    Text("district extends well beyond the building data", "건물 자료의 범위를 크게 벗어나는 구역"),
    Text("totals kept; indices per area left NULL", "합계만 계산하고 면적당 지표는 NULL로 둠"),
)


def check_areas(scenario: Scenario) -> None:
    """Open the districts and open spaces, so that a bad file is refused before the long stages."""
    open_polygons(scenario.open_spaces, "open_spaces")
    if districts := open_polygons(scenario.districts, "districts"):
        name_column(districts, scenario.districts.name_column)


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
    outside = {}
    for layer, features in exposure.items():
        for name, values in _AMOUNTS[layer](run, features):
            sums = _sums(slots[layer], np.asarray(values), surveyed & ~held[layer])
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
        frame["burnt_per_ha_6h"] = frame["expected_burnt_6h"].where(shaken) / (area / 10_000)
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
            f"The building data covers only part of {len(partly):,} districts. Their totals are for that part, "
            "and their indices per area are NULL. If the rest has no buildings, set districts.min_coverage=0.",
            f"구역 {len(partly):,}곳은 일부에만 건물 자료가 있어 합계는 그 부분의 값이고 면적당 지표는 NULL입니다. "
            "나머지 지역에 실제로 건물이 없다면 districts.min_coverage=0으로 설정하십시오.",
        )
    return len(partly)


def _warn_of_outside(run: Run, outside: Mapping[str, Any], exposure: Mapping[str, pd.DataFrame]) -> None:
    problem = Problem(
        Text("outside every district", "어느 구역에도 속하지 않음"),
        Text("left out of the districts' totals", "구역별 합계에서 제외"),
    )
    for layer, features in exposure.items():
        run.log.count(layer, problem, count := int(outside[f"n_{layer}"]))
        if count:
            run.log.warn(
                f"{count:,} of {len(features):,} {layer} lie outside every district and are in no district's totals."
                + (" Check the districts' area and coordinate system." if count == len(features) else ""),
                f"{'건물' if layer == 'buildings' else '시설'} {len(features):,}개 중 {count:,}개는 어느 구역에도 속하지 "
                "않아 구역별 합계에서 빠졌습니다."
                + (" 구역의 위치와 좌표계를 확인하십시오." if count == len(features) else ""),
            )


def _worst(run: Run, frame: pd.DataFrame) -> dict[str, Any]:
    """The worst zones by the first of burnt buildings, roof collapses and failures that was assessed.

    Burnt floor area would put concrete towers first, since each is lost whole to its own ignition.
    """
    measures = [
        "expected_burnt_buildings",
        "expected_roof_collapses",
        *frame.filter(regex="^expected_failures_"),
    ]
    by = next((name for name in measures if name in frame and frame[name].notna().any()), None)
    rows = frame.loc[frame[by].dropna().nlargest(_WORST).index] if by else frame[:0]
    return {
        "ranked_by": by,
        "worst": run.located(rows, frame.columns.drop(["x", "y", *_WORKING], errors="ignore")),
    }


def run_areas(run: Run, buildings: pd.DataFrame | None, facilities: pd.DataFrame | None) -> None:
    run.progress(Text("Totalling by area", "격자·구역별 집계"), 0, 1)
    exposure = {
        name: f for name, f in (("buildings", buildings), ("facilities", facilities)) if f is not None
    }
    zonings = {"grid": grid_zones(run, exposure)}
    if source := open_polygons(run.scenario.districts, "districts"):
        zonings["districts"] = district_zones(run, source, exposure)

    add_totals(run, zonings["grid"], exposure)
    grid = zonings["grid"].frame
    run.summary["grid"] = {"cell_m": run.scenario.grid.cell_m, "n_cells": len(grid)}
    if districts := zonings.get("districts"):
        outside = add_totals(run, districts, exposure)
        _warn_of_outside(run, outside, exposure)
        run.summary["districts"] = {"n_districts": len(districts.frame), "outside": outside}
        if buildings is not None:
            run.summary["districts"]["n_partly_covered"] = _check_coverage(run, districts, buildings)
    open_spaces = read_open_spaces(run)
    for name, zones in zonings.items():
        if buildings is not None:
            add_indices(run, zones, open_spaces)
        run.summary[name] |= _worst(run, zones.frame)
        run.add_batch(name, zones.frame, zones.batch)
    if losses := grid.filter(regex="^loss_").sum(min_count=1).to_dict():
        run.summary["costs"] = {"currency": run.scenario.costs.currency, **losses}
