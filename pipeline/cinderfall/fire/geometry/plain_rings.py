"""Measuring the plain footprints that make up nearly all of a register, without GEOS.

Building a GEOS geometry, validating it and finding a point inside costs about ten times what this
kernel does. It vouches only for rings that are clearly valid, and leaves every other to GEOS.
"""

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.geometry.gaps import to_segment2

_MOST_POINTS = 100  # the check is quadratic
_CLEARANCE_M = 1e-5


@kernel
def _clearly_valid(xy: np.ndarray, start: int, last: int) -> bool:
    """Closed, with every vertex clear of the edges that do not end at it, and no two edges crossing."""
    if not 3 <= last - start < _MOST_POINTS or xy[start, 0] != xy[last, 0] or xy[start, 1] != xy[last, 1]:
        return False
    for p in range(start, last):
        ux, uy = xy[p + 1, 0] - xy[p, 0], xy[p + 1, 1] - xy[p, 1]
        following = p + 1 if p + 1 < last else start
        for q in range(start, last):
            if q in (p, following):
                continue
            wx, wy = xy[q, 0] - xy[p, 0], xy[q, 1] - xy[p, 1]
            vx, vy = xy[q + 1, 0] - xy[q, 0], xy[q + 1, 1] - xy[q, 1]
            if not _CLEARANCE_M**2 < to_segment2(wx, wy, ux, uy) < np.inf:
                return False
            if (
                q > p
                and (p > start or q + 1 < last)
                and (ux * wy - uy * wx) * (ux * (wy + vy) - uy * (wx + vx)) < 0
                and (vy * wx - vx * wy) * (vx * (uy - wy) - vy * (ux - wx)) < 0
            ):
                return False
    return True


@kernel
def _inner_point(xy: np.ndarray, start: int, last: int, crossings: np.ndarray) -> tuple[float, float]:
    """As GEOS finds it: the middle of the widest stretch of a level line near mid-height that meets no vertex."""
    below, above = xy[start, 1], xy[start, 1]
    for p in range(start, last):
        below, above = min(below, xy[p, 1]), max(above, xy[p, 1])
    middle = (below + above) / 2
    for p in range(start, last):
        if xy[p, 1] <= middle:
            below = max(below, xy[p, 1])
        else:
            above = min(above, xy[p, 1])
    y, n = (below + above) / 2, 0
    for p in range(start, last):
        if (xy[p, 1] > y) != (xy[p + 1, 1] > y):
            x, k = xy[p, 0] + (y - xy[p, 1]) * (xy[p + 1, 0] - xy[p, 0]) / (xy[p + 1, 1] - xy[p, 1]), n
            while k > 0 and crossings[k - 1] > x:
                crossings[k] = crossings[k - 1]
                k -= 1
            crossings[k] = x
            n += 1
    widest = 0
    for k in range(2, n, 2):
        if crossings[k + 1] - crossings[k] > crossings[widest + 1] - crossings[widest]:
            widest = k
    return (crossings[widest] + crossings[widest + 1]) / 2, y


@kernel
def measure_plain_rings(xy: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """For each ring in metres: x and y of a point inside, and the area. All NaN where GEOS must decide."""
    measures = np.full((len(offsets) - 1, 3), np.nan)
    crossings = np.empty(_MOST_POINTS)
    for k in range(len(measures)):
        start, last = offsets[k], offsets[k + 1] - 1
        if _clearly_valid(xy, start, last):
            measures[k, 0], measures[k, 1] = _inner_point(xy, start, last, crossings)
            twice = 0.0
            for p in range(start + 1, last):
                twice += (xy[p, 0] - xy[start, 0]) * (xy[p - 1, 1] - xy[p + 1, 1])
            measures[k, 2] = abs(twice) / 2
    return measures
