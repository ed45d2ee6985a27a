"""Each building's class for shaking damage, which does not depend on the hazard."""

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.runner.log import Log
from cinderfall.shaking.damage import CODE_LEVELS, code_level, damage_curve, flagged_code_level
from cinderfall.shaking.macroseismic import vulnerability_class
from cinderfall_layers.language.text import Text

_LARGE_FILE = 100
_LARGE_M2 = 1000.0


def _by_dates(buildings: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The date at which the rules bound, and the level that they give. A permit after the approval is an extension's."""
    date = np.fmin(buildings["permit_date"].to_numpy(), buildings["approval_date"].to_numpy())
    return date, code_level(date, buildings["floors"].to_numpy(), buildings["floor_area_m2"].to_numpy())


def _never_filled_in(flag: np.ndarray) -> bool:
    return bool((flag == 0).sum() >= _LARGE_FILE and not (flag == 1).any())


def _large_as_concrete(structure: pd.Series, buildings: pd.DataFrame) -> pd.Series:
    """A mall or a mill of unknown structure is no brick house, and as one would head the likely collapses."""
    large = (structure == "unknown") & (buildings["floor_area_m2"] >= _LARGE_M2)
    return structure.cat.set_categories(sorted({*structure.cat.categories, "concrete"})).mask(
        large, "concrete"
    )


def damage_classes(run: Run, buildings: pd.DataFrame) -> pd.Categorical:
    """The working column ``damage_class``, for the scenario's damage model."""
    settings = run.scenario.damage
    if settings.model == "hazus":
        return damage_curve(buildings, settings.concrete_type, settings.unknown_structure)
    (date, level), flag = _by_dates(buildings), buildings["seismic_design"].to_numpy()
    if not _never_filled_in(flag):
        level = np.where(np.isnan(flag), level, flagged_code_level(date, flag == 1))
    floors = buildings["floors"].to_numpy()
    return vulnerability_class(
        _large_as_concrete(buildings["structure"], buildings), floors, level, settings.unknown_structure
    )


def strengthened_classes(run: Run, buildings: pd.DataFrame) -> pd.Categorical:
    """The classes if every building met today's seismic design, with masonry replaced by a concrete frame."""
    settings, floors = run.scenario.damage, buildings["floors"].to_numpy()
    structure = buildings["structure"].astype("str").replace("masonry", "concrete").astype("category")
    unknown = settings.unknown_structure.replace("masonry", "concrete")
    level = np.full(len(buildings), CODE_LEVELS.index("moderate"))
    if settings.model == "hazus":
        return damage_curve(buildings.assign(structure=structure), settings.concrete_type, unknown, level)
    return vulnerability_class(_large_as_concrete(structure, buildings), floors, level, unknown)


def explain_seismic_flags(log: Log, buildings: pd.DataFrame) -> None:
    flag = buildings["seismic_design"].to_numpy()
    if np.isnan(flag).all():
        return
    if _never_filled_in(flag):
        log.warn(
            Text(
                "The register says that no building has a seismic design. That column was probably never filled "
                "in, so dates and sizes decide instead."
            )
        )
        return
    n_differ = int((((flag == 1) != (_by_dates(buildings)[1] > 0)) & ~np.isnan(flag)).sum())
    log.assume(Text("The register's own flag decides whether a building has a seismic design."))
    if n_differ:
        log.assume(
            Text(
                "Buildings whose seismic-design flag differs from what the law asked at their date and size: "
                "{n_differ:,}. The flag may be filled in incompletely.",
                n_differ=n_differ,
            )
        )
