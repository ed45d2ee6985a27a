"""What every hazard source offers."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS

from cinderfall_layers.language.text import Text


@dataclass(frozen=True)
class Hazard:
    """A field of one hazard.

    ``sample(x, y, crs)`` gives values in ``unit`` (g, cm/s, mm, kPa or m/s), NaN where there is none.
    ``extent`` is the bounds and their system, or None for a source that covers everywhere.
    ``gust`` marks a wind whose values are peak gusts at 10 m; a run turns them into the mean speed.
    A ShakeMap may state its earthquake's ``magnitude``, and the ``scatter`` (of ln values), sampled likewise.
    """

    name: str
    unit: str
    sample: Callable[[np.ndarray, np.ndarray, CRS], np.ndarray]
    extent: tuple[tuple[float, ...], CRS] | None = None
    files: tuple[Path, ...] = ()
    warnings: tuple[Text, ...] = ()
    assumptions: tuple[Text, ...] = ()
    gust: bool = False
    magnitude: float | None = None
    scatter: Callable[[np.ndarray, np.ndarray, CRS], np.ndarray] | None = None
