"""What a format's reader is asked for, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

Decode = Callable[[np.ndarray], np.ndarray]
"""From the file's numbers to the standard unit, with NaN for what is no measurement."""
Lookup = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Decoded values at points given in the file's own coordinates."""


@dataclass(frozen=True)
class Request:
    """One hazard's settings. With ``browsing``, nobody has said that the file holds this hazard.

    ``beside`` names the other files of the archive that this one came from. A ``frame`` stands in for the file.
    """

    kind: str
    path: Path
    unit: str | None = None
    crs: str | int | None = None
    band: int | None = None
    column: str | None = None
    layer: str | None = None
    nodata: float | None = None
    bilinear: bool = False
    browsing: bool = False
    measure: str | None = None
    beside: tuple[str, ...] = ()
    frame: pd.DataFrame | None = None


@dataclass(frozen=True)
class Field:
    """A file's values with what it says about them, before the user's unit and CRS are applied.

    ``values`` are the file's numbers, NaN on its nodata: all of them, or an even sample of a large
    raster, whose exact least and greatest ``extremes`` then finds, unless it is too vast. ``label`` is
    the name that the file gives them, and ``about`` what else it says of them. ``measure`` is set where the
    reader has settled which measure of the hazard they are.
    ``metres_per_unit`` is set where the axes state a length that may not be the CRS's.
    ``scatter`` is a map, in the same system, of the standard deviation of the values' logarithm.
    """

    format: str
    place: Callable[[CRS, Decode], Lookup]
    bounds: tuple[float, ...]
    values: np.ndarray
    crs: CRS | None = None
    unit: str | None = None
    label: str | None = None
    about: str = ""
    measure: str | None = None
    logarithmic: bool = False
    metres_per_unit: float | None = None
    extremes: Callable[[], tuple[float, float] | None] | None = None
    is_raster: bool = False
    files: tuple[Path, ...] = ()
    warnings: tuple[Text, ...] = ()
    assumptions: tuple[Text, ...] = ()
    magnitude: float | None = None
    scatter: "Field | None" = None


class NotThisHazard(InputError):
    """The file may be sound, but does not hold what was asked for."""


class Undecided(InputError):
    """The file can be read once ``setting`` says how."""

    def __init__(self, cause: Text, remedy: Text, file: object, setting: str, format: str) -> None:
        super().__init__(cause, remedy, file)
        self.setting, self.format = setting, format


def choice_needed(request: Request, setting: str, format: str, cause: Text) -> Undecided:
    key = f"{request.kind}.{setting}"
    value = Text("NUMBER") if setting == "band" else Text("NAME")
    remedy = Text("Choose one with --set {key}={value}.", key=key, value=value)
    return Undecided(cause, remedy, request.path, key, format)


def damaged(path: object, cause: Text) -> InputError:
    return InputError(cause, Text("The file is cut short or damaged: download or export it again."), path)
