import ast
import configparser
import json
import sys
import zipfile

import pytest

from cinderfall.qgis_plugin.packing import NAME, plugin_files
from cinderfall.qgis_plugin.source.typed import typed_settings

SETTINGS = b"[General]\r\nx=@ByteArray(\\0\\x1%)\r\n\r\n[PythonPlugins]\r\ncinderfall_qgis=false\r\na=true\r\n[UI]\r\n"


@pytest.fixture
def profiles(tmp_path, monkeypatch):
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path))
    return tmp_path / "profiles"


def test_it_needs_only_qgis_and_the_standard_library_of_an_old_python():
    trees = [
        ast.parse(code, feature_version=(3, 8)) for name, code in plugin_files().items() if name[-3:] == ".py"
    ]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    modules = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    assert {name.partition(".")[0] for name in modules} - sys.stdlib_module_names == {"qgis", "processing"}


def test_the_zip_is_one_folder_with_what_qgis_asks_for(cli, tmp_path):
    assert cli("qgis-plugin", "--out", tmp_path / "플러그인.zip").code == 0
    assert [file.name for file in tmp_path.iterdir()] == ["플러그인.zip"]
    with zipfile.ZipFile(tmp_path / "플러그인.zip") as archive:
        assert {name.partition("/")[0] for name in archive.namelist()} == {NAME}
        (metadata := configparser.ConfigParser()).read_string(archive.read(f"{NAME}/metadata.txt").decode())
        assert json.loads(archive.read(f"{NAME}/installation.json"))["python"] == sys.executable
        assert json.loads(archive.read(f"{NAME}/sentences.json"))["ko"]["Buildings"] == "건물"
        assert f"{NAME}/{metadata['general']['icon']}" in archive.namelist()
    assert metadata["general"]["qgisMinimumVersion"] == "3.22"


def test_installing_again_replaces_the_plugin_and_changes_one_line_of_the_users_settings(cli, profiles):
    profile = profiles / "도시"
    (profile / "QGIS").mkdir(parents=True)
    (profile / "QGIS/QGIS3.ini").write_bytes(SETTINGS)
    (profiles / "profiles.ini").write_text("[core]\ndefaultProfile=\\xb3c4\\xc2dc\n")
    assert cli("qgis-plugin").code == 0
    (stale := profile / "python/plugins" / NAME / "stale.py").touch()
    assert cli("qgis-plugin", "--profile", "도시").code == 0
    assert {file.name for file in stale.parent.iterdir()} == set(plugin_files())
    assert (profile / "QGIS/QGIS3.ini").read_bytes() == SETTINGS.replace(b"=false", b"=true")
    assert sorted(file.name for file in profile.iterdir()) == ["QGIS", "python"]


@pytest.mark.parametrize(
    "arguments",
    [
        ("--profile", "nobody"),
        ("--out", "plugin"),
        ("--out", "a.zip", "--profile", "b"),
        ("--out", "file/a.zip"),
    ],
)
def test_bad_arguments_get_a_remedy(cli, profiles, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    refused = cli("qgis-plugin", *arguments)
    assert refused.code == 2 and "Remedy: " in refused.err
    assert [file.name for file in tmp_path.iterdir()] == ["file"]


def test_other_settings_are_read_as_typed_or_pasted():
    text = "\ufefftitle ＝ “3 # 4”  # why\r\n\r\n--set seed=3\n[ fire ]\n# so\n tilt_deg\xa0= 70 \nlaw_table = C:\\a#b"
    wanted = {"title": '"3 # 4"', "seed": "3", "fire.tilt_deg": "70", "fire.law_table": "C:\\a#b"}
    assert dict(typed_settings(text)) == wanted
    with pytest.raises(ValueError, match="tilt_deg 70"):
        list(typed_settings("tilt_deg 70"))
