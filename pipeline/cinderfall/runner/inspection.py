"""What a file is, how it will be read, and what it lacks."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from cinderfall._errors import InputError
from cinderfall.runner.errors import as_input_errors
from cinderfall.runner.layer_inspection import Inspection, inspect_facility_table, inspect_layer, place_facts
from cinderfall_layers.errors import LayerError
from cinderfall_layers.hazards.sources import describe_hazard
from cinderfall_layers.points import NoCoordinatesError, is_table
from cinderfall_layers.records import read_records
from cinderfall_layers.registers.titles import ATTRIBUTES, NotRegisterError, open_titles
from cinderfall_layers.text import existing_file

Inspector = Callable[[Path], list[Inspection]]


def _hazard(path: Path) -> list[Inspection]:
    if not path.is_file() or (description := describe_hazard(path)) is None:
        return []
    found = []
    for kind, reading in description.readings.items():
        report = Inspection(kind, f"{kind} map", {"Format": description.format}, dict(reading.missing))
        if reading.column:
            report.facts["Values from"] = reading.column
        report.facts["Unit"] = reading.unit or "not stated"
        if reading.value_range:
            report.facts["Range"] = "{:.4g} to {:.4g}".format(*reading.value_range)
        if reading.crs and reading.bounds:
            report.facts |= place_facts(reading.crs, reading.bounds)
        report.notes += [note.en for note in reading.notes]
        found.append(report)
    return found


def _register(path: Path) -> list[Inspection]:
    with suppress(NotRegisterError), open_titles(path) as table:
        found = table.positions
        ways = {
            "key": "register_id" in found,
            "lot": "pnu" in found or "main_number" in found,
            "coordinates": table.crs is not None,
        }
        if not (ways["key"] or ways["lot"] or found.keys() & {"structure", "floors"}):
            return []
        report = Inspection("register", "register table (표제부)", {"Format": table.stream.format})
        report.facts["Joined by"] = ", ".join(way for way, possible in ways.items() if possible) or "nothing"
        for name in ("register_id", *ATTRIBUTES):
            if name not in found:
                report.facts[name] = "no column"
            else:
                report.facts[name] = (
                    f"field {found[name]}" if table.is_bulk else table.stream.header.names[found[name]]
                )
        if "x" in found and table.crs is None:
            report.missing["register.crs"] = "The system of its coordinates is not stated."
        return [report]
    return []


def _records(path: Path) -> list[Inspection]:
    folder = read_records(path)
    peaks = [float(np.abs(record.acceleration_g).max()) for record in folder.records]
    facts = {"Records": str(len(peaks)), "PGA": f"{min(peaks):.3g} to {max(peaks):.3g} g"}
    notes = [warning.en for warning in folder.warnings]
    return [Inspection("tanks", "strong-motion records", facts, notes=notes, key="records")]


def _facility_table(path: Path) -> list[Inspection]:
    with suppress(NoCoordinatesError):
        return [inspect_facility_table(path)]
    return []


def inspect_file(path: Path, layer: str | None = None) -> list[Inspection]:
    """Each use that the file could have. A ShakeMap, for one, gives both PGA and PGV."""
    faults: list[LayerError] = []

    def attempt(inspector: Inspector) -> list[Inspection]:
        try:
            return inspector(path)
        except LayerError as fault:
            faults.append(fault)
            return []

    with as_input_errors():
        if not path.is_dir():
            existing_file(path)
        if is_table(path):
            # These know their own files, so their faults are the ones worth telling.
            found = attempt(_hazard)
            telling = faults[:1]
            for inspector in (_register, _facility_table):
                own = attempt(inspector)
                found = own if own and (own[0].certain or not found) else found
                if found and found[0].certain:
                    break
            found, faults = found or attempt(_records), telling
        else:
            found = attempt(lambda path: [inspect_layer(path, layer)])
            if not (found and found[0].certain):
                found = attempt(_hazard) or found or attempt(_records if path.is_dir() else _register)
        if not found and faults:
            raise faults[0]
    if not found:
        raise InputError(
            "This is no map layer, hazard map, register table, facility table, station file or record.",
            "A table needs coordinates (lon and lat), or the columns of the register. docs/inputs.md lists the formats.",
            path,
        )
    return found
