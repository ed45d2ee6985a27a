"""Small invented inputs in ``cases``, each of a kind that real files have, with the right result."""

import numpy as np
import pandas as pd
import pytest
import shapely

import cinderfall
from cinderfall_layers.hazards.sources import open_hazard
from cinderfall_layers.observations.weather import read_station
from tests.layers.hazards.files import at
from tests.support import ROOT, layer

CASES = ROOT / "tests/cases"


@pytest.fixture
def run(monkeypatch):
    def call(folder, **settings):
        monkeypatch.chdir(CASES / folder)
        return cinderfall.run(cinderfall.Scenario(**settings))

    return call


def kinds(facilities):
    return ["shed" if name.startswith("shed") else "greenhouse" for name in facilities.facility_type]


def caveats(result):
    return " ".join(f"{found['text']} {found['remedy']}" for found in result.summary["caveats"])


def test_osm_non_buildings(run):
    whole, houses = (
        run("osm-non-buildings", buildings=f"{name}.gpkg", pga="0.3g") for name in ("osm", "houses_only")
    )
    np.testing.assert_array_equal(whole.buildings.p_burn, houses.buildings.p_burn)
    assert whole.summary["buildings"]["left_out"] == 1 and "no building" in caveats(whole)
    kept = run("osm-non-buildings", buildings={"source": "osm.gpkg", "keep_non_buildings": True}, pga="0.3g")
    assert len(kept.buildings) == 21 and "encloses" in caveats(kept)


@pytest.mark.parametrize("file", ["storm.nc", "gust.csv"])
def test_gust_as_mean(run, file):
    result = run("gust-as-mean", facilities="f.csv", wind=file)
    assert result.facilities.p_fail_wind[0] < 0.05 and "peak gusts" in str(result.summary["assumptions"])


def test_snow_water_equivalent(run):
    result = run("snow-water-equivalent", facilities="f.csv", snow="swe.nc")
    assert result.facilities.snow_mm[0] == pytest.approx(500)


def test_sa_as_pga(run, cli):
    assert "not pga" in cli("inspect", CASES / "sa-as-pga/quake-SA.tif").err
    with pytest.raises(cinderfall.InputError, match="not pga"):
        run("sa-as-pga", buildings="b.geojson", pga="quake-SA.tif")


def test_shakemap35_raster():
    hazard = open_hazard("pga", CASES / "shakemap35-raster/raster.zip", crs="EPSG:4326")
    assert at(hazard, 127.035, 37.5) == pytest.approx(0.015, abs=0.003)


@pytest.mark.parametrize(
    ("folder", "given"),
    [
        ("register-sheds", {"buildings": "b.gpkg", "register": "titles.csv"}),
        ("d198-sheds", {"buildings": "AL_D198_47900_20260115.shp"}),
    ],
)
def test_sheds_of_the_register(run, folder, given):
    assert sorted(kinds(run(folder, **given, ash="100mm").facilities)) == ["greenhouse", "shed", "shed"]


def test_address_map_lot(run):
    house = run("address-map-lot", buildings="TL_SPBD_BULD.shp", register="titles.csv", pga="0.3g").buildings
    assert (house.model_structure[0], house.floor_area_m2[0]) == ("timber", 100)


def test_units_in_cells(run):
    p_fail = run("units-in-cells", facilities="fac.csv", snow="40cm").facilities.p_fail_snow
    assert p_fail[0] == p_fail[1] == pytest.approx(2e-6, abs=1e-6)


def test_near_miss_headers(run):
    result = run("near-miss-headers", facilities="fac.csv", snow="40cm", wind="20m/s")
    assert "length_m" not in result.facilities.assumed[0]
    for flag in ("design_snow_mm=적설심(cm)", "design_wind_ms=풍속(m/s)"):
        assert f"facilities.columns.{flag}" in caveats(result)
    mended = {"source": "fac.csv", "columns": {"design_snow_mm": "적설심(cm)"}}
    assert run("near-miss-headers", facilities=mended, snow="40cm").facilities.p_fail_snow[0] < 1e-5


def test_facility_names(run):
    found = run("facility-names", facilities="fac.csv", snow="40cm").facilities
    assert kinds(found) == ["greenhouse"] * 5 + ["shed"] * 3 + ["greenhouse"] * 2
    assert found.p_fail_snow.notna().all() and found.facility_type[8] == "07-multi-01"


def test_netcdf_lon_lat_order(run):
    found = run("netcdf-lon-lat-order", facilities="f.csv", wind="wind.nc").facilities
    np.testing.assert_allclose(found.wind_ms, [17.1, 15.3], 1e-6)


@pytest.mark.parametrize("file", ["both.nc", "vmax.nc"])
def test_netcdf_missing(file):
    found = at(open_hazard("ash", CASES / "netcdf-missing" / file), [129, 127], [35, 37])
    assert np.isnan(found[0]) and found[1] < 1000


def test_geojson_feature_lost(run):
    found = run("geojson-feature-lost", buildings="b.geojson", pga="0.3g").buildings
    assert sorted(found.building_id) == ["b0", "b1", "b2", "b3"]


def test_structure_codes(run):
    found = run("structure-codes", buildings="AL_D010_47_20260101.shp", pga="0.3g").buildings
    assert list(found.model_structure) == ["timber", "masonry", "masonry", "heavy_steel", "timber"]


@pytest.mark.parametrize(
    ("folder", "file", "area_m2"),
    [("overture-columns", "buildings.parquet", 4500), ("topographic-new-columns", "N3A_B0010000.shp", 1800)],
)
def test_newer_products(run, folder, file, area_m2):
    found = run(folder, buildings=file, pga="0.3g").buildings
    assert set(found.model_floors) == {15} and not found.assumed.str.contains("use").any()
    np.testing.assert_allclose(found.floor_area_m2, area_m2, 0.01)


def test_farm_list(run, cli, tmp_path):
    result = run("farm-list", facilities="farms.csv", snow="60cm")
    assert kinds(result.facilities) == ["shed"] * 2 and "shape or coordinates" in caveats(result)
    pd.read_csv("farms.csv", encoding="cp949").drop(columns="축종명").to_csv(tmp_path / "bare.csv")
    said = cli("run", "--facilities", tmp_path / "bare.csv", "--snow", "60cm", "--out", tmp_path / "out")
    assert said.code == 2 and "Nothing could be assessed" in said.err and "type is missing" in said.err
    assert not (tmp_path / "out").exists()


def test_register_metres(run):
    with pytest.raises(cinderfall.InputError, match=r"register\.crs"):
        run("register-metres", buildings="b.gpkg", register="titles.csv", pga="0.3g")
    mended = run(
        "register-metres", buildings="b.gpkg", register={"source": "titles.csv", "crs": 5186}, pga="0.3g"
    )
    assert sorted(mended.buildings.model_floors) == [2, 3]


def test_wrong_remedy(cli):
    wind, districts = (cli("inspect", CASES / "wrong-remedy" / name) for name in ("si10.nc", "dong.json"))
    assert "facilities" in cli("inspect", CASES / "near-miss-headers/fac.csv").out.splitlines()[0]
    assert "si10 (10 metre wind speed" in wind.out and "--wind FILE" in wind.out
    assert "TopoJSON" in districts.err and "Download" not in districts.err


def test_openquake_uhs_unit(run):
    assert (
        run("openquake-uhs-unit", buildings="b.geojson", pga="hazard_uhs-mean.csv").buildings.pga_g[0] == 0.2
    )


@pytest.mark.parametrize("file", ["month-name.csv", "serial.csv"])
def test_station_dates(file):
    depths = read_station(CASES / "station-dates" / file, "snow").values
    assert (depths.idxmax(), depths.max()) == (pd.Timestamp("2025-01-26"), 125)


def test_total_row(run):
    house = layer([shapely.box(2700, -5000, 2710, -4990)])
    result = run("total-row", buildings=house, pga="pts.csv")
    assert 0.21 < result.buildings.pga_g[0] < 0.42 and "totals, first in line 7" in str(
        result.summary["warnings"]
    )
