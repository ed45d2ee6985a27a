import os
import runpy
import shutil
import subprocess
import sys

import geopandas as gpd
import pytest
from geopandas.testing import assert_geodataframe_equal

from tests.support import ROOT, SAMPLE


def test_help_loads_no_numerical_library():
    code = "import sys, cinderfall.cli; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    site = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--target", site]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True)
    code = (
        "import cinderfall.cli as c, cinderfall_layers as l; print(c.__file__, l.__file__); c.main(['demo'])"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    out = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert out.count(str(site)) == 2
    assert len(gpd.read_file(tmp_path / "cinderfall-demo/risk.gpkg", layer="buildings")) > 2000


def test_the_sample_town_is_what_its_script_makes(tmp_path):
    runpy.run_path(str(SAMPLE / "make_town.py"))["main"](tmp_path)
    for name in ("buildings.gpkg", "facilities.gpkg", "districts.gpkg"):
        assert_geodataframe_equal(
            gpd.read_file(tmp_path / name), gpd.read_file(SAMPLE / name), check_less_precise=True
        )


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache with XDG_CACHE_HOME")
def test_kernels_are_cached_for_the_user_when_the_install_cannot_be_written(tmp_path):
    package = tmp_path / "site/cinderfall"
    shutil.copytree(ROOT / "pipeline/cinderfall", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "fire/geometry/__pycache__").touch()  # unlike permissions, this stops root too
    code = "from cinderfall.fire.geometry.gaps import to_segment2 as k;"
    code += "k(1.0, 1.0, 2.0, 0.0); print(len(k.stats.cache_hits))"
    environment = os.environ | {"PYTHONPATH": str(package.parent), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    hits = [
        subprocess.check_output([sys.executable, "-c", code], env=environment, text=True) for _ in range(2)
    ]
    assert hits == ["0\n", "1\n"]
    assert list((tmp_path / "cache").rglob("gaps.to_segment2*.nbi"))
