"""Finding Cinderfall, and starting it free of QGIS's own Python, GDAL and PROJ."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingException, QgsSettings

from .language import refusal, words

SETTING = "CINDERFALL_FOLDER"
_OF_QGIS = re.compile(r"PYTHON|__PYVENV|GDAL_|OGR_|CPL_|PROJ_|GEOTIFF_|PDAL_|QT_|QGIS_|OSGEO4W_|GIS(BASE|RC)")
_SEARCH_PATHS = ("PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "DYLD_FRAMEWORK_PATH")
_PYTHONS = (".venv/Scripts/python.exe", ".venv/bin/python", "Scripts/python.exe", "bin/python", "python.exe")


class Installation(NamedTuple):
    """A Python that has Cinderfall's libraries, and the folders of its code where that lies elsewhere."""

    python: Path
    code: list[str]

    def environment(self, inherited: Mapping[str, str], scratch: Path) -> dict[str, str]:
        """Temporary files go to ``scratch``, so that a run that is ended leaves none."""
        kept = {name: value for name, value in inherited.items() if not _OF_QGIS.match(name.upper())}
        marks = ("qgis", "osgeo4w", "grass", inherited.get("OSGEO4W_ROOT", "qgis").lower())
        for name in kept.keys() & set(_SEARCH_PATHS):
            folders = kept[name].split(os.pathsep)
            kept[name] = os.pathsep.join(f for f in folders if not any(mark in f.lower() for mark in marks))
        kept.update(dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch)))
        kept.update(PYTHONPATH=os.pathsep.join(self.code), PYTHONIOENCODING="utf-8", PYTHONUNBUFFERED="1")
        return kept


def setting_label() -> str:
    return words("Cinderfall's folder (empty for the one that installed this plugin)")


def not_found(place: object) -> QgsProcessingException:
    return QgsProcessingException(
        refusal(
            words("Cinderfall is not installed at {place}.", place=place),
            words(
                "In the folder that holds bootstrap.py, run: py bootstrap.py qgis-plugin. Or choose that folder under "
                "Settings > Options > Processing > Providers > Cinderfall."
            ),
        )
    )


def find_installation() -> Installation:
    """The one that the user chose, which may be any Python environment, or else the one that made the plugin."""
    chosen = str(QgsSettings().value(f"Processing/Configuration/{SETTING}") or "").strip().strip('"')
    if not chosen:
        recorded = json.loads(Path(__file__).with_name("installation.json").read_text("utf-8"))
        if not Path(recorded["python"]).is_file():
            raise not_found(recorded["python"])
        return Installation(Path(recorded["python"]), recorded["code"])
    folder = Path(chosen)
    for python in (folder / name for name in _PYTHONS):
        if python.is_file():
            code = (folder / "pipeline", folder / "layers")
            return Installation(python, [str(part) for part in code if part.is_dir()])
    raise not_found(folder)
