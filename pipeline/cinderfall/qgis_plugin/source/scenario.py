"""The scenario file that a dialog's values become."""

from __future__ import annotations

import json
import shutil
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException

from .language import refusal, words
from .layers import as_stored, copy_name, is_plain_file, open_layer, write_copy
from .typed import typed_settings

FILE, COPIES = "qgis-scenario.toml", "qgis-inputs"


def _toml(value: object) -> str:
    """A backslash is written by its code, so that it is never taken for part of a path typed by hand."""
    return json.dumps(value, ensure_ascii=False).replace("\\\\", "\\u005c").replace("\x7f", "\\u007f")


class Draft:
    """Settings by their dotted names, and the layers that must be copied before they can be read."""

    def __init__(self) -> None:
        self._lines: dict[str, str] = {}
        self._copies: list[tuple[Any, str, str]] = []
        self._files: list[Path] = []
        self.arguments: list[str] = []

    def __contains__(self, key: str) -> bool:
        return key in self._lines

    def set(self, key: str, value: object) -> None:
        self._lines[key] = _toml(value)

    def set_table(self, key: str, table: dict[str, str]) -> None:
        self._lines[key] = (
            "{" + ", ".join(f"{_toml(name)} = {_toml(item)}" for name, item in table.items()) + "}"
        )

    def set_file(self, key: str, file: str) -> None:
        self._files.append(Path(file).absolute())
        self.set(key, self._files[-1].as_posix())

    def set_layer(self, section: str, value: Any, context: Any, features: Any) -> None:
        """``features()`` gives what the user means of a vector layer."""
        if is_plain_file(value, context):
            self.set_file(f"{section}.source", value)
            return
        layer = open_layer(value, context, load=True)
        if layer is None:
            raise QgsProcessingException(
                refusal(words("There is no layer or file {name}.", name=value), words("Choose it again."))
            )
        stored = as_stored(layer, value)
        if stored is None:
            path = f"{COPIES}/{copy_name(section, layer)}"
            self._copies.append((features(), layer.name(), path))
            self.set(f"{section}.source", path)
            return
        self.set_file(f"{section}.source", stored.pop("source"))
        for name, setting in stored.items():
            self.set(f"{section}.{name}", setting)

    def set_typed(self, text: str) -> None:
        try:
            for key, value in typed_settings(text):
                as_toml = value[:1] + value[-1:] in ("[]", "{}", '""', "''")
                self._lines[key] = value if as_toml else _toml(value)
        except ValueError as error:
            raise QgsProcessingException(
                refusal(
                    words("This line of the other settings is not understood: {line}", line=error),
                    words("Write one setting on each line, as in fire.tilt_deg = 70."),
                )
            ) from None

    def write(self, folder: Path, context: Any, feedback: Any) -> Path:
        for features, name, path in self._copies:
            write_copy(features, name, folder / path, context, feedback)
        keys = {
            key: ".".join(part if part.isascii() else _toml(part) for part in key.split("."))
            for key in self._lines
        }
        (folder / FILE).write_text("".join(f"{keys[k]} = {v}\n" for k, v in self._lines.items()), "utf-8")
        return folder / FILE

    def keep(self, written: Path, results: Path) -> None:
        """Put the scenario and the copies beside the results, so that the run can be repeated."""
        for earlier in (results / COPIES).glob("*"):
            if earlier.suffix in (".gpkg", ".csv") and earlier not in self._files:
                earlier.unlink()
        for path in (FILE, *(path for _, _, path in self._copies)):
            (results / path).parent.mkdir(exist_ok=True)
            shutil.move(str(written / path), str(results / path))
