"""Reading a scenario file, and applying the command line's settings to it."""

import os
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cinderfall.scenario import Scenario, explain
from cinderfall.scenario.hazards import design_source
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import existing_file
from cinderfall_layers.files.toml_text import read_toml
from cinderfall_layers.hazards.sources import is_constant
from cinderfall_layers.language.text import Text

_OF_ONE_SOURCE = (
    "unit",
    "crs",
    "encoding",
    "layer",
    "sheet",
    "band",
    "column",
    "nodata",
    "product",
    "measure",
)


def _locate(text: str, or_number: bool, folder: Path) -> str | Path:
    """A path may have been typed on Windows, or pasted with the quotation marks that Explorer adds."""
    if or_number and (is_constant(text) or design_source(text)):
        return text
    path = os.path.expanduser(text.strip().strip('"').replace("\\", "/"))
    return text if "://" in text else folder / path


def _known_case(
    table: dict[str, Any], names: Collection[str], path: Path, prefix: str = ""
) -> dict[str, Any]:
    """The names of settings in lower case. The user's own keys, such as codes, stay as they are."""
    spelt = {}
    for key, value in table.items():
        name = key.strip().lower().replace("-", "_")
        name = name if prefix + name in names else key
        if name in spelt:
            raise InputError(
                Text("{prefix}{name} is set twice.", prefix=prefix, name=name),
                Text("Remove one of the two."),
                path,
            )
        spelt[name] = (
            _known_case(value, names, path, f"{prefix}{name}.") if isinstance(value, dict) else value
        )
    return spelt


def _read(path: Path) -> dict[str, Any]:
    """The file's settings, checked, with its paths placed relative to it."""
    existing_file(path)
    try:
        settings = _known_case(read_toml(path), Scenario.setting_names(), path)
    except InputError:
        if path.suffix.lower() in (".toml", ".txt"):  # Notepad adds the second
            raise
        remedy = Text(
            "Put a flag such as --buildings or --pga before a data file, and quote a path with spaces."
        )
        raise InputError(Text("This is not a scenario file (.toml)."), remedy, path) from None
    try:
        context = {"locate": partial(_locate, folder=path.parent)}
        return Scenario.model_validate(settings, context=context).model_dump(exclude_unset=True)
    except ValidationError as error:
        raise explain(error, path) from None


def _forget_source(section: dict[str, Any]) -> None:
    """A unit or system that was stated for one file would silently misread the one that replaces it."""
    if section.get("source") is not None:
        for name in _OF_ONE_SOURCE:
            section.pop(name, None)


def load_scenario(path: str | Path | None = None, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """The scenario in a TOML file, with ``overrides`` such as ``{"fire.tilt_deg": 70}`` applied.

    Paths in the file are relative to the file; those in ``overrides`` to the working folder. Replacing a
    source drops what the file says about how to read it, such as its ``unit`` and ``crs``.
    """
    settings = {} if path is None else _read(Path(path))
    names = Scenario.setting_names()
    changes = {
        f"{key}.source" if f"{key}.source" in names else key: v for key, v in (overrides or {}).items()
    }
    for section, table in settings.items():
        if f"{section}.source" in changes and isinstance(table, dict):
            _forget_source(table)
    for key, value in changes.items():
        *sections, name = key.split(".")
        table = settings
        for section in sections:
            if not isinstance(table.get(section), dict):
                table[section] = {}
            table = table[section]
        table[name] = value
    return Scenario(**settings)
