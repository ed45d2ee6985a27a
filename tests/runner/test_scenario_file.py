"""Scenario files as people type them."""

import contextlib
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cinderfall import InputError, Scenario
from cinderfall.cli.options import parse_overrides
from cinderfall.runner.scenario_file import load_scenario
from cinderfall_layers.files.toml_text import read_toml, toml_value

CLEAN = 'title = "가 \\"나\\""\npga = "0.3g"\nbuildings = "new/town 건물.shp"\n[fire]\ntilt_deg = 70\n'


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("cp949"),
        CLEAN.replace("/", "\\").encode(),
        CLEAN.replace("/", "\\\\").encode(),
        CLEAN.replace('"new/town 건물.shp"', '\'"new\\town 건물.shp" \' # it\'s "pasted"').encode(),
        CLEAN.replace('"0.3g"', "“0.3g”").replace(" = ", "\xa0=\u3000").encode(),
        CLEAN.replace("[fire]", "[Fire]").replace("pga", "PGA").replace("tilt_deg", "Tilt-Deg").encode(),
    ],
)
def test_every_saved_form_gives_the_clean_scenario(tmp_path, content):
    (tmp_path / "시나리오.toml").write_bytes(content)
    scenario = load_scenario(tmp_path / "시나리오.toml")
    assert scenario.buildings.source == tmp_path / "new" / "town 건물.shp"
    assert (scenario.title, scenario.pga.source, scenario.fire.tilt_deg) == ('가 "나"', "0.3g", 70)


def test_list_of_parts_and_own_codes(tmp_path):
    text = '[buildings]\nsource = ["a\\1.zip", "b\\"]\ncodes.structure = { W = 51 }'
    (tmp_path / "a.toml").write_text(text)
    buildings = load_scenario(tmp_path / "a.toml").buildings
    assert buildings.source == [tmp_path / "a" / "1.zip", tmp_path / "b"]
    assert buildings.codes == {"structure": {"W": "51"}}


def test_fault_shows_its_line(tmp_path):
    (tmp_path / "a.toml").write_text("seed = 1\npga = 0.3g\n")
    with pytest.raises(InputError, match=r"line 2.*pga = 0\.3g"):
        load_scenario(tmp_path / "a.toml")


@given(st.integers(0, len(CLEAN)), st.text("\"'\\[]{}=.,#\n a1~", max_size=5), st.booleans())
def test_damaged_scenario_loads_or_is_an_input_error(tmp_path_factory, place, junk, cut):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_text(CLEAN[:place] + junk + ("" if cut else CLEAN[place:]), "utf-8")
    with contextlib.suppress(InputError):
        assert load_scenario(path).format_version == 1


@given(st.text("\"'\\#,]\n\x7f nu가", max_size=8))
def test_any_text_is_written_as_itself(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "written.toml").write_text(f"a = {toml_value([text])}", "utf-8")
    assert tomllib.loads(path.read_text("utf-8")) == {"a": [text]}
    assert read_toml(path) == {"a": [text]} or set(text) & set(
        '"\n\x7f'
    )  # none of which a Windows path holds


@pytest.mark.parametrize("ending", ["", ".source"])
def test_replaced_source_is_not_read_like_the_old_one(tmp_path, ending):
    (path := tmp_path / "a.toml").write_text(
        'buildings = {source = "old.shp", crs = 5174, storey_height_m = 4}\n'
        'pga = {source = "old.tif", unit = "%g", nodata = 0}\n'
        'ash = {source = "old.tif", unit = "cm"}\n'
        'snow = {unit = "cm"}'
    )
    new = {name + ending: "new" for name in ("buildings", "pga", "ash", "snow")}
    scenario = load_scenario(path, {"ash.unit": "mm"} | new)
    assert (scenario.buildings.crs, scenario.buildings.storey_height_m) == (None, 4)
    assert (scenario.pga.unit, scenario.pga.nodata) == (None, None)
    assert (scenario.ash.unit, scenario.snow.unit) == ("mm", "cm")


def test_folders_named_like_numbers_are_relative_to_the_file(tmp_path):
    (tmp_path / "a.toml").write_text('out = "03g"\nbuildings = "2024"\npga = "0.3g"')
    scenario = load_scenario(tmp_path / "a.toml")
    assert (scenario.out, scenario.buildings.source) == (tmp_path / "03g", tmp_path / "2024")


def test_home_folder_is_understood_where_the_shell_leaves_it():
    assert load_scenario(None, {"out": "~/results"}).out == Path.home() / "results"


@pytest.mark.parametrize("key", ["buildings", "pga", "out"])
def test_blank_path_is_not_the_folder(tmp_path, key):
    (tmp_path / "a.toml").write_text(f'{key} = ""')
    with pytest.raises(InputError, match="Name a file"):
        load_scenario(tmp_path / "a.toml")


def test_frame_without_shapes_is_not_a_list_of_files():
    with pytest.raises(InputError, match="Make it a GeoDataFrame"):
        Scenario(facilities=pd.DataFrame({"lon": [127.0], "lat": [37.5]}))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[2024]건물.zip", "[2024]건물.zip"),
        (r'"C:\new\town.shp"', r"C:\new\town.shp"),
        (r'["east\town.shp", "west\blocks.shp"]', [r"east\town.shp", r"west\blocks.shp"]),
    ],
)
def test_set_takes_paths_as_typed(text, value):
    assert parse_overrides({}, [f"buildings={text}"]) == {"buildings": value}


def test_data_file_without_its_flag(tmp_path):
    (tmp_path / "town.shp").write_bytes(b"\0\0\x27\x0a\xff")
    with pytest.raises(InputError, match=r"not a scenario file.*--buildings"):
        load_scenario(tmp_path / "town.shp")
