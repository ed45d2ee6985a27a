"""One fire from a named building or place: the ``arrival`` layer."""

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from cinderfall._errors import InputError
from cinderfall.fire.links import Links
from cinderfall.fire.spread import SIX_HOURS_MIN, arrival_minutes
from cinderfall.runner.context import Run
from cinderfall.runner.spread import some_links, town_of, weather_of
from cinderfall.runner.stock import BOUNDS, Stock
from cinderfall_layers.crs import WGS84, describe_extent, transform_xy
from cinderfall_layers.vector import Batch

_FARTHEST_M = 100.0
_HOURS_REPORTED = (1, 2, 3, 6, 12, 24)


def _nearest(run: Run, stock: Stock, point: tuple[float, float]) -> int:
    """The building nearest to a point in degrees (either way round, as maps copy them) or in the input's system."""
    boxes = stock.frame[BOUNDS].to_numpy()
    for crs, (first, second) in ((WGS84, point), (run.crs, point), (WGS84, point[::-1])):
        (x,), (y,) = transform_xy(np.array([first]), np.array([second]), crs, run.ground_crs)
        near = np.flatnonzero(
            ((boxes[:, :2] - _FARTHEST_M <= (x, y)) & (boxes[:, 2:] + _FARTHEST_M >= (x, y))).all(axis=1)
        )
        if len(near):
            distance = shapely.distance(stock.ground_shapes(run, near), shapely.Point(x, y))
            if distance.min() <= _FARTHEST_M:
                return int(near[distance.argmin()])
    extent = describe_extent((*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)), run.ground_crs)
    raise InputError(
        f"No building lies within {_FARTHEST_M:g} m of fire.ignition_point {point[0]}, {point[1]}.",
        f"Give the longitude and latitude of a building; they lie in {extent}.",
    )


def find_origin(run: Run, stock: Stock) -> int | None:
    """The position of the building in which the scenario starts a fire, if it does."""
    fire, ids = run.scenario.fire, stock.frame["building_id"]
    if fire.ignition_building is None:
        return None if fire.ignition_point is None else _nearest(run, stock, fire.ignition_point)
    if not (match := (ids == fire.ignition_building.strip()).to_numpy()).any():
        raise InputError(
            f"No building has the id {fire.ignition_building!r}.",
            f"Set fire.ignition_building to a building_id such as {ids.iloc[0]!r}, or use fire.ignition_point.",
        )
    return int(match.argmax())


def run_arrival(run: Run, stock: Stock, links: Links, labels: np.ndarray, origin: int) -> None:
    """The origin's whole cluster, in the order in which it catches fire."""
    buildings = stock.frame
    members = np.flatnonzero(labels == labels[origin]) if labels[origin] >= 0 else np.array([origin])
    town = town_of(buildings, members, some_links(links, labels[links.i] == labels[origin]))
    minutes = arrival_minutes(town, weather_of(run), int(np.searchsorted(members, origin)))
    order = np.argsort(minutes, kind="stable")
    members, minutes = members[order], minutes[order]

    burnt = buildings[["building_id", "fire_class", "floor_area_m2", "x", "y"]].take(members)
    burnt = burnt.reset_index(drop=True).assign(arrival_min=minutes)
    start = np.datetime64(run.scenario.fire.start_time, "ms")
    burnt["arrival_time"] = start + np.round(minutes * 60).astype("timedelta64[s]")
    run.add_batch("arrival", burnt, Batch(pa.table({}), stock.wkb(members)))

    def by(minute: float) -> dict[str, float]:
        area: pd.Series = burnt["floor_area_m2"][minutes <= minute]
        return {"n_buildings": len(area), "floor_area_m2": area.sum()}

    run.summary["fire"]["arrival"] = {
        "origin": run.located(burnt[:1], ("building_id", "fire_class"))[0],
        "start_time": run.scenario.fire.start_time,
        **by(np.inf),
        "last_arrival_min": minutes[-1],
        "reach_6h": by(SIX_HOURS_MIN)["n_buildings"],
        "by_hour": [{"hours": hours, **by(60 * hours)} for hours in _HOURS_REPORTED],
    }
    if len(members) == 1:
        name = burnt["building_id"][0]
        run.log.warn(
            f"The fire in building {name} does not spread: it is fire-resistive, or has no neighbour in reach.",
            f"건물 {name}은(는) 내화조이거나 연소한계거리 안에 이웃 건물이 없어 불이 번지지 않습니다.",
        )
