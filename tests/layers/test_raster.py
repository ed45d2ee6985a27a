import numpy as np
import pytest
import rasterio
from pyproj import CRS, Transformer
from rasterio.transform import Affine, from_origin

from cinderfall_layers.errors import LayerError
from cinderfall_layers.hazards.sources import open_hazard
from tests.support import write_raster

KOREA = CRS.from_epsg(5186)


@pytest.mark.parametrize("grid", [from_origin(127, 37.6, 4e-5, 1e-3), Affine(4e-5, 0, 127, 0, 1e-3, 37.5)])
def test_values_equal_rasterio_inside_and_are_null_outside(tmp_path, grid):
    rng = np.random.default_rng(1)
    cells = rng.uniform(0, 1, (100, 2500)).astype("float32")
    cells[::3] = -9999
    path = write_raster(tmp_path / "a.tif", cells, grid, "EPSG:4326", nodata=-9999)
    lon, lat = rng.uniform(126.98, 127.12, 500), rng.uniform(37.48, 37.62, 500)
    with rasterio.open(path) as raster:
        expected = np.array([value[0] for value in raster.sample(zip(lon, lat, strict=True))], dtype=float)
    expected[expected == -9999] = np.nan
    x, y = Transformer.from_crs(4326, KOREA, always_xy=True).transform(lon, lat)
    assert 100 < np.isnan(expected).sum() < 400
    np.testing.assert_allclose(open_hazard("pga", path, unit="%g").sample(x, y, KOREA), expected / 100)


def test_a_unitless_raster_is_taken_as_g_only_when_it_can_be(tmp_path):
    small = write_raster(tmp_path / "a.tif", [[0.3]], from_origin(0, 1, 1, 2))
    assert "read as g" in open_hazard("pga", small).warnings[0].en
    with pytest.raises(LayerError, match="--ash-unit"):
        open_hazard("ash", small)
    with pytest.raises(LayerError, match="--pga-unit"):
        open_hazard("pga", write_raster(tmp_path / "b.tif", [[30.0]], from_origin(0, 1, 1, 2)))


@pytest.mark.parametrize("text", ["0.3g", "30 %g", "294.1995gal", "2.941995 m/s2", "3e-1 G"])
def test_constants(text):
    assert open_hazard("pga", text).sample(np.zeros(1), np.zeros(1), KOREA) == pytest.approx([0.3])
