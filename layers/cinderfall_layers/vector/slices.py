"""Row ranges of a layer. Those of files are small and picklable, so a worker reads its own."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Protocol

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.foreign import solids
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.column_types import plain_columns, series_to_arrow
from cinderfall_layers.vector.crs import transform_shapes
from cinderfall_layers.vector.geometry import decode_shapes, wkb_types

BATCH_ROWS = 32_768
_SOLID = (15, 16, 17)  # polyhedral surface, TIN and triangle
_CURVED = range(7, 13)  # WKB types; a collection (7) may hold curves


@dataclass(frozen=True)
class Batch:
    """Consecutive rows of a layer: the user's columns, and the geometry as WKB."""

    columns: pa.Table
    wkb: pa.Array


class Slice(Protocol):
    def split(self, rows: int) -> Sequence["Slice"]: ...

    def batches(self) -> Iterator[Batch]: ...


def feature_bounds(part: Slice) -> np.ndarray:
    boxes = [shapely.bounds(decode_shapes(batch.wkb)) for batch in part.batches()]
    return np.concatenate([np.empty((0, 4)), *boxes])


@contextmanager
def damage_explained(name: object) -> Iterator[None]:
    try:
        yield
    except (DataSourceError, DataLayerError, pa.ArrowException, OSError, ValueError) as error:
        if re.search(r"Geometry type is not supported: (?:[123]0)?1[567]$", str(error)):
            raise solids(name) from error
        raise InputError(
            Text("The file cannot be read as a map layer ({error}).", error=str(error)[:200]),
            Text("Download or export it again, with all its parts."),
            name,
        ) from error


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def sql_value(name: str, address: str, query: str) -> int | None:
    """The one number that a query of a GeoPackage gives, if it gives any."""
    with damage_explained(name), warnings.catch_warnings(action="ignore"):
        found = pyogrio.read_arrow(address, sql=f"SELECT CAST(({query}) AS TEXT) AS found")[1]["found"]
    return int(found[0].as_py()) if found[0].is_valid else None


def _ranges(start: int, count: int, rows: int) -> list[tuple[int, int]]:
    return [(first, min(rows, start + count - first)) for first in range(start, start + count, rows)]


def _has_curves(wkb: pa.Array) -> bool:
    return any((kind & 0xFFFF) % 1000 in _CURVED for kind in wkb_types(wkb))


def _quietly(reader: pa.RecordBatchReader) -> Iterator[pa.RecordBatch]:
    """GDAL warns of what it has coped with, such as repeated feature ids."""
    while True:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            batch = next(reader, None)
        if batch is None:
            return
        yield batch


@dataclass(frozen=True)
class FileSlice:
    """Rows of a layer that GDAL reads. ``encoding`` is given for a shapefile, and only for one.

    ``key`` names a GeoPackage's feature id, and with ``keyed`` that is one of the user's columns. ``where``
    selects the rows in place of ``start``.
    """

    name: str
    address: str
    layer: str
    encoding: str | None
    recode: str | None
    start: int
    count: int
    key: str | None = None
    keyed: bool = False
    where: str | None = None

    def split(self, rows: int) -> list["FileSlice"]:
        """Archives and the other formats stay whole: to reach a row, GDAL would read all those before it."""
        if self.count <= rows or self.address.startswith("/vsizip/") or not (self.encoding or self.key):
            return [self]
        parts = [replace(self, start=start, count=n) for start, n in _ranges(self.start, self.count, rows)]
        if not self.key:
            return parts
        # GDAL runs a GeoPackage's query to its end even when the stream is closed, so each query is bounded.
        key, table, scope = quoted(self.key), quoted(self.layer), self.where or "1 = 1"
        onward = scope
        for position, part in enumerate(parts):
            query = f"SELECT {key} FROM {table} WHERE {onward} ORDER BY {key} LIMIT 1 OFFSET {rows}"
            following = sql_value(self.name, self.address, query)
            parts[position] = replace(
                part, where=onward if following is None else f"{onward} AND {key} < {following}"
            )
            onward = f"{scope} AND {key} >= {following}"
        return parts

    @contextmanager
    def open(self) -> Iterator[pa.RecordBatchReader]:
        """Batches of the feature id, the columns and the geometry, in that order."""
        with damage_explained(self.name), ExitStack() as stack:
            with warnings.catch_warnings(action="ignore"):  # that M values are dropped, and the like
                opened = pyogrio.open_arrow(
                    self.address,
                    layer=self.layer,
                    encoding=self.encoding,
                    where=self.where,
                    skip_features=0 if self.where else self.start,
                    batch_size=BATCH_ROWS,
                    return_fids=True,
                    use_pyarrow=True,
                )
                _, reader = stack.enter_context(opened)
            yield reader

    def _own(self, table: pa.Table) -> pa.Table:
        return plain_columns(table.select(range(0 if self.keyed else 1, table.num_columns - 1)), self.recode)

    def schema(self) -> pa.Schema:
        with self.open() as reader:
            return self._own(reader.schema.empty_table()).schema

    def batches(self) -> Iterator[Batch]:
        position, end = self.start, self.start + self.count
        with self.open() as reader:
            for batch in _quietly(reader):
                # The ids of a shapefile are its positions, with gaps where rows are marked as deleted.
                n_rows = int(np.searchsorted(batch[0], end)) if self.encoding else end - position
                table = pa.Table.from_batches([batch.slice(0, n_rows)])
                wkb = table[table.num_columns - 1].combine_chunks().cast(pa.binary())
                if _has_curves(wkb):
                    wkb = self._straightened(table[0].to_numpy())
                if len(table):
                    yield Batch(self._own(table), wkb)
                if (position := position + len(table)) == end or len(table) < len(batch):
                    return
        if not self.encoding:
            raise InputError(
                Text(
                    "The layer ends after {position:,} rows, short of the number that it states.",
                    position=position,
                ),
                Text("Download or export it again."),
                self.name,
            )

    def _straightened(self, fids: np.ndarray) -> pa.Array:
        """Outside its Arrow interface, GDAL turns arcs into short lines."""
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # that M values are dropped
            wkb = pyogrio.raw.read(self.address, self.layer, self.encoding, columns=[], fids=fids)[2]
        return pa.array(wkb, pa.binary())


@dataclass(frozen=True)
class ParquetSlice:
    """Rows of a GeoParquet file whose geometry is WKB."""

    name: str
    geometry: str
    columns: tuple[str, ...]
    start: int
    count: int

    def split(self, rows: int) -> list["ParquetSlice"]:
        return [replace(self, start=start, count=n) for start, n in _ranges(self.start, self.count, rows)]

    def batches(self) -> Iterator[Batch]:
        import pyarrow.parquet as pq

        end = self.start + self.count
        with damage_explained(self.name), open(self.name, "rb") as stream:
            file = pq.ParquetFile(stream)
            edges = np.cumsum([0, *(file.metadata.row_group(k).num_rows for k in range(file.num_row_groups))])
            groups = np.flatnonzero((edges[1:] > self.start) & (edges[:-1] < end)).tolist()
            position = int(edges[groups[0]]) if groups else end
            for batch in file.iter_batches(BATCH_ROWS, groups, [*self.columns, self.geometry]):
                first, last = max(self.start - position, 0), min(end - position, len(batch))
                if first < last:
                    table = pa.Table.from_batches([batch.slice(first, last - first)])
                    wkb = table[self.geometry].combine_chunks().cast(pa.binary())
                    yield Batch(plain_columns(table.select(self.columns).replace_schema_metadata()), wkb)
                if (position := position + len(batch)) >= end:
                    return


@dataclass(frozen=True)
class HeldSlice:
    """Rows that are in memory."""

    held: Batch

    def split(self, rows: int) -> list["HeldSlice"]:
        columns, wkb = self.held.columns, self.held.wkb
        return [
            HeldSlice(Batch(columns.slice(start, n), wkb.slice(start, n)))
            for start, n in _ranges(0, len(wkb), rows)
        ]

    def batches(self) -> Iterator[Batch]:
        return (part.held for part in self.split(BATCH_ROWS))


@dataclass(frozen=True)
class FrameSlice:
    """Rows of a GeoDataFrame."""

    columns: pa.Table
    shapes: np.ndarray

    @classmethod
    def of(cls, frame: gpd.GeoDataFrame) -> "FrameSlice":
        """Columns get their types from all rows, so that every slice has the same. A named index is a column."""
        own = [(name, column) for name, column in frame.items() if name != frame.active_geometry_name]
        own += [
            (name, pd.Series(frame.index.get_level_values(level)))
            for level, name in enumerate(frame.index.names)
            if name is not None and name not in frame
        ]
        columns = pa.table(
            [series_to_arrow(column) for _, column in own], names=[str(name) for name, _ in own]
        )
        return cls(columns, frame.geometry.to_numpy())

    def split(self, rows: int) -> list["FrameSlice"]:
        # A view of the columns would be sent to a worker with all their rows.
        take = self.columns.take if self.columns.num_columns else lambda rows: self.columns
        return [
            FrameSlice(take(np.arange(start, start + n)), self.shapes[start : start + n])
            for start, n in _ranges(0, len(self.shapes), rows)
        ]

    def batches(self) -> Iterator[Batch]:
        for start, n in _ranges(0, len(self.shapes), BATCH_ROWS):
            wkb = pa.array(shapely.to_wkb(self.shapes[start : start + n]), pa.binary())
            yield Batch(self.columns.slice(start, n), wkb)


@dataclass(frozen=True)
class Conformed:
    """A part of a layer, held to the vertex limit and given the whole layer's columns and system."""

    part: Slice
    name: str
    max_vertices: int
    schema: pa.Schema | None = None
    move: tuple[CRS, CRS] | None = None

    def split(self, rows: int) -> list["Conformed"]:
        return [replace(self, part=part) for part in self.part.split(rows)]

    def batches(self) -> Iterator[Batch]:
        for batch in self.part.batches():
            columns, wkb = batch.columns, batch.wkb
            if (kinds := wkb_types(wkb)) and all((kind & 0xFFFF) % 1000 in _SOLID for kind in kinds):
                raise solids(self.name)
            large = wkb.filter(pc.greater(pc.binary_length(wkb), 16 * self.max_vertices))
            if (most := shapely.get_num_coordinates(decode_shapes(large)).max(initial=0)) > self.max_vertices:
                raise InputError(
                    Text(
                        "A shape has {most:,} vertices, more than the limit of {max_vertices:,}.",
                        most=most,
                        max_vertices=self.max_vertices,
                    ),
                    Text("Split it (in QGIS: Multipart to singleparts) or simplify it."),
                    self.name,
                )
            if self.schema is not None:
                own = {name.casefold(): name for name in columns.column_names}
                with damage_explained(self.name):
                    columns = pa.table(
                        [columns[own[field.name.casefold()]].cast(field.type) for field in self.schema],
                        schema=self.schema,
                    )
            if self.move:
                wkb = pa.array(shapely.to_wkb(transform_shapes(decode_shapes(wkb), *self.move)), pa.binary())
            yield Batch(columns, wkb)
