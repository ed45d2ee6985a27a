import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio.transform import from_origin
from shapely import box

import cinderfall
from cinderfall.fire.burn import fire_rank
from tests.support import EAST, NORTH, SAMPLE, layer, random_town, row_of_houses, shared, write_raster

CLASSES = ["timber", "fire_protected", "quasi_resistive", "fire_resistive"]


def assess(buildings, **settings):
    return cinderfall.run(cinderfall.Scenario(buildings=buildings, **{"pga": "0.4g"} | settings))


def warned(result, words):
    return any(words in warning for warning in result.summary["warnings"])


def test_indices_in_closed_form():
    # Two parks overlap, and one reaches beyond both the district and the cell.
    parks = layer([box(0, 10, 30, 20), box(-50, 15, 20, 20)]).to_crs(4326)
    houses = row_of_houses([0] * 3, fire_class=CLASSES)
    result = assess(houses, districts=layer([box(0, 0, 60, 20)]), open_spaces=parks)
    for zone, area in ((result.districts.iloc[0], 1200), (result.grid.iloc[0], 62_500)):
        cvf = 1 - (3.293 + 2.136 + 1.340) * 100 / (area - 300)
        expected = {
            "area_m2": area,
            "open_space_m2": 300,
            "cvf": cvf,
            "burn_ratio": 1 - np.exp(-0.01307 / cvf**3.036),
            "noncombustible_ratio": 300 / area + (1 - 300 / area) / 4,
            "timber_coverage": 200 / (area - 300),
            "burnt_per_ha_6h": result.buildings["p_burn_6h"][:3].sum() / area * 10_000,
        }
        assert zone[list(expected)].to_dict() == pytest.approx(expected)


def test_a_site_that_is_all_open_space_has_no_cvf():
    everything = layer([box(-10, -10, 300, 300)])
    cell = assess(row_of_houses([1]), open_spaces=everything).grid.iloc[0]
    assert cell[["cvf", "burn_ratio", "timber_coverage"]].isna().all()
    assert cell["noncombustible_ratio"] == 1


def test_ranks_are_quintiles_of_what_burns():
    ranks = fire_rank(np.array([0, np.nan, *range(10, 0, -1)], dtype=float))
    assert ranks.fillna(0).tolist() == [1, 0, 5, 5, 4, 4, 3, 3, 2, 2, 1, 1]
    assert fire_rank(np.array([2.0, 2, 2])).nunique() == 1


def test_totals_agree_across_layers_and_summary():
    result = cinderfall.run(SAMPLE / "scenario.toml")
    buildings, facilities, summary = result.buildings, result.facilities, result.summary
    totals = {
        "n_buildings": len(buildings),
        "expected_burnt_buildings": summary["fire"]["expected_burnt_buildings"],
        "expected_burnt_m2": (
            buildings["p_burn"] * buildings["burnt_share"] * buildings["floor_area_m2"]
        ).sum(),
        "expected_burnt_6h": summary["fire"]["expected_burnt_6h"],
        "expected_collapse": buildings["p_collapse"].sum(),
        "expected_roof_collapses": buildings["p_roof_ash"].sum(),
        "n_facilities": len(facilities),
        "expected_failures_ash": facilities["p_fail_ash"].sum(),
    }
    for name, total in totals.items():
        assert result.grid[name].sum() == pytest.approx(total)
        assert result.districts[name].sum() + summary["districts"]["outside"][name] == pytest.approx(total)
    worst = result.districts.loc[result.districts["expected_burnt_buildings"].idxmax()]
    assert summary["districts"]["worst"][0]["district_name"] == worst["district_name"] == worst["adm_nm"]


def test_zones_equal_a_spatial_join():
    town = (
        random_town(0, extent=600).translate(-EAST - 300, -NORTH - 300).to_frame("geometry")
    )  # about the origin
    seeds = shapely.multipoints(np.random.default_rng(0).uniform(-300, 300, (12, 2)))
    districts = gpd.GeoDataFrame(geometry=shapely.get_parts(shapely.voronoi_polygons(seeds))[:-2], crs=6677)
    result = assess(
        town.set_crs(6677, allow_override=True), districts=districts.to_crs(4326), grid={"cell_m": 100}
    )
    points = result.buildings[["p_burn"]].set_geometry(result.buildings.representative_point())
    for zones in (result.grid, result.districts):
        joined = points.sjoin(zones).groupby("index_right")["p_burn"].sum().reindex(zones.index)
        np.testing.assert_allclose(zones["expected_burnt_buildings"], joined)
    outside = result.summary["districts"]["outside"]["n_buildings"]
    assert outside == len(town) - result.districts["n_buildings"].sum() > 0
    assert warned(result, "outside every district")


def test_nested_and_adjacent_districts_count_each_building_once():
    houses = row_of_houses([10] * 3)  # centred at 5, 25, 45 and 65
    nested = layer([box(0, 0, 80, 10), box(0, 0, 35, 10)], name=["city", "ward"])
    for districts in (nested, nested[::-1]):
        result = assess(houses, districts=districts)
        found = result.districts.set_index("district_name").sort_index()
        assert found[["n_buildings", "area_m2"]].to_numpy().tolist() == [[2, 450], [2, 350]]
        assert warned(result, "overlap")
    result = assess(houses, districts=layer([box(0, 0, 25, 10), box(25, 0, 80, 10)]))
    assert result.districts["n_buildings"].tolist() == [2, 2]
    assert not warned(result, "overlap")


def test_unknown_is_null(tmp_path):
    pga = write_raster(tmp_path / "pga.tif", [[0.5]], from_origin(EAST, NORTH + 10, 10, 10))
    districts = layer([box(0, 0, 20, 20), box(500, 0, 540, 20), box(900, 0, 950, 20), None], cvf=list("abcd"))
    result = assess(row_of_houses([500]), pga=pga, districts=districts)
    found = result.districts
    assert found[["n_buildings", "n_no_hazard"]].to_numpy().tolist() == [[1, 0], [1, 1], [0, 0]]
    assert (
        found["expected_burnt_m2"].isna().tolist()
        == found["fire_rank"].isna().tolist()
        == [False, True, True]
    )
    assert found["cvf"].isna().tolist() == [False, False, True]
    assert found["cvf_input"].tolist() == found["district_name"].tolist() == list("abc")
    assert "row_4" in result.data_issues["feature_id"].tolist()


def test_a_district_that_the_data_only_partly_covers():
    source = shared("data/buildings/yeoksam/Seoul_Gangnam_Yeoksam_One_Block.shp")
    districts = {"source": shared("data/boundaries/seoul_dong.geojson")}
    result = assess(source, districts=districts)
    assert len(result.districts) == 425
    found = result.districts.query("n_buildings > 0").squeeze()
    assert (found["district_name"], found["n_buildings"]) == ("서울특별시 강남구 역삼1동", 1039)
    assert pd.isna(found["cvf"])
    assert warned(result, "covers only part")
    assert assess(source, districts=districts | {"min_coverage": 0}).districts["cvf"].count() == 1


def test_money():
    houses = row_of_houses([1], structure=["timber", "masonry"], floors=[2, 1])
    sites = layer(shapely.points([5, 900], 5), facility_type=["10-single-09", "shed-standard"])
    costs = {"building_per_m2": "1000", "by_structure": {"timber": 700}, "roof_per_m2": 50}
    result = assess(
        houses, facilities=sites, ash="200mm", costs=costs | {"per_facility": {"greenhouse": 9000}}
    )
    b, value = result.buildings, np.array([200 * 700, 100 * 1000])
    in_state = -np.diff(b[["p_slight", "p_moderate", "p_extensive", "p_complete"]], append=0)
    expected = {
        "loss_fire": b["p_burn"] @ value,
        "loss_shaking": in_state @ [0.02, 0.1, 0.5, 1] @ value,
        "loss_roofs": b["p_roof_ash"].sum() * 100 * 50,
        "loss_facilities_ash": result.facilities["p_fail_ash"][0] * 9000,
    }
    assert {name: result.summary["costs"][name] for name in expected} == pytest.approx(expected)
    assert result.grid["loss_fire"].tolist() == pytest.approx([expected["loss_fire"], 0])
    assert warned(result, "no cost")
    assert assess(houses).grid.filter(like="loss").columns.empty


def test_facilities_alone_have_a_grid_without_fire_columns():
    sites = layer(shapely.points([5, 6, 900], 5), facility_type=["10-single-09"] * 3)
    grid = cinderfall.run(cinderfall.Scenario(facilities=sites, ash="100mm")).grid
    np.testing.assert_allclose(grid["expected_failures_ash"], [2 * 0.9306, 0.9306], atol=2e-4)
    assert "cvf" not in grid


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"districts": layer([shapely.Point(0, 0)])}, "polygons for districts"),
        ({"districts": {"source": layer([box(0, 0, 9, 9)], a=[1]), "name_column": "b"}}, "no column 'b'"),
        ({"costs": {"by_structure": {"timber": 5}}}, "building_per_m2"),
    ],
)
def test_bad_input(settings, cause):
    with pytest.raises(cinderfall.InputError, match=cause):
        assess(row_of_houses([1]), **settings)


def half_shaken_street(folder):
    """Sixty houses in one cluster of 720 m, with the shaking known for the westernmost 300 m."""
    pga = write_raster(folder / "pga.tif", [[0.4]], from_origin(EAST - 1, NORTH + 150, 300, 300))
    return assess(row_of_houses([2] * 59, fire_class=["timber"] * 60), pga={"source": pga, "unit": "g"})


def test_a_house_off_the_map_that_no_known_fire_reaches_is_unknown_and_not_safe(tmp_path):
    result = half_shaken_street(tmp_path)
    houses = result.buildings
    assert houses["ignition_rate"].isna().tolist() == [False] * 25 + [True] * 35
    assert houses["p_burn"].gt(0).all()
    assert houses["p_burn_6h"].iloc[25] > 0
    assert np.isnan(houses["p_burn_6h"].iloc[-1])
    assert houses["p_burn_6h"].min() > 0


def test_a_cell_that_is_mostly_off_the_map_is_not_ranked_as_safe(tmp_path):
    grid = half_shaken_street(tmp_path).grid
    assert (grid["n_no_hazard"] / grid["n_buildings"]).tolist() == pytest.approx([0, 17 / 21, 1])
    assert grid["expected_burnt_6h"].iloc[1] > 0
    assert (
        grid["burnt_per_ha_6h"].notna().tolist() == grid["fire_rank"].notna().tolist() == [True, False, False]
    )


def test_a_shed_that_is_in_two_totals_is_said_to_be():
    result = assess(row_of_houses([5], use=["21101", "01001"]), ash="2000mm")
    cell = result.grid.iloc[0]
    assert cell[["expected_roof_collapses", "expected_failures_ash"]].tolist() == pytest.approx(
        [2, 1], abs=0.01
    )
    assert any("both as a roof and as a facility" in note for note in result.summary["assumptions"])
