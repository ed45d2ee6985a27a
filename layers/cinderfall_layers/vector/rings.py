"""The coordinates of one-ring polygons, taken straight from their WKB."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

# Little-endian, two-dimensional: a polygon of one ring, alone or as the only part of a multipolygon.
_POLYGON = bytes([1, 3, 0, 0, 0, 1, 0, 0, 0])
_HEADERS = (_POLYGON, bytes([1, 6, 0, 0, 0, 1, 0, 0, 0]) + _POLYGON)
_POINT_BYTES = 16


def _packed(pieces: pa.Array, dtype: str) -> np.ndarray:
    """The bytes of a freshly made binary array, end to end, as numbers."""
    size = pc.sum(pc.binary_length(pieces), min_count=0).as_py()
    return np.frombuffer(pieces.buffers()[2] or b"", np.uint8, size).view(dtype)


def single_rings(wkb: pa.Array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows that are such a polygon, their points end to end, and the offset of each row's points."""
    rows, points, counts = [], [], []
    for header in _HEADERS:
        start = len(header) + 4
        found = np.flatnonzero(pc.equal(pc.binary_slice(wkb, 0, len(header)), header).fill_null(False))
        sizes = pc.binary_length(wkb).take(found).to_numpy() - start
        found, sizes = found[sizes > 0], sizes[sizes > 0]
        stated = _packed(pc.binary_slice(wkb.take(found), len(header), start), "<u4").astype(np.int64)
        whole = stated * _POINT_BYTES == sizes
        rows.append(found[whole])
        counts.append(stated[whole])
        points.append(_packed(pc.binary_slice(wkb.take(found[whole]), start, 2**31 - 1), "<f8"))
    offsets = np.append(0, np.cumsum(np.concatenate(counts)))
    return np.concatenate(rows), np.concatenate(points).reshape(-1, 2), offsets
