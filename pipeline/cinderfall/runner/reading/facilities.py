"""From the facility layer to a frame of typed greenhouses, sheds and tanks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from cinderfall.exposure.attributes import mark_assumed
from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.layers import streamed_layer
from cinderfall.runner.reading.facility_types import resolve_types
from cinderfall.runner.reading.features import settle
from cinderfall.runner.reading.register_facilities import facilities_in_stock
from cinderfall.scenario import Scenario
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Finding
from cinderfall_layers.output.layer import Layer, geometry_type
from cinderfall_layers.registers.facilities import facility_columns, read_facility_fields
from cinderfall_layers.registers.likely import OF_FACILITIES, ignored_columns
from cinderfall_layers.vector.crs import WGS84, transform_shapes, transform_xy
from cinderfall_layers.vector.geometry import clean_shapes, representative_xy, wkb_types
from cinderfall_layers.vector.points import is_table, orient, points_from_table
from cinderfall_layers.vector.slices import Batch
from cinderfall_layers.vector.source import VectorSource, open_vector

_NEEDED_FOR = {
    "ash": ("design_snow_mm",),
    "snow": ("design_snow_mm", "length_m", "rafter_spacing_m"),
    "wind": ("design_wind_ms", "height_m"),
    "pga": ("diameter_m", "wall_thickness_mm", "anchored"),
}
_OF_A_RESULT = r"snow_mm|wind_ms|p_fail_\w+|loss_\w+"


@dataclass(frozen=True)
class Facilities:
    """``frame`` is in order of place; its ``row`` addresses ``batch``, whose geometry is in ``crs``."""

    frame: pd.DataFrame
    batch: Batch
    crs: CRS
    input_rows: int
    from_buildings: int

    def layer(self, run: Run, values: pd.DataFrame) -> Layer:
        """``values`` has a row for each of ``frame``."""
        order = np.argsort(self.frame["row"].to_numpy())
        rows = self.frame["row"].to_numpy()[order]
        wkb = self.batch.wkb.take(rows)
        if geometry_type(wkb_types(wkb)) == "Unknown":
            x, y = (self.frame[axis].to_numpy()[order] for axis in "xy")
            wkb = pa.array(shapely.to_wkb(shapely.points(*transform_xy(x, y, run.ground_crs, self.crs))))
            run.log.assume(
                Text(
                    "The facilities mix points and polygons, which one QGIS layer cannot show; all are written as points."
                )
            )
        own = self.batch.columns.take(rows) if self.batch.columns.num_columns else self.batch.columns
        records = [(order, Batch(own, wkb))]
        return streamed_layer(
            run, "facilities", values, records.__iter__, geometry_type(wkb_types(wkb)), self.crs
        )


def _longest_side_m(shapes: np.ndarray) -> np.ndarray:
    """The long side of each footprint's tightest rectangle; NaN for a point."""
    length = np.full(len(shapes), np.nan)
    areas = shapely.area(shapes) > 0
    corners = shapely.get_coordinates(shapely.oriented_envelope(shapes[areas])).reshape(-1, 5, 2)
    length[areas] = np.linalg.norm(np.diff(corners, axis=1), axis=2).max(axis=1)
    return length


def open_facilities(scenario: Scenario) -> VectorSource | None:
    given = scenario.facilities
    if given.source is None:
        return None
    if isinstance(given.source, Path) and is_table(given.source):
        source = points_from_table(
            given.source,
            "facilities",
            given.columns,
            crs=given.crs,
            sheet=given.layer,
            encoding=given.encoding,
        )
    else:
        source = open_vector(
            given.source, "facilities", layer=given.layer, crs=given.crs, encoding=given.encoding
        )
    return orient(source)


def _extent_in_degrees(run: Run, stock: Stock) -> tuple[float, ...]:
    x, y = (np.percentile(stock.frame[axis], [1, 99]) for axis in "xy")
    lon, lat = transform_xy(x, y, run.ground_crs, WGS84)
    return lon.min(), lat.min(), lon.max(), lat.max()


def _warn_of_ignored_columns(run: Run, source: VectorSource, read: Mapping[str, tuple[str, float]]) -> None:
    scenario = run.scenario
    wanted = {"facility_type"} if "species" not in read else set()
    for kind, fields in _NEEDED_FOR.items():
        wanted.update(fields if getattr(scenario, kind).source is not None else ())
    wanted -= {*read, *scenario.facilities.columns}
    used = [
        *(column for column, _ in read.values()),
        *(getattr(scenario, kind).column for kind in _NEEDED_FOR),
    ]
    used += [column for column in source.columns if re.fullmatch(_OF_A_RESULT, column)]
    missing = {field: pattern for field, pattern in OF_FACILITIES.items() if field in wanted}
    run.log.read("facilities", (), ignored_columns("facilities", source.columns, used, missing))


def _read(run: Run, source: VectorSource) -> tuple[pd.DataFrame, np.ndarray, Batch, list[Finding]]:
    """The layer's fields, ground shapes, records and faults."""
    settings = run.scenario.facilities
    run.log.read("facilities", source.files, source.warnings)
    batch = source.read()
    shapes = clean_shapes(batch.wkb, source.crs, run.ground_crs, areas_only=False)
    columns = facility_columns(source.columns, settings.columns, source.name)
    frame, findings = read_facility_fields(batch.columns, len(batch.wkb), columns, source.name)
    _warn_of_ignored_columns(run, source, columns)
    own = {name.strip().lower(): meaning for name, meaning in settings.types.items()}
    mapped = frame["facility_type"].str.lower().map(own).astype("str")
    frame["facility_type"] = mapped.fillna(frame["facility_type"])
    mark_assumed(frame, "geometry", shapes.repaired)
    return frame, shapes.ground, Batch(batch.columns, shapes.wkb), shapes.findings + findings


def _extended(batch: Batch, shapes: np.ndarray) -> Batch:
    """More rows, which have nothing in the user's columns."""
    blank = pa.table({field.name: pa.nulls(len(shapes), field.type) for field in batch.columns.schema})
    wkb = pa.array(shapely.to_wkb(shapes), pa.binary())
    columns = pa.concat_tables([batch.columns, blank], promote_options="default")
    return Batch(columns, pa.concat_arrays([batch.wkb, wkb]))


def load_facilities(run: Run, source: VectorSource | None, stock: Stock | None) -> Facilities | None:
    """The facility layer's rows, followed by the greenhouses and sheds among the buildings."""
    crs, name = (source.crs, source.name) if source else (run.crs, "buildings")
    frames, ground = [], np.array([], dtype=object)
    batch, findings = Batch(pa.table({}), pa.array([], pa.binary())), list[Finding]()
    if source:
        frame, ground, batch, findings = _read(
            run, orient(source, _extent_in_degrees(run, stock)) if stock else source
        )
        frames.append(frame)
    n_given = len(ground)
    if stock and run.scenario.facilities.from_buildings:
        frame, shapes = facilities_in_stock(run, stock, ground)
        if len(frame):
            mark_assumed(frame, "geometry", np.zeros(len(frame)))
            frames.append(frame)
            ground, batch = (
                np.append(ground, shapes),
                _extended(batch, transform_shapes(shapes, run.ground_crs, crs)),
            )
    if not frames:
        return None
    frame = pd.concat(frames, ignore_index=True)
    frame["x"], frame["y"] = representative_xy(ground)
    frame["footprint_length_m"] = _longest_side_m(ground)
    frame = settle(run, "facilities", name, frame, "facility_id", findings)
    resolve_types(run, frame)
    return Facilities(frame, batch, crs, len(ground), len(ground) - n_given)
