"""One fire from a named building or place: the ``arrival`` layer."""

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from cinderfall.fire.spread import SIX_HOURS_MIN, arrival_minutes
from cinderfall.runner.context import Run
from cinderfall.runner.engine.stock import BOUNDS, Stock
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.fire.spread import town_of, weather_of
from cinderfall.runner.layers import batch_layer, located
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text, verbatim
from cinderfall_layers.output.layer import Layer
from cinderfall_layers.output.summary import ArrivalSummary, Reached
from cinderfall_layers.registers.places import PLACE
from cinderfall_layers.vector.crs import WGS84, describe_extent, transform_xy
from cinderfall_layers.vector.slices import Batch

_FARTHEST_M = 100.0
_HOURS_REPORTED = (1, 2, 3, 6, 12, 24)


def building_near(run: Run, stock: Stock, x: float, y: float) -> int | None:
    """The building nearest to a point in ground metres, unless all are far from it."""
    west, south, east, north = (stock.frame[edge].to_numpy() for edge in BOUNDS)
    near = np.flatnonzero((south <= y + _FARTHEST_M) & (north >= y - _FARTHEST_M))
    near = near[(west[near] <= x + _FARTHEST_M) & (east[near] >= x - _FARTHEST_M)]
    if not len(near):
        return None
    distance = shapely.distance(stock.ground_shapes(run, near), shapely.Point(x, y))
    return int(near[distance.argmin()]) if distance.min() <= _FARTHEST_M else None


def off_the_map(run: Run, stock: Stock, place: Text, file: str | None = None) -> InputError:
    boxes = stock.frame[BOUNDS].to_numpy()
    extent = describe_extent((*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)), run.ground_crs)
    return InputError(
        Text("No building lies within {farthest_m:g} m of {place}.", farthest_m=_FARTHEST_M, place=place),
        Text("Give the longitude and latitude of a building; they lie in {extent}.", extent=extent),
        file,
    )


def building_at(run: Run, stock: Stock, point: tuple[float, float], setting: str) -> int:
    """The building nearest to a point in degrees (either way round, as maps copy them) or in the input's system."""
    for crs, (first, second) in ((WGS84, point), (run.crs, point), (WGS84, point[::-1])):
        (x,), (y,) = transform_xy(np.array([first]), np.array([second]), crs, run.ground_crs)
        if (found := building_near(run, stock, x, y)) is not None:
            return found
    raise off_the_map(run, stock, verbatim(f"{setting} {point[0]}, {point[1]}"))


def find_origin(run: Run, stock: Stock) -> int | None:
    """The position of the building in which the scenario starts a fire, if it does."""
    fire, ids = run.scenario.fire, stock.frame["building_id"]
    if fire.ignition_building is None:
        point = fire.ignition_point
        return None if point is None else building_at(run, stock, point, "fire.ignition_point")
    if not (match := (ids == fire.ignition_building.strip()).to_numpy()).any():
        raise InputError(
            Text("No building has the id {ignition_building!r}.", ignition_building=fire.ignition_building),
            Text(
                "Set fire.ignition_building to a building_id such as {example!r}, or use fire.ignition_point.",
                example=ids.iloc[0],
            ),
        )
    return int(match.argmax())


def follow_one_fire(run: Run, layout: Layout, origin: int) -> tuple[Layer, ArrivalSummary]:
    """The origin's whole cluster, in the order in which it catches fire."""
    buildings, links, labels = layout.buildings, layout.links, layout.labels
    members = np.flatnonzero(labels == labels[origin]) if labels[origin] >= 0 else np.array([origin])
    town = town_of(buildings, members, links.some(labels[links.i] == labels[origin]))
    minutes = arrival_minutes(town, weather_of(run), int(np.searchsorted(members, origin)))
    order = np.argsort(minutes, kind="stable")
    members, minutes = members[order], minutes[order]

    burnt = buildings[[*PLACE, "building_id", "fire_class", "floor_area_m2", "at_risk_m2", "x", "y"]].take(
        members
    )
    burnt = burnt.reset_index(drop=True).assign(arrival_min=minutes)
    start = np.datetime64(run.scenario.fire.start_time, "ms")
    burnt["arrival_time"] = start + np.round(minutes * 60).astype("timedelta64[s]")

    def by(hours: float) -> Reached:
        area: pd.Series = burnt["at_risk_m2"][minutes <= 60 * hours]
        return {"hours": hours, "n_buildings": len(area), "floor_area_m2": area.sum()}

    summary: ArrivalSummary = {
        "origin": located(run, burnt[:1], ("building_id", "fire_class"))[0],
        "start_time": run.scenario.fire.start_time,
        "n_buildings": len(burnt),
        "floor_area_m2": burnt["at_risk_m2"].sum(),
        "last_arrival_min": minutes[-1],
        "reach_6h": by(SIX_HOURS_MIN / 60)["n_buildings"],
        "by_hour": [by(hours) for hours in _HOURS_REPORTED],
    }
    if len(members) == 1:
        name = burnt["building_id"][0]
        run.log.warn(
            Text(
                "The fire in building {name} does not spread: it is fire-resistive, or has no neighbour in reach.",
                name=name,
            )
        )

    return batch_layer(run, "arrival", burnt, Batch(pa.table({}), layout.stock.wkb(members))), summary
