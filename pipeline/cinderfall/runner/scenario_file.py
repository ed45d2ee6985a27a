"""Reading a scenario file, and applying the command line's settings to it."""

import os
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cinderfall.scenario import Scenario, explain
from cinderfall.scenario.changes import changed
from cinderfall.scenario.hazards import OWN_COLUMN, design_source
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import existing_file
from cinderfall_layers.files.toml_text import read_toml
from cinderfall_layers.hazards.sources import is_constant
from cinderfall_layers.language.text import Text


def _locate(text: str, or_number: bool, folder: Path) -> str | Path:
    """A path may have been typed on Windows, or pasted with the quotation marks that Explorer adds."""
    if or_number and (is_constant(text) or design_source(text) or text == OWN_COLUMN):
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


def load_scenario(path: str | Path | None = None, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """The scenario in a TOML file, with ``overrides`` such as ``{"fire.tilt_deg": 70}`` applied.

    Paths in the file are relative to the file; those in ``overrides`` to the working folder. Replacing a
    source drops what the file says about how to read it, such as its ``unit`` and ``crs``.
    """
    settings = {} if path is None else _read(Path(path))
    return Scenario(**changed(settings, overrides or {}, Scenario.setting_names()))
