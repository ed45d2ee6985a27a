"""Damage to buildings from the shaking itself."""

import pandas as pd

from cinderfall.runner.context import Run
from cinderfall.runner.outcome import Outcome
from cinderfall.shaking.damage import damage_curve, damage_probabilities
from cinderfall.shaking.intensity import Shaking
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import DamageSummary


def is_shaken(motion: pd.DataFrame) -> bool:
    return "pga_g" in motion or "pgv_cms" in motion


def shaking_at(frame: pd.DataFrame) -> Shaking:
    return Shaking(
        *(frame[name].to_numpy() if name in frame else None for name in ("pga_g", "pgv_cms", "p_collapse"))
    )


def shaking_damage(run: Run, buildings: pd.DataFrame, motion: pd.DataFrame) -> Outcome[DamageSummary]:
    """Each building's ``damage_curve``, and its chance of each state. ``motion`` has ``pga_g`` or ``pgv_cms``."""
    settings = run.scenario.damage
    curve = damage_curve(buildings, settings.concrete_type, settings.unknown_structure)
    damage = pd.DataFrame(
        damage_probabilities(shaking_at(motion).pga_g, curve, settings.dispersion), copy=False
    )
    damage["damage_curve"] = curve
    counts = damage["damage_curve"].value_counts(sort=False)
    summary: DamageSummary = {
        "expected_slight": damage["p_slight"].sum(min_count=1),
        "expected_moderate": damage["p_moderate"].sum(min_count=1),
        "expected_extensive": damage["p_extensive"].sum(min_count=1),
        "expected_complete": damage["p_complete"].sum(min_count=1),
        "expected_collapse": damage["p_collapse"].sum(min_count=1),
        "n_no_hazard": damage["p_collapse"].isna().sum(),
        "curves": counts[counts > 0].to_dict(),
    }

    run.log.assume(
        Text(
            "Shaking damage follows the Hazus curves for a large earthquake in the western United States, "
            "which probably overstate damage in Korea. A building with no approval date is taken to have no "
            "seismic design."
        )
    )
    if (buildings["structure"] == "unknown").any():
        run.log.assume(
            Text(
                "For shaking damage, an unknown structure is {unknown_structure:term} under four storeys and "
                "concrete from four.",
                unknown_structure=settings.unknown_structure,
            )
        )
    if "pga_g" not in motion:
        run.log.assume(
            Text(
                "No PGA was given. Where a model needs it, it is the PGA of the same intensity as the PGV (Worden 2012)."
            )
        )

    return Outcome(damage, summary)
