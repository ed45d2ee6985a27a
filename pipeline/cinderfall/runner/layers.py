"""Making result layers. Of a frame's columns, only those that ``cinderfall.columns`` defines are written."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from cinderfall.columns import definitions
from cinderfall.runner.context import Run
from cinderfall.runner.engine.executor import Executor
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import Column, Layer, geometry_type
from cinderfall_layers.output.summary import Located
from cinderfall_layers.registers.places import PLACE
from cinderfall_layers.vector.crs import WGS84, transform_xy
from cinderfall_layers.vector.geometry import wkb_types
from cinderfall_layers.vector.slices import Batch

Records = Callable[[], Iterator[tuple[np.ndarray, Batch]]]


def defined(layer: str) -> dict[str, Column]:
    return {
        row["column"]: Column(row["column"], Text(row["label"], sense="column"), row["unit"], row["meaning"])
        for row in definitions(layer)
    }


def _holding(executor: Executor, records: Records) -> Iterator[tuple[np.ndarray, Batch]]:
    """Ties a layer to the executor whose scratch files it is read from, so that they outlast it."""
    return records()


def table_layer(name: str, values: pd.DataFrame) -> Layer:
    """A layer without geometry."""
    columns = defined(name)
    return Layer(name, values, [columns[key] for key in columns if key in values], reserved=list(columns))


def streamed_layer(
    run: Run, name: str, values: pd.DataFrame, records: Records, kind: str, crs: CRS | None = None
) -> Layer:
    """A layer whose geometry and own columns come a batch at a time."""
    records = partial(_holding, run.executor, records)
    return replace(table_layer(name, values), crs=crs or run.crs, geometry_type=kind, records=records)


def batch_layer(run: Run, name: str, values: pd.DataFrame, batch: Batch, kind: str | None = None) -> Layer:
    """A layer whose geometry and own columns are at hand, row for row. One that may be empty states its ``kind``."""
    records = [(np.arange(len(values)), batch)]
    return streamed_layer(run, name, values, records.__iter__, kind or geometry_type(wkb_types(batch.wkb)))


def point_layer(run: Run, name: str, values: pd.DataFrame) -> Layer:
    """A layer with a point at each row's ``x`` and ``y``."""
    x, y = transform_xy(values["x"].to_numpy(), values["y"].to_numpy(), run.ground_crs, run.crs)
    points = np.where(np.isfinite(x), shapely.points(x, y), None)
    return batch_layer(run, name, values, Batch(pa.table({}), pa.array(shapely.to_wkb(points), pa.binary())))


def located(run: Run, rows: pd.DataFrame, columns: Sequence[str]) -> list[Located]:
    """A few rows for the summary: their address, name and ``columns``, where those exist, with ``lon`` and ``lat``."""
    lon, lat = transform_xy(rows["x"].to_numpy(), rows["y"].to_numpy(), run.ground_crs, WGS84)
    shown = rows[[column for column in dict.fromkeys((*PLACE, *columns)) if column in rows]]
    return shown.assign(lon=lon.round(6), lat=lat.round(6)).to_dict("records")
