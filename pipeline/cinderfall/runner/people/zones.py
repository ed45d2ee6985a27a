"""A source of people as zones: how many live in each, and which one each building stands in."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from cinderfall.runner.areas.zones import data_coverage, name_column, open_polygons, read_polygons, zones_of
from cinderfall.runner.context import Run
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.registers.population import (
    GRID_CRS,
    Counts,
    cell_column,
    grid_cells,
    name_parts,
    read_count_table,
    read_counts,
)
from cinderfall_layers.vector.crs import transform_xy
from cinderfall_layers.vector.points import is_table

_NEAR_DATA_M, _AROUND_BUILDINGS_M = 250.0, 20.0
_EAST = 10_000_000  # a cell's number is its column times this, plus its row


@dataclass(frozen=True)
class PeopleZones:
    """``zone`` is each building's place in ``people``, or −1 where the source says nothing."""

    counts: Counts
    people: np.ndarray
    zone: np.ndarray


def _in_cells(run: Run, buildings: pd.DataFrame, counts: Counts, cells: pd.DataFrame) -> PeopleZones:
    """A cell that is not listed has nobody, if it lies among those that are."""
    size, (west, south) = cells["size"].iloc[0], cells[["west", "south"]].to_numpy().T
    x, y = transform_xy(buildings["x"].to_numpy(), buildings["y"].to_numpy(), run.ground_crs, CRS(GRID_CRS))
    people = pd.Series(counts.count).groupby(west // size * _EAST + south // size).max()
    zone = people.index.get_indexer(x // size * _EAST + y // size)
    among = (x >= west.min()) & (x < west.max() + size) & (y >= south.min()) & (y < south.max() + size)
    zone[among & (zone < 0)] = len(people)
    return PeopleZones(counts, np.append(people.fillna(0), 0), zone)


def _only_the_covered_part(
    run: Run, buildings: pd.DataFrame, ground: np.ndarray, zone: np.ndarray
) -> np.ndarray:
    """The share of each zone's people that the buildings hold. One block must not house a whole district."""
    share, used = np.ones(len(ground)), np.unique(zone[zone >= 0])
    partly = used[data_coverage(ground[used], buildings, _NEAR_DATA_M) < run.scenario.districts.min_coverage]
    share[partly] = data_coverage(ground[partly], buildings, _AROUND_BUILDINGS_M)
    if len(partly):
        run.log.warn(
            Text(
                "The buildings cover only part of {n:count} {n:area|areas} with a population, so they were given "
                "that part of the people, by land area. If the rest has no homes, set districts.min_coverage=0.",
                n=len(partly),
            )
        )
    return share


def _in_polygons(run: Run, buildings: pd.DataFrame) -> PeopleZones:
    source = open_polygons(run.scenario.people, "people")
    assert source is not None
    batch, shapes = read_polygons(run, source)
    table = batch.columns.to_pandas()
    codes = cell_column(table)
    counts = read_counts(
        table, pd.Series(dtype="str") if codes is None else codes, run.scenario.people.column, source.name
    )
    if codes is not None and (cells := grid_cells(codes)) is not None:
        return _in_cells(run, buildings, counts, cells)
    rows = np.flatnonzero(~shapely.is_missing(shapes.ground) & ~np.isnan(counts.count))
    zone = zones_of(buildings, ground := shapes.ground[rows])
    return PeopleZones(
        counts, counts.count[rows] * _only_the_covered_part(run, buildings, ground, zone), zone
    )


def _matched(names: list[tuple[str, ...]], counts: Counts) -> np.ndarray:
    """Each district's count. One name may leave out the other's first words, if that makes only one match."""
    by_last: dict[str, list[tuple[tuple[str, ...], float]]] = {}
    for parts, count in zip(map(name_parts, counts.key), counts.count, strict=True):
        by_last.setdefault(parts[-1] if parts else "", []).append((parts, count))
    found = np.full(len(names), np.nan)
    for k, name in enumerate(names):
        alike = {
            count
            for parts, count in by_last.get(name[-1] if name else "", ())
            if (a := "".join(parts)).endswith(b := "".join(name)) or b.endswith(a)
        }
        found[k] = alike.pop() if len(alike) == 1 else np.nan
    return found


def _in_named_districts(run: Run, buildings: pd.DataFrame, counts: Counts, path: Path) -> PeopleZones:
    source = open_polygons(run.scenario.districts, "districts")
    column = source and name_column(source, run.scenario.districts.name_column)
    if source is None or column is None:
        raise InputError(
            Text("The table gives people by name, and there are no districts with names to place them in."),
            Text("Give the boundaries with --districts, or give a population grid."),
            path,
        )
    batch, shapes = read_polygons(run.aside(), source)
    rows = np.flatnonzero(~shapely.is_missing(shapes.ground))
    zone = zones_of(buildings, ground := shapes.ground[rows])
    people = _matched(
        [name_parts(str(name)) for name in batch.columns[column].take(rows).to_pylist()], counts
    )
    zone = np.where(np.isnan(np.append(people, np.nan))[zone], -1, zone)
    return PeopleZones(
        counts, np.nan_to_num(people) * _only_the_covered_part(run, buildings, ground, zone), zone
    )


def people_zones(run: Run, buildings: pd.DataFrame) -> PeopleZones:
    given = run.scenario.people
    if isinstance(given.source, Path) and is_table(given.source):
        counts = read_count_table(given.source, given.column, given.layer, given.encoding)
        run.log.read("people", [given.source])
        cells = grid_cells(counts.key)
        zones = (
            _in_named_districts(run, buildings, counts, given.source)
            if cells is None
            else _in_cells(run, buildings, counts, cells)
        )
    else:
        zones = _in_polygons(run, buildings)
    if (zones.zone < 0).all():
        raise InputError(
            Text("No building lies in any of the cells or districts that the population is given for."),
            Text("Give the population of this area. In a table, name the districts as their boundaries do."),
            given.source if isinstance(given.source, Path) else None,
        )
    return zones
