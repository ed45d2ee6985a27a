"""Layers from tables with coordinates, and coordinates that were entered the wrong way round."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.archives import is_zip
from cinderfall_layers.files.foreign import foreign_format
from cinderfall_layers.files.text import existing_file, first_bytes
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables import values
from cinderfall_layers.tables.table import name_key, read_table
from cinderfall_layers.tables.workbooks import is_workbook
from cinderfall_layers.vector.crs import WGS84, parse_crs, suggest_crs, transform_xy
from cinderfall_layers.vector.datasets import SHAPEFILE_PARTS, vector_kind
from cinderfall_layers.vector.geometry import decode_shapes
from cinderfall_layers.vector.parts import total_bounds
from cinderfall_layers.vector.slices import Batch, HeldSlice
from cinderfall_layers.vector.source import MissingCrsError, VectorSource

_DEGREES = (
    ("lon", "lng", "long", "longitude", "경도", "정제경도", "refinelogt"),
    ("lat", "latitude", "위도", "정제위도", "refinelat"),
)
_MAP_UNITS = (
    ("x", "x좌표", "좌표x", "좌표정보x", "easting", "xcoord", "pointx", "crdinfox"),
    ("y", "y좌표", "좌표y", "좌표정보y", "northing", "ycoord", "pointy", "crdinfoy"),
)
_SEXAGESIMAL = r"^([NSEW]?) ?(\d{1,3}) ?[°도] ?(\d{1,2}(?:\.\d+)?) ?['′’분] ?(?:(\d{1,2}(?:\.\d+)?)[\"″”′'초 ]*)?([NSEW]?)$"
_KOREAN_LAND = ((124.5, 33.0, 129.7, 38.7), (130.7, 37.2, 131.9, 37.6))  # and Ulleung County
_NEAR_DEGREES, _FAR_DEGREES = 0.1, 0.5


class NoCoordinatesError(InputError):
    """A table has no columns of coordinates."""


def is_table(source: object) -> bool:
    """Whether this is one file, and a table or text rather than a map layer."""
    if not isinstance(source, str | Path) or os.path.isdir(os.path.expanduser(source)):
        return False
    head = first_bytes(source, 4096)
    if (
        vector_kind(head)
        or foreign_format(head)
        or head.lstrip().startswith(b"<")
        or Path(source).suffix.lower() in SHAPEFILE_PARTS
    ):
        return False
    return is_workbook(source) or not is_zip(source)


def _coordinates(column: pd.Series) -> np.ndarray:
    """Numbers, or degrees, minutes and seconds."""
    numbers = values.as_number(column, "°")
    parts = column[np.isnan(numbers)].str.normalize("NFKC").str.extract(_SEXAGESIMAL)
    size = parts[1].astype(float) + parts[2].astype(float) / 60 + parts[3].astype(float).fillna(0) / 3600
    numbers[np.isnan(numbers)] = size.mask((parts[0] + parts[4]).isin(["S", "W"]), -size)
    return numbers


def _axes(columns: list[str], overrides: Mapping[str, str], role: str, path: object) -> tuple[str, str, bool]:
    """The columns of x and y, and whether their names say that they are degrees."""
    keys = {
        re.sub(r"^(좌표|좌표정보)\(([xy])\)", r"\1\2", name_key(column)): column
        for column in reversed(columns)
    }
    bare = {re.sub(r"\(.*\)$|wgs84", "", key): column for key, column in keys.items()}
    exact = {name_key(column): column for column in columns}
    for names in (_DEGREES, _MAP_UNITS):
        x, y = (
            exact.get(name_key(overrides[axis]))
            if axis in overrides
            else next((bare[name] for name in spellings if name in bare), None)
            for axis, spellings in zip("xy", names, strict=True)
        )
        if x and y:
            return x, y, any(bare.get(name) == x for name in _DEGREES[0])
    raise NoCoordinatesError(
        Text("The table has no coordinates; its columns are {columns}.", columns=", ".join(columns)[:300]),
        Text(
            "Add lon and lat (경도, 위도), or name the columns in {role}.columns.x and {role}.columns.y.",
            role=role,
        ),
        path,
    )


def points_from_table(
    path: str | Path,
    role: str,
    overrides: Mapping[str, str],
    *,
    crs: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> VectorSource:
    """A point for each row. ``overrides`` may name the columns ``x`` and ``y``. Cells stay text."""
    hints = [name for names in (*_DEGREES, *_MAP_UNITS) for name in names]
    notes: list[Text] = []
    table = read_table(
        path, hints=[*hints, *overrides.values()], sheet=sheet, encoding=encoding, warn=notes.append
    )
    x_name, y_name, degrees = _axes(list(table), overrides, role, path)
    x, y = _coordinates(table[x_name]), _coordinates(table[y_name])
    placed = np.isfinite(x + y) & ((x != 0) | (y != 0))  # 0, 0 is how a failed geocoding is written
    if not placed.any():
        raise InputError(
            Text("No row has numbers in {x_name} and {y_name}.", x_name=x_name, y_name=y_name),
            Text("Write coordinates such as 127.05 and 37.51."),
            path,
        )
    bounds = total_bounds(np.column_stack([x, y, x, y])[placed])
    code = re.search(r"epsg:?(\d{4,5})", name_key(x_name))
    degrees &= bool(np.median(np.abs(x[placed])) <= 360)
    if not (stated := crs or (code and int(code[1])) or (degrees and 4326)):
        raise MissingCrsError(
            Text(
                "The coordinate system of the columns {x_name} and {y_name} is not known.",
                x_name=x_name,
                y_name=y_name,
            ),
            Text("Name it with --set {role}.crs=EPSG:CODE. {hint}", role=role, hint=suggest_crs(bounds)),
            path,
        )
    system = parse_crs(stated, f"{role}.crs")
    if degrees and system.is_projected:
        raise InputError(
            Text(
                "{x_name} and {y_name} are degrees, but {system} is not.",
                x_name=x_name,
                y_name=y_name,
                system=system.name,
            ),
            Text(
                "Leave {role}.crs unset, or name the projected columns in {role}.columns.x and {role}.columns.y.",
                role=role,
            ),
            path,
        )
    wkb = pa.array(shapely.to_wkb(np.where(placed, shapely.points(x, y), None)), pa.binary())
    rows = HeldSlice(Batch(pa.table({name: pa.array(table[name], pa.string()) for name in table}), wkb))
    about = Text("table with coordinates in {x_name} and {y_name}", x_name=x_name, y_name=y_name)
    return VectorSource(
        str(path),
        role,
        system,
        tuple(table),
        len(table),
        bounds,
        (rows,),
        (existing_file(path),),
        tuple(notes),
        about,
    )


def _within(place: tuple[np.ndarray, np.ndarray], box: tuple[float, ...], margin: float = 0) -> np.ndarray:
    (lon, lat), (west, south, east, north) = place, box
    return (lon >= west - margin) & (lon <= east + margin) & (lat >= south - margin) & (lat <= north + margin)


def orient(source: VectorSource, near: tuple[float, ...] | None = None) -> VectorSource:
    """Exchange x and y in the rows that make sense only so. Korean surveyors call the northing X.

    A row is turned if that moves it from no latitude to a real one, from the sea or abroad into Korea,
    or from far away to ``near``, a box in degrees that holds the buildings.
    """
    batch = source.read()
    shapes = decode_shapes(batch.wkb)
    x, y = shapely.bounds(shapes)[:, :2].T
    given, turned = transform_xy(x, y, source.crs, WGS84), transform_xy(y, x, source.crs, WGS84)
    swapped = (np.abs(y) > 90) & (np.abs(y) <= 180) & (np.abs(x) <= 90) & source.crs.is_geographic
    in_korea = [np.any([_within(place, box) for box in _KOREAN_LAND], axis=0) for place in (given, turned)]
    if in_korea[1].sum() > in_korea[0].sum():  # a lone point at sea among sound ones is left where it is
        swapped |= in_korea[1] & ~in_korea[0]
    if near:
        swapped |= _within(turned, near, _NEAR_DEGREES) & ~_within(given, near, _FAR_DEGREES)
    if swapped.any():
        shapes[swapped] = shapely.transform(shapes[swapped], lambda xy: xy[:, ::-1])
        batch = Batch(batch.columns, pa.array(shapely.to_wkb(shapes), pa.binary()))
        warning = Text(
            "{n:,} {role:term} had their x and y (longitude and latitude) swapped, and were turned.",
            n=swapped.sum(),
            role=source.role,
        )
        source = replace(
            source, bounds=total_bounds(shapely.bounds(shapes)), warnings=(*source.warnings, warning)
        )
    return replace(source, slices=(HeldSlice(batch),))
