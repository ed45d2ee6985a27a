"""What the stages of one run share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from cinderfall.columns import definitions
from cinderfall.runner.executor import Executor
from cinderfall.runner.log import Log
from cinderfall.scenario import Scenario
from cinderfall_layers.crs import WGS84, transform_xy
from cinderfall_layers.geometry import wkb_types
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.notes import Text
from cinderfall_layers.output.layer import Column, Layer, geometry_type
from cinderfall_layers.vector import Batch

T = TypeVar("T")
Progress = Callable[[Text, int, int], None]
"""Told a stage's name, and how many of how many steps of it are done."""
Records = Callable[[], Iterator[tuple[np.ndarray, Batch]]]


def _holding(executor: Executor, records: Records) -> Iterator[tuple[np.ndarray, Batch]]:
    """Ties a layer to the executor whose scratch files it is read from, so that they outlast it."""
    return records()


@dataclass
class Run:
    """``crs`` is that of the main input; ``x`` and ``y`` columns are in ``ground_crs``, in metres."""

    scenario: Scenario
    crs: CRS
    ground_crs: CRS
    executor: Executor
    progress: Progress
    log: Log
    hazards: dict[str, Hazard] = field(default_factory=dict)
    layers: dict[str, Layer] = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)

    def map(self, stage: Text, work: Callable[..., T], jobs: Sequence[tuple[Any, ...]]) -> list[T]:
        """``work(*job)`` for each job, here or on workers. ``work`` must be a module-level function."""
        self.progress(stage, 0, len(jobs))
        results = []
        for result in self.executor.map(work, jobs):
            results.append(result)
            self.progress(stage, len(results), len(jobs))
        return results

    def add_layer(
        self,
        name: str,
        values: pd.DataFrame,
        records: Records | None = None,
        kind: str | None = None,
        crs: CRS | None = None,
    ) -> None:
        """Make a result layer of the columns of ``values`` that ``cinderfall.columns`` defines for it."""
        columns = [
            Column(row["column"], Text(row["label_en"], row["label_ko"]), row["unit"], row["meaning"])
            for row in definitions(name)
            if row["column"] in values
        ]
        if records:
            records = partial(_holding, self.executor, records)
        self.layers[name] = Layer(
            name,
            values,
            columns,
            (crs or self.crs) if records else None,
            kind,
            records,
            [row["column"] for row in definitions(name)],
        )

    def add_batch(self, name: str, values: pd.DataFrame, batch: Batch, crs: CRS | None = None) -> None:
        """``add_layer`` for geometry and own columns that are at hand, row for row."""
        kind = geometry_type(wkb_types(batch.wkb))
        self.add_layer(name, values, lambda: iter([(np.arange(len(values)), batch)]), kind, crs)

    def add_points(self, name: str, values: pd.DataFrame) -> None:
        """``add_layer`` with a point at each row's ``x`` and ``y``."""
        x, y = transform_xy(values["x"].to_numpy(), values["y"].to_numpy(), self.ground_crs, self.crs)
        points = np.where(np.isfinite(x), shapely.points(x, y), None)
        self.add_batch(name, values, Batch(pa.table({}), pa.array(shapely.to_wkb(points), pa.binary())))

    def located(self, rows: pd.DataFrame, columns: Sequence[str]) -> list[dict[str, Any]]:
        """A few rows for the summary: those of ``columns`` that exist, with ``lon`` and ``lat``."""
        lon, lat = transform_xy(rows["x"].to_numpy(), rows["y"].to_numpy(), self.ground_crs, WGS84)
        shown = rows[[column for column in columns if column in rows]]
        return shown.assign(lon=lon.round(6), lat=lat.round(6)).to_dict("records")
