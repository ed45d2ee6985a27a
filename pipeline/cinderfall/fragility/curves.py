"""Every built-in curve by name: to list, evaluate, tabulate and fit."""

import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cinderfall.fragility.ash import PUBLISHED_THICKNESS_MM, kpa_per_mm
from cinderfall.fragility.catalogue import catalogue, catalogue_ids, greenhouse_resistance_kpa
from cinderfall.fragility.loads import PLAUSIBLE, under_ash, under_snow, under_wind
from cinderfall.fragility.roofs import COLLAPSE_LOAD_KPA
from cinderfall.fragility.shapes import Gev, LognormalCurve, fit_gev, fit_lognormal
from cinderfall.scenario import Scenario
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

UNITS = {"ash": "mm", "snow": "mm", "wind": "m/s", "roof_ash": "kPa", "pga": "g"}
_LOGNORMAL = ("roof_ash", "pga")
_SCAN = np.geomspace(1e-3, 1e5, 1601)


@dataclass(frozen=True)
class Curve:
    """The probability of failure as a function of one hazard's intensity. Call it with values in ``unit``."""

    hazard: str
    name: str
    unit: str
    function: Callable[[np.ndarray], np.ndarray] = field(repr=False)

    def __call__(self, intensity: ArrayLike) -> Any:
        x = np.asarray(intensity, dtype=float)
        if np.any((x < 0) | np.isinf(x)):
            raise InputError(Text("An intensity is negative or infinite."), Text("Give zero or more."))
        p_fail = self.function(x.ravel()).reshape(x.shape)
        return p_fail if x.ndim else float(p_fail)

    def intensity_at(self, p_fail: float) -> float:
        """The least intensity at which the curve reaches ``p_fail``; NaN if it never does."""
        x = np.append(0, _SCAN)
        for _ in range(3):
            if not (reached := self(x) >= p_fail).any():
                return np.nan
            if (first := reached.argmax()) == 0:
                return float(x[0])
            x = np.linspace(x[first - 1], x[first], 101)
        return float(x[-1])

    def intensities(self, about: int = 40) -> np.ndarray:
        """Round steps from zero to where the curve has nearly finished rising."""
        top = self.intensity_at(0.99 * self(_SCAN[-1])) * 1.05 or 1.0
        power = 10 ** np.floor(np.log10(top / about))
        step = power * min((1, 2, 2.5, 5, 10), key=lambda size: abs(np.log(size * power * about / top)))
        return (step * np.arange(np.ceil(top / step) + 1)).round(10)

    def to_frame(self, intensities: ArrayLike | None = None) -> pd.DataFrame:
        """``intensity`` and ``p_fail``, by default over the curve's whole rise."""
        x = self.intensities() if intensities is None else np.ravel(intensities)
        return pd.DataFrame({"intensity": x, "p_fail": self(x)})

    @cached_property
    def _fitted_points(self) -> tuple[np.ndarray, np.ndarray]:
        """Ash is fitted at the paper's thicknesses, wherever those span the curve."""
        published = self.hazard == "ash" and self(10) < 0.1 and self(PUBLISHED_THICKNESS_MM[-1]) > 0.9
        x = PUBLISHED_THICKNESS_MM if published else self.intensities(400)
        return x, self(x)

    def fit_gev(self) -> Gev:
        """The least-squares GEV fit. A fit can be far off in the tails, in proportion."""
        return fit_gev(*self._fitted_points)

    def fit_lognormal(self) -> LognormalCurve:
        """The least-squares lognormal fit."""
        return fit_lognormal(*self._fitted_points)

    def largest_error(self, fit: Callable[[np.ndarray], np.ndarray]) -> float:
        """The greatest difference in probability between ``fit`` and this curve."""
        x, p_fail = self._fitted_points
        return float(np.abs(fit(x) - p_fail).max())


def facility_types() -> pd.DataFrame:
    """The standard greenhouses and sheds, by id, with their Korean names and design values."""
    columns = ["name_ko", "kind", "design_snow_mm", "design_wind_ms", "resistance_kpa"]
    return catalogue().dropna(subset="resistance_kpa")[columns]


def _lognormal_curves(hazard: str, scenario: Scenario) -> dict[str, LognormalCurve]:
    if hazard == "roof_ash":
        return {
            name: LognormalCurve(kpa, scenario.ash.roof_dispersion) for name, kpa in COLLAPSE_LOAD_KPA.items()
        }
    from cinderfall.fragility.hazus_curves import hazus_curves

    return hazus_curves(scenario)


def list_curves() -> pd.DataFrame:
    """``hazard``, ``name``, ``unit``, ``model`` and, for a facility type, ``name_ko`` of each built-in curve."""
    types = facility_types()
    rows = [("ash", name, "FOSM") for name in types.index]
    rows += [
        ("snow", name, "FOSM" if kind == "shed" else "frames in series")
        for name, kind in types["kind"].items()
    ]
    rows += [("wind", name, "first passage") for name in types["design_wind_ms"].dropna().index]
    for hazard, model in (("roof_ash", "lognormal"), ("pga", "lognormal (Hazus)")):
        rows += [(hazard, name, model) for name in _lognormal_curves(hazard, Scenario())]
    table = pd.DataFrame(rows, columns=["hazard", "name", "model"])
    table.insert(2, "unit", table["hazard"].map(UNITS))
    return table.join(types["name_ko"], on="name")


def design_curve(
    hazard: str, name: str, design: pd.DataFrame, scenario: Scenario, storm: Any = None
) -> Curve:
    """The ash, snow or wind curve of the facility in the one row of ``design``."""
    functions: dict[str, Callable[[np.ndarray], np.ndarray]] = {
        "ash": lambda mm: under_ash(mm * kpa_per_mm(scenario.ash.density), design, scenario.ash),
        "snow": lambda mm: under_snow(mm, design, scenario.snow),
        "wind": lambda ms: under_wind(ms, design, scenario.wind, storm),
    }
    return Curve(hazard, name, UNITS[hazard], functions[hazard])


def _check_hazard(hazard: str) -> None:
    if hazard not in UNITS:
        raise InputError(
            Text("There are no curves for {hazard!r}.", hazard=hazard),
            Text("Choose from {choices}.", choices=", ".join(UNITS)),
        )


def builtin_curves(hazards: Iterable[str], scenario: Scenario) -> list[Curve]:
    """Every curve of these hazards."""
    table, found = list_curves(), []
    for hazard in hazards:
        _check_hazard(hazard)
        if hazard in _LOGNORMAL:
            shapes = _lognormal_curves(hazard, scenario).items()
            found += [Curve(hazard, name, UNITS[hazard], shape) for name, shape in shapes]
        else:
            found += [
                curve(hazard, name, scenario=scenario) for name in table["name"][table["hazard"] == hazard]
            ]
    return found


def _design(name: str, given: dict[str, float], scenario: Scenario) -> tuple[str, dict[str, Any]]:
    for key, value in given.items():
        low, high = PLAUSIBLE[key]
        if not low <= value <= high:
            raise InputError(
                Text("{key} cannot be {value:g}.", key=key, value=value),
                Text("Give a value from {low:g} to {high:g}.", low=low, high=high),
            )
    types, found = facility_types(), catalogue_ids(pd.Series([name], dtype="str")).iloc[0]
    design = types.loc[found].to_dict() if found in types.index else dict.fromkeys(types, np.nan)
    if {"design_snow_mm", "resistance_kpa"} <= given.keys():
        raise InputError(
            Text("design_snow_mm and resistance_kpa were both given."),
            Text("Give the first for a greenhouse, the second for a shed."),
        )
    if "design_snow_mm" in given:
        design |= {
            "kind": "greenhouse",
            "resistance_kpa": greenhouse_resistance_kpa(np.array(given["design_snow_mm"])),
        }
    if "resistance_kpa" in given:
        design["kind"] = "shed"
    design |= scenario.snow.model_dump(include={"length_m", "rafter_spacing_m", "connection"})
    if pd.notna(design["kind"]) and pd.isna(design["design_wind_ms"]):
        design["design_wind_ms"] = scenario.wind.design_wind_ms
    design |= scenario.wind.model_dump(include={"height_m", "terrain"})
    return found if found in types.index else name, design | given


def curve(
    hazard: str,
    name: str,
    *,
    design_snow_mm: float | None = None,
    design_wind_ms: float | None = None,
    resistance_kpa: float | None = None,
    scenario: Scenario | None = None,
) -> Curve:
    """The curve that a run uses. ``hazard`` is ash, snow, wind, roof_ash or pga; see ``list_curves``.

    Design values replace those of the type, or derive a new type of any ``name``: ``design_snow_mm`` makes it
    a greenhouse, and ``resistance_kpa`` (the mean collapse load) a shed. Everything else comes from the
    ``scenario``'s settings, such as ``Scenario(snow={"length_m": 50, "connection": "rigid"})``. As in a
    run, the scenario's own curve for the type comes before all of these.

    >>> round(curve("ash", "10-single-09")(100), 4)
    0.9306
    """
    _check_hazard(hazard)
    scenario = scenario or Scenario()
    if scenario.curves.source is not None:
        # Only a run's stages read files, and they are built on this module.
        reader = importlib.import_module("cinderfall.runner.reading.curves")
        if own := reader.own_curve(scenario, hazard, name):
            return own
    values = {
        "design_snow_mm": design_snow_mm,
        "design_wind_ms": design_wind_ms,
        "resistance_kpa": resistance_kpa,
    }
    given = {key: value for key, value in values.items() if value is not None}
    remedy = Text("See the names with: cinderfall fragility list {hazard}", hazard=hazard)
    if hazard in _LOGNORMAL:
        if given:
            raise InputError(
                Text("A {hazard} curve takes no design values.", hazard=hazard), Text("Leave them out.")
            )
        for known, shape in _lognormal_curves(hazard, scenario).items():
            if known.casefold() == name.strip().casefold():
                return Curve(hazard, known, UNITS[hazard], shape)
        raise InputError(Text("There is no {hazard} curve for {name!r}.", hazard=hazard, name=name), remedy)
    name, design = _design(name, given, scenario)
    if pd.isna(design["design_wind_ms" if hazard == "wind" else "resistance_kpa"]):
        needed = Text("wind speed") if hazard == "wind" else Text("snow depth or its resistance")
        raise InputError(
            Text("There is no {hazard} curve for {name!r}.", hazard=hazard, name=name),
            Text("Give its design {needed}. {remedy}", needed=needed, remedy=remedy),
        )
    return design_curve(hazard, name, pd.DataFrame([design]), scenario)
