"""What the writers are given."""

import itertools
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import CRS

from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Caveat, Problem
from cinderfall_layers.vector.geometry import wkb_types
from cinderfall_layers.vector.slices import Batch

S = TypeVar("S", bound=Mapping[str, object])
GEOMETRY = "geom"
NULLABLE = {pa.int32(): pd.Int32Dtype(), pa.int64(): pd.Int64Dtype()}  # else a NULL would make ids floats
_MULTI = {"MultiPoint": 4, "MultiLineString": 5, "MultiPolygon": 6}


@dataclass(frozen=True)
class Column:
    """The definition of a result column."""

    name: str
    label: Text
    unit: str
    meaning: str


@dataclass(frozen=True)
class Layer:
    """One result layer.

    ``values`` holds the result columns named by ``columns``, and may hold working columns too, such
    as ``x`` and ``y`` in ground metres. Geometry and the user's own columns can be too large to hold,
    so ``records()`` streams them, each batch with the positions of its rows in ``values``.
    """

    name: str
    values: pd.DataFrame
    columns: Sequence[Column]
    crs: CRS | None = None
    geometry_type: str | None = None
    records: Callable[[], Iterator[tuple[np.ndarray, Batch]]] | None = None
    reserved: Sequence[str] = ()
    """Names that a user's column must not keep: the results of hazards that were not run."""
    index: pd.Index | None = None
    """The labels of the rows of ``values`` in a GeoDataFrame, where they are the user's."""

    def tables(self) -> Iterator[pa.Table]:
        """The layer as it is written: result columns, the user's own, then WKB geometry."""
        ours = self.values[[column.name for column in self.columns]]
        if self.records is None:
            yield _arrow(ours)
            return
        for positions, batch in self.records():
            table = _arrow(ours.take(positions))
            names = _free_names(batch.columns, [*table.column_names, *self.reserved])
            for name, column in zip(names, batch.columns.columns, strict=True):
                table = table.append_column(name, _storable(column))
            yield table.append_column(GEOMETRY, _promoted(batch.wkb, self.geometry_type))

    def to_geodataframe(self) -> gpd.GeoDataFrame:
        table = pa.concat_tables(self.tables())
        if self.records is None:
            return gpd.GeoDataFrame(table.to_pandas())
        frame = table.drop_columns(GEOMETRY).to_pandas(types_mapper=NULLABLE.get)
        shapes = shapely.from_wkb(table[GEOMETRY].to_numpy())
        found = gpd.GeoDataFrame(frame, geometry=shapes, crs=self.crs)
        if self.index is None:
            return found
        # A name that is both an index's and a column's is ambiguous to pandas.
        ours = {column.name for column in self.columns}
        index = self.index.take(np.concatenate([positions for positions, _ in self.records()]))
        index = index.set_names([None if name in ours else name for name in index.names])
        return found.drop(columns=[name for name in index.names if name in found]).set_axis(index)

    def held(self) -> "Layer":
        """With its geometry and the user's columns in memory, so that it can be pickled."""
        return replace(self, records=self.records and partial(iter, list(self.records())))


@dataclass(frozen=True)
class Bundle(Generic[S]):
    """Everything that a run found. ``hazards`` is keyed by kind; ``problems`` counts (layer, problem)."""

    layers: Mapping[str, Layer]
    summary: S
    ground_crs: CRS
    lang: str = "en"
    hazards: Mapping[str, Hazard] = field(default_factory=dict)
    assumptions: Sequence[Text] = ()
    warnings: Sequence[Text] = ()
    problems: Mapping[tuple[str, Problem], int] = field(default_factory=dict)
    input_files: Sequence[Path] = ()

    @property
    def caveats(self) -> list[Caveat]:
        """The warnings that are said beside the answer."""
        return [text for text in self.warnings if isinstance(text, Caveat)]


def geometry_type(types: set[int]) -> str:
    """The narrowest layer type that holds all these WKB types."""
    for name, multi in _MULTI.items():
        if types <= {multi - 3, multi}:
            return name if multi in types else name.removeprefix("Multi")
    return "Unknown"


def _promoted(wkb: pa.Array, layer_type: str | None) -> pa.Array:
    """Single shapes wrapped as one-part multis, in a layer of multis."""
    if layer_type not in _MULTI or (multi := _MULTI[layer_type]) - 3 not in wkb_types(wkb):
        return wkb
    heads = pa.array([bytes([1, multi, 0, 0, 0]), bytes([0, 0, 0, 0, multi])])
    wrapped = pc.binary_join_element_wise(bytes([1, multi, 0, 0, 0, 1, 0, 0, 0]), wkb, b"")
    return pc.if_else(pc.is_in(pc.binary_slice(wkb, 0, 5), heads), wkb, wrapped)


def _arrow(frame: pd.DataFrame) -> pa.Table:
    return pa.table({name: _storable(pa.array(column, from_pandas=True)) for name, column in frame.items()})


def _storable(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _storable(column.cast(kind.value_type))
    if pa.types.is_nested(kind):
        texts = [
            v if v is None else json.dumps(v, ensure_ascii=False, default=str) for v in column.to_pylist()
        ]
        return pa.array(texts, pa.string())
    if pa.types.is_timestamp(kind) and kind.tz:  # GDAL drops a zone that it knows only by name
        return column.cast(pa.timestamp(kind.unit, "UTC"))
    plain = pa.types.is_null(kind) or pa.types.is_large_string(kind) or pa.types.is_duration(kind)
    return column.cast(pa.string()) if plain else column


def _free_names(own: pa.Table, ours: list[str]) -> list[str]:
    """The user's column names, with ``_input`` added where SQLite would take one for another."""
    taken = {name.lower() for name in (*ours, "fid", GEOMETRY, "geometry")}
    theirs = {name.lower() for name in own.column_names}
    names = []
    for name in own.column_names:
        if not name or name.lower() in taken:
            others = (f"{name}_input{number if number > 1 else ''}" for number in itertools.count(1))
            name = next(other for other in others if other.lower() not in taken | theirs)
        taken.add(name.lower())
        names.append(name)
    return names
