"""Looking points up in a grid of cells, which is read a window at a time so that its size does not matter."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS

from cinderfall_layers.hazards.field import Decode, Field, Lookup

WINDOW_CELLS = 2**22
"""The most cells that are held at once."""
_CHUNK = 2**15
_SURVEY_WINDOWS, _SURVEY_SIDE = 6, 128
_NO_WIND = 999
"""A component of this size or more is a fill value."""
Read = Callable[[slice, slice], np.ndarray]
"""The cells in these rows and columns, NaN on nodata."""
Locate = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""Column and row of points, with their fractions: the first cell spans 0 to 1."""


@dataclass(frozen=True)
class Frame:
    """Where a grid lies."""

    locate: Locate
    bounds: tuple[float, ...]

    def transposed(self) -> "Frame":
        return Frame(lambda x, y: self.locate(x, y)[::-1], self.bounds)


def affine_frame(t: Affine, shape: tuple[int, ...]) -> Frame:
    def locate(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        east, north = x - t.c, y - t.f
        if t.b == t.d == 0:  # dividing keeps a point on a cell's edge in the cell that begins there
            return east / t.a, north / t.e
        return (t.e * east - t.b * north) / t.determinant, (t.a * north - t.d * east) / t.determinant

    cols, rows = np.array([0, shape[1], 0, shape[1]]), np.array([0, 0, shape[0], shape[0]])
    x, y = t.a * cols + t.b * rows + t.c, t.d * cols + t.e * rows + t.f
    return Frame(locate, (float(x.min()), float(y.min()), float(x.max()), float(y.max())))


def _edges(centres: np.ndarray) -> np.ndarray:
    between = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - between[0]], between, [2 * centres[-1] - between[-1]]])


def centred_frame(x: np.ndarray, y: np.ndarray) -> Frame:
    """From the centres of the columns and rows, which rise or fall but need not be evenly spaced."""
    across, down = _edges(x), _edges(y)
    steps = [(edges[-1] - edges[0]) / (len(edges) - 1) for edges in (across, down)]
    if all(np.allclose(np.diff(e), step, 1e-6, 0) for e, step in zip((across, down), steps, strict=True)):
        return affine_frame(Affine(steps[0], 0, across[0], 0, steps[1], down[0]), (len(y), len(x)))

    def position(at: np.ndarray, edges: np.ndarray) -> np.ndarray:
        sign = np.sign(edges[-1] - edges[0])
        return np.interp(sign * at, sign * edges, np.arange(len(edges)), np.nan, np.nan)

    bounds = tuple(map(float, (across.min(), down.min(), across.max(), down.max())))
    return Frame(lambda east, north: (position(east, across), position(north, down)), bounds)


@dataclass(frozen=True)
class Grid:
    """``tile`` is the shape of the windows in which the file is best read."""

    shape: tuple[int, ...]
    frame: Frame
    opened: Callable[[], AbstractContextManager[Read]]
    tile: tuple[int, ...]

    def lookup(self, decode: Decode, bilinear: bool) -> Lookup:
        def look_up(x: np.ndarray, y: np.ndarray) -> np.ndarray:
            with self.opened() as read, np.errstate(invalid="ignore", over="ignore"):
                if self.tile != self.shape:
                    return self._by_tile(read, decode, bilinear, *self.frame.locate(x, y))
                cells, found = read(slice(0, self.shape[0]), slice(0, self.shape[1])), np.empty(len(x))
                for start in range(0, len(x), _CHUNK):  # short arrays stay in the processor's cache
                    part = slice(start, start + _CHUNK)
                    found[part] = _pick(cells, decode, bilinear, *self.frame.locate(x[part], y[part]))
                return found

        return look_up

    def _by_tile(
        self, read: Read, decode: Decode, bilinear: bool, col: np.ndarray, row: np.ndarray
    ) -> np.ndarray:
        found = np.full(len(col), np.nan)
        inside = np.flatnonzero(_within(self.shape, col, row))
        if not len(inside):
            return found
        across = -(-self.shape[1] // self.tile[1])
        tile = row[inside].astype(np.int64) // self.tile[0] * across
        tile += col[inside].astype(np.int64) // self.tile[1]
        tile = tile.astype(np.min_scalar_type(tile.max()))  # NumPy sorts short integers in linear time
        order = np.argsort(tile, kind="stable")
        for group in np.split(inside[order], np.flatnonzero(np.diff(tile[order])) + 1):
            c, r = col[group], row[group]
            left, top = max(int(c.min()) - bilinear, 0), max(int(r.min()) - bilinear, 0)
            right, bottom = int(c.max()) + 1 + bilinear, int(r.max()) + 1 + bilinear
            cells = read(slice(top, min(bottom, self.shape[0])), slice(left, min(right, self.shape[1])))
            found[group] = _pick(cells, decode, bilinear, c - left, r - top)
        return found


def _within(shape: tuple[int, ...], col: np.ndarray, row: np.ndarray) -> np.ndarray:
    return (col >= 0) & (col < shape[1]) & (row >= 0) & (row < shape[0])


def _pick(cells: np.ndarray, decode: Decode, bilinear: bool, col: np.ndarray, row: np.ndarray) -> np.ndarray:
    """Bilinear weights leave out neighbours without data, so both methods are NULL in the same places."""
    height, width = cells.shape
    own = decode(cells.take(row.astype(np.intp) * width + col.astype(np.intp), mode="clip"))
    own[~_within(cells.shape, col, row)] = np.nan
    if not bilinear:
        return own
    total, weights = np.zeros(len(own)), np.zeros(len(own))
    left, top = np.floor(col - 0.5), np.floor(row - 0.5)
    for c, r in ((left, top), (left + 1, top), (left, top + 1), (left + 1, top + 1)):
        value = decode(cells[r.astype(np.intp).clip(0, height - 1), c.astype(np.intp).clip(0, width - 1)])
        weight = (1 - np.abs(col - 0.5 - c)) * (1 - np.abs(row - 0.5 - r)) * ~np.isnan(value)
        total += weight * np.nan_to_num(value)
        weights += weight
    return np.where(np.isnan(own), np.nan, total / weights)


def array_field(format: str, cells: np.ndarray, frame: Frame, bilinear: bool, **facts: Any) -> Field:
    """A field of cells that are in memory. ``facts`` are the rest of ``Field``."""
    cells = np.ascontiguousarray(cells)
    grid = Grid(cells.shape, frame, lambda: nullcontext(lambda rows, cols: cells[rows, cols]), cells.shape)
    return Field(format, lambda crs, decode: grid.lookup(decode, bilinear), frame.bounds, cells, **facts)


def _survey(read: Read, shape: tuple[int, ...]) -> np.ndarray:
    """Small windows spread evenly over a large raster, its corners included."""
    rows, cols = (
        [
            slice(k, min(k + _SURVEY_SIDE, n))
            for k in np.linspace(0, max(n - _SURVEY_SIDE, 0), _SURVEY_WINDOWS, dtype=int)
        ]
        for n in shape
    )
    return np.concatenate([read(r, c).ravel() for r in rows for c in cols])


def grid_field(format: str, grid: Grid, bilinear: bool, **facts: Any) -> Field:
    """A small grid is read now; a large one is opened again whenever it is sampled."""
    with grid.opened() as read:
        if grid.shape[0] * grid.shape[1] <= WINDOW_CELLS:
            cells = read(slice(0, grid.shape[0]), slice(0, grid.shape[1]))
            return array_field(format, cells, grid.frame, bilinear, **facts | {"extremes": None})
        values = _survey(read, grid.shape)
    return Field(
        format, lambda crs, decode: grid.lookup(decode, bilinear), grid.frame.bounds, values, **facts
    )


def speed(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    return np.where(np.maximum(np.abs(east), np.abs(north)) < _NO_WIND, np.hypot(east, north), np.nan)


def speed_field(east: Field, north: Field) -> Field:
    """The wind's speed from its components on one grid."""

    def place(crs: CRS, decode: Decode) -> Lookup:
        parts = [part.place(crs, lambda cells: cells.astype(float)) for part in (east, north)]
        return lambda x, y: decode(speed(*(part(x, y) for part in parts)))

    return replace(east, place=place, values=speed(east.values, north.values), extremes=None)
