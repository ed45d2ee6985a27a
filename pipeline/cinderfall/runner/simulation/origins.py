"""The buildings in which given fires start."""

import re

import numpy as np
import shapely

from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.fire.arrival import building_at, building_near, find_origin, off_the_map
from cinderfall.scenario import Scenario
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.vector.geometry import clean_shapes, representative_xy
from cinderfall_layers.vector.source import open_vector

_SETTING = "simulation.origins"
_MOST_POINTS = 10_000


def has_given_fires(scenario: Scenario) -> bool:
    """Whether the simulation has fires to follow, even with no shaking."""
    named = scenario.fire.ignition_building is not None or scenario.fire.ignition_point is not None
    return scenario.simulation.origins.source is not None or (scenario.simulation.enabled and named)


def _by_id(run: Run, stock: Stock, wanted: list[str]) -> np.ndarray:
    ids = stock.frame["building_id"]
    found = np.flatnonzero(ids.isin(wanted))
    if not len(found) and len(wanted) == 2 and all(re.fullmatch(r"-?\d+\.\d+", part) for part in wanted):
        return np.array([building_at(run, stock, (float(wanted[0]), float(wanted[1])), _SETTING)])
    if missing := sorted(set(wanted) - set(ids.iloc[found])):
        raise InputError(
            Text("No building has the id {ignition_building!r}.", ignition_building=missing[0]),
            Text(
                "Set simulation.origins to building ids such as {example!r}, or to a layer of points.",
                example=ids.iloc[0],
            ),
        )
    return found


def _by_layer(run: Run, stock: Stock) -> np.ndarray:
    given = run.scenario.simulation.origins
    assert given.source is not None
    source = open_vector(given.source, _SETTING, layer=given.layer, crs=given.crs, encoding=given.encoding)
    run.log.read("origins", source.files, source.warnings)
    shapes = clean_shapes(source.read().wkb, source.crs, run.ground_crs, areas_only=False).ground
    if shapely.is_missing(shapes).any():
        raise InputError(
            Text("Row {row} of the fires has no usable place.", row=shapely.is_missing(shapes).argmax() + 1),
            Text("Give that fire a point, or remove the row."),
            source.name,
        )
    points, rows = shapely.get_parts(shapes, return_index=True)
    if len(points) > _MOST_POINTS:
        raise InputError(
            Text(
                "The layer has {n:count} fires, and the most is {most:count}.",
                n=len(points),
                most=_MOST_POINTS,
            ),
            Text("Give a layer with a point for each fire."),
            source.name,
        )
    found = []
    for row, x, y in zip(rows, *representative_xy(points), strict=True):
        if (building := building_near(run, stock, x, y)) is None:
            raise off_the_map(run, stock, Text("row {row} of simulation.origins", row=row + 1), source.name)
        found.append(building)
    return np.unique(found)


def find_origins(run: Run, stock: Stock, shaken: bool) -> np.ndarray | None:
    """Positions in rising order, or None if the fires are an earthquake's. Without one, the named fire serves."""
    source = run.scenario.simulation.origins.source
    fire = run.scenario.fire
    if source is not None and (fire.ignition_building is not None or fire.ignition_point is not None):
        raise InputError(
            Text("Both simulation.origins and fire.ignition_building or fire.ignition_point are set."),
            Text("Keep one of them."),
        )
    if source is None:
        named = None if shaken or not run.scenario.simulation.enabled else find_origin(run, stock)
        return None if named is None else np.array([named])
    return _by_id(run, stock, source) if isinstance(source, list) else _by_layer(run, stock)
