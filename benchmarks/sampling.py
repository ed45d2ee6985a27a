"""Sampling and one curve against plain NumPy indexing: ``python -m benchmarks.sampling``."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.transform import from_origin

from benchmarks.common import best_time, verdict
from cinderfall.fragility.ash import fosm_failure, kpa_per_mm
from cinderfall_layers.hazards.sources import open_hazard

POINTS = 1_000_000
SIDE_M = 40_000.0
KOREA = CRS.from_epsg(5186)


def curve(ash_mm: np.ndarray) -> np.ndarray:
    return fosm_failure(ash_mm * kpa_per_mm(1500), 1.5)


def compare(path: Path, side: int) -> bool:
    """Both start from the file, and from points in no order."""
    rng, cell_m = np.random.default_rng(0), SIDE_M / side
    profile = {"width": side, "height": side, "count": 1, "dtype": "float32", "nodata": -9999, "tiled": True}
    with rasterio.open(
        path, "w", crs=KOREA, transform=from_origin(0, SIDE_M, cell_m, cell_m), **profile
    ) as file:
        file.write(rng.random((side, side), dtype="float32") * 300, 1)
    x, y = rng.uniform(0, SIDE_M, (2, POINTS))

    def plain() -> np.ndarray:
        with rasterio.open(path) as raster:
            cells = raster.read(1)
        return curve(cells[((SIDE_M - y) / cell_m).astype(int), (x / cell_m).astype(int)])

    def ours() -> np.ndarray:
        return curve(open_hazard("ash", path, unit="mm").sample(x, y, KOREA))

    np.testing.assert_allclose(ours(), plain(), atol=1e-6)
    taken, floor = best_time(ours, 7), best_time(plain, 7)
    print(f"{POINTS:,} points on {side:,} by {side:,} cells: {taken:.3f} s; plain NumPy: {floor:.3f} s")
    return verdict("Time of sampling and a curve over plain NumPy's", taken / floor, at_most=3)


def main() -> bool:
    """A raster that is held in memory, and one that is read in windows."""
    with tempfile.TemporaryDirectory() as folder:
        met = [compare(Path(folder, f"ash_{side}.tif"), side) for side in (1000, 4000)]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
