"""The part of the world that a map opens on."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cinderfall_layers.output.layer import Layer
from cinderfall_layers.output.legends.themes import subject

_SAMPLE = 20_000
_NEAR_M = 3_000.0
_SAME_REGION_M = 100_000.0


class Box(NamedTuple):
    """In ground metres."""

    west: float
    south: float
    east: float
    north: float

    @property
    def span(self) -> float:
        return max(self.east - self.west, self.north - self.south)

    def grown(self, metres: float) -> "Box":
        return Box(self.west - metres, self.south - metres, self.east + metres, self.north + metres)

    def holds(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return (x >= self.west) & (x <= self.east) & (y >= self.south) & (y <= self.north)


def _around(x: np.ndarray, y: np.ndarray) -> Box:
    return Box(float(x.min()), float(y.min()), float(x.max()), float(y.max()))


def bulk(x: np.ndarray, y: np.ndarray) -> Box | None:
    """The box round these points, without strays: those far outside the middle 90 % of them."""
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    if len(x) < 4:
        return _around(x, y) if len(x) else None
    sample = np.array([x[:: 1 + len(x) // _SAMPLE], y[:: 1 + len(x) // _SAMPLE]])
    low, high = np.quantile(sample, 0.05, 1, method="higher"), np.quantile(sample, 0.95, 1, method="lower")
    core = Box(*low, *high)
    near = core.grown(max(1.5 * core.span, _NEAR_M)).holds(x, y)
    return _around(x[near], y[near]) if near.any() else core


def opening_view(layers: Mapping[str, Layer]) -> Box | None:
    """The buildings and facilities with a margin, or else whatever has a place. None if nothing has."""
    placed = [layer for layer in layers.values() if "x" in layer.values and len(layer.values)]
    assessed = [layer for layer in placed if subject(layer.name) in ("buildings", "facilities")]
    largest_first = sorted(assessed or placed, key=lambda layer: -len(layer.values))
    boxes = [
        bulk(layer.values["x"].to_numpy(float), layer.values["y"].to_numpy(float)) for layer in largest_first
    ]
    corners = np.array([box for box in boxes if box]).reshape(-1, 2)
    if not len(corners):
        return None
    x, y = corners.T
    region = _around(x[:2], y[:2]).grown(_SAME_REGION_M).holds(x, y)
    view = _around(x[region], y[region])
    return view.grown(max(0.04 * view.span, 50.0))
