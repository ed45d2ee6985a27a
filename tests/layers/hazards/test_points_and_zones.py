import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from contourpy import contour_generator

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.names import unit_in
from cinderfall_layers.hazards.sources import describe_hazard, open_hazard
from tests.layers.hazards.files import KOREA, at, geojson, write, zipped

NAN = np.nan
STATIONS = pd.DataFrame(
    {
        "지점": [1, 2, 3, 4],
        "경도": [127, 127.11, 127.03, 127.15],
        "위도": [37, 37, 37.1, 37.13],
        "적설(cm)": [10, 21, 13, 25],
    }
)


@pytest.mark.parametrize(
    "save",
    [
        lambda path: STATIONS.to_csv(path, index=False, encoding="cp949"),
        lambda path: STATIONS.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16"),
        lambda path: STATIONS[::-1].to_csv(path, index=False, sep=" "),
        lambda path: STATIONS.to_excel(path, index=False, startrow=2),
        lambda path: (
            gpd.GeoDataFrame(
                STATIONS[["적설(cm)"]], geometry=shapely.points(STATIONS[["경도", "위도"]]), crs=4326
            ).to_file(path.with_suffix(".gpkg"))
            or path.with_suffix(".gpkg").rename(path)
        ),
    ],
    ids=["cp949", "decimal commas", "spaces", "workbook", "layer"],
)
@pytest.mark.filterwarnings("ignore:.*non conformant file extension")
def test_scattered_points_as_people_save_them(tmp_path, save):
    save(path := tmp_path / "관측.xlsx")
    np.testing.assert_allclose(at(open_hazard("snow", path), [127.06, 127.3], [37.05] * 2), [160, NAN])


def test_points_on_a_lattice_are_cell_centres(tmp_path):
    col, row = np.indices((12, 12)).reshape(2, -1)
    table = pd.DataFrame({"lon": 127 + col / 120, "lat": 37 + row / 120, "pga_g": col / 10 + row / 1000})
    table.drop(index=13).sample(frac=1, random_state=0).round(4).to_csv(
        path := tmp_path / "a.csv", index=False
    )
    lon, lat = 127 + np.array([-0.4, 5.4, 1, 11.6]) / 120, 37 + np.array([-0.4, 2.6, 1, 0]) / 120
    np.testing.assert_allclose(at(open_hazard("pga", path), lon, lat), [0, 0.503, NAN, NAN])
    assert at(open_hazard("pga", path, bilinear=True), lon, lat)[1] == pytest.approx(0.5426, abs=1e-3)


def test_sites_that_are_the_buildings_themselves(tmp_path):
    hazard = open_hazard("pga", write(tmp_path / "a.csv", "lon,lat,gmv_PGA\n127,37,0.2\n127.01,37,0.3\n"))
    np.testing.assert_allclose(at(hazard, [127.00001, 127.01, 127.005], [37.00001] * 3), [0.2, 0.3, NAN])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lon,lat,ash_mm\n127,37,1\n127,37,2\n", "two values"),
        ("lon,lat,ash_mm\n37,127,1\n", "swapped"),
        ("lon,lat,ash_mm\n127,37,1\n127,38,10-20\n", "'10-20' in row 3"),
        ("lon,lat,ash_mm\n127,37,1\n127,,2\n", "Row 3 has a value but no coordinates"),
        ("x,y,ash_mm\n200000,550000,1\n", r"ash\.crs.*EPSG:5186"),
        ("lon,lat,value\n127,37,1\n", "--ash-unit"),
        ("lon,lat,a,b\n127,37,1,2\n", r"ash\.column"),
        ("lon,lat,height_m\n127,37,1\n", "Nothing in the file"),
        ("lon,lat,snow_cm\n127,37,1\n", "Nothing in the file"),
        ("lon,lat,value,unit\n127,37,1,mm\n127,38,1,cm\n", "different units"),
        ("lon,lat,ash_mm,unit\n127,37,1,cm\n", "different units"),
    ],
)
def test_tables_that_cannot_be_read_safely(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        open_hazard("ash", write(tmp_path / "a.csv", text))


def test_a_facility_list_is_not_described_as_a_hazard(tmp_path):
    text = "facility_id,lon,lat,design_snow_mm,design_wind_ms,wall_thickness_mm\n1,127,37,300,30,10\n"
    assert describe_hazard(write(tmp_path / "a.csv", text)) is None


@pytest.mark.parametrize(
    ("name", "unit"),
    [("pga_g", "g"), ("PGA (%g)", "%g"), ("pga_pct_g", "%g"), ("pga_cm_s2", "gal"), ("Load [kg/㎡]", "kg/m2"),
     ("wind_ms", "m/s"), ("load_g_m2", None), ("ln_pga_g", None), ("log10 PGA (g)", None), ("PGA ln(g)", "ln(g)"),
     ("thickness (in)", None)],
)  # fmt: skip
def test_units_in_names(name, unit):
    assert unit_in(name) == unit


def rings(*radii):
    return shapely.buffer(shapely.Point(0, 0), np.array(radii) * 1000.0, quad_segs=64)


def saved(path, shapes, **columns):
    gpd.GeoDataFrame(columns, geometry=list(shapes), crs=KOREA).to_file(path)
    return path


def along(hazard, *km):
    return at(hazard, np.array(km) * 1000, np.zeros(len(km)), KOREA)


@pytest.mark.parametrize("as_lines", [False, True])
def test_nested_isopachs_take_the_highest_in_any_order(tmp_path, as_lines):
    shapes = shapely.boundary(rings(2, 1, 3)) if as_lines else rings(2, 1, 3)
    saved(tmp_path / "a.shp", shapes, id=[1, 2, 3], thick_cm=[5, 10, 1])
    hazard = open_hazard("ash", zipped(tmp_path / "isopachs.zip", *tmp_path.glob("a.*")))
    np.testing.assert_array_equal(along(hazard, 0, 1.5, 2.5, 3.5), [100, 50, 10, NAN])


def test_zones_without_a_shape_or_a_value_are_reported(tmp_path):
    hazard = open_hazard("ash", saved(tmp_path / "a.gpkg", [*rings(2, 1), None], ash_mm=[5, NAN, 9]))
    assert along(hazard, 0) == [5] and "2 rows" in hazard.warnings[0]


def test_a_name_that_a_shapefile_may_have_cut_gives_no_unit(tmp_path):
    with pytest.raises(InputError, match="--snow-unit"):
        open_hazard("snow", saved(tmp_path / "a.shp", rings(1), snow_dep_m=[400]))


def test_interpolation_between_contours(tmp_path):
    path = saved(tmp_path / "a.gpkg", shapely.boundary(rings(1, 2)), ash_mm=[100, 20])
    np.testing.assert_allclose(
        along(open_hazard("ash", path, bilinear=True), 0, 1.25, 3), [100, 80, NAN], 1e-3
    )


@pytest.mark.parametrize("seed", range(4))
def test_contours_cut_by_the_maps_edge_give_back_their_surface(tmp_path, seed):
    """With peaks, hollows and slopes, against the surface from which ContourPy drew them."""
    rng = np.random.default_rng(seed)
    waves = rng.uniform(-9, 9, (3, 4, 1, 1))
    axis = np.linspace(0, 1, 120)
    surface = 50 + 10 * np.sin(waves[0] * axis + waves[1] * axis[:, None] + waves[2]).sum(axis=0)
    levels = np.array([35, 45, 55, 65])
    drawn = contour_generator(axis, axis, surface)
    lines = [shapely.MultiLineString([line + np.array([127, 37]) for line in drawn.lines(z)]) for z in levels]
    hazard = open_hazard(
        "pga", write(tmp_path / "a.json", geojson(lines, value=levels.tolist(), units=["pctg"] * 4))
    )
    row, col = rng.integers(1, 119, (2, 2000))
    expected = np.append(NAN, levels / 100)[np.searchsorted(levels, surface[row, col])]
    np.testing.assert_allclose(at(hazard, 127 + axis[col], 37 + axis[row]), expected)


def test_an_isopach_that_ends_in_the_open_is_closed_with_a_warning(tmp_path):
    outer, inner = shapely.boundary(rings(3, 1))
    path = saved(tmp_path / "a.gpkg", [outer, shapely.LineString(inner.coords[20:-20])], ash_mm=[1, 50])
    hazard = open_hazard("ash", path)
    np.testing.assert_array_equal(along(hazard, 0, 0.95, 4), [50, 1, NAN])
    assert "straight line" in hazard.warnings[-1]


@pytest.mark.parametrize(
    ("name", "units"), [("cont_pgv.json", "cms"), ("cont_psa0p3.json", "pctg"), ("a.json", "mmi")]
)
def test_contours_of_another_quantity_are_refused(tmp_path, name, units):
    path = write(tmp_path / name, geojson([shapely.box(127, 37, 128, 38).boundary], value=[1], units=[units]))
    with pytest.raises(InputError, match=r"not (a unit of )?pga"):
        open_hazard("pga", path)
