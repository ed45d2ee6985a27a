"""Footprints that may enclose others, as the outline of a park, a block or a whole complex does."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

MANY = 10
_LEAST_M2 = 300.0
_STRIP_M = 50.0
_STRIP_LENGTH_M = 1e8
_BLOCK = 2**16


def _ranges(first: np.ndarray, last: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every number of each half-open range, and which range it is of."""
    owner = np.repeat(np.arange(len(first)), last - first)
    return np.arange(len(owner)) + (last - np.cumsum(last - first))[owner], owner


def boxed_in(buildings: pd.DataFrame) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs of positions: a footprint whose bounding box holds ``MANY`` smaller ones' points, and each of those."""
    x, y, area, west, south, east, north = (
        buildings[name].to_numpy() for name in ("x", "y", "footprint_m2", "west", "south", "east", "north")
    )
    along = np.floor(y / _STRIP_M) * _STRIP_LENGTH_M + x  # strips from west to east, laid end to end
    order = np.argsort(along)
    along, large = along[order], np.flatnonzero(area >= _LEAST_M2)
    for rows in np.split(large, range(_BLOCK, len(large), _BLOCK)):
        lowest, highest = ((edge[rows] // _STRIP_M).astype(int) for edge in (south, north))
        strips, owner = _ranges(lowest, highest + 1)
        outer = rows[owner]
        first, last = (
            np.searchsorted(along, strips * _STRIP_LENGTH_M + edge[outer]) for edge in (west, east)
        )
        found, owner = _ranges(first, last)
        outer, inner = outer[owner], order[found]
        within = (y[inner] > south[outer]) & (y[inner] < north[outer]) & (area[inner] < area[outer] / 2)
        outer, inner = outer[within], inner[within]
        _, back, counts = np.unique(outer, return_inverse=True, return_counts=True)
        yield outer[counts[back] >= MANY], inner[counts[back] >= MANY]
