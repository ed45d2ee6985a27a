"""The report says what is true of each kind of run, and users' text stays text."""

import re
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from rasterio.transform import from_origin

import cinderfall
from cinderfall import Scenario
from tests.layers.output.report.reading import (
    page,
    parse,
    printed_table,
    said,
    section,
    sheet_table,
    workbook,
)
from tests.support import EAST, NORTH, layer, random_town, row_of_houses, shared, write_raster

_ALWAYS = {"answer", "assumptions", "provenance"}
_FIRE = {"clusters", "areas", "damage", "estimates", "uncertainty", "curves"}


def sheds():
    return layer(shapely.points([0, 400, 900], [0, 50, 300]), facility_type=["shed-standard"] * 3)


def raster(folder, cells):
    cells = np.array(cells, dtype="float32")
    return write_raster(
        folder / "map.tif", cells, from_origin(EAST - 900, NORTH + 1000, 1000, 2000), nodata=-9
    )


def houses(fire_class="timber"):
    return row_of_houses([2] * 9, fire_class=[fire_class] * 10, building_id=list("abcdefghij"))


_RUNS = {
    "ash only": (
        lambda _: {"buildings": random_town(1), "ash": "15cm"},
        "roofs are expected to collapse",
        {"clusters", "areas", "damage", "curves"},
    ),
    "pgv only": (lambda _: {"buildings": houses(), "pgv": "60cm/s"}, "ground velocity of 60 cm/s", _FIRE),
    "facilities only": (
        lambda _: {"facilities": sheds(), "snow": "150cm"},
        "of 3 under snow",
        {"areas", "facilities", "curves"},
    ),
    "no model applies": (
        lambda _: {"facilities": sheds(), "wind": "30m/s"},
        "unknown in wind",
        {"facilities"},
    ),
    "no hazard applies": (
        lambda _: {"buildings": houses(), "wind": "30m/s"},
        "No loss was estimated",
        {"clusters"},
    ),
    "all unknown": (
        lambda folder: {
            "buildings": houses(),
            "pga": {"source": raster(folder, [[-9, -9, 0.3]]), "unit": "g"},
        },
        "The loss to fire is unknown",
        {"clusters", "damage", "curves"},
    ),
    "partly unknown": (
        lambda folder: {"buildings": houses(), "pga": {"source": raster(folder, [[0.3, -9]]), "unit": "g"}},
        "has no value at 2 buildings",
        _FIRE,
    ),
    "still ground": (lambda _: {"buildings": houses(), "pga": "0g"}, "expects no fire", _FIRE - {"areas"}),
    "no clusters": (
        lambda _: {"buildings": houses("fire_resistive"), "pga": "0.4g"},
        "No building is expected to be lost to fire",
        _FIRE,
    ),
    "one building": (
        lambda _: {"buildings": houses()[:1], "pga": "0.4g", "fire": {"ignition_building": "a"}},
        "building a does not spread",
        _FIRE | {"arrival"},
    ),
    "unknown structures": (
        lambda _: {"buildings": random_town(1).drop(columns="fire_class"), "pga": "0.4g"},
        "The structure of 100% of the buildings is unknown",
        _FIRE,
    ),
    "one giant": (
        lambda _: {
            "buildings": random_town(1).assign(floors=[150] + [1] * 299, fire_class="fire_resistive"),
            "pga": "0.4g",
            "fire": {"compartments": False},
        },
        "One building (b0) makes up",
        _FIRE,
    ),
    "what if": (
        lambda _: {
            "buildings": houses(),
            "pga": "0.4g",
            "what_if": layer([shapely.box(2, 2, 8, 8)], action=["demolish"]),
        },
        "1 demolished",
        _FIRE,
    ),
}


@pytest.mark.parametrize("kind", _RUNS)
def test_the_report_fits_the_run(kind, tmp_path):
    settings, answer, sections = _RUNS[kind]
    result = cinderfall.run(Scenario(**settings(tmp_path)))
    report = page(result.write(tmp_path / "out"))
    assert answer in said(section(report, "answer"))
    assert {part.get("id") for part in report.iter("section")} == sections | _ALWAYS
    assert not re.search(r"\b(nan|inf|None)\b(?! of| includes)", ElementTree.tostring(report, "unicode"))
    assert answer in str(list(workbook(tmp_path / "out")["Summary"].values))
    assert said(report.find(".//*[@class='lead']")) in said(parse(result._repr_html_()))
    assert re.search("[가-힣]", result.plot(lang="ko").title)


def test_unknown_is_not_shown_as_zero(tmp_path):
    result = cinderfall.run(Scenario(**_RUNS["all unknown"][0](tmp_path)))
    result.write(tmp_path)
    for rows in (printed_table(page(tmp_path), "Expected damage"), sheet_table(workbook(tmp_path), "Damage")):
        assert {row["Expected buildings"] for row in rows} == {"unknown"}
    assert sheet_table(workbook(tmp_path), "Clusters")[-1]["Expected ignitions"] == "unknown"
    assert "no data" in said(parse(result.plot("buildings", "p_burn").svg))


def test_a_plan_opens_with_its_before_and_after(tmp_path):
    result = cinderfall.mitigate(Scenario(buildings=houses(), pga="0.5g", mitigation={"budget": "2"}))
    plan, report = result.summary["mitigation"], page(result.write(tmp_path))
    assert said(report.find(".//*[@class='lead']")).startswith(f"Fireproofing {plan['n_buildings']} building")
    before, after = (row["Expected burnt floor area (m²)"] for row in sheet_table(workbook(tmp_path), "Plan"))
    saved = sheet_table(workbook(tmp_path), "Firebreaks")[-1]["Expected floor area saved (m²)"]
    assert before - after == pytest.approx(saved) == plan["saved_m2"]
    assert len(section(report, "plan").findall(".//svg[@class='map']")) == 2


def test_an_empty_plan_says_so(tmp_path):
    scenario = Scenario(buildings=houses("fire_resistive"), pga="0.5g", mitigation={"budget": "2"})
    report = page(cinderfall.mitigate(scenario).write(tmp_path))
    assert "No fireproofing was found" in said(section(report, "answer"))
    assert section(report, "plan") is None


def test_buildings_outside_the_districts_stay_in_the_total(tmp_path):
    districts = layer([shapely.box(-5, -5, 35, 20), shapely.box(0, 500, 50, 550)], name=["west", "far"])
    cinderfall.run(Scenario(buildings=houses(), districts=districts, pga="0.4g")).write(tmp_path)
    rows = [(row["District"], row["Buildings"]) for row in printed_table(page(tmp_path), "Districts")]
    assert rows == [("west", "3"), ("Outside every district", "7"), ("Total", "10")]


def test_among_many_districts_the_worst_are_numbered(tmp_path):
    town = row_of_houses([40] * 39, fire_class=["timber"] * 40, floors=np.arange(40) + 1)
    west = np.arange(40) * 50 - 20
    districts = layer(shapely.box(west, -200, west + 50, 200), name=[f"d{k}" for k in range(40)])
    report = page(cinderfall.run(Scenario(buildings=town, districts=districts, pga="0.4g")).write(tmp_path))
    rows = printed_table(report, "Districts")
    assert [(row["No."], row["District"]) for row in rows[:2]] == [("1", "d39"), ("2", "d38")]
    assert [row["District"] for row in rows[-2:]] == ["10 others", "Total"]
    east = [float(dot.get("cx")) for dot in section(report, "areas").findall(".//circle[@class='place']")]
    assert len(east) == 10 and east == sorted(east, reverse=True)


def test_yeoksam_among_the_districts_of_seoul(tmp_path):
    buildings, districts = (
        next(shared("data/buildings/yeoksam").glob("*.shp")),
        shared("data/boundaries/seoul_dong.geojson"),
    )
    report = page(
        cinderfall.run(Scenario(buildings=buildings, districts=districts, pga="0.3g")).write(tmp_path)
    )
    assert [row["Buildings"] for row in printed_table(report, "Districts")] == ["1,039", "1,039"]
    assert "강남구 역삼1동" in map(said, section(report, "answer").findall(".//text[@class='district']"))


_AWKWARD = [
    "=1+1",
    "<b>x</b>",
    "a'b\"&amp;",
    "<r>x</r>",
    "{n}{{ 7*7 }}",
    "[red]:smile:",
    "0012",
    "a\x1b[2J\x07\u202eb",
]


def test_users_text_stays_text(cli, tmp_path):
    shown = [*_AWKWARD[:-1], r"a\x1b[2J\x07\u202eb"]
    town = row_of_houses([2] * 7, fire_class=["timber"] * 8, building_id=_AWKWARD)
    west = np.arange(8) * 12 - 1
    town.to_file(tmp_path / "town.gpkg")
    layer(shapely.box(west, -60, west + 12, 70), name=_AWKWARD).to_file(tmp_path / "districts.gpkg")
    files = [
        "--buildings",
        tmp_path / "town.gpkg",
        "--districts",
        tmp_path / "districts.gpkg",
        "--out",
        tmp_path,
    ]
    settings = ["--set", "title=" + " ".join(_AWKWARD), "--set", f"fire.ignition_building={_AWKWARD[-1]}"]
    out = cli("run", *files, "--pga", "0.5g", *settings).out
    assert all(name in out for name in shown) and "\x1b" not in out

    report, book = page(tmp_path), workbook(tmp_path)
    assert not {"b", "r"} & {tag.tag for tag in report.iter()}
    assert said(report.find(".//h1")) == " ".join(shown)
    for table in (printed_table(report, "Districts"), sheet_table(book, "Districts")):
        assert sorted(row["District"] for row in table[:-1]) == sorted(shown)
    for table in (printed_table(report, "Single buildings"), sheet_table(book, "Retrofits")):
        assert sorted(row["Building id"] for row in table) == sorted(shown)
    with zipfile.ZipFile(tmp_path / "summary.xlsx") as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_users_text_stays_text_in_a_notebook():
    districts = layer([shapely.box(-99, -99, 300, 99)], name=["<b>x</b>\x07"])
    result = cinderfall.run(Scenario(buildings=houses(), districts=districts, pga="0.4g", title="<i>"))
    assert r"<b>x</b>\x07" in ElementTree.fromstring(result.plot().svg).itertext()
    assert not {"b", "i"} & {tag.tag for tag in parse(result._repr_html_()).iter()}
