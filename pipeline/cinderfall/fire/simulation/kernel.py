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

_NEVER, _NONE = np.int32(2**31 - 1), np.int32(-1)
_DUE, _NEXT, _PREVIOUS, _FROM, _BY = range(5)
_STEP, _OTHER_STEP = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD1B54A32D192ED03)
_SPARE_ROWS = 1 << 16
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
def _luck(key: np.uint64, building: int) -> int:
    """A whole number below ``CERTAIN``."""
    return int(_mix(key + np.uint64(building) * _STEP) >> np.uint64(33))


@kernel
def _burn(
    field: Field, fires: Fires, runs: np.ndarray, state: np.ndarray, rows: np.ndarray, first: np.ndarray
) -> int:
    """Burn ``runs`` until ``rows`` might not hold another, and return how many were burnt."""
    starts, ways = field.flames
    mean_brands, distances, bearings, soonest, latest = field.brands
    discs, cell_first, members, side = field.roofs
    due = np.full(fires.last_tick[runs].max() + 1, _NONE)
    caught = np.empty((len(state), 3), np.int32)  # by one building: whom, when, and by which way
    count = 0
    for done, run in enumerate(runs):
        if count + len(state) > len(rows):
            return done
        key, last = fires.key[run], fires.last_tick[run]
        sine, cosine, spare_key = np.sin(fires.veer[run]), np.cos(fires.veer[run]), _mix(key)
        waiting = 0
        for origin in fires.origins[run]:
            if state[origin, _DUE]:
                state[origin, _DUE], state[origin, _NEXT], due[0] = 0, due[0], origin
                state[origin, _FROM], state[origin, _BY] = ORIGIN, BY_BRAND
                waiting += 1
        now = 0
        while waiting:
            here = due[now]
            if here == _NONE:
                now += 1
                continue
            due[now] = state[here, _NEXT]
            waiting -= 1
            rows[count, BUILDING], rows[count, TICK] = here, now
            rows[count, CAUSE], rows[count, WAY] = state[here, _FROM], state[here, _BY]
            own, found = _mix(key + np.uint64(here + 1) * _OTHER_STEP), 0

            for way in range(starts[here], starts[here + 1]):
                there, time = ways[way, 0], now + ways[way, 2]
                # Written whether or not it counts: a branch on luck is mispredicted, and costs more than the hash.
                caught[found, 0], caught[found, 1], caught[found, 2] = there, time, way
                found += (time < state[there, _DUE]) & (time <= last) & (_luck(own, there) < ways[way, 1])

            mean = mean_brands[here]
            left = (own >> np.uint64(11)) * 2.0**-53
            if now + soonest <= last and left > 1 - mean:  # the chance of none is at least 1 − mean
                term, brand = np.exp(-mean), 0
                while (left := left - term) > 0 and term > 0:  # a Poisson number, by inversion
                    brand += 1
                    term *= mean / brand
                    bits = _mix(own + np.uint64(brand) * _OTHER_STEP)
                    part = np.int64(bits >> np.uint64(1))
                    time = now + soonest + ((part >> 40) * (latest - soonest + 1) >> 23)
                    if time > last:
                        continue
                    far, turn = distances[part & (QUANTILES - 1)], part >> 20 & (QUANTILES - 1)
                    east, north = bearings[turn, 0], bearings[turn, 1]
                    x = discs[here, 0] + far * (east * cosine + north * sine)
                    y = discs[here, 1] + far * (north * cosine - east * sine)
                    row, column = int(np.floor(y / CELL_M)), int(np.floor(x / CELL_M))
                    cell = (row & (side - 1)) * side + (column & (side - 1))
                    for k in range(cell_first[cell], cell_first[cell + 1]):
                        there = members[k]
                        if (
                            time < state[there, _DUE]
                            and (discs[there, 0] - x) ** 2 + (discs[there, 1] - y) ** 2 <= discs[there, 2]
                            and _luck(bits, there) < discs[there, 3]
                        ):
                            if found == len(caught):
                                caught = np.concatenate((caught, caught))
                            caught[found, 0], caught[found, 1], caught[found, 2] = there, time, BY_BRAND
                            found += 1

            for k in range(found):
                there, time = caught[k, 0], caught[k, 1]
                before = state[there, _DUE]
                if before == _NEVER:
                    if _luck(spare_key, there) < field.spared:
                        continue
                    waiting += 1
                elif before <= time:
                    continue
                else:  # it leaves the list of the later tick
                    after, previous = state[there, _NEXT], state[there, _PREVIOUS]
                    if due[before] == there:
                        due[before] = after
                    else:
                        state[previous, _NEXT] = after
                    if after != _NONE:
                        state[after, _PREVIOUS] = previous
                if due[time] != _NONE:
                    state[due[time], _PREVIOUS] = there
                state[there, _DUE], state[there, _NEXT], due[time] = time, due[time], there
                state[there, _FROM], state[there, _BY] = count, caught[k, 2]
            count += 1
        for k in range(first[done], count):
            state[rows[k, BUILDING], _DUE] = _NEVER
        first[done + 1] = count
    return len(runs)


def burn(field: Field, fires: Fires, runs: np.ndarray) -> Iterator[Burns]:
    """These runs, a batch at a time, in one thread. Each batch overwrites the one before."""
    n = len(field.brands.mean)
    state, rows = np.full((n, 5), _NEVER), np.empty((n + _SPARE_ROWS, 4), np.int32)
    first = np.zeros(_SPARE_ROWS + 2, np.int64)
    while len(runs):
        done = _burn(field, fires, runs[: _SPARE_ROWS + 1], state, rows, first)
        yield Burns(runs[:done], first[: done + 1], rows[: first[done]])
        runs = runs[done:]


def in_lanes(field: Field, fires: Fires, count: Callable[[Iterator[Burns]], T]) -> list[T]:
    """Share the runs among threads, and ``count`` what each burns. Whole numbers add up alike however many they are."""
    lanes = min(numba.config.NUMBA_NUM_THREADS, _MOST_LANES)  # type: ignore[attr-defined]
    lane_of = np.arange(len(fires.key)) // _RUNS_PER_TURN % lanes
    return in_threads(lambda lane: count(burn(field, fires, np.flatnonzero(lane_of == lane))), range(lanes))
