"""Which buildings can set one another alight."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from cinderfall._compiled import blocks, in_threads, kernel
from cinderfall.fire.geometry.footprints import Footprints
from cinderfall.fire.geometry.gaps import gaps_m
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

# Reprojection moves a vertex by nanometres; a gap that equals its limit must not depend on that.
TOLERANCE_M = 1e-7
MAX_PAIRS_PER_BUILDING = 100
MAX_PAIRS_BASE = 2_000_000


class TooManyPairsError(InputError):
    """More pairs lie close together than any real town has."""


@dataclass(frozen=True)
class Links:
    """Linked pairs by position, with ``i < j``, sorted by ``i`` and then ``j``."""

    i: np.ndarray
    j: np.ndarray
    gap_m: np.ndarray

    def some(self, chosen: np.ndarray) -> "Links":
        return Links(self.i[chosen], self.j[chosen], self.gap_m[chosen])

    def __len__(self) -> int:
        return len(self.i)

    @classmethod
    def join(cls, parts: Sequence["Links"]) -> "Links":
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("i", "j", "gap_m")))


def reach_boxes(bounds: np.ndarray, limit_m: np.ndarray) -> np.ndarray:
    """Bounding boxes grown by half the limit distance. Only buildings whose boxes meet can be linked."""
    return bounds + (limit_m[:, None] / 2 + TOLERANCE_M) * np.array([-1, -1, 1, 1])


def find_links(footprints: Footprints, limit_m: np.ndarray) -> Links:
    """Pairs whose gap is at most (Di + Dj)/2. A limit of 0 marks a fire-resistive building: it has none.

    Candidates come from an R-tree. Their number is bounded, so that stacked copies of one footprint
    are refused at once instead of filling memory.
    """
    burnable = np.flatnonzero(limit_m > 0).astype(np.int32)
    bounds = footprints.bounds()
    reach = reach_boxes(bounds[burnable], limit_m[burnable])
    diagonals = shapely.linestrings(reach.reshape(-1, 2, 2))  # the cheapest shape with this envelope
    tree = shapely.STRtree(diagonals)
    allowed = MAX_PAIRS_BASE + MAX_PAIRS_PER_BUILDING * len(burnable)
    seen = np.zeros(len(burnable) // 1024 + 1, dtype=np.int64)

    def link(block: slice) -> Links:
        kept = []
        # A probe of one row in 32 tells how many rows can be asked for at once without filling memory.
        crowded = tree.query(diagonals[block][::32]).shape[1] > 32 * 1000
        for part in blocks(block.stop - block.start, 16 if crowded else 1024):
            near, far = tree.query(diagonals[block][part])
            near = near + block.start + part.start
            seen[block.start // 1024] += len(near)
            if seen.sum() > 2 * allowed:  # each pair is seen from both ends
                raise _too_many(allowed, reach[np.bincount(near).argmax()])
            kept.append(np.sort((near * len(burnable) + far)[near < far]))
        i, j = (burnable[end] for end in np.divmod(np.concatenate(kept), max(len(burnable), 1)))
        limit = (limit_m[i] + limit_m[j]) / 2 + TOLERANCE_M
        gap = gaps_m(footprints.xy, footprints.offsets, bounds, i, j, limit)
        linked = gap <= limit
        return Links(i[linked], j[linked], gap[linked])

    return Links.join(in_threads(link, blocks(len(burnable), 1024)))


def _too_many(allowed: int, box: np.ndarray) -> InputError:
    return TooManyPairsError(
        Text(
            "More than the limit of {allowed:,} pairs of buildings lie close enough to link. Many footprints "
            "are stacked near x = {x:.0f}, y = {y:.0f} (metres).",
            allowed=allowed,
            x=box[[0, 2]].mean(),
            y=box[[1, 3]].mean(),
        ),
        Text("Remove the copies (in QGIS: Delete duplicate geometries), or lower fire.distance_factor."),
    )


@kernel
def adjacency(
    i: np.ndarray, j: np.ndarray, n: int, costs: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Building v is linked to ``neighbours[starts[v]:starts[v + 1]]``, at the costs in the same places.

    ``costs`` has a row for the way from i to j and one for the way back, or no rows where none is wanted.
    """
    starts = np.zeros(n + 2, np.int64)
    for k in range(len(i)):
        starts[i[k] + 2] += 1
        starts[j[k] + 2] += 1
    for v in range(n):
        starts[v + 2] += starts[v + 1]
    neighbours, cost = np.empty(2 * len(i), np.int32), np.empty(costs.size)
    for k in range(len(i)):
        out, back = starts[i[k] + 1], starts[j[k] + 1]
        neighbours[out], neighbours[back] = j[k], i[k]
        if len(costs):
            cost[out], cost[back] = costs[0, k], costs[1, k]
        starts[i[k] + 1] += 1
        starts[j[k] + 1] += 1
    return starts[: n + 1], neighbours, cost
