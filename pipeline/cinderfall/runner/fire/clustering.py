"""Links and cluster outlines, a spatial partition at a time.

Buildings are in order of place, so a run of rows is a strip of the map. A job links one strip and its
halo. Only pairs of numbers come back, and clusters are formed from all of them together, so a cluster
may cross any number of strips.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import shapely
from pyproj import CRS

from cinderfall._compiled import blocks
from cinderfall.fire.geometry.outlines import trace_outlines
from cinderfall.fire.links import Links, find_links, reach_boxes
from cinderfall.runner.context import Run
from cinderfall.runner.engine.executor import Kept, Shelf
from cinderfall.runner.engine.stock import BOUNDS, Stock, fetch_footprints
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.crs import transform_shapes
from cinderfall_layers.vector.slices import Batch


def _link_strip(
    shelf: Shelf, rows: np.ndarray, positions: np.ndarray, limit_m: np.ndarray, n_own: int
) -> Links:
    links = find_links(fetch_footprints(shelf, rows), limit_m)
    own = links.i < n_own
    return Links(positions[links.i[own]], positions[links.j[own]], links.gap_m[own])


def link_buildings(run: Run, stock: Stock, limit_m: np.ndarray) -> Links:
    """The links among the stock for these limit distances, by position in its frame."""
    burnable = np.flatnonzero(limit_m > 0).astype(np.int32)
    reach = reach_boxes(stock.frame[BOUNDS].to_numpy()[burnable], limit_m[burnable])
    rows, jobs = stock.frame["row"].to_numpy(), []
    for strip in blocks(len(burnable), run.executor.partition_rows):
        # A pair belongs to the strip of its first building, so the halo is drawn from later strips only.
        halo = reach[strip.stop :, 1] <= reach[strip, 3].max(initial=-np.inf)
        positions = np.append(burnable[strip], burnable[strip.stop :][halo])
        jobs.append(
            (stock.footprints, rows[positions], positions, limit_m[positions], strip.stop - strip.start)
        )
    return Links.join(run.map(Text("Linking buildings"), _link_strip, jobs))


@dataclass(frozen=True)
class ClusterShapes:
    """Outlines in the input's coordinate system, and the convex hulls' measures in metres."""

    parts: tuple[Kept, ...]
    hull_area_m2: np.ndarray
    hull_perimeter_m: np.ndarray

    def batches(self) -> Iterator[tuple[np.ndarray, Batch]]:
        start = 0
        for part in self.parts:
            wkb = part.table()["wkb"].combine_chunks()
            yield np.arange(start, start := start + len(wkb)), Batch(pa.table({}), wkb)


def _outline_group(
    shelf: Shelf,
    rows: np.ndarray,
    sizes: np.ndarray,
    ground_crs: CRS,
    crs: CRS,
    keep: Callable[[pa.Table], Kept],
) -> tuple[Kept, np.ndarray, np.ndarray]:
    outlines = trace_outlines(fetch_footprints(shelf, rows), sizes)
    shapes = transform_shapes(outlines.shapes, ground_crs, crs)
    invalid = ~shapely.is_valid(shapes)  # rounding can pinch a ring
    shapes[invalid] = shapely.convex_hull(shapes[invalid])
    kept = keep(pa.table({"wkb": pa.array(shapely.to_wkb(shapes), pa.binary())}))
    return kept, outlines.hull_area_m2, outlines.hull_perimeter_m


def outline_clusters(run: Run, stock: Stock, labels: np.ndarray) -> ClusterShapes:
    """Each job takes whole clusters."""
    members = np.argsort(labels, kind="stable")[np.count_nonzero(labels < 0) :]
    sizes = np.bincount(labels[members])
    first = np.append(0, np.cumsum(sizes))
    cuts = np.flatnonzero(np.diff(first[:-1] // run.executor.partition_rows)) + 1
    groups = zip(
        np.split(stock.frame["row"].to_numpy()[members], first[cuts]), np.split(sizes, cuts), strict=True
    )
    jobs = [(stock.footprints, *group, run.ground_crs, run.crs, run.executor.keep) for group in groups]
    parts, area, perimeter = zip(*run.map(Text("Outlining clusters"), _outline_group, jobs), strict=True)
    return ClusterShapes(parts, np.concatenate(area), np.concatenate(perimeter))
