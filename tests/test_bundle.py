"""The offline bundle, with a toy project and a folder of toy wheels in place of the package index."""

import json
import os
import platform
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT
from tools.pack import PLATFORMS, gather, project_requirements

PYPROJECT = """
build-system = { requires = ["backend"], build-backend = "backend" }
[project]
name = "cinderfall"
dependencies = ["tables"]
optional-dependencies = { dask = [], earthquake = [], test = ["cinderfall[dask]"] }
"""
BACKEND = """
import shutil
def build_wheel(folder, *args, **kwargs):
    return shutil.copy("pipeline/cinderfall-1-py3-none-any.whl", folder).rpartition("/")[2]
build_editable = build_wheel
"""


def wheel(folder, name, version=1, needs=(), tag="py3-none-any", extras=(), files=()):
    info = f"{name}-{version}.dist-info"
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    lines += [f"Requires-Dist: {line}" for line in needs] + [f"Provides-Extra: {extra}" for extra in extras]
    with zipfile.ZipFile(folder / f"{name}-{version}-{tag}.whl", "w") as archive:
        archive.writestr(f"{info}/METADATA", "\n".join(lines) + "\n")
        archive.writestr(f"{info}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}\n")
        archive.writestr(f"{info}/RECORD", "")
        for file, text in dict(files).items():
            archive.writestr(file, text)


@pytest.fixture
def index(tmp_path, monkeypatch):
    (folder := tmp_path / "index").mkdir()
    needs = [
        'zones[all]; sys_platform == "win32"',
        'terminal; os_name == "posix"',
        'backport; python_version < "3.13"',
        'core<2; platform_system == "Windows"',
        "core",
    ]
    for tag in ("py3-none-win_amd64", "py3-none-manylinux_2_17_x86_64"):
        wheel(folder, "tables", needs=needs, tag=tag, files={"tables.py": "ANSWER = 42"})
    wheel(
        folder,
        "zones",
        needs=['colour; extra == "all" and os_name == "nt"', 'no; extra == "x"'],
        extras=["all"],
    )
    for name in ("terminal", "backport", "colour", "core", "editables"):
        wheel(folder, name)
    wheel(folder, "core", 2)
    wheel(folder, "backend", files={"backend.py": BACKEND})
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(folder))
    return folder


def test_a_windows_bundle_follows_the_conditions_of_windows_and_of_its_python(index, tmp_path):
    gather(["tables"], PLATFORMS["windows"], "3.13", tmp_path / "wheels")
    assert sorted(file.name for file in (tmp_path / "wheels").iterdir()) == [
        "colour-1-py3-none-any.whl",
        "core-1-py3-none-any.whl",
        "tables-1-py3-none-win_amd64.whl",
        "zones-1-py3-none-any.whl",
    ]


def test_the_real_project_asks_for_what_builds_it_and_not_for_itself():
    names = {line.partition(">")[0] for line in project_requirements(["test"])}
    assert {"hatchling", "editables", "numba", "pytest"} <= names
    assert not any(name.startswith("cinderfall") for name in names)


@pytest.mark.skipif((platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="packs for Linux")
def test_a_bundle_installs_with_no_index_and_says_when_it_cannot(index, tmp_path):
    def bootstrap(folder, *arguments):
        command = [sys.executable, folder / "bootstrap.py", *arguments]
        variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        return subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)

    project, bundle = tmp_path / "project", tmp_path / "옮긴 폴더"
    for folder in ("pipeline", "tools", "data"):
        (project / folder).mkdir(parents=True)
    for file in ("bootstrap.py", "tools/pack.py"):
        shutil.copy(ROOT / file, project / file)
    (project / "pyproject.toml").write_text(PYPROJECT)
    program = {"cinderfall/__main__.py": "import tables; print(tables.ANSWER)"}
    wheel(project / "pipeline", "cinderfall", needs=["tables"], files=program)

    packed = bootstrap(project, "pack", "--platform", "linux", "--out", bundle)
    assert packed.returncode == 0, packed.stderr
    assert not (bundle / "data").exists()
    for file in index.iterdir():
        file.unlink()

    record = (manifest := bundle / "wheels/bundle.json").read_text()
    for change, remedy in (
        ({"python": "3.99"}, "py -3.99 bootstrap.py"),
        ({"sha256": {"core-2-py3-none-any.whl": "0"}}, "Copy the bundle again"),
    ):
        manifest.write_text(json.dumps(json.loads(record) | change))
        assert remedy in bootstrap(bundle, "demo").stderr
        assert not (bundle / ".venv").exists()
    manifest.write_text(record)
    ran = bootstrap(bundle, "demo")
    assert ran.stdout.endswith("42\n"), ran.stderr
