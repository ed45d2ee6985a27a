"""How many people live in each building: from a source of people, or else from the register's households."""

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import mark_assumed
from cinderfall.risk.people import is_dwelling, is_house, may_be_lived_in
from cinderfall.runner.context import Run
from cinderfall.runner.outcome import Outcome
from cinderfall.runner.people.zones import people_zones
from cinderfall.runner.unused import warn_unused
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Problem
from cinderfall_layers.output.summary import PeopleSummary

_LEAST_M2_EACH = 10.0
_HOME_M2 = 85.0
_UNKNOWN = Problem(Text("the number of residents is not known"), Text("left NULL"))


def _living_m2(buildings: pd.DataFrame) -> np.ndarray:
    """The floor of dwellings and of buildings of unknown use, and that of the homes above shops and offices."""
    area, use = buildings["floor_area_m2"].to_numpy(), buildings["use"]
    above_shops = np.minimum(np.nan_to_num(buildings["households"].to_numpy()) * _HOME_M2, area)
    return np.where(is_dwelling(use) | use.isna(), area, above_shops)


def _shared(run: Run, buildings: pd.DataFrame, people: np.ndarray, zone: np.ndarray) -> np.ndarray:
    """Each zone's people among its dwellings by floor area; failing those, among whatever could be lived in."""
    slot, living = zone + 1, _living_m2(buildings)
    no_dwelling = (np.bincount(slot, living, len(people) + 1) == 0)[slot] & (zone >= 0)
    living = np.where(no_dwelling & may_be_lived_in(buildings["use"]), buildings["floor_area_m2"], living)
    floor_m2 = np.bincount(slot, living, len(people) + 1)[1:]
    housed = np.minimum(people, floor_m2 / _LEAST_M2_EACH)
    run.log.assume(
        Text("People were shared by floor area among the dwellings and the buildings of unknown use.")
    )
    if (left := (people - housed)[np.unique(zone[zone >= 0])].sum()) >= 1:
        run.log.warn(
            Text(
                "{left:count} people were left out, because they would have less than {least:g} m² of floor each. "
                "Their homes are probably not among the buildings.",
                left=left,
                least=_LEAST_M2_EACH,
            )
        )
    density = np.append(np.nan, housed / np.where(floor_m2 > 0, floor_m2, 1))
    return np.where(living > 0, living * density[slot], 0)


def _household_size(run: Run) -> float:
    size = run.scenario.people.household_size
    run.log.assume(Text("A household has {size:g} people.", size=size))
    return size


def _from_source(run: Run, buildings: pd.DataFrame) -> np.ndarray:
    zones = people_zones(run, buildings)
    run.log.assume(Text("The population was read from the column {column}.", column=zones.counts.column))
    if zones.counts.hidden:
        run.log.assume(
            Text(
                "{n:count} {n:count is|counts are} withheld as too small, and taken as 0.",
                n=zones.counts.hidden,
            )
        )
    people = zones.people * (_household_size(run) if zones.counts.households else 1)
    return _shared(run, buildings, people, zones.zone)


def _from_households(run: Run, buildings: pd.DataFrame, in_layer: bool) -> pd.DataFrame:
    """Old records leave a house's one household blank. A block of flats with none on record stays unknown."""
    households, use = buildings["households"].to_numpy(), buildings["use"]
    on_record = np.full(len(use), True) if in_layer else buildings["register_match"].notna().to_numpy()
    one = np.isnan(households) & on_record & is_house(use)
    none = np.isnan(households) & ~is_dwelling(use) & (use.notna().to_numpy() | on_record)
    found = pd.DataFrame({"residents": np.select([one, none], [1, 0], households) * _household_size(run)})
    mark_assumed(found, "households", one)
    run.log.assume(Text("Residents were counted from the register's households, with every home lived in."))
    return found


def place_residents(run: Run, buildings: pd.DataFrame, in_layer: bool) -> Outcome[PeopleSummary] | None:
    """The column ``residents``; None with no source of people. ``in_layer``: the layer has households itself."""
    given = run.scenario.people
    if given.source is not None:
        warn_unused(run, "people", ["total"], Text("people.source is given"))
        source, found = "source", pd.DataFrame({"residents": _from_source(run, buildings)})
    elif given.total is not None:
        everyone = np.zeros(len(buildings), dtype=int)
        source, found = (
            "total",
            pd.DataFrame({"residents": _shared(run, buildings, np.array([given.total]), everyone)}),
        )
    elif buildings["households"].notna().any():
        source, found = "households", _from_households(run, buildings, in_layer)
    else:
        warn_unused(run, "people", ["column", "household_size", "time"], Text("there is no source of people"))
        return None
    return Outcome(found, {"source": source})


def count_residents(run: Run, buildings: pd.DataFrame) -> PeopleSummary:
    run.log.count("buildings", _UNKNOWN, n_unknown := int(buildings["residents"].isna().sum()))
    return {"residents": buildings["residents"].sum(), "n_unknown": n_unknown}
