"""Which buildings face one another, so that flames can cross between them."""

import numpy as np

from cinderfall._compiled import blocks, in_threads, kernel
from cinderfall.fire.geometry.footprints import Footprints
from cinderfall.fire.links import TOLERANCE_M, Links, adjacency, find_links
from cinderfall.fire.simulation.model import FARTHEST_GAP_M, flame_reach_m

_SHIELD_REACH_M = FARTHEST_GAP_M / 2


def search_reach_m(limit_m: np.ndarray) -> np.ndarray:
    """A fire-resistive building takes no flames, but must be found, because it shields others."""
    return np.where(limit_m > 0, flame_reach_m(limit_m), _SHIELD_REACH_M)


@kernel
def _hidden(
    xy: np.ndarray,
    offsets: np.ndarray,
    boxes: np.ndarray,
    starts: np.ndarray,
    neighbours: np.ndarray,
    gaps: np.ndarray,
    i: np.ndarray,
    j: np.ndarray,
    gap_m: np.ndarray,
) -> np.ndarray:
    """Whether, from the centre of each of a pair, a nearer neighbour hides the nearest point of the other."""
    hidden = np.zeros(len(i), np.bool_)
    for pair in range(len(i)):
        a, b = i[pair], j[pair]
        for _ in range(2):
            x, y = (boxes[a, 0] + boxes[a, 2]) / 2, (boxes[a, 1] + boxes[a, 3]) / 2
            best, ux, uy = np.inf, 0.0, 0.0
            for p in range(offsets[b], offsets[b + 1] - 1):
                px, py, dx, dy = xy[p, 0] - x, xy[p, 1] - y, xy[p + 1, 0] - xy[p, 0], xy[p + 1, 1] - xy[p, 1]
                along = min(max(-(px * dx + py * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
                px, py = px + along * dx, py + along * dy
                if px * px + py * py < best:  # false for the NaN between rings
                    best, ux, uy = px * px + py * py, px, py
            west, east, south, north = x + min(ux, 0), x + max(ux, 0), y + min(uy, 0), y + max(uy, 0)
            walls = 0
            for k in range(starts[a], starts[a + 1]):
                c = neighbours[k]
                if gaps[k] > gap_m[pair] - 0.01:  # which rules out the other building, and any copy of it
                    continue
                if boxes[c, 0] > east or boxes[c, 2] < west or boxes[c, 1] > north or boxes[c, 3] < south:
                    continue
                walls = 0
                for p in range(offsets[c], offsets[c + 1] - 1):
                    px, py, qx, qy = xy[p, 0] - x, xy[p, 1] - y, xy[p + 1, 0] - x, xy[p + 1, 1] - y
                    left_p, left_q = ux * py - uy * px, ux * qy - uy * qx
                    if (left_p <= 0 < left_q) or (left_q <= 0 < left_p):
                        walls += 0 < (px * qy - py * qx) / (left_q - left_p) < 1
                if walls >= 2:  # a building that overlaps this one is only left, never entered
                    break
            hidden[pair] = walls >= 2
            if walls < 2:
                break
            a, b = b, a
    return hidden


def facing_pairs(footprints: Footprints, limit_m: np.ndarray) -> Links:
    """Pairs that can burn, within reach of flames and in sight of each other. The cluster method's links all count."""
    near = find_links(footprints, search_reach_m(limit_m))
    around = adjacency(near.i, near.j, len(footprints), np.stack([near.gap_m, near.gap_m]))
    pairs = near.some((limit_m[near.i] > 0) & (limit_m[near.j] > 0))
    wide = np.flatnonzero(pairs.gap_m > (limit_m[pairs.i] + limit_m[pairs.j]) / 2 + TOLERANCE_M)
    shapes, seen = (footprints.xy, footprints.offsets, footprints.bounds()), np.ones(len(pairs), dtype=bool)

    def look(block: slice) -> None:
        some = pairs.some(wide[block])
        seen[wide[block]] = ~_hidden(*shapes, *around, some.i, some.j, some.gap_m)

    in_threads(look, blocks(len(wide), 32_768))
    return pairs.some(seen)
