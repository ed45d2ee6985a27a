"""The simulation of fire in wind: its kernel, a whole run, and a plan. ``python -m benchmarks.simulation``."""

import heapq
import json
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numba
import numpy as np

import cinderfall
from benchmarks.common import best_time, city, verdict
from benchmarks.scale import measure
from cinderfall.fire.simulation.estimate import Earthquake, Effort, Trial, simulate
from cinderfall.fire.simulation.ground import CELL_M, CERTAIN
from cinderfall.fire.simulation.model import Wind
from cinderfall.fire.simulation.tally import draw_fires, draw_origins, tally
from cinderfall.runner.context import quietly
from cinderfall.runner.fire.layout import lay_out
from cinderfall.runner.simulation.setting import coefficients_of, ground_of
from cinderfall.studies.calibrate.calibration import read_town

WIND, RUNS = Wind(10.0, 315.0), 8000


@numba.njit
def event_queue(field, fires, flight_m, flight_sigma, downwind, scatter):
    """The same model on the same arrays, with a heap and a generator. Returns how often each building burns."""
    first, ways = field.flames
    discs, cell_first, members, side, _ = field.roofs
    due, hits = np.full(len(discs), np.inf), np.zeros(len(discs), np.int64)
    for run in range(len(fires.key)):
        origin, end = np.int64(fires.origins[run, 0]), fires.last_tick[run]
        queue, touched, due[origin] = [(0.0, origin)], [origin], 0.0
        while queue:
            now, here = heapq.heappop(queue)
            if now > due[here] or (here != origin and np.random.random() * CERTAIN < field.spared):
                continue
            hits[here] += 1
            for way in range(first[here], first[here + 1]):
                there, time = np.int64(ways[way, 0]), now + ways[way, 2]
                if time < due[there] and time <= end and np.random.random() * CERTAIN < ways[way, 1]:
                    due[there] = time
                    touched.append(there)
                    heapq.heappush(queue, (time, there))
            for _ in range(np.random.poisson(field.brands.mean[here])):
                far = flight_m * np.exp(flight_sigma * np.random.normal())
                bearing = downwind + fires.veer[run] + scatter * np.random.normal()
                x, y = discs[here, 0] + far * np.sin(bearing), discs[here, 1] + far * np.cos(bearing)
                time = now + np.random.uniform(field.brands.soonest, field.brands.latest)
                cell = int(np.floor(y / CELL_M)) % side * side + int(np.floor(x / CELL_M)) % side
                for k in range(cell_first[cell], cell_first[cell + 1]):
                    there = np.int64(members[k])
                    lands = (discs[there, 0] - x) ** 2 + (discs[there, 1] - y) ** 2 <= discs[there, 2]
                    if (
                        lands
                        and time < due[there]
                        and time <= end
                        and np.random.random() * CERTAIN < discs[there, 3]
                    ):
                        due[there] = time
                        touched.append(there)
                        heapq.heappush(queue, (time, there))
        for there in touched:
            due[there] = np.inf
    return hits


def kernel_speed() -> bool:
    run, stock = read_town(cinderfall.Scenario(buildings=city()), quietly)
    ground, c, random = (
        ground_of(run, lay_out(run, stock)),
        coefficients_of(run.scenario),
        np.random.default_rng(0),
    )
    field = ground.field(WIND, c)
    fires = draw_fires(draw_origins(ground.loss_m2 * ground.burnable, RUNS, random), 12, c, random)
    flight = (
        c.brand_flight_s * WIND.speed_ms,
        c.flight_sigma,
        *np.radians([WIND.from_deg + 180, c.scatter_deg]),
    )
    ways = {
        "Kernel": lambda: tally(field, fires, ground.loss_m2).sizes[:, 0].sum(),
        "Plain event queue": lambda: event_queue(field, fires, *flight).sum(),
    }
    counts, speeds = [burn() for burn in ways.values()], []
    # Taking turns, so that a busy moment slows both.
    seconds = np.min([[best_time(burn, 1) for burn in ways.values()] for _ in range(5)], axis=0)
    for name, burnt, shortest in zip(ways, counts, seconds, strict=True):
        speeds.append(burnt / shortest)
        print(f"{name}: {burnt / RUNS:.0f} buildings a fire, {speeds[-1] / 1e6:.1f} million a second")
    return verdict("Buildings a second, over the plain event queue", speeds[0] / speeds[1], at_least=2.5)


def memory() -> bool:
    """The peak of what the stage allocates. NumPy and Numba both report their arrays to tracemalloc."""
    whole, peaks = city(), []
    west = whole.bounds["minx"]
    for town in (whole[west <= west.quantile(0.25)].reset_index(drop=True), whole):
        run, stock = read_town(cinderfall.Scenario(buildings=town), quietly)
        layout = lay_out(run, stock)
        tracemalloc.start()
        trial = Trial(
            ground_of(run, layout), Earthquake(layout.at_risk_m2 * 1e-6), 12, coefficients_of(run.scenario)
        )
        simulate(trial, [(1.0, WIND)], Effort(2000), 0, by_way=True)
        peaks.append(tracemalloc.get_traced_memory()[1] / len(town))
        tracemalloc.stop()
        print(f"{len(town):,} buildings: {peaks[-1]:.0f} bytes each")
    return verdict("Memory per building, whole over a quarter", peaks[1] / peaks[0], at_most=1.25)


def whole_run() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "city.gpkg"), Path(folder, "out")
        city().to_file(source, use_arrow=True)
        command = ("-m", "cinderfall", "run", "--buildings", source, "--pga", "0.3g", "--out", out)
        plain, windy = (
            min((measure(*command, *more) for _ in range(2)), key=lambda found: found.seconds)
            for more in ((), ("--simulate", "--set", f"fire.wind_ms={WIND.speed_ms}"))
        )
        found = json.loads((out / "summary.json").read_text("utf-8"))["simulation"]
    print(
        f"Plain run: {plain.seconds:.1f} s. With {found['n_runs']:,} simulated fires: {windy.seconds:.1f} s"
    )
    error = found["expected_burnt_buildings_se"] / found["expected_burnt_buildings"]
    met = verdict("Standard error of the total, per cent", 100 * error, at_most=2)
    met &= verdict("Time over a plain run", windy.seconds / plain.seconds, at_most=5)
    return verdict("Memory, GB", windy.peak_gb, at_most=2) and met


def plans() -> bool:
    """Each plan is given back as a change to the town, and scored with a seed that neither search has seen."""
    settings, left = {"buildings": city(), "pga": "0.3g", "fire": {"wind_ms": WIND.speed_ms}}, {}
    for name, in_wind in (("the cluster method", False), ("the wind", True)):
        plan = cinderfall.mitigate(cinderfall.Scenario(**settings, simulation={"enabled": in_wind})).plan
        classes = np.where(
            settings["buildings"]["building_id"].isin(plan["building_id"]), "fire_resistive", None
        )
        town = settings | {"buildings": settings["buildings"].assign(fire_class=classes)}
        found = cinderfall.run(cinderfall.Scenario(**town, seed=77, simulation={"enabled": True})).summary
        left[name], error = (found["simulation"][f"expected_burnt_m2{end}"] for end in ("", "_se"))
        print(f"{len(plan):,} buildings chosen for {name} leave {left[name]:,.0f} ± {error:,.0f} m² in wind")
    return verdict(
        "Loss left, over the cluster plan's", left["the wind"] / left["the cluster method"], at_most=0.9
    )


def main() -> bool:
    return all([kernel_speed(), memory(), whole_run(), plans()])


if __name__ == "__main__":
    sys.exit(not main())
