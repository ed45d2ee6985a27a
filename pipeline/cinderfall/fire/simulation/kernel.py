"""Burning: many fires, each followed from building to building in the order of time.

Time passes in ticks, and each tick has a list of the buildings that are due to ignite in it, so no queue is sorted.
Every random number is a hash of the run's key and the buildings concerned. A run therefore does not depend on the
thread that burns it, and meets the same luck again in a town where a few buildings have been fireproofed.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numba
import numpy as np

from cinderfall._compiled import in_threads, kernel
from cinderfall.fire.simulation.ground import CELL_M, QUANTILES, Field

T = TypeVar("T")
BUILDING, TICK, CAUSE, WAY = range(4)
"""The columns of ``Burns.rows``. CAUSE is the row of the building that set this one alight, and WAY the row of
``Flames.ways`` by which it did."""
ORIGIN, BY_BRAND = -1, -1
"""The CAUSE of a building in which the fire starts, and the WAY of one that no flames ignited."""

_index = np.uint64
_NEVER = np.int32(2**31 - 1)
_DUE, _NEXT, _PREVIOUS, _FROM, _BY = range(5)
_STEP, _OTHER_STEP = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD1B54A32D192ED03)
_SPARE_ROWS = 1 << 13  # few enough to be counted while they are still in the cache
_MOST_BRANDS = 1000
_RUNS_PER_TURN = 8
_MOST_LANES = 8  # each holds scratch arrays as long as the town


class Fires(NamedTuple):
    """A row for each run: where it starts, its last tick, how far its wind veers (radians), and its random key."""

    origins: np.ndarray
    last_tick: np.ndarray
    veer: np.ndarray
    key: np.ndarray


class Burns(NamedTuple):
    """Run ``runs[k]`` burnt ``rows[first[k]:first[k + 1]]``, in the order of time."""

    runs: np.ndarray
    first: np.ndarray
    rows: np.ndarray


@kernel
def _mix(z: np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014)."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def _luck(key: np.uint64, building: np.uint64) -> np.int64:
    """A whole number below ``CERTAIN``."""
    return np.int64(_mix(key + building * _STEP) >> np.uint64(33))


@kernel
def _burn(
    field: Field,
    fires: Fires,
    runs: np.ndarray,
    state: np.ndarray,
    caught: np.ndarray,
    rows: np.ndarray,
    first: np.ndarray,
) -> int:
    """Burn ``runs`` until ``rows`` might not hold another, and return how many were burnt.

    ``state`` has a row for each building and then one for each tick. A tick and the buildings due in it form a ring,
    and any other building is a ring by itself, so moving one needs no test. ``caught`` lists whom one building
    ignites, when, and by which way. Unsigned indices spare a test too.
    """
    starts, ways = field.flames
    mean_brands, distances, bearings, soonest, latest = field.brands
    discs, cell_first, members, side, _ = field.roofs
    n, spared, count, one = _index(len(mean_brands)), field.spared, 0, _index(1)
    for done, run in enumerate(runs):
        if count + len(mean_brands) > len(rows):
            return done
        key, last = fires.key[run], fires.last_tick[run]
        sine, cosine, spare_key = np.sin(fires.veer[run]), np.cos(fires.veer[run]), _mix(key)
        found, waiting, now, cause = _index(fires.origins.shape[1]), 0, _index(0), ORIGIN
        for k in range(found):
            caught[k, 0], caught[k, 1], caught[k, 2] = fires.origins[run, k], 0, BY_BRAND
        while True:
            for k in range(found):
                there, time = _index(caught[k, 0]), caught[k, 1]
                if time < state[there, _DUE]:
                    waiting += state[there, _DUE] == _NEVER
                    after, before, tick = (
                        _index(state[there, _NEXT]),
                        _index(state[there, _PREVIOUS]),
                        n + _index(time),
                    )
                    state[before, _NEXT], state[after, _PREVIOUS] = after, before
                    after = _index(state[tick, _NEXT])
                    state[there, _NEXT], state[there, _PREVIOUS] = after, tick
                    state[tick, _NEXT] = state[after, _PREVIOUS] = there
                    state[there, _DUE], state[there, _FROM], state[there, _BY] = time, cause, caught[k, 2]
            if not waiting:
                break
            while _index(state[n + now, _NEXT]) >= n:
                now += one
            here = _index(state[n + now, _NEXT])
            after = _index(state[here, _NEXT])
            state[n + now, _NEXT], state[after, _PREVIOUS] = after, n + now
            state[here, _NEXT] = state[here, _PREVIOUS] = here
            row, clock = _index(count), np.int64(now)
            rows[row, BUILDING], rows[row, TICK] = here, now
            rows[row, CAUSE], rows[row, WAY] = state[here, _FROM], state[here, _BY]
            own, found, cause = _mix(key + (here + one) * _OTHER_STEP), _index(0), count
            count, waiting = count + 1, waiting - 1

            for way in range(_index(starts[here]), _index(starts[here + one])):
                there, time = _index(ways[way, 0]), clock + ways[way, 2]
                # Written whether or not it counts: a branch on luck is mispredicted, and costs more than the hashes.
                caught[found, 0], caught[found, 1], caught[found, 2] = there, time, way
                lucky = (_luck(own, there) < ways[way, 1]) & (_luck(spare_key, there) >= spared)
                found += _index(lucky & (time < state[there, _DUE]) & (time <= last))

            mean, left = mean_brands[here], np.int64(own >> np.uint64(11)) * 2.0**-53
            if left <= 1 - mean:  # the chance of no firebrand is at least this
                continue
            term, brand = np.exp(-mean), 0
            while (left := left - term) > 0 and brand < _MOST_BRANDS:  # a Poisson number, by inversion
                brand += 1
                term *= mean / brand
                bits = _mix(own + np.uint64(brand) * _OTHER_STEP)
                part = np.int64(bits >> np.uint64(1))
                time = clock + soonest + ((part >> 40) * (latest - soonest + 1) >> 23)
                far, turn = distances[part & (QUANTILES - 1)], part >> 20 & (QUANTILES - 1)
                east, north = bearings[turn, 0], bearings[turn, 1]
                x = discs[here, 0] + far * (east * cosine + north * sine)
                y = discs[here, 1] + far * (north * cosine - east * sine)
                cell = (int(np.floor(y / CELL_M)) & (side - 1)) * side + (
                    int(np.floor(x / CELL_M)) & (side - 1)
                )
                for member in range(cell_first[cell], cell_first[cell + 1]):
                    there = _index(members[member])
                    if (discs[there, 0] - x) ** 2 + (discs[there, 1] - y) ** 2 <= discs[there, 2]:
                        caught[found, 0], caught[found, 1], caught[found, 2] = there, time, BY_BRAND
                        lucky = (_luck(bits, there) < discs[there, 3]) & (_luck(spare_key, there) >= spared)
                        found += _index(lucky & (time <= last))
        for k in range(first[done], count):
            state[_index(rows[k, BUILDING]), _DUE] = _NEVER
        first[done + 1] = count
    return len(runs)


def burn(field: Field, fires: Fires, runs: np.ndarray) -> Iterator[Burns]:
    """These runs, a batch at a time, in one thread. Each batch overwrites the one before."""
    n = len(field.brands.mean)
    state = np.empty((n + fires.last_tick.max() + 1, 5), np.int32)
    state[:, _DUE] = _NEVER
    state[:, _NEXT] = state[:, _PREVIOUS] = np.arange(len(state))
    caught = np.empty((n + fires.origins.shape[1] + _MOST_BRANDS * field.roofs.fullest + 1, 3), np.int32)
    rows, first = np.empty((n + _SPARE_ROWS, 4), np.int32), np.zeros(_SPARE_ROWS + 2, np.int64)
    while len(runs):
        done = _burn(field, fires, runs[: _SPARE_ROWS + 1], state, caught, rows, first)
        yield Burns(runs[:done], first[: done + 1], rows[: first[done]])
        runs = runs[done:]


def in_lanes(field: Field, fires: Fires, count: Callable[[Iterator[Burns]], T]) -> list[T]:
    """Share the runs among threads, and ``count`` what each burns. Whole numbers add up alike however many they are."""
    lanes = min(numba.config.NUMBA_NUM_THREADS, _MOST_LANES)  # type: ignore[attr-defined]
    lane_of = np.arange(len(fires.key)) // _RUNS_PER_TURN % lanes
    return in_threads(lambda lane: count(burn(field, fires, np.flatnonzero(lane_of == lane))), range(lanes))
