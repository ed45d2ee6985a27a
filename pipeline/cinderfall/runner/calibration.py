"""What ``cinderfall calibrate`` runs: observations or simulations in, settings out."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from cinderfall._errors import InputError
from cinderfall.fire.burn import burn_ratio
from cinderfall.fire.calibration import Estimate, fit_burn_ratio, fit_power_law, scale_factor
from cinderfall.fire.clusters import label_clusters
from cinderfall.fire.ignition import POWER_LAWS
from cinderfall.runner.areas import add_indices, add_totals, read_open_spaces
from cinderfall.runner.clustering import link_buildings
from cinderfall.runner.context import Progress, Run
from cinderfall.runner.executor import Executor
from cinderfall.runner.fire_classes import classify_buildings
from cinderfall.runner.ignition import POWER_LAW_SETTINGS, TABLE_SETTINGS, chosen_regression, ignition_rate
from cinderfall.runner.pipeline import prepare
from cinderfall.runner.shaking import run_damage, shaking_at
from cinderfall.runner.spread import some_links, spread_everywhere
from cinderfall.runner.stock import Stock
from cinderfall.runner.unused import changed_settings
from cinderfall.runner.zones import grid_zones
from cinderfall.scenario import Scenario
from cinderfall_layers.geometry import clean_shapes, representative_xy
from cinderfall_layers.notes import Text
from cinderfall_layers.tables import read_table
from cinderfall_layers.values import as_number
from cinderfall_layers.vector import open_vector

_FARTHEST_FIRE_M = 200.0
_BUILT_UP = 0.6
_LEAST_EXPLAINED = 0.3
_ZONE_HEADERS = {"화재건수": "fires", "출화건수": "fires", "연면적": "floor_area_m2"}
_TOTAL = r"(grand |sub)?total|sum|[합총소]?\s*계|총합|전체"
_ZONE_CELLS = {
    "fires": (0, 1e6, "a whole number of fires, 0 included"),
    "floor_area_m2": (1, np.inf, "the zone's floor area in m²"),
    "pga_g": (0, 5, "the acceleration in g, such as 0.27"),
    "pgv_cms": (0, 1000, "the velocity in cm/s"),
}


@dataclass(frozen=True)
class Calibration:
    """``estimates`` and ``choices`` are keyed by setting; ``evidence`` says what they rest on."""

    estimates: dict[str, Estimate]
    evidence: list[str]
    warnings: list[Text] = field(default_factory=list)
    choices: dict[str, Any] = field(default_factory=dict)
    points: pd.DataFrame | None = None

    def settings(self) -> dict[str, Any]:
        return self.choices | {name: float(f"{found.value:.6g}") for name, found in self.estimates.items()}


def _town(scenario: Scenario, progress: Progress) -> tuple[Run, Stock]:
    if scenario.buildings.source is None:
        raise InputError("No buildings were given.", "Give --buildings, or a scenario that has them.")
    run, stock, _ = prepare(scenario, Executor(), progress)
    assert stock is not None
    return run, stock


def _zones(scenario: Scenario, path: Path, needs_expected: bool) -> pd.DataFrame:
    """The user's table of zones as numbers, with the fires that the scenario's model expects in each."""
    table = read_table(
        path, ("fires", "floor_area_m2"), optional=_ZONE_CELLS, aliases=_ZONE_HEADERS, numbered=True
    )
    if not {"pga_g", "pgv_cms"} & set(table):
        raise InputError("The table gives no shaking.", "Add a column pga_g or pgv_cms.", path)
    zones = pd.DataFrame({name: as_number(table[name]) for name in _ZONE_CELLS if name in table}, table.index)
    for name, numbers in zones.items():
        low, high, wanted = _ZONE_CELLS[name]
        if not (good := numbers.between(low, high) & ((numbers % 1 == 0) | (name != "fires"))).all():
            line = good.idxmin()
            raise InputError(
                f"Line {line} has {table[name].fillna('')[line]!r} for {name}.", f"Write {wanted}.", path
            )
    if zones.empty:
        raise InputError("The table has no zones.", "Add rows below its header.", path)
    if (total := table.apply(lambda cells: cells.str.fullmatch(_TOTAL, case=False)).any(axis=1)).any():
        raise InputError(f"Line {total.idxmax()} is a total, not a zone.", "Remove that line.", path)
    if needs_expected:
        regression = chosen_regression(scenario.fire)
        if regression is None or regression.measure == "p_collapse":
            raise InputError(
                f"{scenario.fire.ignition_model} needs the buildings themselves, which a table of zones lacks.",
                "Give the buildings and the shaking, with --fires or --locations.",
            )
        zones["expected"] = regression.rate(shaking_at(zones), zones["floor_area_m2"].to_numpy())
    return zones


def _fires_by_building(run: Run, buildings: pd.DataFrame, path: Path) -> np.ndarray:
    source = open_vector(path, "locations")
    shapes = clean_shapes(source.read().wkb, source.crs, run.ground_crs, areas_only=False)
    places = np.column_stack(representative_xy(shapes.ground))
    distance, nearest = KDTree(buildings[["x", "y"]]).query(places[np.isfinite(places).all(axis=1)])
    nearest = nearest[distance <= _FARTHEST_FIRE_M]
    if not len(nearest):
        raise InputError(
            f"No fire lies within {_FARTHEST_FIRE_M:g} m of a building that has a shaking value.",
            "Check the area and coordinate system of the file. If there were no fires, give --fires 0.",
            path,
        )
    if lost := len(places) - len(nearest):
        run.log.warn(
            f"{lost:,} of {len(places):,} fires are left out: no building with a shaking value is "
            f"within {_FARTHEST_FIRE_M:g} m.",
            f"화재 {len(places):,}건 중 {lost:,}건은 {_FARTHEST_FIRE_M:g} m 안에 지진동 값이 있는 건물이 없어 제외했습니다.",
        )
    return np.bincount(nearest, minlength=len(buildings))


def _shaken_buildings(scenario: Scenario, progress: Progress) -> tuple[Run, pd.DataFrame]:
    run, stock = _town(scenario, progress)
    buildings = stock.frame
    if not buildings.filter(["pga_g", "pgv_cms"]).notna().to_numpy().any():
        raise InputError("No building has a shaking value.", "Give the earthquake's --pga or --pgv.")
    run_damage(run, buildings)
    buildings["expected"] = ignition_rate(run, buildings) / scenario.fire.ignition_factor
    return run, buildings[buildings["expected"].notna()]


def calibrate_ignition(
    scenario: Scenario,
    progress: Progress,
    *,
    fires: int | None = None,
    zones: Path | None = None,
    locations: Path | None = None,
    fit: str | None = None,
    prior_fires: float = 1.0,
    level: float = 0.95,
) -> Calibration:
    """A factor on the scenario's ignition model or, with ``fit`` (pga or pgv), a power law of its own."""
    if sum(given is not None for given in (fires, zones, locations)) != 1:
        raise InputError(
            "The observed fires must be given in one way.", "Give --fires, --zones or --locations."
        )
    if fit and fires is not None:
        raise InputError("A regression needs to know where the fires were.", "Give --zones or --locations.")
    if zones is not None:
        units, warnings = _zones(scenario, zones, needs_expected=not fit), []
    else:
        run, units = _shaken_buildings(scenario, progress)
        if locations is not None:
            units = units.assign(fires=_fires_by_building(run, units, locations))
        warnings = run.log.warnings
    observed = int(units["fires"].sum()) if fires is None else fires
    seen = (
        f"Observed fires: {observed:,}, in {len(units):,} {'zones' if zones else 'buildings'} with "
        f"{units['floor_area_m2'].sum():,.0f} m² of floor."
    )
    if fit:
        shaking = getattr(shaking_at(units), measure := POWER_LAWS[model := f"{fit}-power"])
        known = ~np.isnan(shaking)
        counts, area = (units[name].to_numpy()[known] for name in ("fires", "floor_area_m2"))
        c, k = fit_power_law(counts, area, shaking[known], level)
        origin = "" if measure in units else " It was converted from the other measure (Worden 2012)."
        span = (
            f"The fit holds for {measure} from {np.nanmin(shaking):.3g} to {np.nanmax(shaking):.3g}.{origin}"
        )
        choices = {"fire.ignition_model": model, "fire.ignition_factor": 1.0, "fire.ignition_area_m2": None}
        return Calibration({"fire.ignition_c": c, "fire.ignition_k": k}, [seen, span], warnings, choices)

    model, expected = scenario.fire.ignition_model, units["expected"].sum()
    if not expected > 0:
        raise InputError(
            f"{model} expects no fires in this shaking, so no factor can be estimated.",
            "Check the shaking and its unit, or choose another fire.ignition_model.",
        )
    evidence = [
        seen,
        f"{model} expects {expected:.4g}: a ratio of {observed / expected:.4g}, before the prior draws it towards 1.",
    ]
    factor = scale_factor(observed, expected, prior_fires, level)
    # The factor is on the model as it was set, so those settings must go wherever the factor goes.
    shaping = ("ignition_area_m2", *POWER_LAW_SETTINGS, *TABLE_SETTINGS)
    choices = {"fire.ignition_model": model} | changed_settings(scenario, "fire", shaping)
    return Calibration({"fire.ignition_factor": factor}, evidence, warnings, choices)


def simulated_cells(run: Run, stock: Stock, hours: float) -> pd.DataFrame:
    """Each grid cell's CVF, and the share of its footprint that one fire burns on average.

    A fire starts in each building in turn, and is kept within its cell: the curve describes a block by itself.
    ``built_up`` is the convex hull of the cell's buildings over its site.
    """
    buildings = stock.frame
    classify_buildings(run, buildings)
    limit_m = buildings["limit_distance_m"].to_numpy()
    grid = grid_zones(run, {"buildings": buildings})
    cell, links = grid.members["buildings"], link_buildings(run, stock, limit_m)
    links = some_links(links, cell[links.i] == cell[links.j])
    labels = label_clusters(links, limit_m > 0)
    _, n_origins = spread_everywhere(run, buildings, links, labels, np.ones(len(buildings)), 60 * hours)
    add_totals(run, grid, {"buildings": buildings})
    add_indices(run, grid, read_open_spaces(run))
    cells = grid.frame
    burnt_m2 = np.bincount(cell, n_origins * buildings["footprint_m2"]) / cells["n_buildings"]
    twice = np.repeat(np.argsort(cell, kind="stable"), 2)  # a line needs two points
    hulls = shapely.convex_hull(
        shapely.linestrings(buildings[["x", "y"]].to_numpy()[twice], indices=cell[twice])
    )
    site_m2 = cells["area_m2"] - cells.get("open_space_m2", 0)
    return cells[["cell_id", "n_buildings", "cvf"]].assign(
        built_up=np.minimum(shapely.area(hulls) / site_m2, 1), simulated=burnt_m2 / cells["footprint_m2"]
    )


def calibrate_burn_ratio(
    scenario: Scenario,
    progress: Progress,
    *,
    hours: float = 6.0,
    min_buildings: int = 30,
    level: float = 0.95,
) -> Calibration:
    """The curve from CVF to burn ratio, refitted to fires simulated in the scenario's own town."""
    if (
        scenario.pga.source is None and scenario.earthquake.magnitude is None
    ):  # any hazard will do; none is used
        scenario = scenario.model_copy(update={"pga": Scenario(pga="0g").pga})
    run, stock = _town(scenario, progress)
    cells = simulated_cells(run, stock, hours)
    # A dense block in the corner of an empty cell has a high CVF that says nothing about it.
    used = cells[
        (cells["n_buildings"] >= min_buildings) & (cells["cvf"] > 0) & (cells["built_up"] >= _BUILT_UP)
    ]
    cvf, simulated = used["cvf"].to_numpy(), used["simulated"].to_numpy()
    scale, exponent = fit_burn_ratio(cvf, simulated, level, scenario.seed)
    points = used.assign(fitted=burn_ratio(cvf, scale.value, exponent.value), published=burn_ratio(cvf))
    error = {name: np.sqrt(np.mean((points[name] - simulated) ** 2)) for name in ("fitted", "published")}
    if error["fitted"] ** 2 > (1 - _LEAST_EXPLAINED) * simulated.var():
        run.log.warn(
            f"CVF explains less than {_LEAST_EXPLAINED:.0%} of the variation in burn ratio here. Prefer p_burn_6h.",
            f"이 지역에서는 CVF가 소실률 변동의 {_LEAST_EXPLAINED:.0%}도 설명하지 못합니다. p_burn_6h를 우선하십시오.",
        )
    fire = scenario.fire
    evidence = [
        f"{used['n_buildings'].sum():,} simulated fires of {hours:g} h in {len(used):,} of {len(cells):,} cells, with "
        f"CVF from {cvf.min():.2f} to {cvf.max():.2f} (wind {fire.wind_ms:g} m/s, pace {fire.pace:g}).",
        f"Root-mean-square error of the burn ratio: {error['fitted']:.4f}; the published curve has "
        f"{error['published']:.4f}, and a constant {simulated.std():.4f}.",
    ]
    estimates = {"fire.burn_ratio_scale": scale, "fire.burn_ratio_exponent": exponent}
    return Calibration(estimates, evidence, run.log.warnings, points=points)
