"""Reading a building layer into a stock, a slice of the file to each job."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import union_categoricals
from pyproj import CRS

from cinderfall._compiled import in_threads
from cinderfall.exposure.attributes import mark_assumed
from cinderfall.runner.context import Run
from cinderfall.runner.engine.executor import Kept, Shelf
from cinderfall.runner.engine.stock import BOUNDS, WKB_COLUMN, Stock
from cinderfall.runner.reading.features import settle
from cinderfall.runner.reading.measuring import measure_buildings
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Finding, Problem
from cinderfall_layers.output.layer import geometry_type
from cinderfall_layers.registers.attributes import read_attributes
from cinderfall_layers.registers.non_buildings import find_non_buildings
from cinderfall_layers.registers.products import Product
from cinderfall_layers.vector.geometry import wkb_types
from cinderfall_layers.vector.slices import Batch, Slice
from cinderfall_layers.vector.source import VectorSource

_TWIN = Problem(Text("same footprint as another row"), Text("kept; both count as buildings"))


@dataclass(frozen=True)
class _Piece:
    columns: dict[str, pd.Series]
    findings: list[Finding]
    records: Kept
    footprints: Kept
    types: set[int]
    non_buildings: np.ndarray


def _read_slice(
    part: Slice, product: Product, crs: CRS, ground_crs: CRS, keep: Callable[[pa.Table], Kept], all_rows: bool
) -> list[_Piece]:
    def read(batch: Batch) -> _Piece:
        shapes = measure_buildings(batch.wkb, crs, ground_crs)
        frame, findings = read_attributes(batch.columns, len(batch.wkb), product)
        frame[["x", "y", "footprint_m2"]] = shapes.measures
        frame[BOUNDS] = shapes.footprints.bounds()
        mark_assumed(frame, "geometry", shapes.repaired)
        records = pa.table(
            [shapes.wkb, *batch.columns.columns], names=[WKB_COLUMN, *batch.columns.column_names]
        )
        findings, other = shapes.findings + findings, np.zeros(len(frame), bool)
        if marked := [] if all_rows else find_non_buildings(batch.columns, product):
            other[np.concatenate([found.rows for found in marked])] = True
            findings = [*marked, *(found.without(other) for found in findings)]
        types = wkb_types(shapes.wkb.filter(frame["x"].notna().to_numpy() & ~other))
        outlines = pa.table({"xy": shapes.footprints.to_arrow()})
        return _Piece(dict(frame.items()), findings, keep(records), keep(outlines), types, other)

    return in_threads(read, part.batches())


def _join(pieces: list[dict[str, pd.Series]]) -> pd.DataFrame:
    """Concatenate, emptying the pieces as it goes so that the rows are never held twice."""
    joined = {}
    for name in list(pieces[0]):
        columns = [piece.pop(name) for piece in pieces]
        if isinstance(columns[0].dtype, pd.CategoricalDtype):
            joined[name] = pd.Series(union_categoricals(columns, sort_categories=True))
        else:
            joined[name] = pd.concat(columns, ignore_index=True)
    return pd.DataFrame(joined, copy=False)


def read_stock(run: Run, source: VectorSource, product: Product) -> Stock:
    parts = [part for whole in source.slices for part in whole.split(run.executor.slice_rows)]
    all_rows = run.scenario.buildings.keep_non_buildings
    jobs = [(part, product, source.crs, run.ground_crs, run.executor.keep, all_rows) for part in parts]
    stage = Text("Reading buildings")
    pieces = [piece for pieces in run.map(stage, _read_slice, jobs) for piece in pieces]
    sizes = [len(piece.non_buildings) for piece in pieces]
    starts = np.cumsum([0, *sizes[:-1]])
    findings = [
        found.shifted(int(start))
        for piece, start in zip(pieces, starts, strict=True)
        for found in piece.findings
    ]
    frame = settle(
        run, "buildings", source.name, _join([piece.columns for piece in pieces]), "building_id", findings
    )
    if (other := np.concatenate([piece.non_buildings for piece in pieces])[frame["row"]]).any():
        if other.all():
            raise InputError(
                Text("The layer marks none of its {n:,} shapes as a building above ground.", n=len(frame)),
                Text("Give the layer of buildings, or set buildings.keep_non_buildings=true."),
                source.name,
            )
        frame = frame[~other].reset_index(drop=True)

    twins = np.ones(len(frame) - 1, dtype=bool)  # in order of place, twins are neighbours
    for measure in ("x", "y", "footprint_m2", *BOUNDS):
        twins &= np.abs(np.diff(frame[measure].to_numpy())) < 1e-4
    run.log.flag("buildings", frame, "building_id", Finding(_TWIN, np.flatnonzero(twins) + 1))
    return Stock(
        frame,
        Shelf([piece.records for piece in pieces], starts),
        Shelf([piece.footprints for piece in pieces], starts),
        geometry_type(set().union(*(piece.types for piece in pieces))),
        sum(sizes),
    )
