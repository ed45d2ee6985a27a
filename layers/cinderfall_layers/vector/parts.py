"""The layers of datasets, and the choice of those that together make up one input."""

import json
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyogrio

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.column_types import BYTES_AS_TEXT
from cinderfall_layers.vector.datasets import (
    GEOPACKAGE,
    GEOPARQUET,
    GIVE_A_LAYER,
    SHAPEFILE,
    Dataset,
    every_feature,
)
from cinderfall_layers.vector.slices import (
    Batch,
    FileSlice,
    FrameSlice,
    HeldSlice,
    ParquetSlice,
    Slice,
    damage_explained,
    feature_bounds,
    quoted,
    sql_value,
)

_USUAL_LAYER = {"buildings": "*b0010000*"}  # among the hundred layers of a topographic sheet


class ManyLayersError(InputError):
    """The user must say which layer is meant."""


@dataclass(frozen=True)
class Part:
    """One layer of one dataset. ``crs`` is as the file states it."""

    dataset: Dataset
    layer: str
    schema: pa.Schema
    n_rows: int
    crs: Any
    bounds: tuple[float, ...]
    rows: Slice


def total_bounds(boxes: np.ndarray) -> tuple[float, ...]:
    boxes = boxes[np.isfinite(boxes).all(axis=1)]
    return (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)) if len(boxes) else (np.nan,) * 4


def _parquet_part(dataset: Dataset, layer: str) -> Part:
    import pyarrow.parquet as pq

    with open(dataset.address, "rb") as stream:
        file = pq.ParquetFile(stream)
        schema, n_rows = file.schema_arrow, file.metadata.num_rows
        try:
            about = json.loads(file.metadata.metadata[b"geo"])
            geometry = about["primary_column"]
            details = about["columns"][geometry]
            is_wkb, box = details["encoding"] == "WKB", [float(edge) for edge in details.get("bbox", ())]
            schema.field(geometry)
        except (KeyError, TypeError, AttributeError) as error:
            raise InputError(
                Text("This Parquet file describes no geometry."), GIVE_A_LAYER, dataset.name
            ) from error
        own = [
            field for field in schema if field.name not in (*about["columns"], "bbox", "__index_level_0__")
        ]
        names = [field.name for field in own]
        rows: Slice = ParquetSlice(dataset.address, geometry, tuple(names), 0, n_rows)
        if not is_wkb:
            rows = FrameSlice.of(gpd.read_parquet(stream, columns=[*names, geometry]))
    bounds = tuple(box) if len(box) == 4 else total_bounds(feature_bounds(rows))
    return Part(dataset, layer, pa.schema(own), n_rows, details.get("crs", "EPSG:4326"), bounds, rows)


def _is_own_key(rows: FileSlice) -> bool:
    """Whether a GeoPackage's primary key says more than the row's number, which the results have too."""
    if not rows.key or rows.key.lower() != "fid":
        return bool(rows.key)
    queries = (f"SELECT {end}(fid) FROM {quoted(rows.layer)}" for end in ("min", "max"))
    return [sql_value(rows.name, rows.address, query) for query in queries] != [1, rows.count]


def _gdal_part(dataset: Dataset, layer: str, address: str, alone: bool = True) -> Part:
    encoding = recode = None
    if dataset.kind == SHAPEFILE:
        encoding = dataset.encoding.upper()
        if dataset.broken_names or encoding not in ("UTF-8", "CP949"):  # GDAL's names for others vary
            encoding, recode = BYTES_AS_TEXT, dataset.encoding
    name = layer if dataset.kind != SHAPEFILE and dataset.content is None else None
    try:
        info = pyogrio.read_info(address, name, encoding, force_feature_count=True, force_total_bounds=True)
    except UnboundLocalError as error:  # how pyogrio fails to decode the system's definition
        raise InputError(
            Text("The layer's coordinate system holds text that is not UTF-8."),
            Text("Save its .prj file as UTF-8, or remove that file and name the system in the crs setting."),
            dataset.name,
        ) from error
    key = info["fid_column"] if dataset.kind == GEOPACKAGE else None
    rows = FileSlice(dataset.name, address, info["layer_name"], encoding, recode, 0, info["features"], key)
    rows = replace(rows, keyed=alone and _is_own_key(rows))  # each of several parts has keys of its own
    bounds = tuple(info["total_bounds"] or (np.nan,) * 4)
    return Part(dataset, layer, rows.schema(), rows.count, info["crs"], bounds, rows)


def _recoded_part(dataset: Dataset, layer: str, content: bytes) -> Part:
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "layer.geojson")).write_bytes(content)
        part = _gdal_part(dataset, layer, f"GeoJSON:{copy}")
        batches = list(part.rows.batches()) if part.n_rows else []
    held = HeldSlice(joined(batches)) if batches else part.rows
    return Part(dataset, layer, part.schema, part.n_rows, part.crs, part.bounds, held)


def joined(batches: Sequence[Batch]) -> Batch:
    columns = pa.concat_tables([batch.columns for batch in batches], promote_options="permissive")
    return Batch(columns, pa.concat_arrays([batch.wkb for batch in batches]))


def layer_names(dataset: Dataset) -> list[str]:
    """The layers that have shapes."""
    if dataset.kind in (SHAPEFILE, GEOPARQUET) or dataset.content is not None:
        return [Path(dataset.name).stem]
    with damage_explained(dataset.name), warnings.catch_warnings(action="ignore"):
        return [name for name, shape in pyogrio.list_layers(dataset.address) if shape is not None]


def _open_part(dataset: Dataset, layer: str, alone: bool) -> Part:
    with damage_explained(dataset.name), warnings.catch_warnings(action="ignore"):
        if dataset.kind == GEOPARQUET:
            return _parquet_part(dataset, layer)
        if dataset.content is not None:
            part = _recoded_part(dataset, layer, dataset.content)
        else:
            part = _gdal_part(dataset, layer, dataset.address, alone)
        if content := every_feature(dataset, part.n_rows):
            return _recoded_part(replace(dataset, content=content), layer, content)
        return part


def _listed(names: Sequence[str]) -> str:
    names = list(dict.fromkeys(names))
    first, more = ", ".join(names[:20]), len(names) - 20
    return Text("{first} and {more} more", first=first, more=more) if more > 0 else first


def choose_parts(datasets: Sequence[Dataset], role: str, wanted: str | None, name: str) -> list[Part]:
    """The layers called ``wanted``, in which ``*`` stands for anything; or all, if they are parts of one."""
    layers = [(dataset, layer) for dataset in datasets for layer in layer_names(dataset)]
    if not layers:
        raise InputError(Text("The file holds no layer with shapes."), GIVE_A_LAYER, name)
    pattern = (wanted or _USUAL_LAYER.get(role, "*")).casefold()
    named = wanted or (role if len(datasets) == 1 else None)  # as the layers of an earlier result are
    chosen = [pair for pair in layers if pair[1] == named] or [
        pair for pair in layers if fnmatchcase(pair[1].casefold(), pattern)
    ]
    if not wanted:
        chosen = chosen or layers
    remedy = Text("Choose with --set {role}.layer=NAME, where * stands for any letters.", role=role)
    if not chosen or (not wanted and len({dataset.name for dataset, _ in chosen}) < len(chosen)):
        raise ManyLayersError(
            Text("The file holds the layers {choices}.", choices=_listed([layer for _, layer in layers])),
            remedy,
            name,
        )
    parts = [_open_part(dataset, layer, len(chosen) == 1) for dataset, layer in chosen]
    parts = [part for part in parts if part.n_rows] or parts[:1]
    if len({frozenset(map(str.casefold, part.schema.names)) for part in parts}) > 1:
        listed = _listed([part.layer for part in parts])
        raise ManyLayersError(
            Text("The layers {listed} differ in their columns, so they are not parts of one.", listed=listed),
            remedy,
            name,
        )
    return parts


def common_schema(parts: Sequence[Part]) -> pa.Schema:
    """The first part's columns, each of a type that holds every part's values."""
    fields = []
    for name in parts[0].schema.names:
        kinds = {
            field.type for part in parts for field in part.schema if field.name.casefold() == name.casefold()
        }
        if len(kinds) > 1 and all(map(pa.types.is_integer, kinds)):
            kinds = {pa.int64()}
        elif len(kinds) > 1 and all(kind in (pa.int32(), pa.float32(), pa.float64()) for kind in kinds):
            kinds = {pa.float64()}
        fields.append((name, kinds.pop() if len(kinds) == 1 else pa.string()))
    return pa.schema(fields)
