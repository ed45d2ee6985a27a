import geopandas as gpd
import numpy as np
import pytest
import rtree
import shapely
from hypothesis import given
from hypothesis import strategies as st

import cinderfall
from cinderfall.fire.clusters import label_clusters
from cinderfall.fire.geometry.footprints import Footprints
from cinderfall.fire.geometry.gaps import gaps_m
from cinderfall.fire.geometry.outlines import trace_outlines
from cinderfall.fire.links import find_links
from tests.support import awkward_shapes, brute_force_links, components, groups, shared

seeds = st.integers(0, 10_000)


def kernel_gaps(shapes, i, j):
    footprints = Footprints.from_shapes(shapes)
    return gaps_m(footprints.xy, footprints.offsets, footprints.bounds(), i, j, np.full(len(i), np.inf))


@given(seeds)
def test_gap_equals_geos_for_awkward_shapes(seed):
    shapes = awkward_shapes(seed, n=60, extent=60)
    i, j = (end.astype(np.int32) for end in np.triu_indices(len(shapes), 1))
    np.testing.assert_allclose(kernel_gaps(shapes, i, j), shapely.distance(shapes[i], shapes[j]), atol=1e-9)


def test_gap_equals_geos_for_every_near_pair_in_tokyo():
    shapes = gpd.read_file(shared("data/buildings/tokyo_east.gpkg"), use_arrow=True).geometry.to_numpy()
    shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    i, j = shapely.STRtree(shapes).query(shapely.box(*(shapely.bounds(shapes) + np.array([-3, -3, 3, 3])).T))
    i, j = i[i < j].astype(np.int32), j[i < j].astype(np.int32)
    assert len(i) > 300_000
    np.testing.assert_allclose(kernel_gaps(shapes, i, j), shapely.distance(shapes[i], shapes[j]), atol=1e-9)


@given(seeds)
def test_links_and_clusters_equal_brute_force(seed):
    shapes = awkward_shapes(seed, extent=300)
    limit = np.random.default_rng(seed).choice([0.0, 3.0, 6.0, 12.0], len(shapes))
    links = find_links(Footprints.from_shapes(shapes), limit)
    linked = brute_force_links(shapes, limit)
    assert np.array_equal([links.i, links.j], np.nonzero(np.triu(linked)))
    labels = label_clusters(links, limit > 0)
    assert groups(labels, labels >= 0) == components(linked, limit > 0)
    assert np.all(np.diff(np.bincount(labels[labels >= 0])) <= 0)


def test_pohang_clusters_equal_brute_force_and_the_rtree_package():
    scenario = cinderfall.Scenario(buildings=shared("data/buildings/pohang.geojson"), ash="1mm")
    buildings = cinderfall.run(scenario).buildings
    shapes, limit = buildings.geometry.to_numpy(), buildings["limit_distance_m"].to_numpy()
    found = groups(buildings["cluster_id"].fillna(0).to_numpy(), limit > 0)
    assert found == components(brute_force_links(shapes, limit), limit > 0)

    index = rtree.index.Index((k, shape.bounds, None) for k, shape in enumerate(shapes) if limit[k] > 0)
    linked = np.zeros((len(shapes),) * 2, dtype=bool)
    for k in np.flatnonzero(limit > 0):
        near = np.array([*index.intersection(shapes[k].bounds + limit[k] * np.array([-1, -1, 1, 1]))])
        linked[k, near] = shapely.distance(shapes[k], shapes[near]) <= (limit[k] + limit[near]) / 2
    assert found == components(linked, limit > 0)


def test_stacked_copies_are_refused():
    shapes = np.full(20_000, shapely.box(0, 0, 10, 10))
    with pytest.raises(cinderfall.InputError, match="stacked near x = 5, y = 5"):
        find_links(Footprints.from_shapes(shapes), np.full(len(shapes), 6.0))


@given(seeds)
def test_outlines_are_valid_cover_their_members_and_measure_the_convex_hull(seed):
    shapes, sizes = awkward_shapes(seed, n=100, extent=250), np.array([70, 25, 3, 1, 1])
    outlines = trace_outlines(Footprints.from_shapes(shapes), sizes)
    cluster = np.repeat(np.arange(len(sizes)), sizes)
    assert shapely.is_valid(outlines.shapes).all()
    assert shapely.covers(outlines.shapes[cluster], shapes).all()
    hulls = shapely.convex_hull(shapely.geometrycollections(shapes, indices=cluster))
    np.testing.assert_allclose(outlines.hull_area_m2, shapely.area(hulls))
    np.testing.assert_allclose(outlines.hull_perimeter_m, shapely.length(hulls))


def test_outline_follows_a_bent_street():
    steps = np.arange(0, 300, 13)
    houses = np.append(shapely.box(steps, 0, steps + 10, 10), shapely.box(0, steps[1:], 10, steps[1:] + 10))
    outline = trace_outlines(Footprints.from_shapes(houses), np.array([len(houses)])).shapes[0]
    assert outline.area < 1.5 * shapely.area(houses).sum()  # the convex hull is 11 times the houses
