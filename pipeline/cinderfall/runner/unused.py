"""Telling the user of settings that were changed, but that this run has no use for."""

from collections.abc import Iterable
from typing import Any

from cinderfall.runner.context import Run
from cinderfall.scenario import Scenario
from cinderfall_layers.language.text import Text


def changed_settings(scenario: Scenario, section: str, names: Iterable[str]) -> dict[str, Any]:
    """Those of a section's settings that differ from their defaults, by dotted key."""
    settings = getattr(scenario, section)
    fields = type(settings).model_fields
    return {
        f"{section}.{name}": value
        for name in names
        if (value := getattr(settings, name)) != fields[name].default
    }


def warn_unused(run: Run, section: str, names: Iterable[str], because: Text) -> None:
    if keys := ", ".join(changed_settings(run.scenario, section, names)):
        run.log.warn(Text("Not used, because {because}: {keys}.", because=because, keys=keys))
