import gc
import tracemalloc

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer
from rasterio.transform import Affine, from_origin
from rasterio.windows import Window
from scipy.ndimage import map_coordinates

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards import grids
from cinderfall_layers.hazards.sources import describe_hazard, open_hazard
from tests.layers.hazards.files import KOREA, at, write, zipped
from tests.support import write_raster

METRES = from_origin(0, 10, 10, 10)
ROW = np.array([5.0, 15, 25, 35]), np.full(4, 5.0), KOREA


@pytest.fixture(params=["whole", "in windows"])
def either_way(request, monkeypatch):
    if request.param == "in windows":
        monkeypatch.setattr(grids, "WINDOW_CELLS", 4096)


def row_of(tmp_path, values, name="a.tif", dtype="float32", tag=None, **profile):
    path = write_raster(tmp_path / name, np.array([values], dtype), METRES, **profile)
    if tag:
        with rasterio.open(path, "r+") as raster:
            raster.units = (tag,)
    return path


@pytest.mark.parametrize(
    "grid",
    [
        from_origin(127, 37.6, 4e-4, 1e-3),
        Affine(4e-4, 0, 127, 0, 1e-3, 37.5),
        Affine(4e-4, 1e-4, 127, 5e-5, -1e-3, 37.6),
    ],
    ids=["north-up", "south-up", "rotated"],
)
def test_values_equal_rasterio_inside_and_are_null_outside(tmp_path, grid, either_way):
    rng = np.random.default_rng(1)
    cells = rng.uniform(0, 1, (100, 250)).astype("float32")
    cells[::3] = -9999
    path = write_raster(tmp_path / "a.tif", cells, grid, "EPSG:4326", nodata=-9999)
    lon, lat = rng.uniform(126.98, 127.12, 500), rng.uniform(37.48, 37.62, 500)
    with rasterio.open(path) as raster:
        expected = np.array([value[0] for value in raster.sample(zip(lon, lat, strict=True))], dtype=float)
    expected[expected == -9999] = np.nan
    x, y = Transformer.from_crs(4326, KOREA, always_xy=True).transform(lon, lat)
    assert 100 < np.isnan(expected).sum() < 400
    np.testing.assert_allclose(open_hazard("pga", path, unit="%g").sample(x, y, KOREA), expected / 100)


def test_bilinear_equals_scipy(tmp_path, either_way):
    rng = np.random.default_rng(2)
    cells = rng.uniform(0, 1, (90, 130))
    path = write_raster(
        tmp_path / "a.tif", cells, from_origin(0, 90, 1, 1), tiled=True, blockxsize=16, blockysize=16
    )
    x, y = rng.uniform(0, (130, 90), (3000, 2)).T
    expected = map_coordinates(cells, [89.5 - y, x - 0.5], order=1, mode="nearest")
    np.testing.assert_allclose(at(open_hazard("pga", path, unit="g", bilinear=True), x, y, KOREA), expected)


def test_bilinear_never_mixes_in_nodata(tmp_path):
    hazard = open_hazard("ash", row_of(tmp_path, [10, 20, -9999, 40], nodata=-9999), unit="mm", bilinear=True)
    np.testing.assert_allclose(at(hazard, [10, 19, 21, 41], [5] * 4, KOREA), [15, 20, np.nan, np.nan])


@pytest.fixture(scope="module")
def ramp(tmp_path_factory):
    path = write_raster(tmp_path_factory.mktemp("ramp") / "a.tif", np.arange(12.0).reshape(3, 4), METRES)
    return [open_hazard("ash", path, unit="mm", bilinear=bilinear) for bilinear in (False, True)]


@given(st.lists(st.tuples(*[st.floats() | st.floats(-30, 50)] * 2), max_size=8))
def test_any_point_gives_a_value_in_range_or_null_outside(ramp, points):
    x, y = np.reshape(points, (-1, 2)).T
    inside = (x >= 0) & (x < 40) & (y > -20) & (y - 10 <= 0)
    for hazard in ramp:
        values = at(hazard, x, y, KOREA)
        assert (((values >= 0) & (values <= 11 + 1e-9)) == inside).all()
        assert np.isnan(values[~inside]).all()


def test_a_raster_far_larger_than_memory(tmp_path):
    size = {"width": 400_000, "height": 400_000, "count": 1, "dtype": "float32"}  # 640 GB of cells
    layout = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "sparse_ok": True, "compress": "lzw"}
    places = [(0, 0), (399_999, 399_999), (123_456, 300_001)]
    grid = from_origin(0, 400_000, 1, 1)
    with rasterio.open(
        tmp_path / "a.tif", "w", crs=KOREA, transform=grid, nodata=-1, **size, **layout
    ) as file:
        for value, (col, row) in enumerate(places, 1):
            file.write(np.full((1, 1), value, "float32"), 1, window=Window(col, row, 1, 1))
    col, row = np.array([*places, (9000, 9000)]).T
    tracemalloc.start()
    values = at(open_hazard("ash", tmp_path / "a.tif", unit="cm"), col + 0.5, 399_999.5 - row, KOREA)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(values, [10, 20, 30, np.nan])
    assert peak < 50e6
    with pytest.raises(InputError, match="from 1 to 3"):
        open_hazard("pga", tmp_path / "a.tif")


@pytest.mark.parametrize("west", [0, -180, 170])
def test_longitudes_wrap(tmp_path, west):
    lon = west + np.arange(360) + 0.5
    path = write_raster(tmp_path / "a.tif", [lon % 360], from_origin(west, 90, 1, 180), "EPSG:4326")
    found = at(open_hazard("ash", path, unit="mm"), [-121.2, 127.2, -0.1, 0], [10] * 4)
    np.testing.assert_array_equal(found, [238.5, 127.5, 359.5, 0.5])


def test_scale_offset_and_mask(tmp_path):
    path = row_of(tmp_path, [100, 200, 300, 7], dtype="int16", tag="cm s-1", nodata=7)
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = (0.1,), (2,)
        raster.write_mask(np.array([[255, 0, 255, 255]], "uint8"))
    np.testing.assert_allclose(at(open_hazard("pgv", path), *ROW), [12, np.nan, 32, np.nan])


def bands(path, labels, dtype="float32"):
    size = {"width": 1, "height": 1, "count": len(labels), "dtype": dtype}
    with rasterio.open(path, "w", crs=KOREA, transform=METRES, **size) as raster:
        raster.write(np.arange(1, len(labels) + 1, dtype=dtype).reshape(-1, 1, 1))
        raster.descriptions = labels
    return path


def test_bands_are_chosen_by_name_or_setting(tmp_path):
    named = bands(tmp_path / "a.tif", ["MMI", "PGV (cm/s)", "PGA (%g)", "PGA std"])
    assert [at(open_hazard(kind, named), 5, 5, KOREA) for kind in ("pga", "pgv")] == [0.03, 2]
    periods = bands(tmp_path / "b.tif", ["PGA 500 yr", "PGA 2400 yr"])
    with pytest.raises(InputError, match=r"2400.*pga\.band"):
        open_hazard("pga", periods)
    assert at(open_hazard("pga", periods, band=2), 5, 5, KOREA) == 2
    with pytest.raises(InputError, match="no band 3"):
        open_hazard("pga", periods, band=3)
    assert "first was read" in open_hazard("pga", bands(tmp_path / "c.tif", [""] * 2)).warnings[0]
    with pytest.raises(InputError, match="colour picture"):
        open_hazard("pga", bands(tmp_path / "d.tif", [""] * 3, "uint8"), unit="gal")


def test_a_unitless_raster_is_taken_as_g_only_when_it_can_be(tmp_path, either_way):
    cells = np.full((1000, 1000), 0.3, "float32")
    small = write_raster(tmp_path / "a.tif", cells, METRES)
    assert "read as g" in open_hazard("pga", small).warnings[0]
    with pytest.raises(InputError, match="--ash-unit"):
        open_hazard("ash", small)
    cells[150, 150] = 2.1  # between the windows in which a large raster is surveyed
    with pytest.raises(InputError, match=r"to 2\.1\..*--pga-unit"):
        open_hazard("pga", write_raster(tmp_path / "b.tif", cells, METRES))


@pytest.mark.parametrize(
    ("fill", "dtype"),
    [(-9999, "int16"), (9999, "float32"), (999.9, "float32"), (65535, "uint16"), (255, "uint8"),
     (3.4e38, "float32"), (9.97e36, "float64"), (np.inf, "float32")],
)  # fmt: skip
def test_fill_values_without_a_tag_are_null_and_reported(tmp_path, fill, dtype):
    hazard = open_hazard("ash", row_of(tmp_path, [0, 12, fill, 20], dtype=dtype), unit="mm")
    np.testing.assert_array_equal(at(hazard, *ROW), [0, 12, np.nan, 20])
    assert "no data" in hazard.warnings[0]


def test_a_real_999_is_kept_and_the_user_has_the_last_word(tmp_path):
    assert at(open_hazard("ash", row_of(tmp_path, [0, 800, 999, 20]), unit="mm"), *ROW)[2] == 999
    hazard = open_hazard("ash", row_of(tmp_path, [0, 0.1, 999, 20]), unit="mm", nodata=0.1)
    np.testing.assert_array_equal(at(hazard, *ROW), [0, np.nan, 999, 20])


def test_logarithms_are_never_read_as_values(tmp_path):
    path = row_of(tmp_path, np.log([0.1, 0.2, 0.4, 1.1]))
    with pytest.raises(InputError, match="--pga-unit"):
        open_hazard("pga", path)
    with pytest.raises(InputError, match=r"ln\(g\)"):
        open_hazard("pga", path, unit="g")
    np.testing.assert_allclose(at(open_hazard("pga", path, unit="ln(g)"), *ROW), [0.1, 0.2, 0.4, 1.1], 1e-6)


def test_a_unit_that_contradicts_the_file_wins_with_a_warning(tmp_path):
    path = row_of(tmp_path, [30], tag="pctg")
    assert open_hazard("pga", path, unit="%g").warnings == ()
    hazard = open_hazard("pga", path, unit="gal")
    assert at(hazard, 5, 5, KOREA) == pytest.approx(30 / 980.665)
    assert "by its own account" in hazard.warnings[0]


@pytest.mark.parametrize(
    "name", ["pgv.tif", "event_PGV_mean.tif", "pga_std.tif", "psa03.tif", "SA(1.0).tif", "mmi.tif"]
)
def test_another_quantity_is_not_read_as_pga(tmp_path, name):
    path = row_of(tmp_path, [0.5], name)
    with pytest.raises(InputError, match="not pga"):
        open_hazard("pga", path)
    assert "name says otherwise" in open_hazard("pga", path, unit="g").warnings[0]


def test_a_velocity_is_not_pga_whatever_the_flag(tmp_path):
    with pytest.raises(InputError, match="cm/s, so they are not pga"):
        open_hazard("pga", row_of(tmp_path, [0.5], tag="cm/s"), unit="g")


@pytest.mark.parametrize(
    ("driver", "name"),
    [("HFA", "b.img"), ("AAIGrid", "b.asc"), ("EHdr", "b.flt"), ("ENVI", "b.dat"), ("GS7BG", "b.grd"), ("GSAG", "b.grd"),
     ("GPKG", "b.gpkg"), ("SAGA", "b.sdat"), ("netCDF", "b.nc"), ("COG", "b.data"), ("VRT", "b.vrt"), ("XYZ", "b.xyz")],
)  # fmt: skip
def test_other_formats(tmp_path, driver, name):
    source = write_raster(tmp_path / "a.tif", np.arange(1, 9, dtype="float32").reshape(2, 4), METRES)
    if driver == "GS7BG":  # GDAL 3.12 fails to copy into this format, but can write it
        with (
            rasterio.open(source) as tiff,
            rasterio.open(tmp_path / name, "w", **tiff.meta | {"driver": driver}) as grid,
        ):
            grid.write(tiff.read())
    else:
        rasterio.shutil.copy(source, tmp_path / name, driver=driver)
    hazard = open_hazard("snow", tmp_path / name, unit="cm", crs=5186 if driver == "XYZ" else None)
    np.testing.assert_array_equal(at(hazard, [5, 35, 45], [5, -5, 5], KOREA), [10, 80, np.nan])


def test_a_raster_without_a_place_or_a_crs(tmp_path):
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning):
        picture = write_raster(tmp_path / "a.tif", [[0.3]], None, None)
    with pytest.raises(InputError, match="where it lies"):
        open_hazard("pga", picture, crs=4326)
    path = row_of(tmp_path, [0.3], crs=None)
    with pytest.raises(InputError, match=r"pga\.crs"):
        open_hazard("pga", path)
    assert list(describe_hazard(path).readings["ash"].missing) == ["ash.unit", "ash.crs"]


def test_a_zipped_raster_stays_readable_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(grids, "WINDOW_CELLS", 4)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    files = row_of(tmp_path, [1] * 8, "500년.tif"), row_of(tmp_path, [2] * 8, "2400년.tif")
    path = zipped(tmp_path / "지도.zip", *files, write(tmp_path / "readme.txt", "hello"), folder="maps/")
    with pytest.raises(InputError, match=r"pga\.layer"):
        open_hazard("pga", path)
    hazard = open_hazard("pga", path, layer="2400년")
    gc.collect()
    assert (at(hazard, 5, 5, KOREA), hazard.files) == (2, (path,))
    del hazard
    gc.collect()
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        *(("pga", text, 0.3) for text in ("0.3g", "30 %g", "294.1995gal", "2.941995 m/s2", "3e-1 G", "294.1995cm/s²")),
        ("ash", "1,200mm", 1200), ("snow", "40㎝", 400), ("ash", "100kg/m2", 0.981), ("snow", "0.5kPa", 0.5),
        ("wind", "90km/h", 25), ("wind", "100kt", 51.4444), ("wind", "100mph", 44.704), ("pgv", "0.3m/s", 30),
    ],
)  # fmt: skip
def test_constants(kind, text, expected):
    assert at(open_hazard(kind, text), 0, 0) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0,300g", "comma"), ("0.3", "--pga-unit"), ("-1g", "negative"), ("3cm/s", "not a unit")],
)
def test_bad_constants(text, cause):
    with pytest.raises(InputError, match=cause):
        open_hazard("pga", text)


@pytest.mark.parametrize(("name", "unit"), [("pga_ms2", "m/s2"), ("pga_gal", "gal"), ("PGA(%g)", "%g")])
def test_weak_shaking_named_for_another_unit_is_not_presumed_to_be_g(tmp_path, name, unit):
    path = write_raster(tmp_path / f"{name}.tif", [[0.5, 1.5]], METRES)
    with pytest.raises(InputError, match=f"name suggests {unit}.*--pga-unit"):
        open_hazard("pga", path)


def test_plain_dat_grid_named_for_centimetres_is_not_ash3d(tmp_path):
    path = write(tmp_path / "ash_cm.dat", "ncols 1\nnrows 1\nxllcorner 127\nyllcorner 37\ncellsize 1\n7\n")
    with pytest.raises(InputError, match="name suggests cm"):
        open_hazard("ash", path)


def test_rasters_as_arcgis_and_qgis_export_them(tmp_path):
    cells = np.array([[0.25, np.finfo("float32").min, 0.5, 1]] * 2, "float32")
    path = write_raster(tmp_path / "a.tif", cells, METRES, nodata=-3.4028230607370965e38)
    rasterio.shutil.copy(path, tmp_path / "a.nc", driver="netCDF")
    for name in ("a.tif", "a.nc"):
        np.testing.assert_array_equal(
            open_hazard("pga", tmp_path / name).sample(*ROW), [0.25, np.nan, 0.5, 1]
        )
