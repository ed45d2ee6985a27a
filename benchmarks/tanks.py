"""One tank's curves, and an estate of distinct tanks: ``python -m benchmarks.tanks``."""

import sys
import time

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.common import best_time, verdict
from cinderfall import Scenario
from cinderfall.cli.progress import progress_bar
from cinderfall.fragility.tanks import Tank, tank_curves
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.pipeline import compute
from cinderfall_layers.language.text import Text


def estate(n: int) -> gpd.GeoDataFrame:
    """Anchored tanks from 8 to 60 m across, each with five courses."""
    rng = np.random.default_rng(0)
    diameter_m, height_m = rng.uniform(8, 60, n), rng.uniform(8, 20, n)
    courses_mm = np.maximum(np.outer(diameter_m * height_m / 30, np.linspace(1, 0.4, 5)), 6)
    columns = {
        "facility_type": "tank",
        "diameter_m": diameter_m,
        "height_m": height_m,
        "fill_height_m": height_m * rng.uniform(0.5, 0.95, n),
        "course_thickness_mm": [" ".join(f"{thickness:.1f}" for thickness in row) for row in courses_mm],
        "liquid_density": rng.uniform(680, 1000, n),
        "anchored": "yes",
    }
    places = shapely.points(200_000 + 100 * (np.arange(n) % 20), 550_000 + 100 * (np.arange(n) // 20))
    return gpd.GeoDataFrame(columns, geometry=places, crs=5186)


def main() -> bool:
    single_s = best_time(lambda: tank_curves(Tank(25, 15, 13.5, 10)))
    scenario, steps = Scenario(facilities=estate(200), pga="0.4g", tanks={"cache": False}), set()
    with progress_bar() as show:

        def progress(stage: Text, done: int, total: int) -> None:
            show(stage, done, total)
            if "tanks" in stage and done:
                steps.add(done)

        clock, processor = time.perf_counter(), time.process_time()
        summary = compute(scenario, Executor(), progress).summary
        clock, processor = time.perf_counter() - clock, time.process_time() - processor
    print(f"An estate of {summary['tanks']['n_designs']} distinct tanks: {clock:.1f} s")
    return all(
        [
            verdict("Seconds for one tank, 15 records and 20 PGA levels", single_s, at_most=2),
            verdict("Cores kept busy by the estate", processor / clock, at_least=1.5),
            verdict("Steps of progress shown", len(steps), at_least=10),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
