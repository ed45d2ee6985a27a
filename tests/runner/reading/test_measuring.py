"""The quick path for plain rings against its twin, GEOS."""

import numpy as np
import pyarrow as pa
import pyogrio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS

from cinderfall.fire.geometry.footprints import Footprints
from cinderfall.fire.geometry.plain_rings import measure_plain_rings
from cinderfall.runner.reading.measuring import measure_buildings
from cinderfall_layers.vector.geometry import clean_shapes, representative_xy
from cinderfall_layers.vector.rings import single_rings
from tests.support import awkward_shapes, shared

METRES = CRS.from_epsg(5186)


def assert_equals_geos(wkb):
    found, twin = measure_buildings(wkb, METRES, METRES), clean_shapes(wkb, METRES, METRES, areas_only=True)
    expected = np.column_stack([*representative_xy(twin.ground), shapely.area(twin.ground)])
    np.testing.assert_allclose(found.measures, expected, atol=1e-8, rtol=0)
    np.testing.assert_array_equal(found.footprints.xy, Footprints.from_shapes(twin.ground).xy)
    assert found.wkb.equals(twin.wkb)
    assert [list(finding.rows) for finding in found.findings] == [
        list(finding.rows) for finding in twin.findings
    ]


@given(st.integers(0, 10_000), st.integers(3, 8))
def test_random_rings_on_a_small_lattice(seed, corners):
    """Most of these cross, touch, fold back or repeat a point."""
    rings = shapely.polygons(np.random.default_rng(seed).integers(0, 5, (300, corners, 2)))
    shapes = [*rings, *shapely.multipolygons(rings[:50, None]), *awkward_shapes(seed, 30), None]
    wkb = [
        *shapely.to_wkb(shapes),
        *shapely.to_wkb(rings[:5], byte_order=0),
        rings[0].wkb[:-8],
        rings[0].wkb[:11],
    ]
    assert_equals_geos(pa.array(wkb, pa.binary())[1:])


def test_tokyo_agrees_and_most_of_it_takes_the_quick_path():
    table = pyogrio.read_arrow(shared("data/buildings/tokyo_east.gpkg"))[1]
    wkb = table[-1].combine_chunks().cast(pa.binary())
    assert_equals_geos(wkb)
    assert np.isfinite(measure_plain_rings(*single_rings(wkb)[1:])[:, 0]).sum() > 0.9 * len(wkb)
