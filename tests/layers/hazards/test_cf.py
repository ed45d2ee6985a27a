"""NetCDF by the CF conventions: any order of axes, and every way to mark a missing value."""

import itertools

import netCDF4
import numpy as np
import pytest
from pyproj import CRS

from cinderfall_layers.hazards import grids
from cinderfall_layers.hazards.sources import open_hazard
from tests.layers.hazards.files import at, netcdf

LON, LAT = np.array([126.0, 127, 128.5, 129]), np.array([38.0, 37, 35.5, 35])
TRUTH = 10 * np.arange(4)[:, None] + np.arange(4)  # by latitude, then longitude
PLACES = [axis.ravel() for axis in np.meshgrid(LON, LAT)]


@pytest.mark.parametrize("order", list(itertools.permutations("tyx")), ids="".join)
@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("window", [2**22, 8])
def test_any_order_of_axes_under_any_names(tmp_path, monkeypatch, order, format, window):
    monkeypatch.setattr(grids, "WINDOW_CELLS", window)
    axes = {"step": ([0, 1], "h"), "rows": (LAT, "degree_N"), "cols": (LON, "degrees_east")}
    names = dict(zip("tyx", axes, strict=True))
    cells = np.stack([TRUTH * 0, TRUTH]).transpose(["tyx".index(axis) for axis in order])
    path = netcdf(tmp_path / "a.nc", axes, {"wind": ([names[a] for a in order], cells, "m/s")}, format)
    np.testing.assert_array_equal(at(open_hazard("wind", path, band=2), *PLACES), TRUTH.ravel())


def stored(path, kind, numbers, **attributes):
    netcdf(path, {"lat": (LAT[:2], None), "lon": (LON, None)}, {})
    with netCDF4.Dataset(path, "a") as file:
        variable = file.createVariable("ash", kind, ("lat", "lon"), fill_value=attributes.pop("fill", None))
        variable.set_auto_maskandscale(False)
        variable[:] = np.array([numbers] * 2, kind)
        variable.setncatts({"units": "mm", **attributes})
    return at(open_hazard("ash", path), LON, [38] * 4)


@pytest.mark.parametrize(
    ("kind", "numbers", "attributes", "expected"),
    [
        ("f4", [1, 5000, 7, 3], {"fill": 7, "missing_value": 5000.0}, [1, None, None, 3]),
        ("f4", [1, 888.8, 777, 3], {"missing_value": [888.8, 777]}, [1, None, None, 3]),
        ("f4", [1, 888, 2, 3], {"missing_value": "888"}, [1, None, 2, 3]),
        ("f8", [1, 2, 3, 4], {"valid_range": [2.0, 3.0]}, [None, 2, 3, None]),
        ("f4", [0.1, 0.2, 0.3, 0.4], {"valid_min": 0.2, "valid_max": 0.3}, [None, 0.2, 0.3, None]),
        ("i2", [10, 20, 30, 40], {"scale_factor": 0.5, "valid_max": np.int16(30)}, [5, 10, 15, None]),
        ("i2", [10, 20, 30, 40], {"scale_factor": 0.5, "valid_range": [0.0, 15.0]}, [5, 10, 15, None]),
        ("i2", [10, 20, 30, -32767], {"add_offset": 40000.0}, [40010, 40020, 40030, None]),
        ("i1", [1, -56, -1, 4], {"_Unsigned": "true", "fill": -1}, [1, 200, None, 4]),
    ],
)
def test_missing_values(tmp_path, kind, numbers, attributes, expected):
    found = stored(tmp_path / "a.nc", kind, numbers, **attributes)
    np.testing.assert_allclose(found, np.array(expected, float), 1e-6)


def test_a_curved_grid_is_read_as_points(tmp_path):
    lon, lat = np.meshgrid(LON, LAT)
    lon, plane = lon + 0.1 * (lat - 35), ("south_north", "west_east")
    given = {
        "XLONG": (plane, lon, "degree_east"),
        "XLAT": (plane, lat, "degree_north"),
        "SNOWH": (plane, lon - 120, "m"),
    }
    path = netcdf(tmp_path / "wrfout", dict.fromkeys(plane, (4, None)), given)
    assert at(open_hazard("snow", path), 127.5, 36) == pytest.approx(7500, 1e-5)


def test_a_grid_mapping_gives_the_coordinate_system(tmp_path):
    axes = {"y": ([550, 551], "km"), "x": ([200, 201], "km")}
    path = netcdf(tmp_path / "a.nc", axes, {"ash": (("y", "x"), [[1, 2], [3, 4]], "mm")})
    with netCDF4.Dataset(path, "a") as file:
        file.createVariable("crs", "i4").setncatts(CRS(5186).to_cf())
        file["ash"].grid_mapping = "crs"
    assert at(open_hazard("ash", path), 201_000, 550_000, 5186) == 2
