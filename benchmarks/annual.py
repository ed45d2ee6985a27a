"""Risk per year against one plain run, on Tokyo: ``python -m benchmarks.annual``.

Each is the whole command in a new process, with every output written.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pyogrio
import rasterio

from benchmarks.common import verdict
from benchmarks.scale import CITY, Measure, measure, tile

_CELLS = 2000


def maps(folder: Path, buildings: Path, n: int) -> list[str]:
    """The settings for ``n`` maps from 50 to 4,800 years, on which the shaking varies across the city."""
    info = pyogrio.read_info(buildings)
    place = rasterio.transform.from_bounds(*info["total_bounds"], _CELLS, _CELLS)
    profile = {"width": _CELLS, "height": _CELLS, "count": 1, "dtype": "float32", "transform": place}
    ground = 1.3 + 0.3 * np.outer(np.sin(np.arange(_CELLS) / 90), np.cos(np.arange(_CELLS) / 150))
    settings = ["--pga-unit", "g"]
    for period in np.geomspace(50, 4800, n).round().astype(int):
        with rasterio.open(path := folder / f"{period}.tif", "w", crs=info["crs"], **profile) as raster:
            raster.write((0.11 * (period / 500) ** 0.42 * ground).astype("float32"), 1)
        settings += ["--set", f"annual.pga.{period}={path}"]
    return settings


def main() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        tile(source := folder / "tokyo.gpkg", CITY)

        def best(name: str, repeats: int, *command: object) -> Measure:
            arguments = ("-m", "cinderfall", *command, "--buildings", source, "--out", folder / "out")
            runs = [measure(*arguments) for _ in range(repeats)]
            found = Measure(min(run.seconds for run in runs), min(run.peak_gb for run in runs), {})
            print(f"{name:<34}{found.seconds:8.1f} s{found.peak_gb:7.2f} GB", flush=True)
            return found

        plain = best("one run", 2, "run", "--pga", "kds:2400", "--region", "Seoul")
        design = best("seven design levels", 2, "annual", "--region", "Seoul")
        few, many = (best(f"{n} maps", 2, "annual", *maps(folder, source, n)) for n in (7, 28))
    return all(
        [
            verdict("Seven design levels over one run", design.seconds / plain.seconds, at_most=2),
            verdict("Seven maps over one run", few.seconds / plain.seconds, at_most=2),
            verdict("Memory for four times the levels", many.peak_gb / few.peak_gb, at_most=1.1),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
