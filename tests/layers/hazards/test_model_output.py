"""ShakeMap, OpenQuake, Ash3d, FALL3D and Tephra2, on files whose every value is known."""

import numpy as np
import pytest

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.formats import markup
from cinderfall_layers.hazards.sources import describe_hazard, open_hazard
from tests.layers.hazards.files import ASH3D, OPENQUAKE, TEPHRA2, at, flt, grid_xml, netcdf, write, zipped

KPA = 9.81e-3
NAN = np.nan


@pytest.mark.parametrize("namespace", ["", "http://earthquake.usgs.gov/eqcenter/shakemap"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_grid_xml_nodes_are_cell_centres(tmp_path, namespace, encoding):
    (path := tmp_path / "download").write_text(grid_xml(namespace=namespace), encoding=encoding)
    lon, lat = [126.951, 127.051, 127.349, 127.351], [37.249, 37.149, 36.951, 37.0]
    np.testing.assert_allclose(at(open_hazard("pga", path), lon, lat), [0.10, 0.15, 0.21, NAN])
    np.testing.assert_allclose(at(open_hazard("pgv", path), lon, lat), [20, 30, 42, NAN])
    with pytest.raises(InputError, match="not ash"):
        open_hazard("ash", path, unit="mm")


@pytest.mark.parametrize("east", [180.2, -179.8])
def test_grid_xml_across_the_date_line(tmp_path, east):
    path = zipped(tmp_path / "grid.xml.zip", write(tmp_path / "grid.xml", grid_xml(179.9, east)))
    np.testing.assert_allclose(at(open_hazard("pga", path), [179.9, -179.8], [37.2] * 2), [0.10, 0.13])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('name="PGA"', 'name="STDPGA"', "Nothing in the file is named as pga"),
        ('nlon="4" nlat="3"', 'nlon="3" nlat="4"', "not where its bounds"),
        ('nlon="4"', 'nlon="4000000000"', "does not fit"),
        ("<shakemap_grid", '<!DOCTYPE a [<!ENTITY b "c">]><shakemap_grid', "never expanded"),
        ("<grid_data>", "<a>" * 60, "limit"),
    ],
)
def test_faulty_grid_xml(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        open_hazard("pga", write(tmp_path / "grid.xml", grid_xml().replace(old, new)))


def test_the_size_limit_of_xml(tmp_path, monkeypatch):
    monkeypatch.setattr(markup, "MAX_XML_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        open_hazard("pga", write(tmp_path / "grid.xml", grid_xml()))


def test_shakemap_rasters_are_logarithms(tmp_path):
    pga = flt(tmp_path / "pga_mean.flt", [[np.log(0.2), 999]])
    pgv, spread = (
        flt(tmp_path / "pgv_mean.flt", [[np.log(3), 999]]),
        flt(tmp_path / "pga_std.flt", [[0.6, 1]]),
    )
    archive, places = zipped(tmp_path / "raster.zip", *spread, *pgv, *pga), ([127, 127.1], [37.2, 37.2])
    for source, unit in ((pga[0], None), (pga[0], "g"), (pga[0], "ln(g)"), (archive, None)):
        np.testing.assert_allclose(at(open_hazard("pga", source, unit=unit), *places), [0.2, NAN], 1e-6)
    np.testing.assert_allclose(at(open_hazard("pgv", archive), *places), [3, NAN], 1e-6)
    for other in (pgv[0], spread[0]):
        with pytest.raises(InputError, match=r"pga_mean\.flt"):
            open_hazard("pga", other, unit="g")


def test_renamed_and_foreign_flt(tmp_path):
    renamed = flt(tmp_path / "포항.flt", [[np.log(0.2)]])[0]
    with pytest.raises(InputError, match="--pga-unit"):
        open_hazard("pga", renamed)
    assert at(open_hazard("pga", renamed, unit="g"), 127, 37.2) == pytest.approx(0.2)
    for name, nodata in (("pga.flt", 999), ("pga_mean.flt", -9999)):
        plain = flt(tmp_path / name, [[0.2, nodata]], nodata)[0]
        assert at(open_hazard("pga", plain, crs=4326), 127, 37.2) == pytest.approx(0.2)


@pytest.mark.parametrize("name", ["DepositFile_____final.dat", "renamed.txt"])
def test_ash3d_ascii(tmp_path, name):
    hazard = open_hazard("ash", write(tmp_path / name, ASH3D))
    found = at(hazard, [-123.9, -122.6, -123.4, -123.4], [42.49, 42.26, 42.24, 42.51])
    np.testing.assert_array_equal(found, [0, 3, 5, NAN])


def test_other_ash3d_products_and_projected_runs(tmp_path):
    for name in ("CloudHeight_003.00hrs.dat", "DepositArrivalTime.dat"):
        with pytest.raises(InputError, match="does not hold the deposit"):
            open_hazard("ash", write(tmp_path / name, ASH3D))
    with pytest.raises(InputError, match=r"ash\.crs"):
        open_hazard("ash", write(tmp_path / "a.dat", ASH3D.replace("236.000", "236000")))
    with pytest.raises(InputError, match="holds ash"):
        open_hazard("snow", write(tmp_path / "a.dat", ASH3D))


def test_a_plain_ascii_grid_is_not_taken_for_ash3d(tmp_path):
    path = write(
        tmp_path / "a.asc", "ncols 2\nnrows 1\nxllcenter 127\nyllcenter 37\ncellsize 1\nNODATA_value 0\n0 7\n"
    )
    assert list(describe_hazard(path).readings["ash"].missing) == ["ash.unit", "ash.crs"]
    hazard = open_hazard("ash", path, unit="cm", crs=4326)
    np.testing.assert_array_equal(at(hazard, [126.6, 127.6], [36.6, 37.4]), [NAN, 70])


STEPS = np.arange(60.0).reshape(3, 4, 5)
TIME = {"time": ([1, 2, 3], "h")}


def lon_lat(west=127.0, names=("lon", "lat"), units=("degrees_east", "degrees_north"), height=4):
    x, y = west + np.arange(5) / 10, 37 + np.arange(height) / 10
    return {names[1]: (y, units[1]), names[0]: (x, units[0])}


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"])
def test_ash3d_netcdf_prefers_the_final_deposit(tmp_path, format):
    axes, plane = {"t": ([1, 2, 3], "hours since 2020-01-01"), **lon_lat(236)}, ("lat", "lon")
    variables = {"cloud_load": (plane, STEPS[0], "T/km2"), "depothick": (("t", *plane), STEPS, "mm")}
    places = [-124.04, -123.56, -123.54], [36.96, 37.34, 37.0]
    running = netcdf(tmp_path / "a.nc", axes, variables, format)
    np.testing.assert_array_equal(at(open_hazard("ash", running), *places), [40, 59, NAN])
    final = netcdf(
        tmp_path / "화산 b.nc", axes, variables | {"depothickFin": (plane, STEPS[2] + 1, "mm")}, format
    )
    np.testing.assert_array_equal(at(open_hazard("ash", final), *places), [41, 60, NAN])
    np.testing.assert_array_equal(at(open_hazard("ash", final, band=1), *places), [0, 19, NAN])
    assert describe_hazard(final).kinds == ("ash",)


@pytest.mark.parametrize("units", [("degrees_east", "degrees_north"), (None, None)])
@pytest.mark.parametrize("height", [4, 5])
@pytest.mark.parametrize("layout", ["south first", "north first", "transposed"])
def test_fall3d_netcdf_in_any_layout(tmp_path, units, height, layout):
    axes, plane = TIME | lon_lat(units=units, height=height), ("lat", "lon")
    steps = np.arange(15.0 * height).reshape(3, height, 5)
    expected = steps[-1, [0, 3], [1, 4]] * KPA
    if layout == "north first":
        axes["lat"], steps = (axes["lat"][0][::-1], units[1]), steps[:, ::-1]
    if layout == "transposed":
        plane, steps = plane[::-1], steps.transpose(0, 2, 1)
    path = netcdf(tmp_path / "a.nc", axes, {"tephra_grn_load": (("time", *plane), steps, "kg/m2")})
    hazard = open_hazard("ash", path)
    assert hazard.unit == "kPa"
    np.testing.assert_allclose(at(hazard, [127.1, 127.4], [37, 37.3]), expected)


@pytest.mark.parametrize(("fill", "expected"), [(0, 0), (-9999, NAN)])
def test_older_ash3d_netcdf_marks_no_ash_as_its_fill(tmp_path, fill, expected):
    deposit = {"depothickFin": (("lat", "lon"), np.where(STEPS[0] == 0, fill, STEPS[0]), "mm")}
    hazard = open_hazard("ash", netcdf(tmp_path / "a.nc", lon_lat(), deposit, fill=fill))
    np.testing.assert_array_equal(at(hazard, [127, 127.1], [37, 37]), [expected, 1])


def test_old_fall3d_has_only_the_edges_of_its_grid(tmp_path):
    axes, load = TIME | {"y": (4, None), "x": (5, None)}, {"LOAD": (("time", "y", "x"), STEPS, None)}
    edges = {"XMIN": 500_000.0, "XMAX": 505_000.0, "YMIN": 4e6, "YMAX": 4_004_000.0}
    path = netcdf(tmp_path / "a.res.nc", axes, load, "NETCDF3_CLASSIC", **edges)
    with pytest.raises(InputError, match=r"ash\.crs"):
        open_hazard("ash", path)
    found = at(open_hazard("ash", path, crs="52N"), [500_001, 504_999], [4_000_001, 4_003_999], 32652)
    np.testing.assert_allclose(found, np.array([40, 59]) * KPA)


def test_netcdf_axes_in_kilometres_and_uneven(tmp_path):
    axes = {"y": ([4000, 4001, 4003, 4007], "km"), "x": ([500, 501, 502, 503, 504], "km")}
    path = netcdf(tmp_path / "a.nc", axes, {"depothickFin": (("y", "x"), STEPS[0], "mm")})
    found = at(open_hazard("ash", path, crs=32652), [501_000] * 3, [4_004_900, 4_005_100, 4_009_100], 32652)
    np.testing.assert_array_equal(found, [11, 16, NAN])


def test_only_a_deposits_time_has_an_obvious_step(tmp_path):
    members = {"tephra_grn_load": (("ens", "lat", "lon"), STEPS, "kg/m2")}
    with pytest.raises(InputError, match=r"ens.*ash\.band"):
        open_hazard("ash", netcdf(tmp_path / "a.nc", {"ens": ([1, 2, 3], None)} | lon_lat(), members))
    weather = dict.fromkeys(("u10", "wind_speed"), (("time", "lat", "lon"), STEPS, "m s-1"))
    path = netcdf(tmp_path / "b.nc", TIME | lon_lat(), weather)
    with pytest.raises(InputError, match=r"wind\.band"):
        open_hazard("wind", path)
    assert at(open_hazard("wind", path, band=2), 127, 37) == 20


def test_tephra2_is_linear_inside_its_hull(tmp_path):
    hazard = open_hazard("ash", write(tmp_path / "out.txt", TEPHRA2), crs="EPSG:32652")
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 50))
    np.testing.assert_allclose(at(hazard, 5e5 + x, 4e6 + y, 32652), (100 + 0.1 * x + 0.3 * y) * KPA)
    assert np.isnan(at(hazard, [499_990, np.inf], [4_000_500] * 2, 32652)).all()


@pytest.mark.parametrize("name", ["PGA-0.1", "gmv_PGA", "0.100000~PGA", "PGA"])
def test_openquake_maps(tmp_path, name):
    path = write(tmp_path / "hazard_map-mean_1.csv", OPENQUAKE.replace("PGA-0.1", name))
    np.testing.assert_allclose(at(open_hazard("pga", path), [127.06, 127.3], [37.05] * 2), [0.16, NAN])
    assert at(open_hazard("pgv", path), 127.06, 37.05) == pytest.approx(16)
    assert describe_hazard(path).kinds == ("pga", "pgv")


def test_openquake_files_that_need_a_choice_or_hold_no_map(tmp_path):
    two = write(tmp_path / "a.csv", OPENQUAKE.replace("SA(0.3)-0.1", "PGA-0.02"))
    with pytest.raises(InputError, match=r"PGA-0\.1, PGA-0\.02.*pga\.column"):
        open_hazard("pga", two)
    assert at(open_hazard("pga", two, column="pga-0.02"), 127.06, 37.05) == pytest.approx(0.9)
    with pytest.raises(InputError, match="hazard curves"):
        open_hazard("pga", write(tmp_path / "b.csv", OPENQUAKE.replace("PGA-0.1", "poe-0.005")), unit="g")
    with pytest.raises(InputError, match="Nothing in the file"):
        open_hazard("pga", write(tmp_path / "c.csv", OPENQUAKE.replace("PGA-0.1", "SA(1.0)-0.1")), unit="g")
