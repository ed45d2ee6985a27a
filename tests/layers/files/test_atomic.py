"""Whatever goes wrong while writing, the earlier results stay."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import cinderfall
from cinderfall_layers.files.scratch import Scratch
from tests.support import SAMPLE, row_of_houses


def assess(pga):
    return cinderfall.run(cinderfall.Scenario(buildings=row_of_houses([2, 2]), pga=pga))


def content(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture
def earlier(tmp_path):
    return content(assess("0.2g").write(tmp_path))


def test_a_file_that_windows_will_not_replace_undoes_the_others(tmp_path, earlier, monkeypatch):
    last, replace = max(earlier), os.replace

    def refusing(source, target):
        if os.path.basename(target) == last:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    with pytest.raises(cinderfall.InputError, match=f"{last}.*Close it in QGIS or Excel"):
        assess("0.5g").write(tmp_path)
    assert content(tmp_path) == earlier


def test_a_geopackage_that_qgis_has_open_is_left_alone(tmp_path, earlier):
    with closing(sqlite3.connect(tmp_path / "risk.gpkg")) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        assert qgis.execute("SELECT max(pga_g) FROM buildings").fetchone() == (0.2,)
        with pytest.raises(cinderfall.InputError, match="open in another program"):
            assess("0.5g").write(tmp_path)
        assert (tmp_path / "summary.json").read_bytes() == earlier["summary.json"]
    assert content(assess("0.5g").write(tmp_path)).keys() == earlier.keys()


@pytest.mark.skipif(os.name == "nt", reason="uses a POSIX limit on file size")
@pytest.mark.parametrize("limit", [20_000, 600_000])
def test_a_full_disk(tmp_path, earlier, limit):
    code = f"import resource, cinderfall.cli as c; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit},) * 2); c.main()"
    cinderfall.run(
        cinderfall.Scenario(buildings=SAMPLE / "buildings.gpkg", pga="0.3g")
    )  # fills the kernel cache
    flags = ["run", "--buildings", SAMPLE / "buildings.gpkg", "--pga", "0.3g", "--out", tmp_path]
    done = subprocess.run([sys.executable, "-B", "-c", code, *flags], capture_output=True, text=True)
    assert done.returncode == 2, done.stderr
    assert "free space" in done.stderr and "Traceback" not in done.stderr
    assert content(tmp_path) == earlier


def test_results_never_replace_their_own_input(tmp_path, earlier):
    again = cinderfall.Scenario(
        buildings={"source": tmp_path / "risk.gpkg", "layer": "buildings"}, pga="0.5g"
    )
    with pytest.raises(cinderfall.InputError, match="replace this input"):
        cinderfall.run(again).write(tmp_path)
    assert content(tmp_path) == earlier


def test_a_scratch_folder_in_use_is_not_swept(tmp_path):
    with Scratch(tmp_path) as first, Scratch(tmp_path) as second:
        assert first.exists() and second.exists()
    assert not list(tmp_path.iterdir())
