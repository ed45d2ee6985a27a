"""What a file is, how it will be read, and what it lacks."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from cinderfall._errors import InputError
from cinderfall.runner.errors import as_input_errors
from cinderfall.runner.layer_inspection import Inspection, inspect_facility_table, inspect_layer, place_facts
from cinderfall_layers.curves import read_curves
from cinderfall_layers.errors import LayerError
from cinderfall_layers.hazards.sources import describe_hazard
from cinderfall_layers.points import NoCoordinatesError, is_table
from cinderfall_layers.records import read_records
from cinderfall_layers.registers.titles import ATTRIBUTES, NotRegisterError, open_titles
from cinderfall_layers.weather import is_station_file, read_station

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


def _station(path: Path) -> list[Inspection]:
    found, faults = [], []
    for kind in ("snow", "wind") if is_station_file(path) else ():
        try:
            record = read_station(path, kind)
        except LayerError as fault:
            faults.append(fault)
            if f"{kind}.station" in fault.remedy:
                missing = {f"{kind}.station": f"{fault.cause} {fault.remedy}"}
                found.append(Inspection(kind, f"{kind} at weather stations", {}, missing))
            continue
        times = record.values.index
        facts = {
            "Station": record.station,
            "Values from": record.column,
            "Period": f"{times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}",
            "Highest": f"{record.values.max():.4g} {record.unit}",
        }
        notes = [warning.en for warning in record.warnings]
        found.append(Inspection(kind, f"{kind} at a weather station", facts, notes=notes))
    if faults and not found:
        raise faults[-1]
    return found


def _curves(path: Path) -> list[Inspection]:
    return [Inspection("curves", "fragility curves", {"Curves": str(len(read_curves(path).curves))})]


def _inspectors(path: Path, layer: str | None) -> list[tuple[Inspector, bool]]:
    """Each with whether its error is worth telling. The last ones raise for any file but their own."""
    knowing: list[Inspector]
    if not path.is_dir() and is_table(path):
        knowing = [_station, _register, _facility_table, _hazard]
    else:
        knowing = [lambda path: [inspect_layer(path, layer)], _hazard]
    refusing: list[Inspector] = [_records] if path.is_dir() else [_register, _curves, _records]
    return [(each, True) for each in knowing] + [(each, False) for each in refusing if each not in knowing]


def inspect_file(path: Path, layer: str | None = None) -> list[Inspection]:
    """Each use that the file could have. A ShakeMap, for one, gives both PGA and PGV."""
    guess: list[Inspection] = []
    faults = []
    with as_input_errors():
        for inspector, telling in _inspectors(path, layer):
            if guess and not telling:
                break
            try:
                found = inspector(path)
            except LayerError as fault:
                faults += [fault] * telling
                continue
            if found and found[0].certain:
                return found
            guess = guess or found
        if faults and not guess:
            raise faults[-1]
    if not guess:
        raise InputError(
            "This is no map layer, hazard map, register, facility table, station file, curve or record.",
            "A table needs coordinates (lon and lat), or the columns of the register.",
            path,
        )
    return guess
