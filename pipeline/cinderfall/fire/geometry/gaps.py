"""The exact edge-to-edge distance between footprints."""

import numpy as np

from cinderfall._compiled import kernel


@kernel
def to_segment2(px: float, py: float, dx: float, dy: float) -> float:
    """Squared distance from a point to the segment from the origin to (dx, dy)."""
    along = min(max((px * dx + py * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return (px - along * dx) ** 2 + (py - along * dy) ** 2


@kernel
def _has_ring_inside(xy: np.ndarray, offsets: np.ndarray, boxes: np.ndarray, a: int, b: int) -> bool:
    """Whether a ring of ``a`` starts inside ``b``, by the even-odd rule, which respects courtyards."""
    for p in range(offsets[a], offsets[a + 1]):
        if p > offsets[a] and not np.isnan(xy[p - 1, 0]):
            continue
        x, y = xy[p, 0], xy[p, 1]
        if not (boxes[b, 0] <= x <= boxes[b, 2] and boxes[b, 1] <= y <= boxes[b, 3]):
            continue
        inside = False
        for q in range(offsets[b], offsets[b + 1] - 1):
            x0, y0, x1, y1 = xy[q, 0] - x, xy[q, 1] - y, xy[q + 1, 0] - x, xy[q + 1, 1] - y
            if (y0 <= 0 < y1 and x0 * y1 > x1 * y0) or (y1 <= 0 < y0 and x0 * y1 < x1 * y0):
                inside = not inside
        if inside:
            return True
    return False


@kernel
def _edges_cross(xy: np.ndarray, offsets: np.ndarray, boxes: np.ndarray, a: int, b: int) -> bool:
    """Whether an edge of ``a`` properly crosses one of ``b``. An edge that ends in NaN crosses nothing."""
    for p in range(offsets[a], offsets[a + 1] - 1):
        ax, ay, bx, by = xy[p, 0], xy[p, 1], xy[p + 1, 0], xy[p + 1, 1]
        west, east, south, north = min(ax, bx), max(ax, bx), min(ay, by), max(ay, by)
        if west > boxes[b, 2] or east < boxes[b, 0] or south > boxes[b, 3] or north < boxes[b, 1]:
            continue
        ux, uy = bx - ax, by - ay
        for q in range(offsets[b], offsets[b + 1] - 1):
            cx, cy, dx, dy = xy[q, 0], xy[q, 1], xy[q + 1, 0], xy[q + 1, 1]
            vx, vy, wx, wy = dx - cx, dy - cy, cx - ax, cy - ay
            if (
                (ux * wy - uy * wx) * (ux * (dy - ay) - uy * (dx - ax)) < 0
                and (vy * wx - vx * wy) * (vx * (by - cy) - vy * (bx - cx)) < 0
                # Rounding can make edges on one line seem to cross; their boxes tell.
                and min(cx, dx) <= east
                and max(cx, dx) >= west
                and min(cy, dy) <= north
                and max(cy, dy) >= south
            ):
                return True
    return False


@kernel
def gaps_m(
    xy: np.ndarray, offsets: np.ndarray, boxes: np.ndarray, i: np.ndarray, j: np.ndarray, reach: np.ndarray
) -> np.ndarray:
    """The gap of each pair of ``Footprints``: 0 where they touch, cross or contain one another.

    It is exact up to the pair's ``reach``; beyond that it is only known to be larger.
    """
    gaps = np.zeros(len(i))
    for k in range(len(i)):
        a, b = i[k], j[k]
        apart_x = max(boxes[a, 0] - boxes[b, 2], boxes[b, 0] - boxes[a, 2])
        apart_y = max(boxes[a, 1] - boxes[b, 3], boxes[b, 1] - boxes[a, 3])
        if max(apart_x, apart_y) <= 0 and (
            _has_ring_inside(xy, offsets, boxes, a, b)
            or _has_ring_inside(xy, offsets, boxes, b, a)
            or _edges_cross(xy, offsets, boxes, a, b)
        ):
            continue
        # Shapes that do not overlap are nearest at a vertex of one or the other.
        best = (reach[k] + 1e-3) ** 2
        for _ in range(2):
            for p in range(offsets[a], offsets[a + 1] - 1):
                x, y = xy[p, 0], xy[p, 1]
                off_x, off_y = (
                    max(boxes[b, 0] - x, x - boxes[b, 2], 0.0),
                    max(boxes[b, 1] - y, y - boxes[b, 3], 0.0),
                )
                if off_x * off_x + off_y * off_y < best:
                    for q in range(offsets[b], offsets[b + 1] - 1):
                        x0, y0 = xy[q, 0], xy[q, 1]
                        found = to_segment2(x - x0, y - y0, xy[q + 1, 0] - x0, xy[q + 1, 1] - y0)
                        best = found if found < best else best  # false for the NaN between rings
            a, b = b, a
        gaps[k] = np.sqrt(best)
    return gaps
