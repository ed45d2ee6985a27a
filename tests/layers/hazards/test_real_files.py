"""Published files, against the check values that come with them."""

import numpy as np
import pytest
from pyproj import Transformer

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.sources import describe_hazard, open_hazard
from tests.layers.hazards.files import at
from tests.support import shared

KPA = 9.81e-3


def real(kind, name, **settings):
    return open_hazard(kind, shared(f"data/hazards/{name}"), **settings)


@pytest.mark.parametrize(
    ("name", "kind", "lon", "lat", "expected"),
    [
        ("shakemap_v35_lomaprieta_grid.xml", "pga", -121.78, 37.04, 0.8502),
        ("shakemap_v35_lomaprieta_grid.xml", "pgv", -121.78, 37.04, 79.78),
        ("shakemap-v4-coso/grid.xml", "pga", -117.8, 36.05, 0.06758),
        ("shakemap-v4-coso/grid.xml", "pgv", -117.8, 36.05, 2.713),
        ("shakemap-v4-coso/raster.zip", "pga", -117.8, 36.05, 0.06758),
        ("shakemap-v4-coso/raster.zip", "pgv", -117.8, 36.05, 2.713),
        ("shakemap-v4-coso/cont_pga.json", "pga", -117.8, 36.05, 0.02),
        ("ash3d_st_helens_mm.dat", "ash", -121.55, 46.45, 417.621),
        ("ash3d_st_helens_mm.dat", "ash", -123.95, 42.05, 0),
    ],
)
def test_check_values(name, kind, lon, lat, expected):
    assert at(real(kind, name), lon, lat) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "kind", "unit", "shape", "greatest"),
    [
        ("seaside_pga_g.tif", "pga", None, (172, 267), 0.641),
        ("fall3d-tavurvur/tavurvur.26h.load.tif", "ash", "kg/m2", (150, 150), 43_069.2 * KPA),
        ("fall3d-tavurvur/tavurvur.26h.thickness.tif", "ash", "cm", (150, 150), 23_851),
    ],
)
def test_maxima_and_true_zeros(name, kind, unit, shape, greatest):
    hazard = real(kind, name, unit=unit)
    (west, south, east, north), crs = hazard.extent
    row, col = (np.indices(shape).reshape(2, -1).T + 0.5).T / np.reshape(shape, (2, 1))
    values = at(hazard, west + col * (east - west), south + row * (north - south), crs)
    assert (values.min(), values.max()) == pytest.approx((0, greatest), rel=1e-4)


def test_tephra2_needs_its_zone_and_returns_every_point():
    with pytest.raises(InputError, match=r"ash\.crs"):
        real("ash", "tephra2_kelud.out")
    hazard = real("ash", "tephra2_kelud.out", crs="UTM 49S")
    assert at(hazard, 629452, 9119480, 32749) == pytest.approx(24.2475 * KPA)
    x, y, _, load = np.loadtxt(shared("data/hazards/tephra2_kelud.out"))[:, :4].T
    lon, lat = Transformer.from_crs(32749, 4326, always_xy=True).transform(x, y)
    np.testing.assert_allclose(at(hazard, lon, lat), load * KPA, rtol=1e-6)


@pytest.fixture(scope="module")
def around_coso():
    return np.random.default_rng(0).uniform((-119, 35), (-116.5, 37), (20_000, 2)).T


@pytest.mark.parametrize("bilinear", [False, True])
def test_coso_is_the_same_from_grid_xml_and_raster_zip(bilinear):
    """Within cells: grid.xml rounds its bounds to 4 m, and its values to four digits."""
    rng = np.random.default_rng(0)
    col, row = rng.integers(-5, (272, 222), (20_000, 2)).T + rng.uniform(-0.49, 0.49, (2, 20_000))
    lon, lat = -118.883333 + col / 120, 36.933333 - row / 120
    xml, raster = (
        at(real("pga", f"shakemap-v4-coso/{name}", bilinear=bilinear), lon, lat)
        for name in ("grid.xml", "raster.zip")
    )
    assert 0.05 < np.isnan(xml).mean() < 0.1
    np.testing.assert_allclose(xml, raster, rtol=5e-3 if bilinear else 5.1e-4)


def test_coso_contours_bracket_its_grid(around_coso):
    """The published contours are smoothed, and the lowest are cut by the map's edge."""
    grid = at(real("pga", "shakemap-v4-coso/raster.zip"), *around_coso)
    steps = at(real("pga", "shakemap-v4-coso/cont_pga.json"), *around_coso)
    smooth = at(real("pga", "shakemap-v4-coso/cont_pga.json", bilinear=True), *around_coso)
    known = ~np.isnan(grid + steps)
    assert known.sum() > 0.97 * np.isfinite(grid).sum()
    ratio = grid[known] / steps[known]
    assert np.mean((ratio > 0.8) & (ratio < 3)) > 0.97
    between = known & (steps >= 2e-4)
    assert np.median(grid[between] / smooth[between]) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("name", "format", "kinds", "missing"),
    [
        ("shakemap-v4-coso/raster.zip", "ShakeMap raster", ("pga", "pgv"), []),
        ("shakemap-v4-coso/cont_pga.json", "contours", ("pga",), []),
        ("ash3d_st_helens_mm.dat", "Ash3d ASCII", ("ash",), []),
        ("tephra2_kelud.out", "Tephra2", ("ash",), ["ash.crs"]),
        ("fall3d-tavurvur/tavurvur.26h.load.tif", "GeoTIFF", ("ash", "snow"), ["ash.unit"]),
    ],
)
def test_descriptions(name, format, kinds, missing):
    found = describe_hazard(shared(f"data/hazards/{name}"))
    assert (found.format, found.kinds, list(found.readings[kinds[0]].missing)) == (format, kinds, missing)


@pytest.mark.parametrize("name", ["al_d010_towers.gpkg", "seoul_register_titles.csv"])
def test_buildings_are_not_described_as_hazards(name):
    assert describe_hazard(shared(f"data/buildings/{name}")) is None
