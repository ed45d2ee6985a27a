"""What a file is, how it will be read, and what it lacks."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from cinderfall.studies.inspect.layers import Inspection, inspect_facility_table, inspect_layer, place_facts
from cinderfall.studies.inspect.tables import (
    inspect_hazard_curves,
    inspect_own_table,
    inspect_population,
    inspect_scenario,
)
from cinderfall_layers.curves import read_curves
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import first_bytes
from cinderfall_layers.hazards.formats.cf import SIGNATURES
from cinderfall_layers.hazards.formats.netcdf import list_variables
from cinderfall_layers.hazards.local import TIFF
from cinderfall_layers.hazards.sources import describe_hazard, open_hazard
from cinderfall_layers.language.text import Text, listed
from cinderfall_layers.observations.records import read_records
from cinderfall_layers.observations.weather import is_station_file, read_station
from cinderfall_layers.registers.titles import ATTRIBUTES, NotRegisterError, TitleTable, open_titles
from cinderfall_layers.tables.values import as_number
from cinderfall_layers.vector.points import NoCoordinatesError, is_table

Inspector = Callable[[Path], list[Inspection]]
_MEASURES = {"gust": Text("peak gust"), "water_equivalent": Text("water equivalent of the snow")}


def _hazard(path: Path) -> list[Inspection]:
    if not path.is_file():
        return []
    variables = ", ".join(list_variables(path)[:40]) if first_bytes(path, 4) in SIGNATURES else ""
    if (description := describe_hazard(path)) is None:
        if variables:
            raise InputError(
                Text(
                    "This NetCDF file has no variable that is named as a hazard. It holds {variables}.",
                    variables=variables,
                ),
                Text("Name the one to read, as in --wind FILE --set wind.column=NAME."),
                path,
            )
        if first_bytes(path, 4) in TIFF:
            open_hazard("pga", path)  # to tell why it is none
        return []
    found = []
    for kind, reading in description.readings.items():
        report = Inspection(
            kind,
            Text("{kind} map", kind=kind),
            {Text("Format", sense="fact"): description.format},
            dict(reading.missing),
        )
        if reading.column:
            report.facts[Text("Values from", sense="fact")] = reading.column
        if reading.measure in _MEASURES:
            report.facts[Text("Read as", sense="fact")] = _MEASURES[reading.measure]
        if variables:
            report.facts[Text("Variables", sense="fact")] = variables
        report.facts[Text("Unit", sense="fact")] = reading.unit or Text("not stated")
        if reading.value_range:
            report.facts[Text("Range", sense="fact")] = Text(
                "{low:.4g} to {high:.4g}", low=reading.value_range[0], high=reading.value_range[1]
            )
        if reading.crs and reading.bounds:
            report.facts |= place_facts(reading.crs, reading.bounds)
        report.notes += reading.notes
        found.append(report)
    return found


def _has_system(table: TitleTable) -> bool:
    """Whether the first rows' coordinates fit the system that their headers tell."""
    if table.crs is None or not table.crs.is_geographic:
        return table.crs is not None
    first = next(table.stream.chunks({"x": table.positions["x"]}), None)
    return first is None or not (np.abs(as_number(first["x"])) > 360).any()


def _register(path: Path) -> list[Inspection]:
    with suppress(NotRegisterError), open_titles(path) as table:
        found = table.positions
        ways = {
            Text("key"): "register_id" in found,
            Text("lot"): "pnu" in found or "main_number" in found,
            Text("coordinates"): "x" in found,
        }
        if not found.keys() & {"register_id", "pnu", "main_number", "structure", "floors"}:
            return []
        report = Inspection(
            "register", Text("register table (표제부)"), {Text("Format", sense="fact"): table.stream.format}
        )
        report.facts[Text("Joined by", sense="fact")] = listed(
            way for way, possible in ways.items() if possible
        ) or Text("nothing")
        for name in ("register_id", *ATTRIBUTES, "use_detail"):
            if name not in found:
                report.facts[name] = Text("no column")
            else:
                report.facts[name] = (
                    Text("field {number}", number=found[name])
                    if table.is_bulk
                    else table.stream.header.names[found[name]]
                )
        if "x" in found and not _has_system(table):
            report.missing["register.crs"] = Text("The system of its coordinates is not stated.")
        return [report]
    return []


def _records(path: Path) -> list[Inspection]:
    folder = read_records(path)
    peaks = [float(np.abs(record.acceleration_g).max()) for record in folder.records]
    facts: dict[str, str] = {
        Text("Records", sense="fact"): str(len(peaks)),
        "PGA": Text("{low:.3g} to {high:.3g} g", low=min(peaks), high=max(peaks)),
    }
    notes = list(folder.warnings)
    return [Inspection("tanks", Text("strong-motion records"), facts, notes=notes, key="records")]


def _facility_table(path: Path) -> list[Inspection]:
    with suppress(NoCoordinatesError):
        return [inspect_facility_table(path)]
    return []


def _station(path: Path) -> list[Inspection]:
    found, faults = [], []
    for kind in ("snow", "wind") if is_station_file(path) else ():
        try:
            record = read_station(path, kind)
        except InputError as fault:
            faults.append(fault)
            if f"{kind}.station" in fault.remedy:
                missing = {f"{kind}.station": fault.explanation}
                found.append(Inspection(kind, Text("{kind} at weather stations", kind=kind), {}, missing))
            continue
        times = record.values.index
        facts: dict[str, str] = {
            Text("Station", sense="fact"): record.station,
            Text("Values from", sense="fact"): record.column,
            Text("Period", sense="fact"): Text(
                "{first:%Y-%m-%d} to {last:%Y-%m-%d}", first=times[0], last=times[-1]
            ),
            Text("Highest", sense="fact"): f"{record.values.max():.4g} {record.unit}",
        }
        notes = list(record.warnings)
        found.append(Inspection(kind, Text("{kind} at a weather station", kind=kind), facts, notes=notes))
    if faults and not found:
        raise faults[-1]
    return found


def _curves(path: Path) -> list[Inspection]:
    return [
        Inspection(
            "curves",
            Text("fragility curves"),
            {Text("Curves", sense="fact"): str(len(read_curves(path).curves))},
        )
    ]


def _inspectors(path: Path, layer: str | None) -> list[tuple[Inspector, bool]]:
    """Each with whether its error is worth telling. The last ones raise for any file but their own."""
    knowing: list[Inspector]
    if not path.is_dir() and is_table(path):
        knowing = [
            inspect_scenario,
            _station,
            inspect_hazard_curves,
            _register,
            _facility_table,
            _hazard,
            inspect_population,
            inspect_own_table,
        ]
    else:
        knowing = [lambda path: [inspect_layer(path, layer)], _hazard]
    refusing: list[Inspector] = [_records] if path.is_dir() else [_register, _curves, _records]
    return [(each, True) for each in knowing] + [(each, False) for each in refusing if each not in knowing]


def inspect_file(path: Path, layer: str | None = None) -> list[Inspection]:
    """Each use that the file could have. A ShakeMap, for one, gives both PGA and PGV."""
    guess: list[Inspection] = []
    faults = []
    for inspector, telling in _inspectors(path, layer):
        if guess and not telling:
            break
        try:
            found = inspector(path)
        except InputError as fault:
            faults += [fault] * telling
            continue
        if found and found[0].certain:
            return found
        guess = guess or found
    if faults and not guess:
        raise faults[-1]
    if not guess:
        raise InputError(
            Text(
                "This is no map layer, hazard map, register, facility table, station file, curve or record."
            ),
            Text("A table needs coordinates (lon and lat), or the columns of the register."),
            path,
        )
    return guess
