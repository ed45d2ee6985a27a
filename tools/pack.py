"""Gather the project and its wheels for a computer with no internet: ``python bootstrap.py pack``.

pip can fetch another platform's wheels, but it judges conditions such as ``sys_platform == "win32"`` by the computer
that it runs on. So the wheels' requirements are read here, and pip is asked again until none is missing.
"""

import argparse
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Iterable, Mapping
from email.parser import BytesParser
from pathlib import Path
from typing import NamedTuple

from pip._vendor.packaging.requirements import Requirement
from pip._vendor.packaging.utils import canonicalize_name, parse_wheel_filename

ROOT = Path(__file__).parents[1]
# Only these are copied, since users keep their own data and results beside bootstrap.py.
_PROJECT = """README.md bootstrap.py pyproject.toml benchmarks docs examples layers notebooks pipeline sample_gis
tests tools"""
_CACHES = shutil.ignore_patterns(".*", "__pycache__")
_GLIBC = [f"manylinux_2_{minor}_x86_64" for minor in range(28, 16, -1)]


class Platform(NamedTuple):
    system: str
    machine: str
    tags: list[str]

    def markers(self, python: str) -> dict[str, str]:
        return {
            "sys_platform": {"Windows": "win32"}.get(self.system, self.system.lower()),
            "os_name": "nt" if self.system == "Windows" else "posix",
            "platform_system": self.system,
            "platform_machine": self.machine,
            "python_version": python,
            "python_full_version": f"{python}.0",
            "implementation_name": "cpython",
            "platform_python_implementation": "CPython",
        }


PLATFORMS = {
    "windows": Platform("Windows", "AMD64", ["win_amd64"]),
    "linux": Platform("Linux", "x86_64", [*_GLIBC, "manylinux2014_x86_64"]),
    "macos": Platform("Darwin", "arm64", ["macosx_14_0_arm64"]),
    "macos-intel": Platform("Darwin", "x86_64", ["macosx_14_0_x86_64"]),
}


def project_requirements(extras: Iterable[str]) -> list[str]:
    """What running needs, with these extras, and what building needs: ``editables`` is for an editable install."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    project = settings["project"]
    found = [*settings["build-system"]["requires"], "editables", *project["dependencies"]]
    for extra in extras:
        found += project["optional-dependencies"][extra]
    return [line for line in found if Requirement(line).name != project["name"]]


def _requirements_of(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(name for name in archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", name))
        return BytesParser().parsebytes(archive.read(name), headersonly=True).get_all("Requires-Dist", [])


def follow(
    wanted: Iterable[str], wheels: Iterable[Path], markers: Mapping[str, str]
) -> tuple[set[Path], set[str]]:
    """The wheels that the other computer needs, and its requirements that these wheels do not meet."""
    by_name = {parse_wheel_filename(wheel.name)[0]: wheel for wheel in wheels}
    followed, unmet, waiting = set(), set(), [(line, "") for line in wanted]
    while waiting:
        line, extra = waiting.pop()
        needed = Requirement(line)
        if needed.marker and not needed.marker.evaluate({**markers, "extra": extra}):
            continue
        needed.marker = None
        wheel = by_name.get(canonicalize_name(needed.name))
        if wheel is None or not needed.specifier.contains(
            parse_wheel_filename(wheel.name)[1], prereleases=True
        ):
            unmet.add(str(needed))
            continue
        for extra in {"", *needed.extras}:
            if (wheel, extra) not in followed:
                followed.add((wheel, extra))
                waiting += [(inner, extra) for inner in _requirements_of(wheel)]
    return {wheel for wheel, _ in followed}, unmet


def gather(wanted: list[str], platform: Platform, python: str, folder: Path) -> list[Path]:
    """Fill the folder with exactly the wheels that are needed."""
    markers = platform.markers(python)
    asked = follow(wanted, [], markers)[1]
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
    download += [
        "--only-binary=:all:",
        "--implementation=cp",
        f"--python-version={python}",
        f"--dest={folder}",
    ]
    while True:
        shutil.rmtree(folder, ignore_errors=True)
        if subprocess.call([*download, *(f"--platform={tag}" for tag in platform.tags), *sorted(asked)]):
            sys.exit(
                "The wheels could not be fetched. Read pip's message above; check the network and --python."
            )
        needed, unmet = follow(wanted, folder.glob("*.whl"), markers)
        if not unmet:
            break
        if unmet <= asked:
            sys.exit(f"pip did not fetch {', '.join(sorted(unmet))}. Try another --python.")
        asked |= unmet
    for spare in set(folder.iterdir()) - needed:
        spare.unlink()
    return sorted(needed)


def _python_version(text: str) -> str:
    if not (found := re.fullmatch(r"3\.(\d+)(\.\d+)?", text.strip())) or int(found[1]) < 11:
        raise argparse.ArgumentTypeError("give a version from 3.11 on, such as 3.12")
    return f"3.{found[1]}"


def pack(name: str, python: str, extras: list[str], out: Path) -> None:
    """The folder appears whole or not at all."""
    stage, platform = out.with_name(f".{out.name}-{os.getpid()}"), PLATFORMS[name]
    stage.mkdir(parents=True)
    try:
        wheels = gather(project_requirements(extras), platform, python, stage / "wheels")
        for part in (ROOT / part for part in _PROJECT.split()):
            if part.is_dir():
                shutil.copytree(part, stage / part.name, ignore=_CACHES)
            elif part.exists():
                shutil.copy(part, stage)
        digests = {wheel.name: hashlib.sha256(wheel.read_bytes()).hexdigest() for wheel in wheels}
        made_for = {
            "system": platform.system,
            "machine": platform.machine,
            "python": python,
            "extras": extras,
        }
        (stage / "wheels/bundle.json").write_text(
            json.dumps(made_for | {"sha256": digests}, indent=1), "utf-8"
        )
        size = sum(wheel.stat().st_size for wheel in wheels)
        stage.rename(out)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
    print(f"Wrote {out}, with {len(wheels)} wheels of {size / 1e6:.0f} MB.")
    print(f"Copy the folder to the other computer, which needs Python {python}, and run bootstrap.py there.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="bootstrap.py pack", description=__doc__.partition(":")[0] + ".")
    here = "{}.{}".format(*sys.version_info)
    parser.add_argument(
        "--platform", type=str.lower, choices=PLATFORMS, default="windows", help="default: windows"
    )
    parser.add_argument("--python", type=_python_version, default=here, help=f"its Python; default: {here}")
    parser.add_argument("--notebooks", action="store_true", help="add JupyterLab")
    parser.add_argument("--out", type=Path, metavar="DIR", help="a new folder; default: one within dist")
    given = parser.parse_args()
    out = (given.out or ROOT / "dist" / f"cinderfall-{given.platform}-py{given.python}").resolve()
    if out.exists() or any(out.is_relative_to(ROOT.resolve() / part) for part in _PROJECT.split()):
        parser.error(f"{out} exists already, or lies within the project's own folders. Give another --out.")
    print(
        f"Fetching the wheels for {given.platform} and Python {given.python}; this takes a few minutes.",
        flush=True,
    )
    try:
        pack(
            given.platform,
            given.python,
            ["dask", "earthquake", "test", *["notebooks"] * given.notebooks],
            out,
        )
    except OSError as error:
        parser.error(f"The bundle cannot be written ({error}). Check the free space, or give another --out.")


if __name__ == "__main__":
    main()
