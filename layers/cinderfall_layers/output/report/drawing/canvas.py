"""Ground geometry on the page: as SVG paths where there is little, and as pixels where there is much."""

import base64
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from PIL import Image

from cinderfall_layers.output.legends.legend import Theme
from cinderfall_layers.output.qgis.view import Box

PATH_STEPS = 10
"""Paths are written in whole numbers, this many to a page unit."""
_PIXELS_PER_UNIT = 1.25
_CHUNK = 500_000


@dataclass(frozen=True)
class Canvas:
    """A window on the ground, ``width`` by ``height`` page units. A unit prints as a quarter of a millimetre."""

    view: Box
    width: int
    height: int

    @classmethod
    def around(cls, box: Box, width: int, tallest: int) -> "Canvas":
        """The box, centred, in a frame that is as tall as it needs."""
        across, up = box.east - box.west, box.north - box.south
        height = int(np.clip(width * up / across, width / 2, tallest))
        metres = max(across / width, up / height)
        x, y = (box.west + box.east) / 2, (box.south + box.north) / 2
        dx, dy = metres * width / 2, metres * height / 2
        return cls(Box(x - dx, y - dy, x + dx, y + dy), width, height)

    @property
    def metres(self) -> float:
        """Ground metres to a page unit."""
        return (self.view.east - self.view.west) / self.width

    def place(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.column_stack([x - self.view.west, self.view.north - y]) / self.metres

    def clipped(self, shapes: np.ndarray, margin: float = 5) -> np.ndarray:
        """Without what is too fine to see, or more than ``margin`` units off the page. None if nothing is left."""
        frame = self.view.grown(margin * self.metres)
        bounds = shapely.bounds(shapes)
        low, high = bounds[:, :2], bounds[:, 2:]
        seen = ((low < frame[2:]) & (high > frame[:2]) & np.isfinite(low + high)).all(axis=1)
        cut = seen & ((low < frame[:2]) | (high > frame[2:])).any(axis=1)
        kept = np.full(len(shapes), None, dtype=object)
        kept[seen] = shapely.simplify(shapes[seen], self.metres / 5)
        kept[cut] = shapely.intersection(shapely.make_valid(kept[cut]), shapely.box(*frame))
        return kept

    def paths(self, shapes: np.ndarray) -> np.ndarray:
        """SVG path data for each polygon."""
        parts, owner = shapely.get_parts(self.clipped(shapes), return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        points = np.rint(self.place(*xy.T) * PATH_STEPS).astype(int).ravel().tolist()
        ends = 2 * np.cumsum(np.bincount(ring, minlength=len(rings)))
        paths = np.full(len(shapes), "", dtype=object)
        for shape, start, end in zip(owner[part], np.append(0, ends), ends, strict=False):
            paths[shape] += f"M{' '.join(map(str, points[start : end - 2]))}z"
        return paths

    def dots(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """SVG path data of no length at each point, which a round pen draws as a dot."""
        points = np.rint(self.place(x, y) * PATH_STEPS).astype(int).tolist()
        return np.array([f"M{across} {down}h0" for across, down in points], dtype=object)

    def scale_bar(self) -> tuple[float, str]:
        """A round distance of up to a fifth of the frame: its length on the page, and its label."""
        most = self.metres * self.width / 5
        power = 10.0 ** math.floor(math.log10(most))
        metres = max(digit * power for digit in (1, 2, 5) if digit * power <= most)
        return metres / self.metres, f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"


@dataclass(frozen=True)
class Pixels:
    """An image, with its left, top, width and height on the page."""

    uri: str
    box: tuple[float, ...]
    pixel_m: float
    used: frozenset[int]
    """The shades that occur."""


def _binned(rows: pd.DataFrame, column: str, window: Box, size: float, average: bool) -> pd.Series:
    """By occupied pixel: the mean of its rows' known values, or else the value of one of its rows."""
    across, up = (round(side / size) for side in (window.east - window.west, window.north - window.south))
    last, total, known = np.full(across * up, -1), np.zeros(across * up), np.zeros(across * up)
    for start in range(0, len(rows), _CHUNK):
        x, y = (rows[axis].to_numpy()[start : start + _CHUNK] for axis in "xy")
        i, j = (x - window.west) / size, (window.north - y) / size
        inside = np.flatnonzero((i >= 0) & (i < across) & (j >= 0) & (j < up))
        pixel = j[inside].astype(np.intp) * across + i[inside].astype(np.intp)
        last[pixel] = start + inside
        if average:
            values = rows[column].iloc[start : start + _CHUNK].to_numpy(float, na_value=np.nan)[inside]
            total += np.bincount(pixel, np.nan_to_num(values), len(last))
            known += np.bincount(pixel, ~np.isnan(values), len(last))
    held = np.flatnonzero(last >= 0)
    if average:
        return pd.Series(total[held] / np.where(known[held] > 0, known[held], np.nan), held)
    return rows[column].take(last[held]).set_axis(held)


def _png(codes: np.ndarray, colours: Sequence[str]) -> str:
    image = Image.fromarray(codes)
    image.putpalette(bytes.fromhex("ffffff" + "".join(colour[1:] for colour in colours)))
    image.save(buffer := io.BytesIO(), "png", transparency=0, compress_level=3)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def pixels(canvas: Canvas, rows: pd.DataFrame, theme: Theme, step_m: float) -> Pixels:
    """Rows drawn from ``x`` and ``y`` alone. Pixels are multiples of ``step_m``, so that grid cells fit them."""
    size = step_m * math.ceil(canvas.metres / _PIXELS_PER_UNIT / step_m)
    edges = np.array(canvas.view) / size
    window = Box(*np.floor(edges[:2]) * size, *np.ceil(edges[2:]) * size)
    theme = theme if theme.column else replace(theme, column="x")
    average = any(shade.kind == "range" for shade in theme.shades)
    values = _binned(rows, str(theme.column), window, size, average)
    shades = theme.classify(values.to_frame(theme.column))
    across, up = np.rint(np.subtract(window[2:], window[:2]) / size).astype(int)
    codes = np.zeros(across * up, dtype=np.uint8)
    codes[values.index] = shades + 1
    corner = canvas.place(np.array([window.west]), np.array([window.north]))[0]
    return Pixels(
        _png(codes.reshape(up, across), [shade.colour for shade in theme.shades]),
        (*corner, across * size / canvas.metres, up * size / canvas.metres),
        size,
        frozenset(np.unique(shades).tolist()),
    )
