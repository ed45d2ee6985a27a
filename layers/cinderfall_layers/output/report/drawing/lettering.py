"""Placing numbers, names and legend entries so that none covers another. Sizes are in page units."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

FONT_SIZE = 12
LINE_HEIGHT = 18
_BADGE = 10
_LONGEST_NAME = 24
_BADGE_OFFSETS = np.array(
    [
        (reach * math.cos(angle), -reach * math.sin(angle))
        for reach in (32, 52, 72, 92)
        for angle in np.radians(range(30, 390, 30))
    ]
)
_NAME_OFFSETS = [
    (0, 0),
    (0, 18),
    (0, -18),
    (30, 0),
    (-30, 0),
    (0, 36),
    (0, -36),
    (45, 27),
    (-45, -27),
    (0, 54),
]


def text_width(text: str) -> float:
    """About how wide the text is, in ems."""
    return sum(1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.58 for letter in text)


def shortened(text: str, most: int = _LONGEST_NAME) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def distinct_parts(names: Sequence[str]) -> list[str]:
    """The names without the first words that they all share, such as the city's. Numbers are not left bare."""
    words = [name.split() for name in names]
    while len(words) > 1 and all(len(w) > 1 and w[0] == words[0][0] and w[1][0].isalpha() for w in words):
        words = [rest for _, *rest in words]
    return [" ".join(rest) for rest in words]


@dataclass(frozen=True)
class Label:
    """Text centred at ``x`` and ``y``, about the place ``at``."""

    text: str
    x: float
    y: float
    at: tuple[float, float]


class Lettering:
    """The room that is left on one map. The corners of the scale bar and the north arrow are taken."""

    def __init__(self, width: int, height: int) -> None:
        self._frame = shapely.box(2, 2, width - 2, height - 2)
        self._taken = [
            shapely.box(0, height - 36, width / 5 + 24, height),
            shapely.box(width - 36, 0, width, 50),
        ]

    def _claim(self, x: float, y: float, half_width: float, half_height: float) -> bool:
        room = shapely.box(x - half_width, y - half_height, x + half_width, y + half_height)
        if free := self._frame.contains(room) and not shapely.intersects(room, self._taken).any():
            self._taken.append(room)
        return free

    def numbers(self, points: np.ndarray) -> list[Label]:
        """Badges from 1, each beside its point so as not to hide it. Points off the map get none."""
        shown = np.flatnonzero(shapely.contains_xy(self._frame, *points.T))
        self._taken += list(shapely.buffer(shapely.points(points[shown]), 3, quad_segs=1))
        labels = []
        for row in shown:
            x, y = points[row]
            # Outwards first, so that the badges of a tight group ring it and do not cover it.
            outwards = _BADGE_OFFSETS @ (points[row] - np.median(points[shown], axis=0))
            offsets = _BADGE_OFFSETS[np.lexsort((-outwards, np.hypot(*_BADGE_OFFSETS.T).round()))]
            free = ((dx, dy) for dx, dy in offsets if self._claim(x + dx, y + dy, _BADGE, _BADGE))
            dx, dy = next(free, (0, 0))
            labels.append(Label(str(row + 1), x + dx, y + dy, (x, y)))
        return labels

    def name(self, text: str, area: shapely.Geometry) -> Label | None:
        """A name inside its area, which is in page units. None if the area is too small or too crowded."""
        text = shortened(text)
        half = text_width(text) * FONT_SIZE / 2
        if area.area < 3 * half * LINE_HEIGHT:
            return None
        largest = max(shapely.get_parts(area), key=shapely.area)
        x, y = shapely.get_coordinates(shapely.maximum_inscribed_circle(largest, 2))[0]
        for dx, dy in _NAME_OFFSETS:
            if shapely.contains_xy(area, x + dx, y + dy) and self._claim(x + dx, y + dy, half + 3, 9):
                return Label(text, x + dx, y + dy, (x, y))
        return None


def flow(labels: Iterable[str], width: int, key_width: int = 20) -> list[tuple[float, float]]:
    """Where each legend entry starts, when they run on in lines."""
    places, x, y = [], 0.0, 0.0
    for label in labels:
        needed = key_width + text_width(label) * FONT_SIZE
        if x and x + needed > width:
            x, y = 0.0, y + LINE_HEIGHT
        places.append((x, y))
        x += needed + 12
    return places


def flow_height(places: Sequence[tuple[float, float]]) -> float:
    return places[-1][1] + LINE_HEIGHT if places else 0.0
