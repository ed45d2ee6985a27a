import sys

import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer
from rasterio.transform import from_origin

import cinderfall
from cinderfall import InputError, Scenario
from cinderfall.shaking.ground_motion import boore_2014, epicentral_distance_km
from tests.support import EAST, NORTH, layer, row_of_houses, write_raster

HOUSES = row_of_houses([10, 10])
LON, LAT = Transformer.from_crs(5186, 4326, always_xy=True).transform(EAST + 5, NORTH + 10_005)
QUAKE = {"magnitude": "6.5", "lon": LON, "lat": LAT}


def run(**settings):
    return cinderfall.run(Scenario(**{"buildings": HOUSES} | settings))


def said(result, section, words):
    return any(words in text for text in result.summary[section])


def test_settings_reach_the_reader(tmp_path):
    grid = from_origin(EAST - 10, NORTH + 20, 20, 20)
    path = write_raster(tmp_path / "a.tif", [[10.0, 30, 77]], grid, None)
    pga = {"source": path, "unit": "%g", "crs": 5186, "nodata": "77", "interpolation": "bilinear"}
    result = run(pga=pga)
    np.testing.assert_allclose(result.buildings["pga_g"], [0.15, 0.3, np.nan])
    assert result.summary["hazards"]["pga"]["buildings"]["n_no_hazard"] == 1
    assert said(result, "assumptions", "a.tif (GeoTIFF) in %g")


def test_a_map_of_another_place_shows_both_extents(tmp_path):
    path = write_raster(tmp_path / "a.tif", [[0.3]], from_origin(236, 43, 1, 1), "EPSG:4326")
    with pytest.raises(InputError, match=r"latitude 42\.0000 to 43\.0000.*longitude 127\.0"):
        run(pga=path)


def test_a_hazard_that_acts_on_no_given_layer_runs_with_a_warning():
    assert said(run(snow="40cm"), "warnings", "snow acts only on facilities")
    sheds = layer([shapely.Point(0, 0)], facility_type=["shed-standard"])
    assert said(run(buildings=None, facilities=sheds, pgv="30cm/s"), "warnings", "pgv acts only on buildings")


def test_a_scenario_earthquake_gives_pga_and_pgv():
    pygmm = pytest.importorskip("pygmm")
    result = run(earthquake=QUAKE)
    direct = pygmm.BooreStewartSeyhanAtkinson2014(
        pygmm.Scenario(mag=6.5, dist_jb=10, v_s30=760, mechanism="U")
    )
    assert result.buildings["pga_g"][0] == pytest.approx(direct.pga, rel=1e-3)
    assert result.buildings["pgv_cms"][0] == pytest.approx(direct.pgv, rel=1e-3)
    assert said(result, "warnings", "not a Korean model")


def test_a_given_source_replaces_its_half_of_the_earthquake():
    pytest.importorskip("pygmm")
    result = run(earthquake=QUAKE, pga="0.5g")
    assert (result.buildings["pga_g"] == 0.5).all() and result.buildings["pgv_cms"].notna().all()
    assert said(result, "warnings", "pga comes from its own source")


def test_an_earthquake_that_is_incomplete_or_far_away():
    with pytest.raises(InputError, match=r"lacks earthquake\.lon and earthquake\.lat"):
        run(earthquake={"magnitude": 6})
    pytest.importorskip("pygmm")
    with pytest.raises(InputError, match=r"more than 300 km.*earthquake\.lon"):
        run(earthquake=QUAKE | {"lon": -LON})


def test_without_pygmm_the_remedy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygmm", None)
    with pytest.raises(InputError, match="pip install pygmm"):
        run(earthquake=QUAKE)


@pytest.mark.parametrize(("magnitude", "vs30_ms"), [(3, 1500), (5.4, 300), (8.5, 150)])
def test_the_table_follows_the_equation(magnitude, vs30_ms):
    pygmm = pytest.importorskip("pygmm")
    table, km = boore_2014(magnitude, vs30_ms, "reverse"), np.geomspace(0.05, 300, 25)
    site = {"mag": magnitude, "v_s30": vs30_ms, "mechanism": "RS"}
    direct = [pygmm.BooreStewartSeyhanAtkinson2014(pygmm.Scenario(dist_jb=r, **site)) for r in km]
    for kind in ("pga", "pgv"):
        np.testing.assert_allclose(table.at(kind, km), [getattr(model, kind) for model in direct], 1e-3)
    assert np.isnan(table.at("pga", np.array([300.1, np.nan]))).all()


def test_the_check_value_at_ten_kilometres():
    pytest.importorskip("pygmm")
    assert boore_2014(6.5, 760, "strike-slip").at("pga", 10.0) == pytest.approx(0.21, abs=0.002)


@pytest.mark.parametrize("epicentre", [(129.19, 35.76), (179.9, -1.0), (-150.0, 70.0)])
def test_distances_equal_the_geodesic(epicentre):
    azimuth, metres = np.random.default_rng(0).uniform(0, (360, 300_000), (200, 2)).T
    lon, lat, _ = Geod(ellps="WGS84").fwd(*np.tile(epicentre, (200, 1)).T, azimuth, metres)
    np.testing.assert_allclose(1000 * epicentral_distance_km(lon, lat, epicentre), metres, atol=1)
