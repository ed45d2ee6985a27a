"""From a batch of building geometry to footprints in metres."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import CRS

from cinderfall.fire.geometry.footprints import Footprints
from cinderfall.fire.geometry.plain_rings import measure_plain_rings
from cinderfall_layers.notes import Finding
from cinderfall_layers.vector.crs import transform_xy
from cinderfall_layers.vector.geometry import clean_shapes, representative_xy
from cinderfall_layers.vector.rings import single_rings


@dataclass(frozen=True)
class Measured:
    """Row for row. ``measures`` is x, y and area; x is NaN where a row cannot be used."""

    wkb: pa.Array
    footprints: Footprints
    measures: np.ndarray
    repaired: np.ndarray
    findings: list[Finding]


def measure_buildings(wkb: pa.Array, crs: CRS, ground_crs: CRS) -> Measured:
    """Plain rings go through the compiled kernel, and everything else through GEOS."""
    rows, xy, offsets = single_rings(wkb)
    rings = Footprints(np.column_stack(transform_xy(xy[:, 0], xy[:, 1], crs, ground_crs)), offsets)
    measures = np.full((len(wkb), 3), np.nan)
    measures[rows] = measure_plain_rings(rings.xy, rings.offsets)

    is_other = np.isnan(measures[:, 0])
    others = np.flatnonzero(is_other)
    shapes = clean_shapes(wkb.take(others), crs, ground_crs, areas_only=True)
    measures[others] = np.column_stack([*representative_xy(shapes.ground), shapely.area(shapes.ground)])
    repaired = np.zeros(len(wkb), dtype=bool)
    repaired[others] = shapes.repaired

    place = np.empty(len(wkb), dtype=np.int64)
    place[rows], place[others] = np.arange(len(rows)), len(rows) + np.arange(len(others))
    both = pa.concat_arrays([rings.to_arrow(), Footprints.from_shapes(shapes.ground).to_arrow()])
    return Measured(
        pc.replace_with_mask(wkb, pa.array(is_other), shapes.wkb),
        Footprints.from_arrow(both.take(place)),
        measures,
        repaired,
        [replace(finding, rows=others[finding.rows]) for finding in shapes.findings],
    )
