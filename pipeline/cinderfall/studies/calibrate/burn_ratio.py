"""Refitting the curve from CVF to burn ratio to simulated fires."""

import numpy as np
import pandas as pd
import shapely

from cinderfall.fire.burn import burn_ratio
from cinderfall.fire.calibration import fit_burn_ratio
from cinderfall.fire.clusters import label_clusters
from cinderfall.runner.areas.totals import add_indices, add_totals, read_open_spaces
from cinderfall.runner.areas.zones import grid_zones
from cinderfall.runner.context import Progress, Run
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.fire.classes import classify_buildings
from cinderfall.runner.fire.clustering import link_buildings
from cinderfall.runner.fire.spread import spread_everywhere
from cinderfall.scenario import Scenario
from cinderfall.studies.calibrate.calibration import Calibration, read_town
from cinderfall_layers.language.text import Text

_BUILT_UP = 0.6
_LEAST_EXPLAINED = 0.3


def simulated_cells(run: Run, stock: Stock, hours: float) -> pd.DataFrame:
    """Each grid cell's CVF, and the share of its footprint that one fire burns on average.

    A fire starts in each building in turn, and is kept within its cell: the curve describes a block by itself.
    ``built_up`` is the convex hull of the cell's buildings over its site.
    """
    buildings = classify_buildings(run, stock.frame)
    limit_m = buildings["limit_distance_m"].to_numpy()
    grid = grid_zones(run, {"buildings": buildings})
    cell, links = grid.members["buildings"], link_buildings(run, stock, limit_m)
    links = links.some(cell[links.i] == cell[links.j])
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
    run, stock = read_town(scenario, progress)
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
            Text(
                "CVF explains less than {least_explained:.0%} of the variation in burn ratio here. Prefer p_burn_6h.",
                least_explained=_LEAST_EXPLAINED,
            )
        )
    fire = scenario.fire
    n_fires, low, high = used["n_buildings"].sum(), cvf.min(), cvf.max()
    fitted, published, constant = error["fitted"], error["published"], simulated.std()
    evidence = [
        Text(
            "{n_fires:,} simulated fires of {hours:g} h in {n_used:,} of {n_cells:,} cells, with CVF from "
            "{low:.2f} to {high:.2f} (wind {wind_ms:g} m/s, pace {pace:g}).",
            n_fires=n_fires,
            hours=hours,
            n_used=len(used),
            n_cells=len(cells),
            low=low,
            high=high,
            wind_ms=fire.wind_ms,
            pace=fire.pace,
        ),
        Text(
            "Root-mean-square error of the burn ratio: {fitted:.4f}; the published curve has {published:.4f}, "
            "and a constant {constant:.4f}.",
            fitted=fitted,
            published=published,
            constant=constant,
        ),
    ]
    estimates = {"fire.burn_ratio_scale": scale, "fire.burn_ratio_exponent": exponent}
    return Calibration(estimates, evidence, run.log.warnings, points=points)
