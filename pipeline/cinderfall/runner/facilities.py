"""From the facility layer to a frame of typed greenhouses, sheds and tanks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from cinderfall.attributes import mark_assumed
from cinderfall.runner.context import Run
from cinderfall.runner.facility_types import resolve_types
from cinderfall.runner.features import settle
from cinderfall.runner.stock import Stock
from cinderfall.scenario import Scenario
from cinderfall_layers.crs import transform_xy
from cinderfall_layers.facilities import read_facility_fields
from cinderfall_layers.geometry import clean_shapes, representative_xy
from cinderfall_layers.output.layer import geometry_type, wkb_types
from cinderfall_layers.vector import Batch, VectorSource, open_vector


@dataclass(frozen=True)
class Facilities:
    """``frame`` is in order of place; its ``row`` addresses ``batch``, whose geometry is in ``crs``."""

    frame: pd.DataFrame
    batch: Batch
    crs: CRS

    def add_layer(self, run: Run) -> None:
        order = np.argsort(self.frame["row"].to_numpy())
        rows = self.frame["row"].to_numpy()[order]
        wkb = self.batch.wkb.take(rows)
        if geometry_type(wkb_types(wkb)) == "Unknown":
            x, y = (self.frame[axis].to_numpy()[order] for axis in "xy")
            wkb = pa.array(shapely.to_wkb(shapely.points(*transform_xy(x, y, run.ground_crs, self.crs))))
            run.log.assume(
                "The facilities mix points and polygons, which one QGIS layer cannot show; all are written as points.",
                "시설 자료에 점과 면이 섞여 있어 모두 점으로 저장했습니다.",
            )
        own = self.batch.columns.take(rows) if self.batch.columns.num_columns else self.batch.columns
        records = [(order, Batch(own, wkb))]
        run.add_layer("facilities", self.frame, records.__iter__, geometry_type(wkb_types(wkb)), self.crs)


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
    return open_vector(given.source, "facilities", layer=given.layer, crs=given.crs, encoding=given.encoding)


def load_facilities(run: Run, source: VectorSource | None, stock: Stock | None) -> Facilities | None:
    if source is None:
        return None
    run.log.read("facilities", source.files, source.warnings)
    batch = source.read()
    shapes = clean_shapes(batch.wkb, source.crs, run.ground_crs, areas_only=False)
    frame, findings = read_facility_fields(batch.columns, len(batch.wkb))
    frame["x"], frame["y"] = representative_xy(shapes.ground)
    frame["footprint_length_m"] = _longest_side_m(shapes.ground)
    mark_assumed(frame, "geometry", shapes.repaired)
    frame = settle(run, "facilities", source.name, frame, "facility_id", shapes.findings + findings)
    resolve_types(run, frame)
    return Facilities(frame, Batch(batch.columns, shapes.wkb), source.crs)
