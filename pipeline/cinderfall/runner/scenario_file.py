"""Reading a scenario file, and applying the command line's settings to it."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cinderfall._errors import InputError
from cinderfall.runner.errors import as_input_errors
from cinderfall.scenario import Scenario, explain
from cinderfall_layers.hazards.sources import is_constant
from cinderfall_layers.text import read_text


def _read(path: Path) -> dict[str, Any]:
    """The file's settings, checked, with its paths placed relative to it."""
    try:
        with as_input_errors():
            settings = tomllib.loads(read_text(path))
        context = {
            "locate": lambda text: text if is_constant(text) else path.parent / Path(text).expanduser()
        }
        return Scenario.model_validate(settings, context=context).model_dump(exclude_unset=True)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"This is not valid TOML: {error}.", "Mend that line.", path) from error
    except ValidationError as error:
        raise explain(error, path) from None


def load_scenario(path: str | Path | None = None, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """The scenario in a TOML file, with ``overrides`` such as ``{"fire.tilt_deg": 70}`` applied.

    Paths in the file are relative to the file; those in ``overrides`` to the working folder.
    """
    settings = {} if path is None else _read(Path(path))
    names = Scenario.setting_names()
    for key, value in (overrides or {}).items():
        *sections, name = (f"{key}.source" if f"{key}.source" in names else key).split(".")
        table = settings
        for section in sections:
            if not isinstance(table.get(section), dict):
                table[section] = {}
            table = table[section]
        table[name] = value
    return Scenario(**settings)
