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

HITS, TICKS = range(2)
"""The columns of ``Tally.buildings``: how many runs spread to the building, and the sum of their times there."""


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

    ``sizes`` has each run's burnt buildings, origins included; the floor area that it spread to; and the
    buildings that firebrands ignited.
    """

    buildings: np.ndarray
    ways: np.ndarray
    sizes: np.ndarray


@kernel
def _count(
    burns: Burns, loss_m2: np.ndarray, buildings: np.ndarray, ways: np.ndarray, sizes: np.ndarray
) -> None:
    runs, first, rows = burns
    beyond = np.zeros(len(rows) if len(ways) else 0, np.int64)
    for k, run in enumerate(runs):
        area_m2, brands = 0, 0
        for back in range(first[k + 1] - 1, first[k] - 1, -1):
            row = np.uint64(back)  # an unsigned index spares the kernel a test
            here, cause, way = np.uint64(rows[row, BUILDING]), rows[row, CAUSE], rows[row, WAY]
            if cause == ORIGIN:
                continue
            area_m2 += loss_m2[here]
            brands += way == BY_BRAND
            buildings[here, HITS] += 1
            buildings[here, TICKS] += rows[row, TICK]
            if len(ways):
                beyond[cause] += beyond[row] + 1
                if way != BY_BRAND:
                    ways[way, 0] += 1
                    ways[way, 1] += beyond[row] + 1
        sizes[run, 0], sizes[run, 1], sizes[run, 2] = first[k + 1] - first[k], area_m2, brands


def tally(field: Field, fires: Fires, loss_m2: np.ndarray, by_way: bool = False) -> Tally:
    """Burn the fires. Floor areas are rounded to whole m², so that no sum depends on the order of its terms."""
    whole_m2, sizes = np.rint(loss_m2).astype(np.int64), np.zeros((len(fires.key), 3), np.int64)

    def count(batches: Iterator[Burns]) -> tuple[np.ndarray, np.ndarray]:
        buildings = np.zeros((len(whole_m2), 2), np.int64)
        ways = np.zeros((len(field.flames.ways) if by_way else 0, 2), np.int64)
        for burns in batches:
            _count(burns, whole_m2, buildings, ways, sizes)
        return buildings, ways

    (buildings, ways), *others = in_lanes(field, fires, count)
    for more_buildings, more_ways in others:
        buildings += more_buildings
        ways += more_ways
    return Tally(buildings, ways, sizes)
