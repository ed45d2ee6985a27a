import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import cinderfall
from cinderfall import InputError, Scenario
from cinderfall_layers.registers.population import grid_cells, read_count_table
from tests.support import layer, row_of_houses, shared

USES = ["01000", "02000", "14000", "02000"]


def town(**columns):
    return row_of_houses(
        [2, 2, 150], use=USES, floor_area_m2=[100, 300, 500, 400], floors=[1, 3, 5, 4], **columns
    )


def run(buildings=None, **settings):
    return cinderfall.run(
        Scenario(buildings=town() if buildings is None else buildings, **{"pga": "0.4g"} | settings)
    )


def test_without_a_source_people_are_absent():
    result = run()
    assert "people" not in result.summary and not {"residents", "expected_deaths"} & {
        *result.buildings,
        *result.grid,
    }


def test_residents_from_households():
    result = run(town(**{"세대수": [0, 6, 0, 0], "가구수": [0, 0, 2, 0]}), people={"household_size": 2})
    np.testing.assert_array_equal(result.buildings["residents"], [2, 12, 4, np.nan])
    assert (result.summary["people"]["residents"], result.summary["people"]["n_unknown"]) == (18, 1)
    assert result.buildings["expected_deaths"].isna().tolist() == [False, False, False, True]


def test_households_come_from_the_register_table(tmp_path):
    lots = [f"11680101001000{k}0000" for k in range(4)]
    rows = {
        "pnu": lots[:2],
        "주용도코드": USES[:2],
        "세대수(세대)": [0, 6],
        "가구수(가구)": [3, 0],
        "건축면적": 100,
    }
    pd.DataFrame(rows).to_csv(tmp_path / "r.csv", index=False, encoding="cp949")
    found = run(town(pnu=lots), register=tmp_path / "r.csv").buildings["residents"]
    np.testing.assert_allclose(found, [6.6, 13.2, 0, np.nan])


def test_harm_by_hand():
    result = run(town(structure="masonry", fire_class="timber"), people={"total": 40})
    house, flats = (result.buildings.iloc[k] for k in (0, 1))
    assert (house["residents"], flats["residents"]) == (5, 15)
    assert house["expected_displaced"] == pytest.approx(
        5 * (1 - (1 - house["p_complete"]) * (1 - house["p_burn"]))
    )
    left = 0.9 * flats["p_extensive"] + 0.1 * flats["p_complete"]
    assert flats["expected_displaced"] == pytest.approx(15 * (1 - (1 - left) * (1 - flats["p_burn"])))
    exactly = -np.diff([*house[["p_slight", "p_moderate", "p_extensive", "p_complete", "p_collapse"]], 0])
    fire = 0.042 * house["ignition_rate"] + 0.0218 * (house["p_burn"] - 1 + np.exp(-house["ignition_rate"]))
    assert house["expected_deaths"] == pytest.approx(5 * exactly @ [0, 1e-5, 2e-5, 2e-4, 0.1] + fire)
    night = result.summary["people"]["by_time"]["night"]["deaths"]
    assert night["expected"] == pytest.approx(result.grid["expected_deaths"].sum()) == night["high"] / 5
    by_day = run(
        town(structure="masonry", fire_class="timber"), people={"total": 40, "time": "day"}
    ).buildings
    assert by_day["expected_deaths"].sum() == pytest.approx(
        result.summary["people"]["by_time"]["day"]["deaths"]["expected"]
    )


def test_real_grid_codes_give_their_corners():
    cells = pd.read_csv(shared("data/population_grid_sample.csv"))
    found = grid_cells(cells["gid"])
    assert found.to_numpy().tolist() == cells[["xmin_5179", "ymin_5179"]].assign(size=100).to_numpy().tolist()


@pytest.mark.parametrize(
    ("code", "corner"),
    [
        ("다사4959", (949_000, 1_959_000, 1000)),
        ("다사49b59a", (949_500, 1_959_000, 500)),
        ("다사49ab59bb", (949_250, 1_959_750, 250)),
    ],
)
def test_coarser_grids(code, corner):
    assert tuple(grid_cells(pd.Series([code])).iloc[0]) == corner


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("gid,lbl,val\n다사495593,20.00,20\n다사496593,N/A,0\n다사497593,9.00,9\n", "utf-8-sig"),
        (
            "2023,다사495593,to_in_001,7\n2024,다사495593,to_in_001,20\n2024,다사495593,to_in_007,11\n2024,다사497593,to_in_001,9\n",
            "cp949",
        ),
        ("2024^다사495593^to_ga_001^10\r\n2024^다사497593^to_ga_001^4.5\r\n", "cp949"),
    ],
)
def test_a_grid_is_shared_among_dwellings(tmp_path, text, encoding):
    west = 949_500 + np.array([10, 30, 50, 120, 220, 900])
    buildings = gpd.GeoDataFrame(
        {"use": [*USES, "04000", "01000"], "floor_area_m2": [100, 300, 500, 400, 200, 100], "floors": 3},
        geometry=shapely.box(west, 1_959_340, west + 14, 1_959_354),
        crs=5179,
    )
    (tmp_path / "p.csv").write_bytes(text.encode(encoding))
    found = run(buildings, people={"source": tmp_path / "p.csv", "household_size": 2}).buildings["residents"]
    np.testing.assert_allclose(found, [5, 15, 0, 0, 9, np.nan])


def test_district_totals_as_polygons_or_by_name(tmp_path):
    shapes = [shapely.box(-10, -10, 100, 20), shapely.box(100, -10, 220, 20)]
    districts = layer(shapes, adm_nm=["서울특별시 강남구 역삼1동", "서울특별시 강남구 신사동"], 인구=[20, 30])
    assert run(people=districts).buildings["residents"].tolist() == [5, 15, 0, 30]
    rows = ["행정구역,2024년08월_총인구수,2024년08월_세대수", '서울특별시 강남구 (1168000000),"550,000",9']
    rows += [
        "서울특별시 강남구 역삼제1동(1168064000),20,9",
        "서울특별시 강남구 신사동(1168051000),30,9",
        "서울특별시 관악구 신사동(1162068500),99,9",
    ]
    (tmp_path / "p.csv").write_text("\n".join(rows), "cp949")
    assert run(people=tmp_path / "p.csv", districts=districts).buildings["residents"].tolist() == [
        5,
        15,
        0,
        30,
    ]
    with pytest.raises(InputError, match="--districts"):
        run(people=tmp_path / "p.csv")


def test_one_block_does_not_house_a_whole_district():
    result = run(people=layer([shapely.box(-1000, -1000, 1000, 1000)], population=[20_000]))
    assert result.summary["people"]["residents"] == pytest.approx(
        20_000 * (184 * 40 + np.pi * 400) / 4e6, rel=0.01
    )
    assert any("only part" in text for text in result.summary["warnings"])


def test_a_population_of_another_place_is_refused():
    with pytest.raises(InputError, match="No building lies"):
        run(people=layer([shapely.box(5000, 5000, 6000, 6000)], population=[20]))


def test_a_few_known_homes_are_not_given_as_the_towns_total():
    flats = row_of_houses([2, 2, 2], use="02000", **{"세대수": [5, 0, 0, 0]})
    assert "most homes (3 buildings) are not known" in repr(run(flats))
    assert "Of 33 residents" in repr(run(flats.assign(세대수=[5, 5, 5, 0])))


def test_a_point_between_thousands_is_not_taken_for_a_decimal(tmp_path):
    (path := tmp_path / "people.csv").write_text("name,population\nNorth,34.120\nSouth,950\n")
    with pytest.raises(InputError, match="between its thousands"):
        read_count_table(path, None, None, None)
    path.write_text("name,population\nNorth,34.125\nSouth,9.5\n")
    assert list(read_count_table(path, None, None, None).count) == [34.125, 9.5]
