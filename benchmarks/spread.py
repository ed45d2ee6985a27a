"""Six-hour spread against reading and writing the layer, and its memory: ``python -m benchmarks.spread``."""

import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import numpy as np

from benchmarks.common import best_time, city, seeded_city, verdict
from cinderfall import Scenario
from cinderfall.runner.context import quietly
from cinderfall.runner.fire.layout import lay_out
from cinderfall.runner.fire.spread import spread_everywhere
from cinderfall.studies.calibrate.calibration import read_town


def spread_of(buildings: gpd.GeoDataFrame) -> Callable[[], np.ndarray]:
    """The spread stage of a run, from links to each building's reach, ready to be timed."""
    run, stock = read_town(Scenario(buildings=buildings), quietly)
    layout = lay_out(run, stock)
    rate = stock.frame["floor_area_m2"].to_numpy() * 1e-6
    return lambda: spread_everywhere(run, layout.buildings, layout.links, layout.labels, rate)[0]


def read_and_write_s(buildings: gpd.GeoDataFrame) -> float:
    with tempfile.TemporaryDirectory() as folder:
        source, copy = Path(folder, "in.gpkg"), Path(folder, "out.gpkg")
        buildings.to_file(source, use_arrow=True)

        def work() -> None:
            copy.unlink(missing_ok=True)
            gpd.read_file(source, use_arrow=True).to_file(copy, use_arrow=True)

        return best_time(work)


def bytes_per_building(buildings: gpd.GeoDataFrame, name: str) -> float:
    """The peak of what the stage allocates. NumPy and Numba both report their arrays to tracemalloc."""
    spread = spread_of(buildings)
    tracemalloc.start()
    reach = spread()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(
        f"All timber, {name}: {len(reach):,} buildings, mean reach {reach.mean():.0f}, "
        f"{peak / 2**20:.0f} MiB ({peak / len(reach):.0f} bytes a building)"
    )
    return peak / len(reach)


def main() -> bool:
    buildings = city()
    baseline, met = read_and_write_s(buildings), True
    print(f"Reading and writing {len(buildings):,} buildings: {baseline:.2f} s")
    for name, town in (("assumed classes", buildings), ("seeded classes", seeded_city())):
        seconds = best_time(spread_of(town))
        print(f"Spread from every building, {name}: {seconds:.2f} s")
        met &= verdict(f"Spread over reading and writing, {name}", seconds / baseline, at_most=1)

    timber = buildings.assign(fire_class="timber")
    west = timber.bounds["minx"]
    quarter = bytes_per_building(timber[west <= west.quantile(0.25)], "a quarter")
    growth = bytes_per_building(timber, "whole") / quarter
    print(f"Spread from every building, all timber: {best_time(spread_of(timber), 1):.2f} s")
    # Linear memory gives 1 and quadratic 4; the allowance is for the quarter being less densely linked.
    return verdict("Memory per building, whole over a quarter", growth, at_most=1.25) and met


if __name__ == "__main__":
    sys.exit(not main())
