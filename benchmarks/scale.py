"""The whole run at the size of a city, a metropolis and a country: ``python -m benchmarks.scale``.

Each measurement is a new process, timed from outside, so start-up and imports count on both sides.
Memory is the sum over the process and its children, sampled ten times a second.
"""

import argparse
import contextlib
import re
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyogrio
import shapely

from benchmarks.common import ROOT, city, verdict

CITY, METROPOLIS, COUNTRY = 150_000, 1_500_000, 7_000_000


@dataclass(frozen=True)
class Measure:
    seconds: float
    peak_gb: float
    stages: dict[str, tuple[float, float]]


def tile(path: Path, n: int) -> None:
    """Copies of the city, side by side in rows of seven, until there are ``n`` buildings."""
    base = city()
    west, south, east, north = base.total_bounds
    shapes, ids = base.geometry.to_numpy(), base["building_id"]

    def copy(k: int) -> pa.RecordBatch:
        shift = np.array([k % 7 * (east - west), k // 7 * (north - south)])
        wkb = shapely.to_wkb(shapely.transform(shapes, lambda xy: xy + shift))
        columns = base.drop(columns="geometry").assign(building_id=ids + f"-{k}", geom=wkb)
        return pa.Table.from_pandas(columns[: n - k * len(base)]).combine_chunks().to_batches()[0]

    batches = pa.RecordBatchReader.from_batches(copy(0).schema, map(copy, range(-(-n // len(base)))))
    kind = base.geom_type.iloc[0]
    pyogrio.write_arrow(batches, path, geometry_name="geom", geometry_type=kind, crs=base.crs.to_wkt())


def _memory_gb(process: psutil.Process) -> float:
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total / 1e9


def measure(*arguments: object) -> Measure:
    """Run Python with these arguments. Stages are taken from the lines that --verbose prints."""
    start = time.perf_counter()
    child = psutil.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=ROOT,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    marks, others, samples = [(start, "Starting")], [], []

    def listen() -> None:
        for line in child.stderr:
            if found := re.match(r"\[.*? s\] (.*?): ", line):
                marks.append((time.perf_counter(), found[1]))
            else:
                others.append(line)

    listener = threading.Thread(target=listen)
    listener.start()
    while listener.is_alive():
        samples.append((marks[-1][1], _memory_gb(child)))
        listener.join(0.1)
    if child.wait():
        sys.exit("".join(others))
    end, stages = time.perf_counter(), {}
    for (since, stage), (until, _) in zip(marks, [*marks[1:], (end, "")], strict=True):
        peak = max((gb for name, gb in samples if name == stage), default=np.nan)
        stages[stage] = (stages.get(stage, (0, 0))[0] + until - since, peak)
    return Measure(end - start, max(gb for _, gb in samples), stages)


def measure_size(folder: Path, n: int) -> tuple[Measure, Measure]:
    """The floor and the full run, each the quicker of a few where that is affordable."""
    source = folder / f"buildings-{n}.gpkg"
    if not source.exists():
        tile(source, n)

    def best(name: str, repeats: int, *arguments: object) -> Measure:
        runs = []
        for _ in range(repeats):
            with tempfile.TemporaryDirectory(dir=folder) as out:
                runs.append(measure(*arguments, out))
        found = min(runs, key=lambda run: run.seconds)
        print(f"{n:>9,}  {name:<34}{found.seconds:8.1f} s{found.peak_gb:7.2f} GB", flush=True)
        return found

    repeats = 3 if n <= CITY else 2 if n <= METROPOLIS else 1
    floor = best("floor", repeats, "-m", "benchmarks.baselines", "floor", source)
    best("floor without geometry objects", repeats, "-m", "benchmarks.baselines", "bare", source)
    if n <= METROPOLIS:
        best("plain GeoPandas (clusters only)", 1, "-m", "benchmarks.baselines", "recipe", source)
    dask = ["--workers", 2] if n > METROPOLIS else []
    run = ["-m", "cinderfall", "run", "--buildings", source, "--pga", "0.3g", "--ash", "100mm", "--verbose"]
    full = best("full run, 2 workers" if dask else "full run", repeats, *run, *dask, "--out")
    for stage, (seconds, peak) in full.stages.items():
        print(f"{'':>11}  {stage:<32}{seconds:8.1f} s" + ("" if np.isnan(peak) else f"{peak:7.2f} GB"))
    return floor, full


def main(sizes: tuple[int, ...] = (CITY, METROPOLIS, COUNTRY), keep: Path | None = None) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        demo = [measure("-m", "cinderfall", "demo", "--out", Path(scratch, "demo")) for _ in range(2)]
        help_s = min(measure("-m", "cinderfall", "--help").seconds for _ in range(3))
        found = {n: measure_size(keep or Path(scratch), n) for n in sizes}
    met = [
        verdict("--help, seconds", help_s, at_most=0.5),
        verdict("Second demo, seconds", demo[1].seconds, at_most=10),
    ]
    for n, times_floor, gb in ((CITY, 3, None), (METROPOLIS, 2.5, 4), (COUNTRY, None, 8)):
        if n in found and times_floor:
            ratio = found[n][1].seconds / found[n][0].seconds
            met.append(verdict(f"Full run over floor at {n:,}", ratio, at_most=times_floor))
        if n in found and gb:
            met.append(verdict(f"Peak GB at {n:,}", found[n][1].peak_gb, at_most=gb))
    if CITY in found and METROPOLIS in found:
        small, large = found[CITY][1], found[METROPOLIS][1]
        met.append(verdict("Time for ten times the buildings", large.seconds / small.seconds, at_most=12))
        met.append(verdict("Memory for ten times the buildings", large.peak_gb / small.peak_gb, at_most=10))
    return all(met)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[CITY, METROPOLIS, COUNTRY])
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the tiled inputs between runs")
    options = parser.parse_args()
    sys.exit(not main(tuple(options.sizes), options.keep and options.keep.absolute()))
