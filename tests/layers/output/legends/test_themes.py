import itertools
import zipfile
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS

from cinderfall_layers.language.rounding import number
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.layer import Bundle, Column, Layer
from cinderfall_layers.output.legends import themes
from cinderfall_layers.output.legends.breaks import amount_breaks, probability_breaks
from cinderfall_layers.output.legends.themes import column_theme, layer_themes
from cinderfall_layers.output.qgis.printing import Headline
from cinderfall_layers.output.qgis.project import write_project
from cinderfall_layers.output.qgis.styles import stored_styles
from cinderfall_layers.output.qgis.view import bulk


def column(name, unit):
    return Column(name, Text(name), unit, "")


def labels(name, unit, values, lang="en"):
    rows = pd.DataFrame({name: values, "presence": "both"})
    theme = column_theme(column(name, unit), rows[name])
    return [theme.shades[k].label.say(lang) for k in theme.classify(rows)]


def styles_of(layer, lang="en"):
    return stored_styles(Bundle({layer.name: layer}, {}, CRS(5186), lang))[layer.name]


def test_zero_small_and_unknown_are_told_apart():
    values = [0, 1e-12, 0.001, 0.0011, 1.0, np.nan]
    assert labels("p_burn", "probability", values) == [
        "0",
        "up to 0.1%",
        "up to 0.1%",
        "0.1 – 1%",
        "over 50%",
        "no data",
    ]
    assert labels("p_burn", "probability", values, "ko")[2:] == [
        "0.1% 이하",
        "0.1 ~ 1%",
        "50% 초과",
        "자료 없음",
    ]


def test_a_change_reads_the_same_in_both_directions():
    found = labels("p_burn_change", "probability", [-0.3, -1e-9, 0, 1e-9, 0.3, np.nan])
    assert [label.replace("rises", "falls") for label in found[4:2:-1]] == found[:2]
    assert found[0].startswith("falls by over") and found[3].startswith("rises by up to")
    assert (found[2], found[5]) == ("no change", "no data")


@pytest.mark.parametrize("scale", [1e-3, 1, 100, 1e7])
@pytest.mark.parametrize("sigma", [0.1, 1, 2])
def test_amounts_of_any_size_spread_over_the_classes(scale, sigma):
    values = scale * np.random.default_rng(0).lognormal(0, sigma, 2000)
    values[0] *= 1e6
    counts = np.bincount(np.searchsorted(amount_breaks(values), values))
    assert len(counts) >= 4
    assert counts.max() < 0.65 * len(values)


def test_a_negligible_probability_stays_pale():
    assert probability_breaks(np.array([1e-9, 1e-7]))[0] > 1e-7
    assert probability_breaks(np.geomspace(1e-5, 0.01)) == (0.0001, 0.0003, 0.001, 0.003, 0.01)


def test_classes_of_counts_do_not_overlap():
    found = labels("n_buildings", "buildings", [1, 2, 3, 5, 6, 10, 40, 45], "ko")
    assert found[:6] == ["2동 이하", "2동 이하", "3 ~ 5동", "3 ~ 5동", "6 ~ 10동", "6 ~ 10동"]


def test_one_value_is_bracketed_by_round_numbers():
    assert labels("expected_burnt_m2", "m²", [7200.0]) == ["5,000 – 10,000 m²"]


@given(
    st.lists(st.floats(-1e15, 1e15) | st.sampled_from([0.0, 1.0, np.nan]), max_size=20),
    st.sampled_from([("p_burn", "probability"), ("area", "m²"), ("area_change", "m²"), ("cvf", "share")]),
)
def test_every_value_falls_in_the_class_that_names_it(values, kind):
    rows = pd.DataFrame({kind[0]: np.array(values, float), "presence": "both"})
    theme = column_theme(column(*kind), rows[kind[0]])
    assert len({shade.colour for shade in theme.shades}) == len(theme.shades)
    assert len({shade.label for shade in theme.shades}) == len(theme.shades)
    for value, shade in zip(values, (theme.shades[k] for k in theme.classify(rows)), strict=True):
        holds = {"unknown": np.isnan(value), "zero": value == 0, "range": shade.low < value <= shade.high}
        assert holds[shade.kind]


@pytest.mark.parametrize(
    "ramp", ["FIRE", "DAMAGE", "LOAD", "GAIN", "AMOUNT", "MEASURE", "HAZARD", "FALL", "RISE"]
)
def test_ramps_darken_steadily_so_that_they_read_without_hue(ramp):
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in getattr(themes, ramp)]) / 255
    luminance = channels**2.2 @ [0.2126, 0.7152, 0.0722]
    assert all(light > dark + 0.04 for light, dark in itertools.pairwise(luminance))


def test_numbers_are_written_out():
    assert [number(v) for v in (0.00003 * 100, 0.1 + 0.2, 2e12, -0.5)] == [
        "0.003",
        "0.3",
        "2,000,000,000,000",
        "−0.5",
    ]


def test_an_unknown_layer_is_coloured_by_its_risk_measure():
    columns = [column("height_m", "m"), column("p_flood", "probability")]
    layer = Layer(
        "dykes", pd.DataFrame({"height_m": [1.0], "p_flood": [0.1]}), columns, CRS(5186), "LineString"
    )
    assert [theme.column for theme in layer_themes(layer)] == ["p_flood"]
    assert 'type="line"' in styles_of(layer, "ko")["p_flood"]


def test_the_default_map_is_one_that_has_values():
    values = pd.DataFrame({"p_fail_ash": [np.nan], "p_fail_quake": [0.1]})
    layer = Layer("facilities", values, [column(name, "probability") for name in values], CRS(5186), "Point")
    assert [theme.column for theme in layer_themes(layer)] == ["p_fail_quake", "p_fail_ash"]


def test_a_category_cannot_break_out_of_its_expression():
    values = pd.DataFrame({"roof_class": ["a' OR '\\"]})
    layer = Layer("buildings", values, [column("roof_class", "")], CRS(5186), "Polygon")
    rules = ElementTree.fromstring(styles_of(layer)["roof_class"]).iter("rule")
    assert r""""roof_class" = 'a'' OR ''\\'""" in [rule.get("filter") for rule in rules]


def test_the_view_drops_strays_but_keeps_a_hamlet():
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 500))
    x[:3], y[:3] = [3500, -200_000, np.nan], [500, -550_000, 0]
    assert bulk(x, y) == pytest.approx((0, 0, 3500, 1000), abs=20)
    assert bulk(x[:1], y[:1]) == (3500, 500, 3500, 500)
    assert bulk(x[2:3], y[2:3]) is None


def test_the_project_names_no_folder_and_is_the_same_each_time(tmp_path):
    values = pd.DataFrame({"p_burn": [0.1], "x": [2e5], "y": [5.5e5]})
    layer = Layer("buildings", values, [column("p_burn", "probability")], CRS(5186), "Polygon")
    for name in "ab":
        (tmp_path / name).mkdir()
        write_project(Bundle({"buildings": layer}, {}, CRS(5186)), tmp_path / name, Headline(""))
    assert (tmp_path / "a/risk.qgz").read_bytes() == (tmp_path / "b/risk.qgz").read_bytes()
    with zipfile.ZipFile(tmp_path / "a/risk.qgz") as archive:
        project = ElementTree.fromstring(archive.read("risk.qgs"))
    assert [source.text for source in project.iter("datasource")] == ["./risk.gpkg|layername=buildings"]
