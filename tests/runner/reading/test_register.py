"""The join of the register table."""

import contextlib
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

import cinderfall
from cinderfall.exposure.register_join import match_register
from cinderfall_layers.errors import InputError
from cinderfall_layers.registers.titles import lot_numbers, open_titles
from cinderfall_layers.tables import streams as table_streams
from cinderfall_layers.vector.crs import WGS84
from tests.support import EAST, NORTH, layer, shared

HEADER = (
    "관리건축물대장PK,시군구코드,법정동코드,대지구분코드,번,지,"
    "건축면적(㎡),연면적(㎡),구조코드,구조코드명,지상층수,X좌표(EPSG5186),Y좌표(EPSG5186)"
)
TABLE = f"""{HEADER}
102411340,11680,10100,0,1,0,100,111,51,,1,,
10241340,11680,10100,0,1,0,100,222,21.0,,2,,
102415,11680,10100,0,2,0,390,"1,333",11,,3,,
102416,11680,10100,0,2,0,95,144,,일반목구조,2,,
102417,11680,10100,0,2,0,9000,9555,21,,5,,
11680-8,11680,10100,1,3,7,400,800,31,,2,,
102419,11680,10100,0,9,0,100,177,28,,2,{EAST + 305},{NORTH + 12}
20001340,26110,10100,0,1,0,100,888,21,,8,,
"""


def town():
    lot = "1168010100{}".format
    return layer(
        [
            box(x, 0, x + width, 10)
            for x, width in ((0, 10), (50, 10), (100, 40), (200, 10), (220, 30), (300, 10), (400, 10))
        ],
        building_id=["key", "small", "large", "wing", "hall", "placed", "none"],
        pnu=[
            *map(lot, ("100010000", "100020000", "100020000", "200030007", "200030007")),
            None,
            lot("100050000"),
        ],
        register_id=["340", None, None, "8", "8", None, None],
        floors=[9, 1, 1, 1, 1, 1, 1],
    )


def join(path, buildings=None, **settings):
    buildings = town() if buildings is None else buildings
    return cinderfall.run(
        cinderfall.Scenario(buildings=buildings, register={"source": path, **settings}, pga="0.3g")
    )


def areas(result):
    return result.buildings.set_index("building_id")["floor_area_m2"].round(6).to_dict()


AREAS = {"key": 222, "small": 144, "large": 1333, "wing": 200, "hall": 600, "placed": 177, "none": 100}


def test_key_then_area_then_coordinates(tmp_path):
    (path := tmp_path / "표제부.csv").write_text(TABLE, "utf-8")
    result = join(path)
    found = result.buildings.set_index("building_id")
    assert areas(result) == AREAS
    assert found["register_match"].fillna("").tolist() == [
        "key",
        "lot",
        "lot",
        "key",
        "key",
        "coordinates",
        "",
    ]
    assert found.loc["small", "fire_class"] == "timber"
    assert "floor_area_m2" in found.loc["wing", "assumed"]
    counts = {"input_rows": 8, "rows_used": 5, "rows_left_over": 2, "rows_elsewhere": 1, "match_rate": 6 / 7}
    assert counts.items() <= result.summary["register"].items()
    issues = result.data_issues.query("layer == 'register'")
    assert set(issues["feature_id"]) == {"102411340", "102417", "102419"}
    assert issues.geometry.notna().all()


def test_own_values_can_be_kept(tmp_path):
    (path := tmp_path / "a.csv").write_text(TABLE, "utf-8")
    found = areas(join(path, town().assign(floor_area_m2=[50, *[0] * 6]), overwrite=False))
    assert found == AREAS | {"key": 50}


def bulk_text():
    lines = []
    for row in pd.read_csv(io.StringIO(TABLE), dtype=str).fillna("").to_numpy():
        cells = [""] * 77
        for position, cell in zip((0, 8, 9, 10, 11, 12, 26, 28, 31, 32, 43), row, strict=False):
            cells[position] = cell
        cells[7] = '"한빛 빌라'
        lines.append("|".join(cells))
    return "\r\n".join([*lines, lines[0].replace("한빛", "한|빛") + "x"])


@pytest.mark.parametrize("form", ["xlsx", "titled", "shuffled", "bulk", "zipped bulk"])
def test_every_form_of_the_table_joins_alike(tmp_path, monkeypatch, form):
    monkeypatch.setattr(table_streams, "CHUNK_CHARACTERS", 150)
    path, lines = tmp_path / "table.xlsx", TABLE.splitlines()
    if form == "xlsx":
        pd.read_csv(io.StringIO(TABLE)).to_excel(path, startrow=2, index=False)
    elif form == "titled":
        path.write_bytes(
            ("표제부 목록\n\n" + TABLE.replace("\n", ",\n\n").replace(",\n", "\n", 1)).encode("utf-16")
        )
    elif form == "shuffled":
        path.write_bytes("\n".join([lines[0], *lines[:0:-1], lines[2]]).encode("cp949"))
    elif form == "bulk":
        path.write_bytes(bulk_text().encode("cp949"))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("mart_djy_03.txt", bulk_text())
    result = join(path, town()[::-1])
    assert areas(result) == AREAS | ({"placed": 100} if "bulk" in form else {})
    assert any("too many cells" in warning for warning in result.summary["warnings"]) == ("bulk" in form)


def test_register_of_another_city_is_refused(tmp_path):
    (path := tmp_path / "a.csv").write_text(f"{HEADER}\n{TABLE.splitlines()[-1]}", "utf-8")
    with pytest.raises(cinderfall.InputError, match=r"such as 11680\d+, .* such as 2611010100100010000"):
        join(path)


def test_renumbered_province_is_the_same_lot():
    old, new, bad = lot_numbers(
        pd.Series(["4211010100100010000", "5111010100100010000", "1.168e+18"], dtype="str")
    )
    assert old == new > 0 > bad


def test_seoul_table_joins_yeoksam_on_its_22_lots():
    result = join(shared("data/buildings/seoul_register_titles.csv"), shared("data/buildings/yeoksam"))
    assert len(result.buildings) == 1039
    assert result.summary["register"]["shared_lots"] == 22
    joined = result.buildings.dropna(subset="register_match")
    assert joined["PNU"].nunique() == len(joined) == 22
    keyed = joined.query("register_match == 'key'")
    assert len(keyed) == 21
    assert (keyed["register_floors"] == keyed["GRND_FLR"]).all()


FEATURES = st.lists(st.tuples(st.integers(-1, 2), st.integers(20, 200), st.integers(0, 40)), max_size=8)


@given(FEATURES.filter(len), FEATURES)
def test_without_keys_matching_is_one_to_one_and_leaves_no_fitting_pair(ours, theirs):
    buildings, rows = (
        pd.DataFrame(np.array(cells, dtype=int).reshape(-1, 3), columns=["lot", area, "x"]).assign(
            y=0.0, register_id=pd.Series(dtype="str")
        )
        for cells, area in ((ours, "footprint_m2"), (theirs, "ground_m2"))
    )
    row_of, _ = match_register(
        buildings, rows, lambda i, x, y: np.abs(buildings["x"].to_numpy()[i] - x), 2, 5
    )
    assert len(set(row_of[row_of >= 0])) == (row_of >= 0).sum()
    for (lot, area, x), row in zip(ours, row_of, strict=True):
        if row >= 0:
            assert (theirs[row][0] == lot >= 0) or abs(theirs[row][2] - x) <= 5
        else:
            free = [other for k, other in enumerate(theirs) if k not in row_of]
            assert not any(other[0] == lot >= 0 and 0.5 < other[1] / area < 2 for other in free)


@pytest.mark.parametrize("whole", [TABLE, bulk_text()], ids=["csv", "bulk"])
@given(
    place=st.integers(0, 600),
    junk=st.binary(max_size=4) | st.sampled_from([b'"', b"|", b"\n", b"9e99"]),
    cut=st.booleans(),
)
def test_damaged_table_is_read_or_is_an_input_error(tmp_path_factory, whole, place, junk, cut):
    content = whole.encode()
    (path := tmp_path_factory.getbasetemp() / "damaged.csv").write_bytes(
        content[:place] + junk + (b"" if cut else content[place:])
    )
    with contextlib.suppress(InputError), open_titles(path) as table:
        titles = table.read(lambda rows: np.ones(len(rows), bool), WGS84, {})
        assert 0 < len(titles.rows) == titles.n_rows <= 10
