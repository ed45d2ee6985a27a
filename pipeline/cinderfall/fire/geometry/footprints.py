"""Footprints as flat coordinate arrays, the form that the compiled kernels read."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import shapely

from cinderfall._compiled import kernel


@dataclass(frozen=True)
class Footprints:
    """Footprint k is ``xy[offsets[k]:offsets[k + 1]]``: its closed rings, with a row of NaN between them."""

    xy: np.ndarray
    offsets: np.ndarray

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @classmethod
    def from_shapes(cls, shapes: np.ndarray) -> "Footprints":
        """From valid polygons and multipolygons in metres. None gives a footprint with no points."""
        xy = shapely.get_coordinates(shapes)
        counts = shapely.get_num_coordinates(shapes).astype(np.int64)
        offsets = np.append(0, np.cumsum(counts))
        # Taking shapes apart is slow, so it is done only for those that close a ring before their end.
        several = np.flatnonzero(_closes_early(xy, offsets))
        parts, part_owner = shapely.get_parts(shapes[several], return_index=True)
        rings, ring_part = shapely.get_rings(parts, return_index=True)
        owner = several[part_owner[ring_part]]
        lengths = shapely.get_num_coordinates(rings)
        starts = np.cumsum(lengths) - lengths
        within = starts - starts[np.searchsorted(owner, owner)]
        later = within > 0
        xy = np.insert(xy, offsets[owner[later]] + within[later], np.nan, axis=0)
        return cls(xy, np.append(0, np.cumsum(counts + np.bincount(owner[later], minlength=len(shapes)))))

    @classmethod
    def from_arrow(cls, lists: pa.LargeListArray) -> "Footprints":
        offsets = lists.offsets.to_numpy()
        return cls(lists.flatten().to_numpy().reshape(-1, 2).copy(), (offsets - offsets[0]) // 2)

    def to_arrow(self) -> pa.LargeListArray:
        return pa.LargeListArray.from_arrays(self.offsets * 2, self.xy.ravel())

    def bounds(self) -> np.ndarray:
        return _bounds(self.xy, self.offsets)


@kernel
def _closes_early(xy: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    early = np.zeros(len(offsets) - 1, np.bool_)
    for k in range(len(early)):
        first = offsets[k]
        for p in range(first + 1, offsets[k + 1] - 1):
            if xy[p, 0] == xy[first, 0] and xy[p, 1] == xy[first, 1]:
                early[k] = True
    return early


@kernel
def _bounds(xy: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    boxes = np.empty((len(offsets) - 1, 4))
    for k in range(len(boxes)):
        for axis in range(2):
            low, high = np.inf, -np.inf
            for p in range(offsets[k], offsets[k + 1]):
                if not np.isnan(xy[p, axis]):
                    low, high = min(low, xy[p, axis]), max(high, xy[p, axis])
            boxes[k, axis], boxes[k, axis + 2] = low, high
    return boxes
