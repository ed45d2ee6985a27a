"""The notebooks and the manual's first pages run as they stand, through the public API."""

import ast
import importlib
import json
import re
import shlex
import shutil
import sys

import geopandas as gpd
import nbformat
import pandas as pd
import pytest
import shapely
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

import cinderfall
from tests.support import ROOT, SAMPLE

NOTEBOOKS = ["1_city.ipynb", "2_fire.ipynb", "3_fragility.ipynb", "4_limit_state.ipynb", "5_measures.ipynb"]
API_PAGE = (ROOT / "docs/python.md").read_text(encoding="utf-8")
EXAMPLES = "\n".join(re.findall(r"```python\n(.*?)```", API_PAGE, re.DOTALL))
PUBLIC = {
    name: importlib.import_module(name).__all__
    for name in re.findall(r"^\| `(cinderfall[\w.]*)` \|", API_PAGE, re.MULTILINE)
}


def read(name):
    return nbformat.read(ROOT / "notebooks" / name, as_version=4)


def cells(notebook, kind):
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def outputs(notebook):
    return [output for cell in cells(notebook, "code") for output in cell.outputs]


def pictures(notebook):
    return [out for out in outputs(notebook) if {"image/png", "image/svg+xml"} & set(out.get("data", ()))]


def complaints(notebook):
    return [out for out in outputs(notebook) if out.output_type == "error" or out.get("name") == "stderr"]


def private_names(code):
    """What this code takes from the project that docs/python.md does not call public."""
    found = []
    for node in ast.walk(ast.parse(code)):
        match node:
            case ast.Import(names):  # under another name, its attributes could not be followed
                ours = [alias for alias in names if alias.name.startswith("cinderfall")]
                found += [alias.name for alias in ours if alias.name != "cinderfall" or alias.asname]
            case ast.ImportFrom(module, names) if module.startswith("cinderfall"):
                found += [alias.name for alias in names if alias.name not in PUBLIC.get(module, ())]
            case ast.Attribute(ast.Name("cinderfall"), name) if name not in cinderfall.__all__:
                found.append(name)
            case ast.Attribute(_, name) if name.startswith("_"):
                found.append(name)
    return found


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A working folder that holds the sample town."""
    folder = tmp_path / "checkout"
    shutil.copytree(SAMPLE, folder / "sample_gis")
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebook_runs_cleanly_and_leaves_no_files(name, checkout, tmp_path, monkeypatch):
    (folder := checkout / "notebooks").mkdir()
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    # With no folders to search, the only kernel is ipykernel's own, which is this interpreter.
    kernels = KernelSpecManager(kernel_dirs=[])
    assert kernels.get_kernel_spec("python3").argv[0] == sys.executable
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels, ip="127.0.0.1")
    notebook, before = read(name), set(checkout.rglob("*"))

    NotebookClient(notebook, km=manager, timeout=600).execute(cwd=folder, cleanup_kc=True)

    assert not complaints(notebook)
    assert len(pictures(notebook)) == len(pictures(read(name))) > 0
    assert set(checkout.rglob("*")) == before


def test_every_notebook_is_tested():
    assert sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb")) == NOTEBOOKS


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_stored_notebook_is_fit_to_read(name):
    notebook = read(name)
    counts = [cell.execution_count for cell in cells(notebook, "code")]
    assert counts == list(range(1, len(counts) + 1))
    assert not complaints(notebook)
    shown = [out.get("text") or out.data["text/plain"] for out in outputs(notebook)]
    assert not re.findall(r"(?<![\w.])(?:/\w+){2,}|\b[A-Z]:\\", "\n".join(shown))
    assert len(json.dumps(notebook)) < 1_000_000


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebook_uses_only_public_names(name):
    assert private_names("\n".join(cell.source for cell in cells(read(name), "code"))) == []


@pytest.mark.parametrize(
    "code",
    [
        "import cinderfall_layers",
        "import cinderfall as c",
        "from cinderfall.studies.mitigate.plan import mitigate",
        "from cinderfall.fragility import catalogue",
        "cinderfall.runner.pipeline.run()",
        "result._bundle",
    ],
)
def test_private_names_are_noticed(code):
    assert private_names(code)


def test_api_page_runs_and_is_complete(checkout, capsys):
    made = {}
    exec(EXAMPLES, made)

    assert private_names(EXAMPLES) == []
    assert (checkout / "burn.svg").exists() and (checkout / "cinderfall-results/risk.gpkg").exists()
    assert 0 < len(made["plan"].plan) <= 20
    assert made["stronger"].fire.wind_ms == 10
    assert "unit" in capsys.readouterr().out
    assert [name for name in cinderfall.__all__ if f"`{name}`" not in API_PAGE] == []
    members = [name for name in vars(cinderfall.Result) if not name.startswith("_")]
    assert [name for name in members if f"`.{name}" not in API_PAGE] == []


def save_downloads(folder):
    """The tutorial's files, made of the town's old quarter."""
    folder.mkdir()
    districts = gpd.read_file(SAMPLE / "districts.gpkg")
    town = gpd.read_file(SAMPLE / "buildings.gpkg").head(300)
    town["PNU"] = "11680" + town["PNU"].str[5:]  # a real district, so that it has design hazards
    for name, layer in {"buildings": town, "districts": districts}.items():
        layer.to_file(folder / f"{name}.shp.zip", encoding="cp949")
        (folder / f"{name}.shp.zip").rename(folder / f"{name}.zip")
    lot = {"시군구코드": (0, 5), "법정동코드": (5, 10), "번": (11, 15), "지": (15, 19)}
    register = pd.DataFrame({name: town["PNU"].str.slice(*span) for name, span in lot.items()})
    register = register.assign(
        대지구분코드=0, 관리건축물대장PK=town["BLDRGST_PK"], 구조코드=town["STRCT_CD"], 지붕코드=20
    )
    register.to_csv(folder / "register.csv", index=False, encoding="cp949")
    west, south, east, north = town.total_bounds
    road = shapely.LineString([(west, south), (east, north)])
    gpd.GeoDataFrame(geometry=[road], crs=town.crs).to_file(folder / "road.gpkg")


def test_commands_of_the_guides_work(checkout, cli):
    save_downloads(checkout / "data")
    text = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("tutorial.md", "quickstart.ko.md"))
    for command in re.findall(r"^py bootstrap\.py (.+)", text, re.MULTILINE):
        # The demo and the plugin have tests of their own, so only their options are checked.
        outcome = cli(*shlex.split(command), *["--help"] * command.startswith(("demo", "qgis-plugin")))
        assert outcome.code == 0, f"{command}: {outcome.err}"

    for file in ("today/summary.xlsx", "plan/risk.qgz", "change/compare.qgz", "yearly/report.html"):
        assert (checkout / file).exists()
