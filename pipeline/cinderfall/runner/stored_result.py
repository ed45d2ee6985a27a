"""Opening the results that an earlier run wrote."""

import json
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from cinderfall.runner.layers import defined
from cinderfall.runner.provenance import FORMAT_VERSION
from cinderfall.runner.result import Result
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.atomic import staged
from cinderfall_layers.files.text import read_text
from cinderfall_layers.language.text import Text, verbatim
from cinderfall_layers.output.folder import FILES
from cinderfall_layers.output.layer import Bundle, Layer
from cinderfall_layers.output.stored import StoredRun, open_stored


class _Layers(Mapping[str, Layer]):
    """Each is read when it is first asked for."""

    def __init__(self, stored: StoredRun) -> None:
        self._stored, self._read = stored, dict[str, Layer]()
        self._names = [name for name in stored.layer_names if name != "layer_styles"]

    def __getitem__(self, name: str) -> Layer:
        if name not in self._names:
            raise KeyError(name)
        if name not in self._read:
            self._read[name] = self._stored.read_whole(name, list(defined(name).values()))
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class _StoredResult(Result):
    """Its summary may be an earlier release's, so its report is the stored one and is not made again."""

    def __init__(self, bundle: Bundle, path: Path) -> None:
        super().__init__(bundle)
        self._path = path

    def write(self, dir: str | Path) -> Path:
        """Copy the stored files into this folder, whole or not at all, and return it."""
        beside = [
            name for name in FILES if self._path.name == "risk.gpkg" and self._path.with_name(name).is_file()
        ]
        with staged(Path(dir), FILES) as stage:
            for name, file in (
                {name: self._path.with_name(name) for name in beside} | {"risk.gpkg": self._path}
            ).items():
                shutil.copyfile(file, stage / name)
        return Path(dir)

    def __repr__(self) -> str:
        return f"<Result stored in {str(self._path)!r}: {', '.join(self.layer_names)}>"

    def _repr_html_(self) -> Any:
        return None


def _summary(stored: StoredRun) -> Any:
    """A GeoPackage that was passed on alone says only which run it is of."""
    path, info = stored.path.with_name("summary.json"), stored.info
    if stored.path.name != "risk.gpkg" or not path.is_file():
        version = {
            "format_version": int(str(info["format_version"])),
            "cinderfall_version": info.get("cinderfall_version"),
        }
        return version | {"title": info.get("settings.title")}
    try:
        return dict(json.loads(read_text(path)))
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(
            Text("The file cannot be read as results ({error}).", error=error),
            Text("Run the scenario again, or remove this file to open the layers alone."),
            path,
        ) from error


def load_result(folder: str | Path) -> Result:
    """The ``Result`` in a folder that a run wrote, or in its risk.gpkg. Every earlier release's results open.

    Raises ``InputError`` if these are no results.
    """
    stored = open_stored(folder, FORMAT_VERSION)
    summary, lang = _summary(stored), stored.info.get("settings.lang") or "en"
    assumptions, warnings = (
        [verbatim(text) for text in summary.get(key, ())] for key in ("assumptions", "warnings")
    )
    bundle = Bundle(_Layers(stored), summary, stored.ground_crs, lang, {}, assumptions, warnings)
    return _StoredResult(bundle, stored.path)
