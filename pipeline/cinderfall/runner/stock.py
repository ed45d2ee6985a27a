"""The building stock: a row of numbers for each building at hand, its shape and own columns on a shelf."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pandas.api.types import union_categoricals
from pyproj import CRS

from cinderfall._compiled import in_threads
from cinderfall.attributes import mark_assumed
from cinderfall.fire.footprints import Footprints
from cinderfall.runner.context import Run
from cinderfall.runner.executor import Kept, Shelf
from cinderfall.runner.features import settle
from cinderfall.runner.measuring import measure_buildings
from cinderfall_layers.crs import transform_shapes
from cinderfall_layers.geometry import wkb_types
from cinderfall_layers.notes import Finding, Problem, Text
from cinderfall_layers.output.layer import geometry_type
from cinderfall_layers.registers.attributes import read_attributes
from cinderfall_layers.registers.products import Product
from cinderfall_layers.vector import Batch, Slice, VectorSource

BOUNDS = ["west", "south", "east", "north"]
_WKB = "\0wkb"  # no user's column has this name
_TWIN = Problem(
    Text("same footprint as another row", "다른 행과 도형이 같음"),
    Text("kept; both count as buildings", "둘 다 건물로 계산"),
)


@dataclass
class Stock:
    """``frame`` is in order of place (see ``settle``); its ``row`` addresses the shelves. Stages add columns."""

    frame: pd.DataFrame
    records: Shelf
    footprints: Shelf
    geometry_type: str

    def leave_out(self, run: Run, rows: np.ndarray) -> None:
        """Drop the buildings of this mask, which the caller has logged. Only before the links are found."""
        self.frame = self.frame[~rows].reset_index(drop=True)
        counts = run.summary["buildings"]
        counts |= {"analysed": len(self.frame), "left_out": counts["input_rows"] - len(self.frame)}

    def wkb(self, positions: np.ndarray) -> pa.Array:
        """The repaired geometry of some buildings, in the input's coordinate system."""
        return self.records.take(self.frame["row"].to_numpy()[positions], _WKB)

    def ground_shapes(self, run: Run, positions: np.ndarray) -> np.ndarray:
        shapes = shapely.from_wkb(self.wkb(positions).to_numpy(zero_copy_only=False))
        return transform_shapes(shapes, run.crs, run.ground_crs)

    def batches(self) -> Iterator[tuple[np.ndarray, Batch]]:
        """The buildings' own columns and geometry in file order, with their positions in ``frame``."""
        for positions, table in self.records.visit(self.frame["row"].to_numpy()):
            yield positions, Batch(table.remove_column(0), table[0].combine_chunks())


def fetch_footprints(shelf: Shelf, rows: np.ndarray) -> Footprints:
    return Footprints.from_arrow(shelf.take(rows, "xy"))


@dataclass(frozen=True)
class _Piece:
    frame: pd.DataFrame
    findings: list[Finding]
    records: Kept
    footprints: Kept
    types: set[int]


def _read_slice(
    part: Slice, product: Product, crs: CRS, ground_crs: CRS, keep: Callable[[pa.Table], Kept]
) -> list[_Piece]:
    def read(batch: Batch) -> _Piece:
        shapes = measure_buildings(batch.wkb, crs, ground_crs)
        frame, findings = read_attributes(batch.columns, len(batch.wkb), product)
        frame[["x", "y", "footprint_m2"]] = shapes.measures
        frame[BOUNDS] = shapes.footprints.bounds()
        mark_assumed(frame, "geometry", shapes.repaired)
        records = pa.table([shapes.wkb, *batch.columns.columns], names=[_WKB, *batch.columns.column_names])
        types = wkb_types(shapes.wkb.filter(frame["x"].notna().to_numpy()))
        outlines = pa.table({"xy": shapes.footprints.to_arrow()})
        return _Piece(frame, shapes.findings + findings, keep(records), keep(outlines), types)

    return in_threads(read, part.batches())


def _join(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate, emptying the frames as it goes so that the rows are never held twice."""
    joined = {}
    for name in list(frames[0]):
        columns = [frame.pop(name) for frame in frames]
        if isinstance(columns[0].dtype, pd.CategoricalDtype):
            joined[name] = pd.Series(union_categoricals(columns, sort_categories=True))
        else:
            joined[name] = pd.concat(columns, ignore_index=True)
    return pd.DataFrame(joined, copy=False)


def read_stock(run: Run, source: VectorSource, product: Product) -> Stock:
    parts = [part for whole in source.slices for part in whole.split(run.executor.slice_rows)]
    jobs = [(part, product, source.crs, run.ground_crs, run.executor.keep) for part in parts]
    stage = Text("Reading buildings", "건물 읽기")
    pieces = [piece for pieces in run.map(stage, _read_slice, jobs) for piece in pieces]
    starts = np.cumsum([0] + [len(piece.frame) for piece in pieces[:-1]])
    findings = [
        found.shifted(int(start))
        for piece, start in zip(pieces, starts, strict=True)
        for found in piece.findings
    ]
    frame = settle(
        run, "buildings", source.name, _join([piece.frame for piece in pieces]), "building_id", findings
    )

    twins = np.ones(len(frame) - 1, dtype=bool)  # in order of place, twins are neighbours
    for measure in ("x", "y", "footprint_m2", *BOUNDS):
        twins &= np.abs(np.diff(frame[measure].to_numpy())) < 1e-4
    run.log.flag("buildings", frame, "building_id", Finding(_TWIN, np.flatnonzero(twins) + 1))
    return Stock(
        frame,
        Shelf([piece.records for piece in pieces], starts),
        Shelf([piece.footprints for piece in pieces], starts),
        geometry_type(set().union(*(piece.types for piece in pieces))),
    )
