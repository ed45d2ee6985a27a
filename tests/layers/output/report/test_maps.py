import base64
import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import cinderfall
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import Column
from cinderfall_layers.output.legends.legend import graded
from cinderfall_layers.output.legends.themes import layer_themes
from cinderfall_layers.output.qgis.view import Box
from cinderfall_layers.output.report.drawing import canvas
from cinderfall_layers.output.report.drawing.charts import Axis
from cinderfall_layers.output.report.page import write_report
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.tables import all_tables
from tests.layers.output.report.reading import page, parse, said, section, sheet_table, value, workbook
from tests.support import awkward_shapes, row_of_houses


def rings(path):
    return [np.array(ring.split(), float).reshape(-1, 2) / 10 for ring in re.findall(r"M([^z]+)z", path)]


def test_the_scale_bar_measures_the_buildings():
    result = cinderfall.run(cinderfall.Scenario(buildings=row_of_houses([30, 30]).to_crs(4326), pga="0.3g"))
    drawn = parse(result.plot(numbered=False).svg)
    bar = drawn.find(".//g[@class='scale']")
    metres = value(said(bar).split()[1]) / float(bar.findall("rect")[1].get("width"))
    houses = [
        ring for path in drawn.iter("path") if path.get("stroke-opacity") for ring in rings(path.get("d"))
    ]
    assert np.array([np.ptp(house, axis=0) for house in houses]) * metres == pytest.approx(
        np.full((3, 2), 10), rel=0.01
    )


def test_each_building_has_the_colour_that_qgis_gives_it(town):
    buildings = town[0]._bundle.layers["buildings"]
    theme = layer_themes(buildings)[0]
    drawn = parse(town[0].plot().svg)
    counts = {p.get("fill"): len(rings(p.get("d"))) for p in drawn.iter("path") if p.get("stroke-opacity")}
    # Courtyards and parts add a few rings.
    assert counts == pytest.approx(pd.Series(theme.colours(buildings.values)).value_counts().to_dict(), abs=3)
    legend = [said(key) for key in drawn.findall("g[@class='key']")]
    assert {shade.label for shade in theme.shades if shade.kind == "range"} <= set(legend)


def test_numbers_on_the_map_are_the_rows_of_the_table_with_north_up(town):
    report = page(town[1])
    drawn = section(report, "answer").find(".//svg")
    badges = drawn.findall(".//text[@class='number']")
    assert [said(badge) for badge in badges] == [str(rank) for rank in range(1, 11)]
    dots = np.array(
        [[float(c.get("cx")), float(c.get("cy"))] for c in drawn.findall(".//circle[@class='place']")]
    )
    rows = sheet_table(workbook(town[1]), "Clusters")[:10]
    lon, lat = ([row[axis] for row in rows] for axis in ("Longitude", "Latitude"))
    assert np.corrcoef(dots[:, 0], lon)[0, 1] > 0.999 and np.corrcoef(dots[:, 1], lat)[0, 1] < -0.999
    places = shapely.points([[float(badge.get("x")), float(badge.get("y"))] for badge in badges])
    assert np.sort(shapely.distance(places[:, None], places))[:, 1].min() >= 18
    # On a small cover map, names give way to the numbers.
    cover, full = (
        set(map(said, svg.findall(".//text[@class='district']")))
        for svg in (drawn, parse(town[0].plot().svg))
    )
    assert set() < cover <= full == set(town[0].districts["district_name"])


@given(st.integers(0, 99), st.integers(0, 120), st.integers(0, 120))
def test_any_window_keeps_the_area_that_lies_in_it(seed, west, south):
    shapes, view = awkward_shapes(seed, n=40), Box(west, south, west + 30, south + 30)
    window = canvas.Canvas(view, 3000, 3000)
    inside = shapely.area(shapely.intersection(shapes, shapely.box(*view)))
    assert np.nan_to_num(shapely.area(window.clipped(shapes, margin=0))) == pytest.approx(inside, abs=0.05)
    assert all(window.paths(shapes)[inside > 0])


def test_a_pixel_is_the_mean_of_what_is_known_in_it(monkeypatch):
    monkeypatch.setattr(canvas, "_CHUNK", 70)
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        {"x": rng.uniform(-20, 220, 300), "y": rng.uniform(-20, 120, 300), "p": rng.random(300)}
    )
    rows.loc[::3, "p"] = np.nan
    theme = graded(Column("p", Text(""), "probability", ""), [0.5], ["#00ff00", "#ff0000"])
    found = canvas.pixels(canvas.Canvas(Box(0, 0, 200, 100), 200, 100), rows, theme, 10)
    image = np.array(Image.open(io.BytesIO(base64.b64decode(found.uri.split(",")[1]))).convert("RGBA"))
    assert found.box == (0, 0, 200, 100) and image.shape == (10, 20, 4)
    for down, across in np.ndindex(10, 20):
        held = rows["p"][(rows["x"] // 10 == across) & (rows["y"] // 10 == 9 - down)]
        colour = "9e9e9eff" if held.isna().all() else "ff0000ff" if held.mean() > 0.5 else "00ff00ff"
        assert image[down, across].tobytes().hex() == (colour if len(held) else "ffffff00")


def test_millions_of_buildings_are_drawn_without_their_geometry_in_a_small_file(town, tmp_path):
    bundle, n = town[0]._bundle, 2_100_000
    rng, buildings = np.random.default_rng(0), bundle.layers["buildings"]
    kept = [
        name
        for name, column in buildings.values.items()
        if name.startswith("p_") or column.dtype == "category"
    ]
    kept += ["building_id", "cluster_id", "floor_area_m2", "ignition_rate", "retrofit_gain_m2", "ash_kpa"]
    kept += ["address", "building_name", "model_floors", "expected_burnt_share", "at_risk_m2"]
    values = buildings.values[kept].take(rng.integers(len(buildings.values), size=n)).reset_index(drop=True)
    for axis in "xy":  # noise, which compresses worst
        values[axis] = buildings.values[axis].mean() + rng.uniform(-5_000, 5_000, n)
    many = replace(buildings, values=values, records=lambda: pytest.fail("the geometry was read"))
    study = Study(replace(bundle, layers={**bundle.layers, "buildings": many}))
    write_report(study, all_tables(study), tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 3e6
    assert "too many to draw one by one" in said(section(page(tmp_path), "answer"))


def test_axes_hold_their_values():
    assert Axis.up_to("", 4386).ticks == [0, 1000, 2000, 3000, 4000, 5000]
    assert Axis.decades("", 3, 206).share([1, 10, 1000]) == pytest.approx([0, 1 / 3, 1])


def test_every_layer_can_be_plotted_and_saved(town, tmp_path):
    result = town[0]
    for name in set(result.layer_names) - {"run_info"}:
        assert parse(result.plot(name)._repr_svg_()).find("g[@class='key']") is not None
    result.plot("grid", "fire_rank", title="Rank").save(tmp_path / "rank.svg")
    assert said(parse((tmp_path / "rank.svg").read_text("utf-8")).find("title")) == "Rank"
    close = parse(result.plot(around=(126.0021, 36.0171), width_m=300).svg)
    assert said(close.find(".//g[@class='scale']")) == "0 50 m"
    assert "buildings (2,420)" in repr(result) and "lost to fire" in repr(result)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"layer": "roads"}, "Choose from .*clusters"),
        ({"layer": "grid", "column": "p_burn"}, "Choose from .*fire_rank"),
        ({"layer": "buildings", "column": "building_id"}, "too many different values"),
        ({"around": (36.0, 126.0)}, "longitude, latitude"),
        ({"lang": "fr"}, "en or ko"),
    ],
)
def test_a_map_that_cannot_be_drawn_says_why(town, arguments, message):
    with pytest.raises(cinderfall.InputError, match=message):
        town[0].plot(**arguments)
