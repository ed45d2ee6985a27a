"""The files that users write themselves: scenarios, lists of changes, and tables of rules and rates."""

from contextlib import suppress
from pathlib import Path

from cinderfall.fire.classes import default_table
from cinderfall.runner.fire.ignition import KOREAN_HEADERS
from cinderfall.runner.scenario_file import load_scenario
from cinderfall.studies.inspect.layers import Inspection
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.registers.what_if import read_changes
from cinderfall_layers.tables.table import read_table
from cinderfall_layers.vector.crs import WGS84


def inspect_scenario(path: Path) -> list[Inspection]:
    if path.suffix.lower() != ".toml":
        return []
    sources = {name: getattr(section, "source", None) for name, section in load_scenario(path)}
    facts = {
        name: Path(str(source)).name if isinstance(source, Path) else str(source)
        for name, source in sources.items()
        if source is not None
    }
    return [Inspection("", Text("scenario"), facts)]


def inspect_own_table(path: Path) -> list[Inspection]:
    rows = Text("Rows", sense="fact")
    for key, what, columns, others in (
        ("law_table", Text("law table"), list(default_table("law")), {}),
        ("structure_table", Text("structure table"), list(default_table("structures")), {}),
        ("rate_table", Text("ignition rates"), ["intensity", "rate"], KOREAN_HEADERS),
    ):
        with suppress(InputError):
            return [
                Inspection(
                    "fire", what, {rows: f"{len(read_table(path, columns, aliases=others)):,}"}, key=key
                )
            ]
    with suppress(InputError):
        return [
            Inspection("what_if", Text("list of changes"), {rows: f"{len(read_changes(path, WGS84).rows):,}"})
        ]
    return []
