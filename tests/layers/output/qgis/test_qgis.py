"""The results in real QGIS. It ignores a faulty style without a word, so the tests look at what is drawn."""

import html
import json
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely

import cinderfall
from cinderfall.studies.compare.comparison import compare
from cinderfall.studies.mitigate.plan import mitigate
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.legends.themes import layer_themes
from cinderfall_layers.output.qgis.view import opening_view
from cinderfall_layers.output.report.study import Study
from tests.support import SAMPLE, SYSTEM_PYTHON, qgis_environment, random_town

pytestmark = pytest.mark.xdist_group("qgis")
NAMES = ["=1+1", "<b>x</b>", "a'b", 'c"d & ]]>', "[% 1+1 %]", "서울특별시 강남구 역삼1동"]
TITLE = '<b>&amp;</b> "a\'b" [% 1+1 %] $CURRENT_DATE'
ADDRESS = "가상읍 <img src=x> & [% 1+1 %]"
ODD_COLUMN = '<i>"소유자" & a\'b'
CASES = ("demo", "korean", "compare", "county", "annual")


@dataclass
class Seen:
    bundle: Bundle
    folder: Path
    qgis: dict

    def layers(self, table):
        return [layer for layer in self.qgis["layers"] if layer["table"] == table]

    def first_map(self, table):
        return next(layer for layer in self.layers(table) if " · " in layer["name"])


def korean_town():
    """The demo with a named fire, awkward text and a third of its buildings."""
    buildings = (
        gpd.read_file(SAMPLE / "buildings.gpkg")
        .iloc[::3]
        .reset_index(drop=True)
        .assign(**{ODD_COLUMN: "x"}, address=ADDRESS)
    )
    districts = gpd.read_file(SAMPLE / "districts.gpkg")[["geometry"]].assign(name=NAMES)
    settings = {"buildings.source": buildings, "districts.source": districts, "title": TITLE + "\x0b"}
    fire = {"fire.ignition_point": "126.0021,36.0171", "fire.distance_factor": 2.5}
    return cinderfall.load_scenario(
        SAMPLE / "scenario.toml", settings | fire | {"lang": "ko", "ash.density": 1800}
    )


def county():
    """Two villages 12 km apart outside Korea, in degrees, with greenhouses as points and one stray building."""
    town = random_town(1, n=60).set_crs(32633, allow_override=True)
    town.geometry = town.geometry.translate(300_000, 4_000_000)
    town.loc[30:, "geometry"] = town.geometry[30:].translate(12_000, 0)
    sites = gpd.GeoDataFrame(
        {"facility_type": ["10-single-09"] * 2}, geometry=town.centroid[[0, 40]].to_numpy(), crs=32633
    )
    town.loc[59, "geometry"] = shapely.affinity.translate(town.geometry[59], 0, 900_000)
    return cinderfall.Scenario(buildings=town.to_crs(4326), facilities=sites, pga="0.3g", ash="100mm")


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """Every case, written, moved to another folder and opened in one QGIS process."""
    home = tmp_path_factory.mktemp("qgis")
    environment = qgis_environment(home)
    results = {"demo": cinderfall.run(SAMPLE / "scenario.toml"), "korean": mitigate(korean_town(), budget=12)}
    results |= {
        "compare": compare(results["demo"], results["korean"], lang="en"),
        "county": cinderfall.run(county()),
        "annual": cinderfall.annual(cinderfall.Scenario(buildings=random_town(2, n=80), region="포항시")),
    }
    for case, result in results.items():
        result.write(home / "written" / case)
    moved = (home / "written").rename(home / "옮긴 폴더 & co")
    projects = [next((moved / case).glob("*.qgz")) for case in results]
    command = [SYSTEM_PYTHON, Path(__file__).with_name("qgis_probe.py"), home / "seen.json", *projects]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    answers = json.loads((home / "seen.json").read_text())
    return {
        case: Seen(result._bundle, moved / case, answer)
        for (case, result), answer in zip(results.items(), answers, strict=True)
    }


def assert_drawn_as(legend, theme, layer, lang):
    """QGIS puts every row in one class, the one that the report's maps use, and draws it in that colour."""
    counts = np.bincount(theme.classify(layer.values), minlength=len(theme.shades))
    expected = [
        (shade.label.say(lang), shade.colour, n) for shade, n in zip(theme.shades, counts, strict=True)
    ]
    assert [(line["label"], line["colour"], line["rows"]) for line in legend] == expected, theme.title
    assert [line["label"] for line in legend if line["seen"] is False] == [], (layer.name, theme.title)
    assert any(line["seen"] for line in legend) or layer.name == "data_issues"


@pytest.mark.parametrize("case", CASES)
def test_every_style_in_the_geopackage_draws_its_legend(seen, case):
    bundle, stored = seen[case].bundle, seen[case].qgis["stored"]
    assert set(stored) == set(bundle.layers)
    for name, layer in bundle.layers.items():
        for position, theme in enumerate(layer_themes(layer)):
            assert_drawn_as(stored[name]["named"][theme.title.say(bundle.lang)], theme, layer, bundle.lang)
            if position == 0:
                assert_drawn_as(stored[name]["default"], theme, layer, bundle.lang)


@pytest.mark.parametrize("case", CASES)
def test_every_map_of_the_moved_project_draws_its_legend(seen, case):
    here, lang = seen[case], seen[case].bundle.lang
    assert {Path(layer["file"]).parent for layer in here.qgis["layers"]} == {here.folder}
    for name, layer in here.bundle.layers.items():
        maps = {entry["name"].split(" · ")[0]: entry for entry in here.layers(name)}
        assert {entry["rows"] for entry in maps.values()} == {len(layer.values)}
        for theme in layer_themes(layer):
            assert_drawn_as(maps[theme.title.say(lang)]["legend"], theme, layer, lang)


def test_the_demo_opens_on_buildings_and_facilities_above_the_hazard(seen):
    demo = seen["demo"]
    shown = [layer["table"] or Path(layer["file"]).name for layer in demo.qgis["layers"] if layer["shown_at"]]
    assert shown[0].startswith("clusters|subset=")
    assert shown[1:] == ["districts", "facilities", "buildings", "hazard_pga.tif"]
    assert {"Buildings", "Hazard", "Wind speed: 26 m/s everywhere"} <= set(demo.qgis["groups"])
    assert demo.qgis["crs"] == "EPSG:5186"
    view, town = (
        shapely.box(*demo.qgis["view"]),
        shapely.multipoints(demo.bundle.layers["buildings"].values[["x", "y"]]),
    )
    assert view.contains(town)
    assert view.area < 3 * town.envelope.area


def test_each_hazard_is_drawn_where_it_is(seen):
    demo = seen["demo"]
    for kind, layer in zip(("pga", "ash"), demo.layers(""), strict=True):
        x, y, value = layer["centre"]
        truth = demo.bundle.hazards[kind].sample(np.array([x]), np.array([y]), demo.bundle.ground_crs)
        assert value == pytest.approx(truth[0], rel=0.03)
        assert len(layer["legend"]) >= 3
        assert all(line["seen"] for line in layer["legend"])


def test_a_wide_area_opens_on_the_grid_without_its_stray(seen):
    county = seen["county"]
    assert county.layers("grid")[0]["shown_at"] == [100_000]
    assert county.layers("buildings")[0]["shown_at"] == [2_000]
    west, south, east, north = county.qgis["view"]
    assert 12_000 < east - west < 15_000
    assert north - south < 15_000
    assert county.qgis["crs"] is True  # valid, though it has no code
    assert county.layers("buildings")[0]["crs"] == "EPSG:4326"


def test_facilities_stay_visible_when_zoomed_out(seen):
    assert seen["demo"].layers("facilities")[0]["pixels_from_afar"] > 40
    assert seen["demo"].layers("buildings")[0]["pixels_from_afar"] < 10


def test_the_fire_grows_as_the_clock_runs(seen):
    before, early, last, untimed = seen["korean"].layers("arrival")[0]["frames"]
    assert 0 == before < early < last == untimed


def test_firebreaks_are_shown_and_numbered(seen):
    (firebreaks,) = seen["korean"].layers("firebreaks")
    assert firebreaks["shown_at"] and "#1" in firebreaks["labels"]
    assert seen["korean"].layers("plan")[0]["rows"] > 0


def test_aliases_are_in_the_language_of_the_run_with_units(seen):
    for case, alias in {"demo": "Floor area (m²)", "korean": "연면적 (m²)"}.items():
        assert seen[case].qgis["stored"]["buildings"]["aliases"]["floor_area_m2"] == alias
        assert seen[case].layers("buildings")[0]["aliases"]["floor_area_m2"] == alias
    assert seen["korean"].qgis["stored"]["run_info"]["aliases"]["key"] == "항목"


def test_the_users_text_stays_text(seen):
    korean = seen["korean"]
    assert korean.qgis["title"] == TITLE + "\ufffd"
    assert korean.layers("districts")[0]["labels"] == sorted([*NAMES[:-1], "역삼1동"])
    assert korean.layers("buildings")[0]["aliases"][ODD_COLUMN] == ""


def test_codes_read_as_words_and_a_tip_leads_with_the_address(seen):
    shown = seen["korean"].first_map("buildings")
    for column in ("fire_class", "fire_class_rule", "roof_class", "model_structure", "damage_curve"):
        assert re.fullmatch("[가-힣][^a-z]*", shown["cells"][column]), column
    assert f"><b>{html.escape(ADDRESS).replace('&gt;', '>')}" in shown["tip"]
    assert not re.search(r": *</div>", shown["tip"])
    assert shown["cells"]["fire_class_rule"] in shown["tip"]
    column = layer_themes(seen["korean"].bundle.layers["buildings"])[0].column
    per_cent = float(re.search(r": ([\d.]+)%", shown["tip"])[1])
    assert per_cent == pytest.approx(100 * float(shown["cells"][column]), rel=0.05)
    assert re.search("[가-힣]", seen["korean"].layers("data_issues")[0]["cells"]["issue"])


@pytest.mark.parametrize("case", CASES)
def test_no_tip_or_printed_text_is_left_as_an_expression(seen, case):
    texts = [layer.get("tip", "") for layer in seen[case].qgis["layers"]]
    texts += [
        t for layout in seen[case].qgis["layouts"] for page in layout["pages"] for t in page["texts"].values()
    ]
    assert [text for text in texts if "[%" in text.replace("[% 1+1 %]", "")] == []


@pytest.mark.parametrize("case", CASES)
def test_the_a4_page_has_a_title_the_whole_map_its_legend_and_a_scale_bar(seen, case):
    (page,) = seen[case].qgis["layouts"][0]["pages"]
    name = {"county": "grid", "compare": "buildings_change"}.get(case, "buildings")
    drawn = seen[case].first_map(name)
    assert page["size"] == [297, 210] and page["texts"]["title"]
    assert shapely.box(*page["view"]).buffer(1).contains(shapely.box(*opening_view(seen[case].bundle.layers)))
    assert page["legend"][-1] == drawn["name"]
    assert {line["colour"] for line in drawn["legend"] if line["rows"]} <= set(page["colours"])
    assert 19 < 1000 * page["bar_m"] / page["scale"] < 51


def test_the_atlas_visits_the_reports_worst_clusters_in_order(seen):
    atlas, worst = seen["demo"].qgis["layouts"][1], Study(seen["demo"].bundle).worst_clusters
    assert atlas["n_pages"] == len(worst) == 10
    for rank, (page, row) in enumerate(zip(atlas["pages"], worst.itertuples(), strict=False), start=1):
        assert f"no. {rank}" in page["texts"]["title"]
        assert f"Buildings: {row.n_buildings} " in page["texts"]["caption"]
        assert shapely.box(*page["view"]).centroid.distance(shapely.Point(row.x, row.y)) < 100
        assert round(page["scale"]) in (1000, 1500, 2000)


def test_a_plans_atlas_lists_each_firebreaks_buildings_and_keeps_text_as_text(seen):
    (whole, atlas), layers = seen["korean"].qgis["layouts"], seen["korean"].bundle.layers
    assert whole["pages"][0]["texts"]["title"].startswith(TITLE)
    assert atlas["n_pages"] == len(layers["firebreaks"].values)
    for number, page in enumerate(atlas["pages"], start=1):
        own = layers["plan"].values.query(f"firebreak_id == {number}")
        assert sorted(page["texts"]["list"].split("\n")[1:]) == sorted(own["address"])


def test_the_pages_of_risk_per_year_name_their_hazard_and_the_atlas_maps_fire(seen):
    (whole,), (first, _) = (layout["pages"] for layout in seen["annual"].qgis["layouts"])
    assert "KDS" in whole["texts"]["footer"] and "30 years" in whole["texts"]["caption"]
    assert re.search("[Ff]ire|[Bb]urn", first["legend"][-1]) and first["legend"] != whole["legend"]
