"""What the benchmarks share. Each target is a ratio of two times measured in the same run."""

import time
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

ROOT = Path(__file__).parents[1]
TOKYO = ROOT.parent / "shared/data/buildings/tokyo_east.gpkg"
CLASSES = ["timber", "fire_protected", "quasi_resistive", "fire_resistive"]


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, in seconds, so that compiling is left out."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def city() -> gpd.GeoDataFrame:
    """East Tokyo or, where that file is absent, a generated town of its size."""
    if TOKYO.exists():
        return gpd.read_file(TOKYO, use_arrow=True)
    print("The Tokyo file is absent; using a generated town.")
    rng, n = np.random.default_rng(0), 151_805
    col, row = np.divmod(np.arange(n), 390)
    x, y = col * 11.5 + col // 8 * 9 + rng.uniform(0, 2, n), row * 11.5 + row // 2 * 5 + rng.uniform(0, 2, n)
    shapes = shapely.box(x, y, x + rng.uniform(6, 9.5, n), y + rng.uniform(6, 9.5, n))
    columns = {"building_id": np.arange(n).astype(str), "measuredHeight": rng.lognormal(2.1, 0.4, n).round(1)}
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=6677)


def seeded_city() -> gpd.GeoDataFrame:
    """``city`` with valid shapes and classes: 15 % timber, 45 % protected, 20 % quasi, 20 % resistive."""
    buildings = city()
    buildings.geometry = buildings.make_valid(method="structure", keep_collapsed=False)
    buildings["fire_class"] = np.random.default_rng(0).choice(
        CLASSES, len(buildings), p=[0.15, 0.45, 0.2, 0.2]
    )
    return buildings


def verdict(name: str, value: float, *, at_most: float | None = None, at_least: float | None = None) -> bool:
    """Print a measured ratio beside its target, and return whether it meets it."""
    met = value <= at_most if at_most is not None else value >= at_least
    target = f"at most {at_most:g}" if at_most is not None else f"at least {at_least:g}"
    print(f"{name}: {value:.2f} (target: {target}) {'met' if met else 'MISSED'}", flush=True)
    return met
