"""Drawing fires, and counting what they burn."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from cinderfall._compiled import kernel
from cinderfall.fire.simulation.ground import TICKS_PER_MINUTE, Field
from cinderfall.fire.simulation.kernel import (
    BUILDING,
    BY_BRAND,
    CAUSE,
    ORIGIN,
    TICK,
    WAY,
    Burns,
    Fires,
    in_lanes,
)
from cinderfall.fire.simulation.model import Coefficients

HITS, TICKS, BEHIND, BRANDS = range(4)
"""The columns of ``Tally.buildings``. Each is a sum over the runs that spread to the building: one, the time, the
floor area burnt in it and by way of it, and one if a firebrand ignited it. BEHIND counts its own fires' spread too."""


def draw_fires(
    origins: np.ndarray, hours: float, c: Coefficients, random: np.random.Generator, evenly: bool = False
) -> Fires:
    """A run for each row of ``origins``. ``evenly`` takes one duration and one veer from each of as many strata."""
    n = len(origins)
    if evenly:
        length, veer = (ndtri((random.permutation(n) + 0.5) / n) for _ in range(2))
    else:
        length, veer = random.standard_normal((2, n))
    lasts = np.minimum(c.median_hours * np.exp(c.hours_sigma * length), hours)
    return Fires(
        np.ascontiguousarray(origins, dtype=np.int32),
        (lasts * 60 * TICKS_PER_MINUTE).astype(np.int32),
        np.radians(c.veer_deg * veer),
        random.integers(0, 2**64, n, dtype=np.uint64),
    )


def draw_origins(rate: np.ndarray, n: int, random: np.random.Generator) -> np.ndarray:
    """One building for each run, in proportion to ``rate``: one from each of n equal parts of the total, in order."""
    total = np.cumsum(rate)
    chosen = np.searchsorted(total, (np.arange(n) + random.random(n)) / n * total[-1], side="right")
    return np.minimum(chosen, np.flatnonzero(rate)[-1])[:, None]


@dataclass(frozen=True)
class Tally:
    """``ways`` has, for each row of ``Flames.ways``, the fires that took it and the buildings that burnt beyond.

    ``sizes`` has each run's burnt buildings, origins included, and the floor area that it spread to.
    """

    buildings: np.ndarray
    ways: np.ndarray
    sizes: np.ndarray


@kernel
def _count(
    burns: Burns, loss_m2: np.ndarray, buildings: np.ndarray, ways: np.ndarray, sizes: np.ndarray
) -> None:
    rows = burns.rows
    beyond = np.zeros((len(rows), 2), np.int64)
    for k, run in enumerate(burns.runs):
        sizes[run, 0] = burns.first[k + 1] - burns.first[k]
        for row in range(burns.first[k + 1] - 1, burns.first[k] - 1, -1):
            here, cause, way = rows[row, BUILDING], rows[row, CAUSE], rows[row, WAY]
            if cause == ORIGIN:
                sizes[run, 1] += beyond[row, 1]
                buildings[here, BEHIND] += beyond[row, 1]
                continue
            count, area = beyond[row, 0] + 1, beyond[row, 1] + loss_m2[here]
            beyond[cause, 0] += count
            beyond[cause, 1] += area
            buildings[here, HITS] += 1
            buildings[here, TICKS] += rows[row, TICK]
            buildings[here, BEHIND] += area
            if way == BY_BRAND:
                buildings[here, BRANDS] += 1
            elif len(ways):
                ways[way, 0] += 1
                ways[way, 1] += count


def tally(field: Field, fires: Fires, loss_m2: np.ndarray, by_way: bool = False) -> Tally:
    """Burn the fires. Floor areas are rounded to whole m², so that no sum depends on the order of its terms."""
    whole_m2, sizes = np.rint(loss_m2).astype(np.int64), np.zeros((len(fires.key), 2), np.int64)

    def count(batches: Iterator[Burns]) -> tuple[np.ndarray, np.ndarray]:
        buildings = np.zeros((len(whole_m2), 4), np.int64)
        ways = np.zeros((len(field.flames.ways) if by_way else 0, 2), np.int64)
        for burns in batches:
            _count(burns, whole_m2, buildings, ways, sizes)
        return buildings, ways

    (buildings, ways), *others = in_lanes(field, fires, count)
    for more_buildings, more_ways in others:
        buildings += more_buildings
        ways += more_ways
    return Tally(buildings, ways, sizes)
