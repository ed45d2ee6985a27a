"""Install Cinderfall into .venv beside this file, then run it or its tests.

python bootstrap.py demo         any cinderfall command and its arguments
python bootstrap.py pack         a copy that installs with no internet; see --help
python bootstrap.py notebooks    JupyterLab on the example notebooks
python bootstrap.py test         the tests; further arguments go to pytest
python bootstrap.py lint         ruff and mypy
python bootstrap.py benchmarks   the measurements of speed
"""

import hashlib
import json
import os
import platform
import signal
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
INTERPRETER = "Scripts/python.exe" if os.name == "nt" else "bin/python"
PYTHON = str(ENVIRONMENT / INTERPRETER)
WHEELS = ROOT / "wheels"
# An editable install records this folder in UTF-8, which Python on Korean Windows reads as CP949 and then cannot start.
EDITABLE = str(ROOT).isascii()


def call(command: list[str], cwd: Path | None = None) -> int:
    """Run a program to its end. Ctrl-C reaches it too, so wait while it clears its files away, and then stop."""
    pressed = []
    before = signal.signal(signal.SIGINT, lambda number, frame: pressed.append(number))
    try:
        code = subprocess.call(command, cwd=cwd)
    finally:
        signal.signal(signal.SIGINT, before)
    if pressed and code:
        raise KeyboardInterrupt
    return code


def package_source(extra: str) -> list[str]:
    """pip's options: the wheels beside this file if it is an offline bundle, and otherwise the usual index."""
    if not (WHEELS / "bundle.json").exists():
        return ["--prefer-binary"]  # an older wheel serves better than a newer release that must be compiled
    bundle = json.loads((WHEELS / "bundle.json").read_text("utf-8"))
    packed = "{system} {machine} with Python {python}".format(**bundle)
    here = "{} {} with Python {}.{}".format(platform.system(), platform.machine(), *sys.version_info)
    if here != packed or sys.maxsize < 2**32:
        sys.exit(
            f"This bundle is for 64-bit {packed}, and this is {here}.\n"
            f"Start that Python (on Windows: py -{bundle['python']} bootstrap.py), or pack another bundle."
        )
    if lacking := set(extra.split(",")) - set(bundle["extras"]):
        sys.exit(f"This bundle was packed without {', '.join(lacking)}. See: bootstrap.py pack --help")
    for name, digest in bundle["sha256"].items():
        if not (WHEELS / name).exists() or hashlib.sha256((WHEELS / name).read_bytes()).hexdigest() != digest:
            sys.exit(f"{WHEELS / name} is missing or damaged. Copy the bundle again.")
    return ["--no-index", "--find-links", WHEELS.name, "--disable-pip-version-check"]


def install(extra: str) -> None:
    """Install the project with these extras, unless that was done for this pyproject.toml."""
    stamp = ENVIRONMENT / f"installed-{extra}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    source = package_source(extra)
    print("Installing into .venv; the first time takes a few minutes.", flush=True)
    if not any(ENVIRONMENT.glob("installed-*")):
        venv.create(ENVIRONMENT, with_pip=True)
    target = ["--editable"] * EDITABLE + [f".[{extra}]"]
    if call([PYTHON, "-m", "pip", "install", "--quiet", *source, *target], cwd=ROOT):
        sys.exit(
            "The installation failed. Read pip's message above, and try again.\n"
            "For a computer with no internet, see docs/install.md."
        )
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before pip can check
        sys.exit("Cinderfall needs Python 3.11 or later.")
    if not EDITABLE:
        os.environ["PYTHONPATH"] = os.pathsep.join(str(ROOT / name) for name in ("pipeline", "layers"))
    if arguments[:1] == ["pack"]:
        with tempfile.TemporaryDirectory() as bare:  # packing needs pip, and nothing else
            venv.create(bare, with_pip=True)
            return call([str(Path(bare, INTERPRETER)), str(ROOT / "tools" / "pack.py"), *arguments[1:]])
    if arguments[:1] == ["test"]:
        install("test")
        return call([PYTHON, "-m", "pytest", "-n", "2", "--dist", "loadfile", *arguments[1:]], cwd=ROOT)
    if arguments[:1] == ["lint"]:
        install("lint")
        checks = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"])
        return max(call([PYTHON, "-m", *check], cwd=ROOT) for check in checks)
    if arguments[:1] == ["benchmarks"]:
        install("test")
        return call([PYTHON, "-m", *arguments], cwd=ROOT)
    if arguments[:1] == ["notebooks"]:
        install("dask,earthquake,notebooks")
        return call([PYTHON, "-m", "jupyterlab", "notebooks", *arguments[1:]], cwd=ROOT)
    install("dask,earthquake")
    return call([PYTHON, "-m", "cinderfall", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
