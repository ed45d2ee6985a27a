"""The plugin's files, written into a QGIS profile or a zip archive."""

import ast
import json
import os
import re
import shutil
import site
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

import cinderfall
import cinderfall_layers
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.scratch import Scratch
from cinderfall_layers.language.catalogue import LANGUAGES, translations
from cinderfall_layers.language.text import Text

NAME = "cinderfall_qgis"
_SOURCE = Path(__file__).with_name("source")
_ABOUT = Text("Which blocks burn after an earthquake, and which roofs, greenhouses, sheds and tanks fail.")
_METADATA = """[general]
name=Cinderfall
version={version}
description={english}
description[ko]={korean}
about={english}
about[ko]={korean}
author=Cinderfall
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
supportsQt6=True
hasProcessingProvider=yes
category=Analysis
icon=icon.svg
"""


def _sentences() -> dict[str, dict[str, str]]:
    """The catalogue's translations of the strings in the plugin's code."""
    trees = (ast.parse(file.read_bytes()) for file in _SOURCE.glob("*.py"))
    used = {node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    return {
        lang: {text: said for (sense, text), said in translations(lang).items() if text in used and not sense}
        for lang in LANGUAGES
    }


def _installation() -> dict[str, object]:
    """How to start this Cinderfall. Its code is named too, as a folder with Hangul has no editable install."""
    homes = dict.fromkeys(str(Path(p.__path__[0]).parent) for p in (cinderfall, cinderfall_layers))
    return {"python": sys.executable, "code": [home for home in homes if home not in site.getsitepackages()]}


def plugin_files() -> dict[str, bytes]:
    written = {
        "metadata.txt": _METADATA.format(
            version=cinderfall.__version__, english=_ABOUT, korean=_ABOUT.say("ko")
        ),
        "sentences.json": json.dumps(_sentences(), ensure_ascii=False, indent=1),
        "installation.json": json.dumps(_installation(), indent=1),
    }
    copied = {file.name: file.read_bytes() for file in sorted(_SOURCE.iterdir()) if file.is_file()}
    return copied | {name: text.encode() for name, text in written.items()}


@contextmanager
def _explained(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            Text("The plugin cannot be written ({error}).", error=error),
            Text("Close QGIS, and check that you may write here."),
            place,
        ) from error


def write_zip(file: Path) -> None:
    if file.suffix.lower() != ".zip":
        raise InputError(
            Text("QGIS installs a plugin from a .zip file."),
            Text("Give --out a name such as cinderfall-qgis.zip."),
            file,
        )
    with _explained(file), Scratch(file.parent) as stage:
        with zipfile.ZipFile(stage / "plugin.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in plugin_files().items():
                archive.writestr(f"{NAME}/{name}", content)
        os.replace(stage / "plugin.zip", file)


def _profile_homes() -> list[Path]:
    """The folder of profiles of each major version of QGIS that has been started here, or else that of QGIS 3."""
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return [Path(custom, "profiles")]
    data = platformdirs.user_data_path("QGIS", appauthor=False, roaming=True)
    homes = [data / version / "profiles" for version in ("QGIS3", "QGIS4")]
    return [home for home in homes if home.is_dir()] or homes[:1]


def _usual_profile(home: Path) -> Path:
    listing = home / "profiles.ini"
    text = listing.read_text("utf-8", "replace") if listing.is_file() else ""
    named = (re.search(rf"^{key}=(.+)", text, re.MULTILINE) for key in ("lastProfile", "defaultProfile"))
    # Qt writes what is not ASCII as \xd55c.
    names = (
        re.sub(r"\\x(\w{2,4})", lambda code: chr(int(code[1], 16)), n[1].strip('" ')) for n in named if n
    )
    return next((home / name for name in names if (home / name).is_dir()), home / "default")


def find_profiles(wanted: str | None) -> list[Path]:
    """The profiles of that name, the folder that it names, or else the profiles that QGIS starts with."""
    homes = _profile_homes()
    if wanted is None:
        return [_usual_profile(home) for home in homes]
    for places in ([home / wanted for home in homes], [Path(wanted)]):
        if wanted.strip() and (found := [place for place in dict.fromkeys(places) if place.is_dir()]):
            return found
    raise InputError(
        Text("QGIS has no profile {name!r}.", name=wanted),
        Text("Give a name from QGIS's menu Settings > User Profiles, or the profile's folder."),
    )


def _switched_on(settings: bytes) -> bytes:
    """Only one line changes, since a general reader of INI files would not keep Qt's own notation."""
    end = b"\r\n" if b"\r\n" in settings else b"\n"
    header, line = b"[PythonPlugins]", f"{NAME}=true".encode()
    section = re.search(rb"^\[PythonPlugins\].*?(?=^\[|\Z)", settings, re.MULTILINE | re.DOTALL)
    if section is None:
        return end.join([settings, header, line, b""])
    others = [old for old in section[0].splitlines()[1:] if not old.startswith(f"{NAME}=".encode())]
    return settings[: section.start()] + end.join([header, line, *others, b""]) + settings[section.end() :]


def install(profile: Path) -> Path:
    """Replace the profile's copy of the plugin and switch it on. Returns the plugin's folder."""
    folder = profile / "python" / "plugins" / NAME
    owner = "qgis.org" if sys.platform == "darwin" else "QGIS"
    usual = profile / owner / ("QGIS4.ini" if "QGIS4" in profile.parts else "QGIS3.ini")
    with _explained(folder), Scratch(profile) as stage:
        (stage / NAME).mkdir()
        for name, content in plugin_files().items():
            (stage / NAME / name).write_bytes(content)
        folder.parent.mkdir(parents=True, exist_ok=True)
        if folder.exists():
            folder.rename(stage / "earlier")
        shutil.move(stage / NAME, folder)
        for settings in list(profile.glob("*/QGIS[34].ini")) or [usual]:
            (stage / "ini").write_bytes(_switched_on(settings.read_bytes() if settings.exists() else b""))
            if settings.exists():
                shutil.copymode(settings, stage / "ini")
            settings.parent.mkdir(exist_ok=True)
            os.replace(stage / "ini", settings)
    return folder
