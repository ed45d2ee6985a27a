"""From contour lines to the areas at or above each level."""

import numpy as np
import shapely

_AT_THE_EDGE = 0.01
"""How near to the map's edge a line must end to have been cut by it, as a share of the map's size."""


def _area(ring: np.ndarray) -> shapely.Geometry:
    if len(ring) < 3:
        return shapely.Polygon()
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)


def _one_side(line: shapely.LineString, edge: shapely.LinearRing) -> tuple[shapely.Geometry, bool]:
    """The area on one side of a line, and whether the line had to be closed straight across the map."""
    points = shapely.get_coordinates(line)
    if line.is_closed:
        return _area(points), False
    ends = shapely.points(points[[-1, 0]])
    if shapely.distance(ends, edge).max() > _AT_THE_EDGE * edge.length / 4:
        return _area(points), True
    leaves, returns = shapely.line_locate_point(edge, ends)
    corners = shapely.line_locate_point(edge, shapely.points(shapely.get_coordinates(edge)[:4]))
    ahead, length = (corners - leaves) % edge.length, (returns - leaves) % edge.length
    walk = np.concatenate([[leaves], corners[np.argsort(ahead)][np.sort(ahead) < length], [returns]])
    return _area(
        np.vstack([points, shapely.get_coordinates(shapely.line_interpolate_point(edge, walk))])
    ), False


def _whole_lines(lines: np.ndarray) -> np.ndarray:
    """Each line once, with pieces that meet end to end joined."""
    lines = shapely.from_wkb(np.unique(shapely.to_wkb(shapely.normalize(lines))))
    closed = shapely.is_closed(lines)
    return np.append(
        lines[closed], shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines[~closed])))
    )


def _odd_cover(areas: list[shapely.Geometry]) -> shapely.Geometry:
    """What an odd number of the areas cover. Joined in pairs, so that thousands do not take quadratic time."""
    while len(areas) != 1:
        areas += [shapely.Polygon()] * (len(areas) % 2 if areas else 2)
        areas = list(shapely.symmetric_difference(areas[::2], areas[1::2]))
    return areas[0]


def areas_above(lines: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """The levels, the area at or above each, and the number of lines that end in the open.

    The lines of one level part the map in two. The upper part is the one that holds the higher contours
    and not the lower, which also sets apart a hollow from a peak.
    """
    frame = shapely.box(*shapely.total_bounds(lines))
    points, line = shapely.get_coordinates(lines, return_index=True)
    voters = slice(None, None, max(1, len(points) // 5000))
    points, heights = points[voters], values[line[voters]]
    levels, areas, loose = np.unique(values), [], 0
    for level in levels:
        own = _whole_lines(lines[values == level])
        sides = [_one_side(piece, frame.exterior) for piece in own]
        loose += sum(guessed for _, guessed in sides)
        area = _odd_cover([side for side, _ in sides])
        others = heights != level
        if others.any():
            upper = np.mean(shapely.intersects_xy(area, points[others]) == (heights[others] > level)) >= 0.5
        else:
            upper = shapely.is_closed(own).all() or area.area <= frame.area / 2
        areas.append(area if upper else frame.difference(area))
    return levels, np.array(areas, dtype=object), loose
