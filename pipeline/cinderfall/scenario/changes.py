"""Changing settings by their dotted names."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from cinderfall.scenario.base import Section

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


def _forget_source(section: dict[str, Any]) -> None:
    """A unit or system that was stated for one file would silently misread the one that replaces it."""
    if section.get("source") is not None:
        for name in _OF_ONE_SOURCE:
            section.pop(name, None)


def stated(section: Section) -> dict[str, Any]:
    """The settings that were given, as nested dicts. Frames are not copied."""
    given = {name: value for name, value in section if name in section.model_fields_set}
    return {name: stated(value) if isinstance(value, Section) else value for name, value in given.items()}


def dotted(changes: Mapping[str, Any], names: Collection[str]) -> Iterator[tuple[str, Any]]:
    """A dict for a section as one change for each of its keys, so that the section's others stay."""
    for key, value in changes.items():
        if isinstance(value, Mapping) and any(name.startswith(f"{key}.") for name in names):
            yield from dotted({f"{key}.{inner}": item for inner, item in value.items()}, names)
        else:
            yield key, value


def changed(settings: dict[str, Any], overrides: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """``settings`` with the ``overrides`` made in it. ``names`` are all the keys that there are."""
    changes = {
        f"{key}.source" if f"{key}.source" in names and not isinstance(v, Section) else key: v
        for key, v in overrides.items()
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
            table[section] = dict(table[section])  # it may be a dict of another scenario
            table = table[section]
        table[name] = value
    return settings
