"""Vector layers, from a file or a GeoDataFrame, read as Arrow batches with WKB geometry."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from cinderfall_layers.crs import SCALE_TOLERANCE, ground_crs, parse_crs, suggest_crs
from cinderfall_layers.errors import LayerError
from cinderfall_layers.notes import Text
from cinderfall_layers.text import existing_file

BATCH_ROWS = 32_768
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True)
class Batch:
    """Consecutive rows of a layer: the user's columns, and the geometry as WKB."""

    columns: pa.Table
    wkb: pa.Array


@dataclass(frozen=True)
class FileSlice:
    """Rows of one file. Small and picklable, so a worker can be sent one and read it itself."""

    path: str
    layer: str
    encoding: str | None
    start: int
    count: int

    def split(self, rows: int) -> list["Slice"]:
        end = self.start + self.count
        return [
            FileSlice(self.path, self.layer, self.encoding, start, min(rows, end - start))
            for start in range(self.start, end, rows)
        ]

    def batches(self) -> Iterator[Batch]:
        left = self.count
        try:
            with pyogrio.open_arrow(
                self.path,
                layer=self.layer,
                encoding=self.encoding,
                skip_features=self.start,
                batch_size=BATCH_ROWS,
                use_pyarrow=True,
            ) as (_, reader):
                for batch in reader:
                    table = pa.Table.from_batches([batch.slice(0, left)])
                    table.validate(full=True)
                    last = table.num_columns - 1  # GDAL puts the geometry last
                    yield Batch(table.remove_column(last), table[last].combine_chunks().cast(pa.binary()))
                    if (left := left - len(table)) == 0:
                        return
        except (DataSourceError, DataLayerError, pa.ArrowException, OSError) as error:
            raise _unreadable(self.path, error) from error

    def feature_bounds(self) -> np.ndarray:
        return pyogrio.read_bounds(self.path, self.layer, self.start, self.count)[1].T


@dataclass(frozen=True)
class FrameSlice:
    """Rows of a GeoDataFrame."""

    frame: gpd.GeoDataFrame

    def split(self, rows: int) -> list["Slice"]:
        return [
            FrameSlice(self.frame.iloc[start : start + rows]) for start in range(0, len(self.frame), rows)
        ]

    def batches(self) -> Iterator[Batch]:
        own = pd.DataFrame(self.frame).drop(columns=self.frame.geometry.name)
        table = pa.table([_arrow(column) for _, column in own.items()], names=[str(name) for name in own])
        for start in range(0, len(self.frame), BATCH_ROWS):
            shapes = self.frame.geometry.to_numpy()[start : start + BATCH_ROWS]
            yield Batch(table.slice(start, BATCH_ROWS), pa.array(shapely.to_wkb(shapes), pa.binary()))

    def feature_bounds(self) -> np.ndarray:
        return self.frame.bounds.to_numpy()


Slice = FileSlice | FrameSlice


def _arrow(column: pd.Series) -> pa.Array:
    try:
        return pa.array(column)
    except (pa.ArrowException, TypeError):  # mixed Python objects
        return pa.array(column.astype("str"))


@dataclass(frozen=True)
class VectorSource:
    """An opened layer. ``role`` is its section in the scenario, for messages."""

    name: str
    role: str
    crs: CRS
    columns: tuple[str, ...]
    n_rows: int
    bounds: tuple[float, ...]
    slices: tuple[Slice, ...]
    files: tuple[Path, ...] = ()
    warnings: tuple[Text, ...] = ()

    def read(self) -> Batch:
        """The whole layer at once, for layers that are known to be small."""
        batches = [batch for part in self.slices for batch in part.batches()]
        columns = pa.concat_tables([batch.columns for batch in batches], promote_options="permissive")
        return Batch(columns, pa.concat_arrays([batch.wkb for batch in batches]))

    def ground_crs(self) -> tuple[CRS, float]:
        """A system in ground metres and its scale error. A few stray features do not sway the choice."""
        crs, error = ground_crs(self.crs, self.bounds)
        bounds = self.bounds
        if error > SCALE_TOLERANCE:
            boxes = np.concatenate([part.feature_bounds() for part in self.slices])
            boxes = boxes[np.isfinite(boxes).all(axis=1)]
            if not len(boxes):
                raise LayerError("No row has a geometry.", "Export the layer with its shapes.", self.name)
            low = np.percentile(boxes[:, :2], 1, axis=0, method="higher")
            bounds = (*low, *np.percentile(boxes[:, 2:], 99, axis=0, method="lower"))
            crs, error = ground_crs(self.crs, bounds)
        if not np.isfinite(error):
            raise LayerError(
                f"Coordinates such as {bounds[0]:.1f}, {bounds[1]:.1f} do not fit {self.crs.name}.",
                f"Name the right system with --set {self.role}.crs=EPSG:CODE. {suggest_crs(bounds)}",
                self.name,
            )
        return crs, error


def _unreadable(path: object, error: Exception) -> LayerError:
    return LayerError(
        f"The file cannot be read as a map layer ({error}).",
        "Give a shapefile with all its parts, a GeoPackage or a GeoJSON file, or download it again.",
        path,
    )


def _only_layer(path: Path, role: str, wanted: str | None) -> str:
    names = [name for name, geometry_type in pyogrio.list_layers(path) if geometry_type is not None]
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    if not names:
        raise LayerError("The file holds no layer with shapes.", "Give a map layer.", path)
    raise LayerError(
        f"The file holds the layers {', '.join(names)}.", f"Choose one with --set {role}.layer=NAME.", path
    )


def open_vector(
    source: str | Path | gpd.GeoDataFrame,
    role: str,
    *,
    layer: str | None = None,
    crs: str | int | None = None,
    encoding: str | None = None,
) -> VectorSource:
    """Open a layer without reading its rows. ``crs`` overrides what the file says."""
    files: tuple[Path, ...] = ()
    part: Slice
    if isinstance(source, gpd.GeoDataFrame):
        name, part, n_rows = f"{role} (GeoDataFrame)", FrameSlice(source), len(source)
        if source.active_geometry_name is None:
            raise LayerError("The frame has no geometry column.", "Call set_geometry on it.", name)
        columns = [str(column) for column in source if column != source.geometry.name]
        stated, bounds = source.crs, source.total_bounds
    else:
        path = existing_file(source)
        try:
            layer = _only_layer(path, role, layer)
            info = pyogrio.read_info(
                path, layer, encoding=encoding, force_feature_count=True, force_total_bounds=True
            )
        except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
            raise _unreadable(path, error) from error
        name, n_rows, columns = str(source), info["features"], list(info["fields"])
        part = FileSlice(str(path), layer, encoding, 0, n_rows)
        stated, bounds = info["crs"], info["total_bounds"] or (np.nan,) * 4
        sidecars = [path.with_suffix(suffix) for suffix in _SIDECARS if path.suffix.lower() == ".shp"]
        files = (path, *filter(Path.exists, sidecars))
    if n_rows == 0:
        raise LayerError("The layer is empty.", "Export it again without a filter or selection.", name)
    if not (crs or stated):
        raise LayerError(
            "The layer has no coordinate system (CRS).",
            f"Restore its .prj file, or name it with --set {role}.crs=EPSG:CODE. {suggest_crs(tuple(bounds))}",
            name,
        )
    found = parse_crs(crs or stated, f"{role}.crs")
    return VectorSource(name, role, found, tuple(columns), n_rows, tuple(bounds), (part,), files)
