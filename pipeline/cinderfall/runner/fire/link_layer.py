"""The links between buildings, as a layer of lines."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from cinderfall._compiled import blocks
from cinderfall.runner.context import Run
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.layers import streamed_layer
from cinderfall_layers.output.layer import Layer
from cinderfall_layers.vector.crs import transform_xy
from cinderfall_layers.vector.slices import BATCH_ROWS, Batch


def link_layer(run: Run, layout: Layout) -> Layer:
    """Each line joins a point inside one footprint to a point inside the other."""
    links, buildings = layout.links, layout.buildings
    x, y = buildings["x"].to_numpy(), buildings["y"].to_numpy()
    values = pd.DataFrame(
        {
            "from_building": buildings["building_id"].array.take(links.i),
            "to_building": buildings["building_id"].array.take(links.j),
            "gap_m": links.gap_m,
            "cluster_id": buildings["cluster_id"].array.take(links.i),
            "x": (x[links.i] + x[links.j]) / 2,
            "y": (y[links.i] + y[links.j]) / 2,
        }
    )
    points = np.column_stack(transform_xy(x, y, run.ground_crs, run.crs))

    def records() -> Iterator[tuple[np.ndarray, Batch]]:
        for rows in blocks(len(links), BATCH_ROWS):
            lines = shapely.linestrings(np.stack([points[links.i[rows]], points[links.j[rows]]], axis=1))
            yield (
                np.arange(rows.start, rows.stop),
                Batch(pa.table({}), pa.array(shapely.to_wkb(lines), pa.binary())),
            )

    return streamed_layer(run, "links", values, records, "LineString")
