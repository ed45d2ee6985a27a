"""Damage to buildings from the shaking itself."""

from typing import Literal

import numpy as np
import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.runner.outcome import Outcome
from cinderfall.shaking.damage import damage_probabilities
from cinderfall.shaking.intensity import Shaking
from cinderfall.shaking.macroseismic import grade_probabilities, pgv_per_g
from cinderfall_layers.output.summary import DamageSummary

MagnitudeSource = Literal["map", "scenario", "assumed"]


def is_shaken(motion: pd.DataFrame) -> bool:
    return "pga_g" in motion or "pgv_cms" in motion


def shaking_at(frame: pd.DataFrame) -> Shaking:
    return Shaking(
        *(frame[name].to_numpy() if name in frame else None for name in ("pga_g", "pgv_cms", "p_collapse"))
    )


def magnitude_of(run: Run, motion: pd.DataFrame) -> tuple[float, MagnitudeSource]:
    """The magnitude that turns PGA into PGV. ``motion`` has a column ``magnitude`` if its map states one."""
    if "magnitude" in motion:
        return float(motion["magnitude"].iloc[0]), "map"
    if (magnitude := run.scenario.earthquake.magnitude) is not None:
        return magnitude, "scenario"
    return run.scenario.damage.magnitude, "assumed"


def scatter_of(run: Run, motion: pd.DataFrame) -> float | np.ndarray:
    """The standard deviation of ln PGV: the column ``scatter`` where a map gives it, else the setting."""
    assumed = run.scenario.damage.scatter
    return motion["scatter"].fillna(assumed).to_numpy() if "scatter" in motion else assumed


def damage_chances(run: Run, classes: pd.Categorical, motion: pd.DataFrame) -> dict[str, np.ndarray]:
    if (settings := run.scenario.damage).model == "hazus":
        return damage_probabilities(shaking_at(motion).pga_g, classes, settings.dispersion)
    if "pgv_cms" in motion:
        pgv_cms = motion["pgv_cms"].to_numpy()
    else:
        pgv_cms = motion["pga_g"].to_numpy() * pgv_per_g(magnitude_of(run, motion)[0])
    return grade_probabilities(pgv_cms, classes, scatter_of(run, motion))


def shaking_damage(run: Run, buildings: pd.DataFrame, motion: pd.DataFrame) -> Outcome[DamageSummary]:
    """Each building's ``damage_curve``, and its chance of each state.

    ``buildings`` has its ``damage_class``, and ``motion`` has ``pga_g`` or ``pgv_cms``. This is quick and logs
    nothing, so it can be repeated at many levels of shaking; ``damage_basis`` says what the figures rest on.
    """
    classes = buildings["damage_class"].array
    damage = pd.DataFrame(damage_chances(run, classes, motion), copy=False)
    damage["damage_curve"] = classes
    counts = damage["damage_curve"].value_counts(sort=False)
    summary: DamageSummary = {
        "model": run.scenario.damage.model,
        "expected_slight": damage["p_slight"].sum(min_count=1),
        "expected_moderate": damage["p_moderate"].sum(min_count=1),
        "expected_extensive": damage["p_extensive"].sum(min_count=1),
        "expected_complete": damage["p_complete"].sum(min_count=1),
        "expected_collapse": damage["p_collapse"].sum(min_count=1),
        "n_no_hazard": damage["p_collapse"].isna().sum(),
        "curves": counts[counts > 0].to_dict(),
    }
    return Outcome(damage, summary)
