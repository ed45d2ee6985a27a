"""Cutting the map into cells or districts, and finding the one that each feature lies in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from cinderfall.runner.context import Run
from cinderfall.scenario import Scenario
from cinderfall.scenario.inputs import LayerInput
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.values import as_text
from cinderfall_layers.vector.crs import transform_shapes
from cinderfall_layers.vector.geometry import Shapes, clean_shapes, representative_xy
from cinderfall_layers.vector.slices import Batch
from cinderfall_layers.vector.source import VectorSource, open_vector

# The first pattern that a column matches decides, so the smallest administrative unit comes first.
_NAME_COLUMNS = (
    "district_name",
    "name|district|이름|명칭",
    "adm_nm|adm_dr_nm|행정동명?|법정동명?",
    "li_kor_nm|emd_kor_nm|emd_nm|읍면동명?",
    "sig_kor_nm|sgg_nm|sigungu_nm|시군구명?",
    ".*(nm|name|명)",
)
# Whether a point on a cell's edge is inside must not hang on the nanometres that reprojection moves it.
_EDGE_M = 1e-6


@dataclass(frozen=True)
class Zones:
    """``frame`` has a row for each zone, with ``x`` and ``y``; ``ground`` is its shape in metres.

    ``members`` gives, for each exposure layer, the zone of every feature: -1 for none.
    """

    frame: pd.DataFrame
    ground: np.ndarray
    batch: Batch
    members: dict[str, np.ndarray]


def _wkb(shapes: np.ndarray) -> pa.Array:
    return pa.array(shapely.to_wkb(shapes), pa.binary())


def grid_zones(run: Run, exposure: Mapping[str, pd.DataFrame]) -> Zones:
    """The cells that hold something. They are aligned to the origin of the ground system."""
    size = run.scenario.grid.cell_m
    column, row = (
        np.floor((np.concatenate([frame[axis] for frame in exposure.values()]) + _EDGE_M) / size).astype(
            np.int64
        )
        for axis in "xy"
    )
    first, width = column.min(), np.ptp(column) + 1
    cell, keys = pd.factorize(row * width + column - first, sort=True)
    row, column = keys // width, keys % width + first
    boxes = shapely.box(column * size, row * size, (column + 1) * size, (row + 1) * size)
    frame = pd.DataFrame({"x": (column + 0.5) * size, "y": (row + 0.5) * size})
    frame["cell_id"] = pd.Series(column).astype("str") + "_" + pd.Series(row).astype("str")
    members = np.split(cell, np.cumsum([len(features) for features in exposure.values()])[:-1])
    batch = Batch(pa.table({}), _wkb(transform_shapes(boxes, run.ground_crs, run.crs)))
    return Zones(frame, boxes, batch, dict(zip(exposure, members, strict=True)))


def open_polygons(given: LayerInput, role: str) -> VectorSource | None:
    if given.source is None:
        return None
    return open_vector(given.source, role, layer=given.layer, crs=given.crs, encoding=given.encoding)


def read_polygons(run: Run, source: VectorSource) -> tuple[Batch, Shapes]:
    """A small layer of areas, with its faults logged by row number."""
    run.log.read(source.role, source.files, source.warnings)
    batch = source.read()
    shapes = clean_shapes(batch.wkb, source.crs, run.ground_crs, areas_only=True)
    if shapely.is_missing(shapes.ground).all():
        raise InputError(
            Text("No row has a usable polygon."),
            Text("Give a layer of polygons for {role}.", role=source.role),
            source.name,
        )
    invalid = ~shapely.is_valid(shapes.ground)  # reprojection can pinch a ring
    shapes.ground[invalid] = shapely.make_valid(
        shapes.ground[invalid], method="structure", keep_collapsed=False
    )
    x, y = representative_xy(shapes.ground)
    rows = pd.DataFrame({"id": [f"row_{row + 1}" for row in range(len(x))], "x": x, "y": y})
    for finding in shapes.findings:
        run.log.flag(source.role, rows, "id", finding)
    return batch, shapes


def name_column(source: VectorSource, wanted: str | None) -> str | None:
    for pattern in _NAME_COLUMNS if wanted is None else (re.escape(wanted),):
        for column in source.columns:
            if re.fullmatch(pattern, column.strip(), re.IGNORECASE):
                return column
    if wanted is not None:
        raise InputError(
            Text("The districts have no column {wanted!r}.", wanted=wanted),
            Text("Set districts.name_column to one of: {columns}.", columns=", ".join(source.columns)),
            source.name,
        )
    return None


def _names(batch: Batch, column: str | None) -> pd.Series:
    """From the name column, else from the first text column that tells the rows apart, else the row number."""
    numbers = pd.Series([f"row_{row + 1}" for row in range(len(batch.wkb))], dtype="str")
    if column is not None:
        return as_text(batch.columns[column].to_pandas()).fillna(numbers)
    texts = (cells.to_pandas() for cells in batch.columns.columns)
    distinct = (text for text in texts if pd.api.types.is_string_dtype(text) and text.is_unique)
    return as_text(next(distinct, numbers)).fillna(numbers)


def _locate(features: pd.DataFrame, shapes: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of the shapes, in ``order``, that each feature lies in; and what each shape lost that way."""
    by_y = np.argsort(features["y"].to_numpy())
    x, y = features["x"].to_numpy()[by_y], features["y"].to_numpy()[by_y]
    zone, lost = np.full(len(x), -1, dtype=np.int32), np.zeros(len(shapes), dtype=np.int64)
    for k, (west, south, east, north) in zip(order, shapely.bounds(shapes[order]), strict=True):
        low, high = np.searchsorted(y, south), np.searchsorted(y, north, side="right")
        near = low + np.flatnonzero((x[low:high] >= west) & (x[low:high] <= east))
        inside = near[shapely.intersects_xy(shapes[k], x[near], y[near])]
        taken = inside[zone[by_y[inside]] >= 0]
        lost[k] = shapely.contains_xy(shapes[k], x[taken], y[taken]).sum()  # a shared border is no overlap
        zone[by_y[np.setdiff1d(inside, taken, assume_unique=True)]] = k
    return zone, lost


def zones_of(features: pd.DataFrame, shapes: np.ndarray, order: np.ndarray | None = None) -> np.ndarray:
    """The smallest of the shapes that each feature lies in, or the first in ``order``; −1 for none."""
    shapely.prepare(shapes)
    order = np.argsort(shapely.area(shapes), kind="stable") if order is None else order
    return _locate(features, shapes, order)[0]


def district_zones(run: Run, source: VectorSource, exposure: Mapping[str, pd.DataFrame]) -> Zones:
    """Where districts overlap, the ground and what stands on it belong to the smaller one."""
    batch, shapes = read_polygons(run, source)
    column = name_column(source, run.scenario.districts.name_column)
    rows = np.flatnonzero(~shapely.is_missing(shapes.ground))
    ground = shapes.ground[rows]
    frame = pd.DataFrame({"district_name": _names(batch, column).take(rows).array, "row": rows})
    frame["x"], frame["y"] = representative_xy(ground)
    order = np.lexsort(
        (frame["district_name"], *frame[["y", "x"]].round(2).to_numpy().T, shapely.area(ground).round(1))
    )

    shapely.prepare(ground)
    members, lost = {}, np.zeros(len(rows), dtype=np.int64)
    for layer, features in exposure.items():
        members[layer], more = _locate(features, ground, order)
        lost += more
    own, rank = ground.copy(), np.argsort(order)
    for k in np.flatnonzero(lost):
        smaller = ground[(rank < rank[k]) & shapely.intersects(ground[k], ground)]
        own[k] = shapely.difference(ground[k], shapely.union_all(smaller))
    if lost.any():
        names = ", ".join(frame["district_name"][lost > 0][:3])
        run.log.warn(
            Text(
                "{n:,} districts (such as {names}) overlap smaller ones. What lies in both is counted once, in "
                "the smaller.",
                n=np.count_nonzero(lost),
                names=names,
            )
        )
    stated = shapely.from_wkb(shapes.wkb.take(rows).to_numpy(zero_copy_only=False))
    columns = batch.columns.drop_columns(column) if column == "district_name" else batch.columns
    kept = Batch(
        columns.take(rows) if columns.num_columns else columns,
        _wkb(transform_shapes(stated, source.crs, run.crs)),
    )
    return Zones(frame, own, kept, members)


def open_area_m2(zones: np.ndarray, open_spaces: np.ndarray) -> np.ndarray:
    """The open space in each zone. Ground that several open spaces cover counts once."""
    parts = shapely.get_parts(shapely.disjoint_subset_union_all(open_spaces))
    zone, part = shapely.STRtree(parts).query(zones, predicate="intersects")
    return np.bincount(zone, shapely.area(shapely.intersection(zones[zone], parts[part])), len(zones))


def data_coverage(zones: np.ndarray, buildings: pd.DataFrame, margin_m: float) -> np.ndarray:
    """The share of each zone that lies within ``margin_m`` of the buildings' convex hull."""
    xy = buildings[["x", "y"]].to_numpy()
    extent = shapely.LineString(np.concatenate([xy, xy[:1]])).convex_hull.buffer(margin_m)
    with np.errstate(invalid="ignore"):
        return np.minimum(shapely.area(shapely.intersection(zones, extent)) / shapely.area(zones), 1).round(6)


def check_areas(scenario: Scenario) -> None:
    """Open the districts and open spaces, so that a bad file is refused before the long stages."""
    open_polygons(scenario.open_spaces, "open_spaces")
    open_polygons(scenario.fire_districts, "fire_districts")
    if districts := open_polygons(scenario.districts, "districts"):
        name_column(districts, scenario.districts.name_column)
