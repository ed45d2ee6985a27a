"""A polygon around each cluster, without buffering or dissolving.

The outline starts as the convex hull of the members and is dug inwards one Delaunay triangle at a
time (the chi-shape of Duckham et al. 2008), for as long as an edge is long and its triangle touches
no member. It is one ring: ground that a cluster fully encloses lies inside it.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from cinderfall._compiled import blocks, in_threads, kernel
from cinderfall.fire.geometry.footprints import Footprints

_SHORTEST_DUG_EDGE_M = 12.0


@dataclass(frozen=True)
class Outlines:
    """Each cluster's outline, and the area and perimeter of its members' exact convex hull."""

    shapes: np.ndarray
    hull_area_m2: np.ndarray
    hull_perimeter_m: np.ndarray


def trace_outlines(members: Footprints, sizes: np.ndarray) -> Outlines:
    """``members`` holds the first cluster's footprints, then the second's; ``sizes`` counts them."""
    first = np.append(0, np.cumsum(sizes))

    def trace(block: slice) -> tuple[np.ndarray, ...]:
        return _trace(members.xy, members.offsets, first[block.start : block.stop + 1])

    parts = in_threads(trace, blocks(len(sizes), 256))
    xy, lengths, area, perimeter = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    rings = np.append(0, np.cumsum(lengths))
    shapes = shapely.from_ragged_array(shapely.GeometryType.POLYGON, xy, (rings, np.arange(len(rings))))
    return Outlines(shapes, area, perimeter)


@kernel
def _turn(xy: np.ndarray, a: int, b: int, c: int) -> float:
    return (xy[b, 0] - xy[a, 0]) * (xy[c, 1] - xy[a, 1]) - (xy[b, 1] - xy[a, 1]) * (xy[c, 0] - xy[a, 0])


@kernel
def _hull(xy: np.ndarray, start: int, end: int, ring: np.ndarray) -> int:
    """Put the anticlockwise convex hull of these points in ``ring`` (by gift wrapping); return its length."""
    here = start
    for p in range(start, end):
        if xy[p, 0] < xy[here, 0] or (xy[p, 0] == xy[here, 0] and xy[p, 1] < xy[here, 1]):
            here = p
    for length in range(end - start):
        ring[length] = here
        best, farthest = here, 0.0
        for p in range(start, end):
            distance = abs(xy[p, 0] - xy[here, 0]) + abs(xy[p, 1] - xy[here, 1])
            turn = _turn(xy, here, best, p)
            slack = 1e-9 * max(distance, farthest)
            if turn < -slack or (turn <= slack and distance > farthest):
                best, farthest = p, distance
        here = best
        if abs(xy[here, 0] - xy[ring[0], 0]) + abs(xy[here, 1] - xy[ring[0], 1]) < 1e-8:
            return length + 1
    return end - start


@kernel
def _overlaps(xy: np.ndarray, start: int, end: int, a: int, b: int, c: int) -> bool:
    """Whether a convex polygon and a triangle, both anticlockwise, share any area."""
    for p, q in ((a, b), (b, c), (c, a)):
        depth = -np.inf
        for v in range(start, end):
            depth = max(depth, _turn(xy, p, q, v))
        if depth < 1e-7:
            return False
    for p in range(start, end):
        q = p + 1 if p + 1 < end else start
        if max(_turn(xy, p, q, a), _turn(xy, p, q, b), _turn(xy, p, q, c)) < 1e-7:
            return False
    return True


@kernel
def _near(boxes: np.ndarray, widest: float, box: tuple[float, float, float, float], found: np.ndarray) -> int:
    """Put the members that meet ``box`` in ``found``. ``boxes`` is sorted by its western edges."""
    low, high = 0, len(boxes)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if boxes[middle, 0] < box[0] - widest else (low, middle)
    count = 0
    while low < len(boxes) and boxes[low, 0] <= box[2]:
        if boxes[low, 3] >= box[1] and boxes[low, 1] <= box[3] and boxes[low, 2] >= box[0]:
            found[count] = low
            count += 1
        low += 1
    return count


@kernel
def _apex(
    xy: np.ndarray, spans: np.ndarray, boxes: np.ndarray, widest: float, a: int, b: int, found: np.ndarray
) -> int:
    """The third corner of the Delaunay triangle to the left of a→b, or -1 if it overlaps a member."""
    mx, my = (xy[a, 0] + xy[b, 0]) / 2, (xy[a, 1] + xy[b, 1]) / 2
    half = np.hypot(xy[a, 0] - mx, xy[a, 1] - my)
    nx, ny = (xy[a, 1] - my) / half, (mx - xy[a, 0]) / half
    depth = 8.0
    while depth < 16 * half:
        # Search the circle through a and b that bulges this deep; ``centre`` is measured from the edge.
        centre = (depth * depth - half * half) / (2 * depth)
        radius = depth - centre
        reach_x = abs(ny) * half + abs(nx) * depth / 2 if centre < 0 else radius
        reach_y = abs(nx) * half + abs(ny) * depth / 2 if centre < 0 else radius
        x, y = (
            mx + nx * (depth / 2 if centre < 0 else centre),
            my + ny * (depth / 2 if centre < 0 else centre),
        )
        count = _near(boxes, widest, (x - reach_x, y - reach_y, x + reach_x, y + reach_y), found)
        apex = -1
        for k in range(count):
            for p in range(spans[found[k], 0], spans[found[k], 1]):
                dx, dy = xy[p, 0] - mx, xy[p, 1] - my
                height = dx * nx + dy * ny
                if height > 1e-7 and dx * dx + dy * dy - half * half < 2 * height * centre:
                    apex, centre = p, (dx * dx + dy * dy - half * half) / (2 * height)
        if apex >= 0:
            for k in range(count):
                if _overlaps(xy, spans[found[k], 0], spans[found[k], 1], a, b, apex):
                    return -1
            return apex
        depth *= 2
    return -1


@kernel
def _member_hulls(
    xy: np.ndarray, offsets: np.ndarray, first: int, last: int
) -> tuple[np.ndarray, np.ndarray]:
    """The members' convex hulls, about the cluster's first vertex, and the span of each."""
    origin = offsets[first]
    hulls = np.empty((offsets[last] - origin, 2))
    spans = np.empty((last - first, 2), np.int64)
    ring = np.empty(len(hulls), np.int64)
    n = 0
    for k in range(last - first):
        spans[k, 0] = n
        for p in range(_hull(xy, offsets[first + k], offsets[first + k + 1], ring)):
            hulls[n, 0], hulls[n, 1] = xy[ring[p], 0] - xy[origin, 0], xy[ring[p], 1] - xy[origin, 1]
            n += 1
        spans[k, 1] = n
    return hulls[:n], spans


@kernel
def _grow(hulls: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Enlarge each hull by 20 to 30 cm and return its box.

    The margin keeps members covered after reprojection. It differs from one to the next, so that
    houses in a row give no collinear or coincident points.
    """
    boxes = np.empty((len(spans), 4))
    for k in range(len(spans)):
        start, end = spans[k, 0], spans[k, 1]
        x, y, radius = 0.0, 0.0, 1e-6
        for p in range(start, end):
            x, y = x + hulls[p, 0] / (end - start), y + hulls[p, 1] / (end - start)
        for p in range(start, end):
            radius = max(radius, np.hypot(hulls[p, 0] - x, hulls[p, 1] - y))
        scale = 1 + (0.2 + 0.1 * (k * k * 0.6180339887 % 1)) / radius
        boxes[k, 0], boxes[k, 1], boxes[k, 2], boxes[k, 3] = x, y, x, y
        for p in range(start, end):
            hulls[p, 0], hulls[p, 1] = x + (hulls[p, 0] - x) * scale, y + (hulls[p, 1] - y) * scale
            boxes[k, 0], boxes[k, 2] = min(boxes[k, 0], hulls[p, 0]), max(boxes[k, 2], hulls[p, 0])
            boxes[k, 1], boxes[k, 3] = min(boxes[k, 1], hulls[p, 1]), max(boxes[k, 3], hulls[p, 1])
    return boxes


@kernel
def _dig(
    hulls: np.ndarray, spans: np.ndarray, boxes: np.ndarray, ring: np.ndarray, length: int
) -> np.ndarray:
    """From the convex ``ring``, the point that follows each point of the outline; -1 for the others."""
    following = np.full(len(hulls), -1, np.int64)
    queue = np.empty(3 * len(hulls), np.int64)
    for p in range(length):
        following[ring[p]], queue[p] = ring[(p + 1) % length], ring[p]
    order = np.argsort(boxes[:, 0])
    sorted_boxes, sorted_spans, widest = np.empty_like(boxes), np.empty_like(spans), 0.0
    for k in range(len(order)):
        for side in range(4):
            sorted_boxes[k, side], sorted_spans[k, side % 2] = (
                boxes[order[k], side],
                spans[order[k], side % 2],
            )
        widest = max(widest, boxes[k, 2] - boxes[k, 0])
    head, tail = 0, length
    while head < tail:
        a, b = queue[head], following[queue[head]]
        head += 1
        if np.hypot(hulls[a, 0] - hulls[b, 0], hulls[a, 1] - hulls[b, 1]) > _SHORTEST_DUG_EDGE_M:
            apex = _apex(hulls, sorted_spans, sorted_boxes, widest, a, b, order)
            if apex >= 0 and following[apex] < 0:
                following[a], following[apex] = apex, b
                queue[tail], queue[tail + 1] = a, apex
                tail += 2
    return following


@kernel
def _trace(xy: np.ndarray, offsets: np.ndarray, first: np.ndarray) -> tuple[np.ndarray, ...]:
    count = len(first) - 1
    out = np.empty((offsets[first[-1]] - offsets[first[0]] + count, 2))
    lengths, area, perimeter = np.zeros(count, np.int64), np.zeros(count), np.zeros(count)
    n, zero = 0, np.int64(0)  # a literal 0 would compile _hull a second time
    for k in range(count):
        hulls, spans = _member_hulls(xy, offsets, first[k], first[k + 1])
        ring = np.empty(len(hulls), np.int64)
        length = _hull(hulls, zero, len(hulls), ring)
        for p in range(length):
            a, b = ring[p], ring[(p + 1) % length]
            area[k] += _turn(hulls, ring[0], a, b) / 2
            perimeter[k] += np.hypot(hulls[a, 0] - hulls[b, 0], hulls[a, 1] - hulls[b, 1])
        boxes = _grow(hulls, spans)
        following = _dig(hulls, spans, boxes, ring, _hull(hulls, zero, len(hulls), ring))
        point, origin = ring[0], offsets[first[k]]
        while True:
            out[n, 0], out[n, 1] = hulls[point, 0] + xy[origin, 0], hulls[point, 1] + xy[origin, 1]
            n += 1
            lengths[k] += 1
            if point == ring[0] and lengths[k] > 1:
                break
            point = following[point]
    return out[:n], lengths, area, perimeter
