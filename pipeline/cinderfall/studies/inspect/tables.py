"""The files that users write themselves: scenarios, lists of changes, and tables of rules and rates."""

from contextlib import suppress
from pathlib import Path

from cinderfall.fire.classes import default_table
from cinderfall.runner.fire.ignition import KOREAN_HEADERS
from cinderfall.runner.scenario_file import load_scenario
from cinderfall.studies.inspect.layers import Inspection
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import first_bytes
from cinderfall_layers.hazards.site_curves import has_site_curves, read_site_curves
from cinderfall_layers.language.text import Text
from cinderfall_layers.registers.population import grid_cells, read_count_table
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


def inspect_hazard_curves(path: Path) -> list[Inspection]:
    """OpenQuake's curves hold every return period. Its maps are also maps of one, so they are left to that reader."""
    if not (has_site_curves(path) and b"poe-" in first_bytes(path, 4096).lower()):
        return []
    kind = "pgv" if b"PGV" in first_bytes(path, 4096) else "pga"
    facts: dict[str, str] = {Text("Rows", sense="fact"): f"{len(read_site_curves(path, kind).lon):,}"}
    return [Inspection("annual", Text("OpenQuake hazard curves"), facts, key=kind)]


def inspect_population(path: Path) -> list[Inspection]:
    with suppress(InputError):
        counts = read_count_table(path, None, None, None)
        if grid_cells(counts.key) is not None or not (counts.households or counts.column.casefold() == "val"):
            facts: dict[str, str] = {
                Text("Rows", sense="fact"): f"{len(counts.key):,}",
                Text("Values from", sense="fact"): counts.column,
            }
            return [Inspection("people", Text("population"), facts)]
    return []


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
