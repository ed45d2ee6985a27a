"""Fire spread in time along the links: this project's model, on Hamada's speeds."""

from dataclasses import dataclass

import numba
import numpy as np

from cinderfall._compiled import blocks, in_threads, kernel
from cinderfall.fire.hamada import RESISTANT_SHARE, blend_low_wind, crossing_minutes
from cinderfall.fire.links import Links, adjacency

SIX_HOURS_MIN = 360.0
_SAME_PLACE_M = 1e-3
_ORIGINS_PER_TURN = 256
_MOST_LANES = 16  # each holds scratch arrays as long as the town


@dataclass(frozen=True)
class Weather:
    """``pace`` multiplies every crossing time. The wind's direction is clockwise from grid north."""

    wind_ms: float
    wind_from_deg: float
    pace: float


@dataclass(frozen=True)
class Town:
    """What spread needs. ``classes`` are positions in ``FIRE_CLASSES``; ``side_m`` is √footprint."""

    links: Links
    x: np.ndarray
    y: np.ndarray
    side_m: np.ndarray
    classes: np.ndarray


def link_minutes(town: Town, weather: Weather) -> np.ndarray:
    """The time over each link from i to j (first row) and back (second row): pace·(a + d)/v.

    v lies, at the link's bearing, on the half ellipse through Hamada's side speed and his downwind or
    upwind speed. a and f are the pair's means. Buildings at one place take the side speed.
    """
    links, minutes = town.links, np.empty((2, len(town.links)))
    bearing = np.radians(weather.wind_from_deg)

    def fill(block: slice) -> None:
        i, j, gap = links.i[block], links.j[block], links.gap_m[block]
        side = (town.side_m[i] + town.side_m[j]) / 2
        resistant = (RESISTANT_SHARE[town.classes[i]] + RESISTANT_SHARE[town.classes[j]]) / 2
        down, across, up = crossing_minutes(side, gap, resistant, weather.wind_ms)
        # Speeds in links per minute: the length a + d cancels.
        down, across, up = blend_low_wind(1 / down, 1 / across, 1 / up, weather.wind_ms)
        east, north = town.x[j] - town.x[i], town.y[j] - town.y[i]
        length = np.sqrt(east**2 + north**2)
        length[length < _SAME_PLACE_M] = np.inf
        along = -(east * np.sin(bearing) + north * np.cos(bearing)) / length
        sideways = (1 - along**2) / across**2
        for row, with_wind in enumerate((along > 0, along < 0)):
            minutes[row, block] = weather.pace * np.sqrt(
                (along / np.where(with_wind, down, up)) ** 2 + sideways
            )

    in_threads(fill, blocks(len(links), 16_384))
    return minutes


@kernel
def _burn_from_each(
    first: np.ndarray,
    target: np.ndarray,
    cost: np.ndarray,
    origins: np.ndarray,
    shares: np.ndarray,
    horizon: float,
    reach: np.ndarray,
) -> np.ndarray:
    """Set each origin's ``reach``, and return for each building the sum of the shares that reach it.

    Shortest paths by correcting labels from a first-in, first-out queue. Crossing times are so alike
    that few buildings are visited twice, which makes this quicker than a heap.
    """
    n = len(reach)
    late = np.nextafter(horizon, np.inf)
    arrival, waiting, received = np.full(n, late), np.zeros(n, np.bool_), np.zeros(n, np.int64)
    queue, burnt = np.empty(n + 1, np.uint32), np.empty(n, np.uint32)
    for origin in origins:
        arrival[origin], queue[0], burnt[0] = 0.0, origin, origin
        head, tail, count = 0, 1, 1
        while head != tail:
            here = queue[head]
            head = head + 1 if head < n else 0
            waiting[here] = False
            now = arrival[here]
            for k in range(first[here], first[here + 1]):
                there, time = target[k], now + cost[k]
                if time < arrival[there]:
                    if arrival[there] == late:
                        burnt[count] = there
                        count += 1
                    arrival[there] = time
                    if not waiting[there]:
                        waiting[there], queue[tail] = True, there
                        tail = tail + 1 if tail < n else 0
        reach[origin] = count
        for k in range(count):
            received[burnt[k]] += shares[origin]
            arrival[burnt[k]] = late
    return received


def spread_from_all(
    town: Town, weather: Weather, labels: np.ndarray, rate: np.ndarray, horizon_min: float = SIX_HOURS_MIN
) -> tuple[np.ndarray, np.ndarray]:
    """How many buildings a fire in each one reaches, and the summed ``rate`` of those that reach each.

    ``labels`` numbers the clusters from 0, and ``rate`` has no NaN. Rates are added as whole 2⁻⁶² parts
    of their cluster's total. So a sum does not depend on the order of its terms, the threads or the
    other clusters; it never exceeds the total, and is the total where every member reaches the building.
    """
    n = len(labels)
    first, target, cost = adjacency(town.links.i, town.links.j, n, link_minutes(town, weather))
    graph = first, target.view(np.uint32), cost  # an unsigned index spares the kernel a test
    total = np.bincount(labels, rate)
    shares = (rate / np.where(total > 0, total, 1)[labels] * 2.0**62).astype(np.int64)
    whole = np.zeros(len(total), dtype=np.int64)
    np.add.at(whole, labels, shares)

    reach = np.empty(n, dtype=np.int32)
    lanes = min(numba.config.NUMBA_NUM_THREADS, _MOST_LANES)  # type: ignore[attr-defined]
    lane_of = np.arange(n) // _ORIGINS_PER_TURN % lanes

    def burn(lane: int) -> np.ndarray:
        return _burn_from_each(*graph, np.flatnonzero(lane_of == lane), shares, float(horizon_min), reach)

    received = sum(in_threads(burn, range(lanes)))
    return reach, total[labels] * (received / np.maximum(whole, 1)[labels])


def arrival_minutes(town: Town, weather: Weather, origin: int) -> np.ndarray:
    """When a fire that starts in ``origin`` reaches each building; inf where it never does."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    i, j, n = town.links.i, town.links.j, len(town.x)
    graph = csr_array((link_minutes(town, weather).ravel(), (np.append(i, j), np.append(j, i))), shape=(n, n))
    return dijkstra(graph, indices=origin)
