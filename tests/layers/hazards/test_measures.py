"""What a hazard's numbers are: gust or mean, component or speed, depth or water, PGA or something else."""

import netCDF4
import numpy as np
import pytest
import rasterio
from affine import Affine

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.sources import describe_hazard, open_hazard
from cinderfall_layers.notes import Caveat
from tests.layers.hazards.files import at, netcdf, write, zipped
from tests.support import write_raster

AXES = {"lat": ([37.0, 37.1], "degrees_north"), "lon": ([127.0, 127.1], "degrees_east")}
CELLS = Affine(0.1, 0, 126.95, 0, -0.1, 37.15)
KPA = 9.81e-3


def variables(path, **given):
    """Each is (value, unit, long name)."""
    netcdf(path, AXES, {name: (("lat", "lon"), np.full((2, 2), v[0]), v[1]) for name, v in given.items()})
    with netCDF4.Dataset(path, "a") as file:
        for name, (*_, long_name) in given.items():
            file[name].long_name = long_name
    return path


def table(path, **columns):
    rows = [
        f"{lon},{lat}," + ",".join(map(str, columns.values())) for lon in (127, 127.1) for lat in (37, 37.1)
    ]
    return write(path, "\n".join([",".join(["lon", "lat", *columns]), *rows]))


def raster(path, value):
    return write_raster(path, np.full((2, 2), float(value)), CELLS, "EPSG:4326")


@pytest.mark.parametrize(
    ("name", "long_name", "gust"),
    [
        ("i10fg", "Instantaneous 10 metre wind gust", True),
        ("fg10", "", True),
        ("wsgsmax", "", True),
        ("var7", "wind_speed_of_gust", True),
        ("windGust", "", True),
        ("si10", "10 metre wind speed", False),
        ("sfcWindmax", "Daily Maximum Near-Surface Wind Speed", False),
        ("var7", "wind speed", False),
    ],
)
def test_gusts_in_netcdf(tmp_path, name, long_name, gust):
    path = variables(tmp_path / "a.nc", t2m=(280, "K", "temperature"), **{name: (30, "m s**-1", long_name)})
    hazard = open_hazard("wind", path)
    assert (hazard.gust, at(hazard, 127, 37)) == (gust, 30)


@pytest.mark.parametrize(
    ("header", "gust"),
    [
        ("최대순간풍속(m/s)", True),
        ("최대 순간 풍속(m/s)", True),
        ("순간최대풍속(㎧)", True),
        ("gust_ms", True),
        ("maxInsWs (m/s)", True),
        ("최대 풍속(m/s)", False),
        ("평균풍속(m/s)", False),
        ("august_wind_ms", False),
    ],
)
def test_gusts_in_headers(tmp_path, header, gust):
    path = table(
        tmp_path / "a.csv", **{header: 30, "최대 풍속 풍향(16방위)": 270, "최대 풍속 시각(hhmi)": 1310}
    )
    hazard = open_hazard("wind", path)
    assert (hazard.gust, at(hazard, 127, 37)) == (gust, 30)


def test_the_files_name_counts_last_and_the_user_first(tmp_path):
    path = raster(tmp_path / "typhoon_gust.tif", 30)
    assert open_hazard("wind", path, unit="m/s").gust
    assert open_hazard("wind", zipped(tmp_path / "a.zip", path), unit="m/s").gust
    stated = open_hazard("wind", path, unit="m/s", measure="mean")
    assert not stated.gust and "name says otherwise" in stated.warnings[0]
    assert not open_hazard("wind", table(tmp_path / "gust.csv", mean_wind_ms=20)).gust


def test_of_mean_and_gust_the_one_passed_over_is_named(tmp_path):
    path = table(tmp_path / "wind_and_gust.csv", wind_ms=20, gust_ms=33)
    mean, gust = open_hazard("wind", path), open_hazard("wind", path, measure="gust")
    assert (at(mean, 127, 37), mean.gust, at(gust, 127, 37), gust.gust) == (20, False, 33, True)
    assert isinstance(mean.warnings[0], Caveat) and "gust_ms" in mean.warnings[0] and not gust.warnings


@pytest.mark.parametrize(
    "names",
    [("u10", "v10"), ("uas", "vas"), ("U10M", "V10M"), ("UUU", "VVV"), ("x_wind", "y_wind"), ("u", "v")],
)
def test_two_components_give_the_speed_and_one_is_refused(tmp_path, names):
    both = {name: (value, "m/s", "") for name, value in zip(names, (3, -4), strict=True)}
    columns = {f"{name}(m/s)": value for name, (value, *_) in both.items()}
    for path in (variables(tmp_path / "a.nc", **both), table(tmp_path / "a.csv", **columns)):
        hazard = open_hazard("wind", path)
        assert at(hazard, 127, 37) == 5 and "two components" in hazard.assumptions[-1]
    alone = variables(tmp_path / "b.nc", **{names[0]: (3, "m/s", "")})
    with pytest.raises(InputError, match="one component"):
        open_hazard("wind", alone)
    assert at(open_hazard("wind", alone, measure="mean"), 127, 37) == 3


def test_components_as_bands(tmp_path):
    size = {"width": 2, "height": 2, "count": 3, "dtype": "float32", "transform": CELLS, "crs": "EPSG:4326"}
    with rasterio.open(tmp_path / "a.tif", "w", driver="GTiff", **size) as file:
        for band, (value, said) in enumerate(
            [(280, "Temperature"), (-6, "u-component of wind"), (8, "v-component of wind")], 1
        ):
            file.write(np.full((2, 2), value, "float32"), band)
            file.update_tags(band, GRIB_COMMENT=said, GRIB_UNIT="[K]" if band == 1 else "[m/s]")
    assert at(open_hazard("wind", tmp_path / "a.tif"), 127, 37) == 10


def test_wind_aloft_is_passed_over_or_refused(tmp_path):
    high = {name: (30, "m/s", f"100 metre {name[0].upper()} wind component") for name in ("u100", "v100")}
    low = {"u10": (3, "m/s", "10 metre U wind component"), "v10": (4, "m/s", "10 metre V wind component")}
    low |= {f"{name}n": (1, "m/s", f"10 metre {name[0]}-component of neutral wind") for name in low}
    assert at(open_hazard("wind", variables(tmp_path / "a.nc", **high, **low)), 127, 37) == 5
    for path in (variables(tmp_path / "b.nc", **high), table(tmp_path / "c.csv", wind_850hPa_ms=40)):
        with pytest.raises(InputError, match="high above the ground"):
            open_hazard("wind", path)


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("sd", (0.075, "m of water equivalent", "Snow depth"), (75 * KPA, "kPa")),
        ("SWE", (7.5, "cm", ""), (75 * KPA, "kPa")),
        ("snw", (75, "kg m-2", "Surface Snow Amount"), (75 * KPA, "kPa")),
        ("x1", (75, "mm", "lwe_thickness_of_surface_snow_amount"), (75 * KPA, "kPa")),
        ("sde", (0.5, "m", "Snow depth"), (500, "mm")),
        ("SNOWH", (0.5, "m", "PHYSICAL SNOW DEPTH"), (500, "mm")),
    ],
)
def test_depth_or_water(tmp_path, name, given, expected):
    others = {"rsn": (200, "kg m**-3", "Snow density"), "snowc": (90, "%", "Snow cover")}
    others |= {"sf": (0.001, "m of water equivalent", "Snowfall")} if expected[1] == "mm" else {}
    hazard = open_hazard("snow", variables(tmp_path / "a.nc", **others, **{name: given}))
    assert (at(hazard, 127, 37), hazard.unit) == (pytest.approx(expected[0]), expected[1])


def test_era5_snow_on_the_ground_comes_before_its_snowfall(tmp_path):
    water = "m of water equivalent"
    path = variables(tmp_path / "a.nc", sf=(0.001, water, "Snowfall"), sd=(0.075, water, "Snow depth"))
    assert at(open_hazard("snow", path), 127, 37) == pytest.approx(75 * KPA)
    assert describe_hazard(path).readings["snow"].measure == "water_equivalent"


def test_water_in_other_sources(tmp_path):
    for source, options in (
        (table(tmp_path / "a.csv", **{"적설수당량(mm)": 75}), {}),
        (table(tmp_path / "b.csv", **{"snow (mm w.e.)": 75}), {}),
        (raster(tmp_path / "swe_2024.tif", 75), {"unit": "mm"}),
        ("75mm", {"measure": "water_equivalent"}),
    ):
        assert at(open_hazard("snow", source, **options), 127, 37) == pytest.approx(75 * KPA)
    assert "newly fallen" in open_hazard("snow", table(tmp_path / "c.csv", **{"신적설(cm)": 9})).warnings[0]


@pytest.mark.parametrize(
    "name",
    ["SA", "sa03", "SA(1.0)", "map_sa1s", "psa10", "spectral_acceleration", "응답스펙트럼가속도", "pgd"],
)
def test_other_shaking_is_not_pga(tmp_path, name):
    for path in (raster(tmp_path / f"{name}.tif", 0.5), table(tmp_path / "a.csv", **{f"{name} (g)": 0.5})):
        with pytest.raises(InputError, match=r"not pga|named as pga"):
            open_hazard("pga", path)


@pytest.mark.parametrize("name", ["usa", "busan", "pga_sa_model", "Osaka"])
def test_names_that_only_look_spectral(tmp_path, name):
    assert at(open_hazard("pga", raster(tmp_path / f"{name}.tif", 0.5)), 127, 37) == 0.5


def test_ash_in_the_air_is_no_deposit(tmp_path):
    path = variables(tmp_path / "a.nc", ash=(3, "kg m-2", "atmosphere_mass_content_of_volcanic_ash"))
    with pytest.raises(InputError, match="named as ash"):
        open_hazard("ash", path)


@pytest.mark.parametrize("suffix", [".flt", ".fit"])
def test_shakemap_35_rasters_are_in_per_cent_of_g(tmp_path, suffix):
    header = "ncols 2\nnrows 2\nxllcorner 126.95\nyllcorner 36.95\ncellsize 0.1\nNODATA_value -9999\nbyteorder LSBFIRST\n"
    for name in ("pga", "pgv", "pga_std"):
        np.full(4, 1.5, "<f4").tofile(tmp_path / f"{name}{suffix}")
        write(tmp_path / f"{name}.hdr", header)
    archive = zipped(tmp_path / "raster.zip", *sorted(tmp_path.iterdir()))
    for source in (archive, tmp_path / f"pga{suffix}"):
        assert at(open_hazard("pga", source), 127, 37) == pytest.approx(0.015)
    assert at(open_hazard("pgv", archive), 127, 37) == 1.5
    if suffix == ".flt":  # taken out of its archive, it could be anybody's
        alone = zipped(tmp_path / "alone.zip", tmp_path / "pga.flt", tmp_path / "pga.hdr")
        with pytest.raises(InputError, match="--pga-unit"):
            open_hazard("pga", alone, crs=4326)


def test_units_and_totals_among_the_points(tmp_path):
    rows = "이름,경도,위도,적설\n가,127,37,40cm\n나,127.1,37,0.4 m\n다,127,37.1,４００㎜\n합 계,,,120cm\n"
    hazard = open_hazard("snow", write(tmp_path / "a.csv", rows))
    assert at(hazard, 127.02, 37.02) == pytest.approx(400) and "totals" in hazard.warnings[0]
    with pytest.raises(InputError, match="--snow-unit"):
        open_hazard("snow", write(tmp_path / "b.csv", rows.replace("40cm", "40")))
