"""Builders and independent answers that several test modules share."""

import os
import subprocess
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from scipy.sparse.csgraph import connected_components

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "sample_gis"
SYSTEM_PYTHON = "/usr/bin/python3"
EAST, NORTH = 200_000.0, 550_000.0  # in Seoul, in EPSG:5186


def shared(name):
    """A real file from ../shared, or a skip where that is absent."""
    if not (path := ROOT.parent / "shared" / name).exists():
        pytest.skip(f"{name} is not available")
    return path


def qgis_environment(home):
    """The variables under which QGIS runs with no screen, or a skip where it is absent."""
    environment = {"PATH": os.defpath, "HOME": str(home), "QT_QPA_PLATFORM": "offscreen", "LANG": "C.UTF-8"}
    find = [SYSTEM_PYTHON, "-c", "import importlib.util as u; exit(not u.find_spec('qgis'))"]
    if not Path(SYSTEM_PYTHON).exists() or subprocess.run(find, env=environment).returncode:
        pytest.skip("python3-qgis is not installed")
    return environment


def layer(shapes, **columns):
    """Shapes drawn in metres about the origin, placed in Seoul."""
    placed = shapely.transform(np.array(shapes, dtype=object), lambda xy: xy + np.array([EAST, NORTH]))
    return gpd.GeoDataFrame(columns, geometry=placed, crs=5186)


def row_of_houses(gaps, **columns):
    """10 m squares from west to east with these gaps between them."""
    west = np.append(0, np.cumsum(np.add(gaps, 10)))
    return layer(shapely.box(west, 0, west + 10, 10), **columns)


def awkward_shapes(seed, n=120, extent=150):
    """Valid polygons that touch, cross, nest, have courtyards and come in parts."""
    rng = np.random.default_rng(seed)
    shapes = []
    for _ in range(n):
        x, y = rng.integers(0, extent, 2)
        w, h = rng.integers(2, 14, 2)
        box = shapely.box(x, y, x + w, y + h)
        angles = np.linspace(0, 2 * np.pi, 9)[:-1]
        star = np.array([x, y]) + rng.uniform(1, 9, (8, 1)) * np.column_stack(
            [np.cos(angles), np.sin(angles)]
        )
        choices = [
            box,
            shapely.box(x, y, x + 1, y + 1),
            shapely.affinity.rotate(shapely.box(x, y, x + 30, y + 1), rng.uniform(0, 180)),
            box.buffer(9, join_style="mitre").difference(box.buffer(7, join_style="mitre")),
            box.union(shapely.box(x + 20, y + 20, x + 23, y + 23)),
            shapely.Polygon(star),
            shapely.Polygon([(x, y), (x, y), (x + w, y), (x, y + h), (x, y), (x, y)]),
            shapes[-1] if shapes else box,
        ]
        shapes.append(choices[rng.integers(len(choices))])
    return np.array(shapes, dtype=object)


def random_town(seed, n=300, extent=260):
    """Rectangles with ids and given classes."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, extent, (2, n))
    classes = ["timber", "fire_protected", "quasi_resistive", "fire_resistive"]
    return layer(
        shapely.box(x, y, x + rng.uniform(5, 12, n), y + rng.uniform(5, 12, n)),
        building_id=[f"b{k}" for k in range(n)],
        fire_class=rng.choice(classes, n, p=[0.15, 0.45, 0.2, 0.2]),
        floors=rng.integers(1, 4, n),
    )


def brute_force_links(shapes, limit_m):
    """Whether each pair is linked, from GEOS's distance between every two shapes."""
    burnable = np.outer(limit_m > 0, limit_m > 0) & ~np.eye(len(shapes), dtype=bool)
    i, j = np.nonzero(np.triu(burnable))
    linked = np.zeros_like(burnable)
    linked[i, j] = shapely.distance(shapes[i], shapes[j]) <= (limit_m[i] + limit_m[j]) / 2 + 1e-7
    return linked | linked.T


def groups(labels, keep):
    """A labelling as a set of sets, so that the numbers given to groups do not matter."""
    labels = np.asarray(labels)
    return {frozenset(np.flatnonzero(keep & (labels == label))) for label in np.unique(labels[keep])}


def components(linked, keep):
    return groups(connected_components(linked, directed=False)[1], keep)


def write_raster(path, cells, transform, crs="EPSG:5186", **profile):
    cells = np.asarray(cells)
    height, width = cells.shape
    size = {"width": width, "height": height, "count": 1, "dtype": cells.dtype}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **size, **profile) as raster:
        raster.write(cells, 1)
    return path
