"""Reading the user's own fragility curves, and finding the facilities that take them."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall.fragility.ash import kpa_per_mm
from cinderfall.fragility.catalogue import catalogue_ids
from cinderfall.fragility.curves import UNITS, Curve
from cinderfall.fragility.roofs import COLLAPSE_LOAD_KPA
from cinderfall.fragility.shapes import Gev, LognormalCurve, Tabulated
from cinderfall.runner.context import Run
from cinderfall.scenario import Scenario
from cinderfall_layers.curves import CurveFile, StoredCurve, read_curves
from cinderfall_layers.curves.stored import type_key
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import existing_file, reading
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import FRAME, frame_text, name_key

FACILITY_COLUMNS = {
    "ash": ("ash_mm", "p_fail_ash"),
    "snow": ("snow_mm", "p_fail_snow"),
    "wind": ("wind_ms", "p_fail_wind"),
    "pga": ("pga_g", "p_fail_quake"),
}
OwnCurves = dict[tuple[str, str], Curve]
"""By hazard and type."""


def _evaluate(
    stored: StoredCurve, shape: Callable[[np.ndarray], np.ndarray], factor: float, x: np.ndarray
) -> np.ndarray:
    """No load does no damage, whatever a fitted curve's tail says."""
    x = x * factor
    return np.where((x <= 0) | (x < stored.no_damage_limit), 0.0, shape(x.clip(*stored.limits)))


def unit_factor(hazard: str, unit: str, scenario: Scenario) -> float:
    """What takes an intensity from the hazard's own unit to ``unit``: a depth to a load, or the reverse."""
    weight = kpa_per_mm((scenario.snow if hazard == "snow" else scenario.ash).density)
    return 1.0 if unit == UNITS[hazard] else weight if unit == "kPa" else 1 / weight


def _curve(stored: StoredCurve, name: str, scenario: Scenario) -> Curve:
    """The stored curve over this project's unit for its hazard."""
    shapes: dict[str, Callable[..., Callable[[np.ndarray], np.ndarray]]]
    shapes = {"lognormal": LognormalCurve, "gev": Gev, "table": Tabulated}
    factor = unit_factor(stored.hazard, stored.unit, scenario)
    function = partial(_evaluate, stored, shapes[stored.model](*stored.parameters), factor / stored.unit_size)
    return Curve(stored.hazard, name, UNITS[stored.hazard], function)


def type_keys(names: pd.Series) -> pd.Series:
    """The same text for every spelling of one type."""
    return catalogue_ids(names).fillna(names).map(type_key, na_action="ignore")


@dataclass(frozen=True)
class _Source:
    """A file or a DataFrame, known by its content, so that an edited one is read again."""

    held: Path | pd.DataFrame = field(compare=False)
    content: tuple[object, ...]

    @classmethod
    def of(cls, source: Path | pd.DataFrame) -> "_Source":
        if isinstance(source, pd.DataFrame):
            return cls(source, (frame_text(source),))
        with reading(path := existing_file(source)), path.open("rb") as stream:
            return cls(path, (path, hashlib.file_digest(stream, "sha256").digest()))


@lru_cache(maxsize=1)
def _read(source: _Source, unit: str | None, limit_state: str | None) -> tuple[CurveFile, list[str]]:
    """The file and each curve's type: the catalogue's id, or else its first spelling. Several stages need them."""
    file = read_curves(source.held, unit=unit, limit_state=limit_state)
    given = pd.Series([stored.name for stored in file.curves], dtype="str")
    return file, catalogue_ids(given).fillna(given).groupby(type_keys(given)).transform("first").tolist()


def load_curves(scenario: Scenario) -> tuple[OwnCurves, CurveFile | None]:
    """The curves of ``curves.source``, and the file that held them."""
    settings = scenario.curves
    if settings.source is None:
        return {}, None
    file, names = _read(_Source.of(settings.source), settings.unit, settings.limit_state)
    roofs = {name_key(name): name for name in COLLAPSE_LOAD_KPA}
    curves: OwnCurves = {}
    for stored, name in zip(file.curves, names, strict=True):
        if stored.hazard == "roof_ash" and not (name := roofs.get(name_key(name), "")):
            cause = Text("{stored!r} is not a roof class.", stored=stored.name)
            raise InputError(
                cause, Text("Choose from {choices}.", choices=", ".join(COLLAPSE_LOAD_KPA)), file.path
            )
        if (stored.hazard, name) in curves:
            raise InputError(
                Text("There are two {hazard} curves for {name}.", hazard=stored.hazard, name=name),
                Text("Keep one."),
                file.path,
            )
        curves[stored.hazard, name] = _curve(stored, name, scenario)
    return curves, file


def own_curve(scenario: Scenario, hazard: str, name: str) -> Curve | None:
    """The scenario's own curve for this type, however it is spelt."""
    own = [found for (kind, _), found in load_curves(scenario)[0].items() if kind == hazard]
    *keys, wanted = type_keys(pd.Series([*(found.name for found in own), name], dtype="str"))
    if hazard == "roof_ash":
        keys, wanted = [name_key(key) for key in keys], name_key(wanted)
    return dict(zip(keys, own, strict=True)).get(wanted)


def own_curves(run: Run) -> OwnCurves:
    curves, file = load_curves(run.scenario)
    if file and ("curves", file.path) not in run.log.inputs:
        run.log.read("curves", [] if file.path is FRAME else [file.path], file.warnings)
    return curves


def own_types(run: Run, names: pd.Series) -> pd.Series:
    """For each name, the type that the user's curves know it as; missing where they do not."""
    known = pd.Series(
        sorted({name for hazard, name in own_curves(run) if hazard in FACILITY_COLUMNS}), dtype="str"
    )
    if known.empty:
        return pd.Series(index=names.index, dtype="str")
    return type_keys(names).map(dict(zip(type_keys(known), known, strict=True))).astype("str")


def choose_curves(curves: OwnCurves, facilities: pd.DataFrame, hazard: str) -> tuple[list[str], np.ndarray]:
    """The types with a curve, and each facility's among them or −1: by the type it gave, else the one it got."""
    names = pd.Index([name for kind, name in curves if kind == hazard], dtype="str")
    given, resolved = (
        np.append(names.get_indexer(facilities[column].cat.categories), -1)[facilities[column].cat.codes]
        for column in ("own_type", "facility_type")
    )
    return list(names), np.where(given >= 0, given, resolved)


def has_own_curve(run: Run, facilities: pd.DataFrame, hazard: str) -> np.ndarray:
    return choose_curves(own_curves(run), facilities, hazard)[1] >= 0
