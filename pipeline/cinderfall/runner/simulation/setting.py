"""What the simulation starts from: the town, the winds and the coefficients."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cinderfall._compiled import blocks
from cinderfall.fire.links import Links, reach_boxes
from cinderfall.fire.simulation.estimate import Winds, usual_winds
from cinderfall.fire.simulation.ground import Ground
from cinderfall.fire.simulation.model import Coefficients, Wind
from cinderfall.fire.simulation.sight import facing_pairs, search_reach_m
from cinderfall.runner.context import Run
from cinderfall.runner.engine.executor import Shelf
from cinderfall.runner.engine.stock import BOUNDS, fetch_footprints
from cinderfall.runner.fire.layout import Layout
from cinderfall.runner.fire.spread import town_of
from cinderfall.scenario import Scenario
from cinderfall_layers.language.text import Text
from cinderfall_layers.observations.weather import read_station

_STEPS = 50


def _face_strip(
    shelf: Shelf, rows: np.ndarray, positions: np.ndarray, limit_m: np.ndarray, own: slice
) -> Links:
    pairs = facing_pairs(fetch_footprints(shelf, rows), limit_m)
    pairs = Links(positions[pairs.i], positions[pairs.j], pairs.gap_m)
    return pairs.some((pairs.i >= own.start) & (pairs.i < own.stop))


def ground_of(run: Run, layout: Layout) -> Ground:
    """A strip of the map is taken with its neighbours, and with theirs, which may hide them."""
    buildings, jobs = layout.buildings, []
    limit_m, rows = buildings["limit_distance_m"].to_numpy(), buildings["row"].to_numpy()
    _, south, _, north = reach_boxes(buildings[BOUNDS].to_numpy(), search_reach_m(limit_m)).T
    for strip in blocks(len(buildings), run.executor.partition_rows):
        near: slice | np.ndarray = strip
        for _ in range(2):
            near = np.flatnonzero((south <= north[near].max()) & (north >= south[near].min())).astype(
                np.int32
            )
        jobs.append((layout.stock.footprints, rows[near], near, limit_m[near], strip))
    pairs = Links.join(run.map(Text("Finding buildings that face each other"), _face_strip, jobs))
    return Ground(town_of(buildings, np.arange(len(buildings)), pairs), limit_m, layout.at_risk_m2)


def coefficients_of(scenario: Scenario) -> Coefficients:
    given = scenario.simulation
    return Coefficients(
        given.gap_growth, given.brands, given.brand_flight_s, given.median_hours, scenario.fire.pace
    )


@dataclass(frozen=True)
class Climate:
    """One wind, or those of a ``station``. ``main`` is the mean speed, from the direction that brings most wind."""

    winds: Winds
    main: Wind
    station: str | None = None


def climate_of(run: Run) -> Climate:
    fire, given = run.scenario.fire, run.scenario.simulation
    if given.wind_file is None:
        wind = Wind(fire.wind_ms, fire.wind_from_deg)
        return Climate([(1.0, wind)], wind)
    record = read_station(given.wind_file, "wind", station=given.wind_station, directions=True)
    run.log.read("wind", [record.path], record.warnings)
    speed, from_deg = record.values.to_numpy(), np.asarray(record.from_deg)
    run.log.assume(
        Text(
            "The simulated wind is that of one of {n:count} hours at station {station}, each as likely as another, "
            "and it stays the same while the fire burns. The strongest is {strongest:g} m/s.",
            n=len(speed),
            station=record.station,
            strongest=speed.max(),
        )
    )
    sector = np.bincount(((from_deg + 22.5) // 45 % 8).astype(int), speed).argmax()
    return Climate(usual_winds(speed, from_deg), Wind(speed.mean(), 45.0 * sector), record.station)


def reporter(run: Run, stage: Text) -> Callable[[float], None]:
    """Shows a share of the work as steps. The end may recede as runs are added, but the bar never goes back."""
    run.progress(stage, shown := 0, _STEPS)

    def report(done: float) -> None:
        nonlocal shown
        if (step := round(done * _STEPS)) > shown:
            run.progress(stage, shown := step, _STEPS)

    return report
