"""A town as the kernel reads it: once for its buildings, and once more for each wind."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from cinderfall._compiled import blocks, in_threads, kernel
from cinderfall.fire.classes import FIRE_RESISTIVE
from cinderfall.fire.links import adjacency
from cinderfall.fire.simulation import model
from cinderfall.fire.simulation.model import Coefficients, Wind
from cinderfall.fire.spread import Town, Weather, link_minutes

TICKS_PER_MINUTE = 2
QUANTILES = 4096
"""A firebrand's distance and bearing are each one of this many, equally likely."""
CELL_M = 16.0
CERTAIN = 2**31
"""A chance is a whole number of parts of this."""
_LONGEST_TICKS = 2**30


class Roofs(NamedTuple):
    """Where firebrands land. ``discs`` has x, y, the squared radius and the chance of catching, for each building.

    Cell (column, row) of a grid lists ``members[first[k]:first[k + 1]]``, k = row % side · side + column % side.
    The grid wraps round, so that its size follows the number of buildings and not the area that they cover.
    """

    discs: np.ndarray
    first: np.ndarray
    members: np.ndarray
    side: int
    fullest: int
    """The most that one cell lists."""


class Flames(NamedTuple):
    """Building v's ways out are ``ways[first[v]:first[v + 1]]``: the building reached, the chance and the ticks."""

    first: np.ndarray
    ways: np.ndarray


class Brands(NamedTuple):
    """``mean`` is for each building. ``bearings`` has the east and north parts of a step of one metre."""

    mean: np.ndarray
    distances_m: np.ndarray
    bearings: np.ndarray
    soonest: int
    latest: int


class Field(NamedTuple):
    """All that one wind makes of a town. ``spared`` is the chance that a building does not ignite in a run."""

    flames: Flames
    brands: Brands
    roofs: Roofs
    spared: int


@kernel
def _list_by_cell(discs: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
    first, members = np.zeros(side * side + 2, np.int64), np.empty(0, np.uint32)
    for filling in (False, True):
        for v in range(len(discs)):
            x, y, radius = discs[v, 0], discs[v, 1], np.sqrt(discs[v, 2])
            if discs[v, 3] == 0:
                continue
            for row in range(int(np.floor((y - radius) / CELL_M)), int(np.floor((y + radius) / CELL_M)) + 1):
                for column in range(
                    int(np.floor((x - radius) / CELL_M)), int(np.floor((x + radius) / CELL_M)) + 1
                ):
                    cell = row % side * side + column % side
                    if filling:
                        members[first[cell + 1]] = v
                    first[cell + 2 - filling] += 1
        if not filling:
            first = np.cumsum(first)
            members = np.empty(first[-1], np.uint32)
    return first[:-1].astype(np.uint32), members


@dataclass(frozen=True)
class Ground:
    """``town.links`` are the pairs that face each other. ``loss_m2`` is the floor area that a fire in each takes."""

    town: Town
    limit_m: np.ndarray
    loss_m2: np.ndarray

    def __len__(self) -> int:
        return len(self.limit_m)

    @property
    def burnable(self) -> np.ndarray:
        return self.limit_m > 0

    def fireproofed(self, chosen: np.ndarray, loss_m2: np.ndarray) -> "Ground":
        """With the buildings of this mask fire-resistive. They hide what they hid before."""
        links = self.town.links
        town = replace(
            self.town,
            links=links.some(~(chosen[links.i] | chosen[links.j])),
            classes=np.where(chosen, FIRE_RESISTIVE, self.town.classes),
        )
        return Ground(town, np.where(chosen, 0, self.limit_m), loss_m2)

    @cached_property
    def roofs(self) -> Roofs:
        town = self.town
        radius, caught = model.catching_radius_m(town.side_m**2), model.BRANDS_CAUGHT[town.classes]
        discs = np.column_stack([town.x, town.y, radius**2, caught * CERTAIN])
        side = 2 ** int(np.ceil(np.log2(4 * len(self) + 64) / 2))
        first, members = _list_by_cell(discs, side)
        return Roofs(discs, first, members, side, int(np.diff(first).max()))

    def chances(self, wind: Wind, c: Coefficients) -> np.ndarray:
        """That flames cross each pair from i to j (first row) and back (second row)."""
        town, links, bearing = self.town, self.town.links, np.radians(wind.from_deg)
        chance = np.empty((2, len(links)))

        def fill(block: slice) -> None:
            i, j = links.i[block], links.j[block]
            east, north = town.x[j] - town.x[i], town.y[j] - town.y[i]
            along = -(east * np.sin(bearing) + north * np.cos(bearing)) / np.hypot(east, north).clip(1e-3)
            limit = (self.limit_m[i] + self.limit_m[j]) / 2
            chance[:, block] = model.crossing_chance(
                links.gap_m[block], limit, np.stack([along, -along]), wind.speed_ms, c
            )

        in_threads(fill, blocks(len(links), 16_384))
        return chance

    def field(self, wind: Wind, c: Coefficients) -> Field:
        town, links = self.town, self.town.links
        minutes = link_minutes(town, Weather(wind.speed_ms, wind.from_deg, c.pace))
        normal = ndtri((np.arange(QUANTILES) + 0.5) / QUANTILES)
        bearing = np.radians(wind.from_deg + 180 + c.scatter_deg * normal)
        soonest, latest = (round(delay * TICKS_PER_MINUTE) for delay in model.BRAND_DELAY_MIN)
        brands = Brands(
            model.mean_brands(town.classes, town.side_m**2, wind.speed_ms, c),
            c.brand_flight_s * wind.speed_ms * np.exp(c.flight_sigma * normal),
            np.column_stack([np.sin(bearing), np.cos(bearing)]),
            soonest,
            latest,
        )
        flames = flames_between(links.i, links.j, len(self), self.chances(wind, c), minutes)
        return Field(flames, brands, self.roofs, round(c.spared * CERTAIN))


@kernel
def _ways(
    starts: np.ndarray, neighbours: np.ndarray, chance: np.ndarray, minutes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    first, ways, count = np.zeros(len(starts), np.int64), np.empty((len(neighbours), 3), np.uint32), 0
    for v in range(len(starts) - 1):
        for k in range(starts[v], starts[v + 1]):
            if chance[k] > 0:
                ways[count, 0], ways[count, 1] = neighbours[k], round(chance[k] * CERTAIN)
                ways[count, 2] = min(max(round(minutes[k] * TICKS_PER_MINUTE), 1), _LONGEST_TICKS)
                count += 1
        first[v + 1] = count
    return first, ways[:count].copy()


def flames_between(i: np.ndarray, j: np.ndarray, n: int, chance: np.ndarray, minutes: np.ndarray) -> Flames:
    """``chance`` and ``minutes`` have a row for the way from i to j, and one for the way back."""
    starts, neighbours, chance = adjacency(i, j, n, chance)
    return Flames(*_ways(starts, neighbours, chance, adjacency(i, j, n, minutes)[2]))
