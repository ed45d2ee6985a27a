"""The building stock: a row of numbers for each building at hand, its shape and own columns on a shelf."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from cinderfall.fire.classes import FIRE_CLASSES
from cinderfall.fire.geometry.footprints import Footprints
from cinderfall.runner.context import Run
from cinderfall.runner.engine.executor import Shelf
from cinderfall_layers.vector.crs import transform_shapes
from cinderfall_layers.vector.slices import Batch

BOUNDS = ["west", "south", "east", "north"]
WKB_COLUMN = "\0wkb"  # no user's column has this name


@dataclass(frozen=True)
class Stock:
    """``frame`` is in order of place (see ``settle``); its ``row`` addresses the shelves."""

    frame: pd.DataFrame
    records: Shelf
    footprints: Shelf
    geometry_type: str
    input_rows: int

    def without(self, rows: np.ndarray) -> "Stock":
        """Less the buildings of this mask, which the caller has logged."""
        return replace(self, frame=self.frame[~rows].reset_index(drop=True))

    def with_classes(self, positions: np.ndarray, classes: np.ndarray | int) -> "Stock":
        """With these buildings given a class, by its place in ``FIRE_CLASSES``, as if the input had stated it."""
        codes = pd.Categorical(self.frame["fire_class"].cat.set_categories(FIRE_CLASSES)).codes.copy()
        codes[positions] = classes
        return replace(
            self, frame=self.frame.assign(fire_class=pd.Categorical.from_codes(codes, FIRE_CLASSES))
        )

    def wkb(self, positions: np.ndarray) -> pa.Array:
        """The repaired geometry of some buildings, in the input's coordinate system."""
        return self.records.take(self.frame["row"].to_numpy()[positions], WKB_COLUMN)

    def ground_shapes(self, run: Run, positions: np.ndarray) -> np.ndarray:
        shapes = shapely.from_wkb(self.wkb(positions).to_numpy(zero_copy_only=False))
        return transform_shapes(shapes, run.crs, run.ground_crs)

    def batches(self) -> Iterator[tuple[np.ndarray, Batch]]:
        """The buildings' own columns and geometry in file order, with their positions in ``frame``."""
        for positions, table in self.records.visit(self.frame["row"].to_numpy()):
            yield positions, Batch(table.remove_column(0), table[0].combine_chunks())


def fetch_footprints(shelf: Shelf, rows: np.ndarray) -> Footprints:
    return Footprints.from_arrow(shelf.take(rows, "xy"))
