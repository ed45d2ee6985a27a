"""What the figures of shaking damage rest on, and how far from them the truth may lie."""

from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from cinderfall._compiled import in_threads
from cinderfall.runner.context import Run
from cinderfall.runner.damage.classes import explain_seismic_flags
from cinderfall.runner.damage.shaking import damage_chances, magnitude_of, scatter_of
from cinderfall.runner.unused import changed_settings, warn_unused
from cinderfall.shaking.macroseismic import GRADES, MAGNITUDES, pgv_per_g
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import Damaged, DamageSummary

MODEL_ERROR = 3.0
"""Most surveys of real earthquakes found within this factor of the destroyed buildings that the model gives."""


def _explain_hazus(run: Run) -> None:
    run.log.assume(
        Text(
            "Shaking damage follows the Hazus curves for a large earthquake in the western United States, "
            "which probably overstate damage in Korea. A building with no approval date is taken to have no "
            "seismic design."
        )
    )
    run.log.warn(
        Text(
            "The Hazus damage curves destroy about 50 times as many buildings as the 2017 Pohang earthquake did. "
            "They are used because damage.model is hazus, or because damage.dispersion or damage.concrete_type "
            "is set. For Korea, set damage.model=macroseismic."
        )
    )
    warn_unused(run, "damage", ("scatter", "magnitude"), Text("damage.model is {model}", model="hazus"))


def _explain_macroseismic(run: Run, buildings: pd.DataFrame, motion: pd.DataFrame) -> None:
    log = run.log
    log.assume(
        Text(
            "Shaking damage follows the RISK-UE macroseismic method. A building with no date is taken to have no "
            "seismic design. Buildings on open ground storeys (piloti) are not told apart, and may do worse."
        )
    )
    explain_seismic_flags(log, buildings)
    because = Text("damage.model is {model}", model="macroseismic")
    warn_unused(run, "damage", ("dispersion", "concrete_type"), because)
    if "scatter" in motion:
        log.assume(Text("Damage allows for the scatter of shaking that the map itself gives."))
        warn_unused(run, "damage", ("scatter",), Text("the map gives its own scatter"))
    else:
        log.assume(
            Text(
                "Damage allows for a scatter of {scatter:g} (natural logarithm) about the given shaking.",
                scatter=run.scenario.damage.scatter,
            )
        )
    if "pgv_cms" in motion:
        warn_unused(run, "damage", ("magnitude",), Text("PGV is given"))
        return
    magnitude, source = magnitude_of(run, motion)
    log.assume(
        Text(
            "No PGV was given. For damage it is {factor:.0f} cm/s for each g of PGA, as in an earthquake of "
            "magnitude {magnitude:g}.",
            factor=float(pgv_per_g(magnitude)),
            magnitude=magnitude,
        )
    )
    if source != "assumed":
        warn_unused(run, "damage", ("magnitude",), Text("the earthquake's own magnitude is known"))


def _scaled(totals: dict[str, float], factor: float, n_buildings: int) -> dict[str, float]:
    """The odds are scaled, so that a small count is multiplied and none passes the number of buildings."""
    return {key: factor * n / (1 + (factor - 1) * n / n_buildings) for key, n in totals.items()}


def _totals(run: Run, classes: pd.Categorical, motion: pd.DataFrame) -> dict[str, float]:
    chances, known = damage_chances(run, classes, motion), motion["pga_g"].notna().to_numpy()
    return {f"expected_{grade}": chances[f"p_{grade}"].sum(where=known) for grade in GRADES}


def _with_range(
    run: Run, buildings: pd.DataFrame, motion: pd.DataFrame, found: DamageSummary
) -> DamageSummary:
    found = found.copy()
    central = {key: cast(dict[str, float], found)[key] for key in (f"expected_{grade}" for grade in GRADES)}
    n_known = len(buildings) - found["n_no_hazard"]
    cases = [_scaled(central, factor, n_known) for factor in (1 / MODEL_ERROR, MODEL_ERROR)]
    found["scatter"] = float(np.median(scatter_of(run, motion)))
    if "pgv_cms" not in motion:
        found["magnitude"], source = magnitude_of(run, motion)
        chosen = source == "assumed" and changed_settings(run.scenario, "damage", ("magnitude",))
        found["magnitude_source"] = "setting" if chosen else source
    if found.get("magnitude_source") == "assumed":
        ends = (motion.assign(magnitude=magnitude) for magnitude in (MAGNITUDES[0], MAGNITUDES[-1]))
        cases += in_threads(partial(_totals, run, buildings["damage_class"].array), ends)
    low, high = ({key: pick(case[key] for case in cases) for key in central} for pick in (min, max))
    found["low"], found["high"] = cast(Damaged, low), cast(Damaged, high)
    return found


def damage_basis(
    run: Run, buildings: pd.DataFrame, motion: pd.DataFrame, found: DamageSummary
) -> DamageSummary:
    """Log the assumptions, and return the summary with a ``low`` and a ``high`` estimate.

    They are a factor of ``MODEL_ERROR`` either way or, if that is wider, what the least and the greatest of
    ``MAGNITUDES`` give where the magnitude is only assumed. Hazus's curves have no range.
    """
    settings = run.scenario.damage
    if settings.model == "hazus":
        _explain_hazus(run)
    else:
        _explain_macroseismic(run, buildings, motion)
    if (buildings["structure"] == "unknown").any():
        run.log.assume(
            Text(
                "For shaking damage, an unknown structure is {unknown_structure:term} under four storeys and "
                "concrete from four.",
                unknown_structure=settings.unknown_structure,
            )
            if settings.model == "hazus"
            else Text(
                "For shaking damage, an unknown structure is concrete from four storeys or 1,000 m², and otherwise "
                "{unknown_structure:term}.",
                unknown_structure=settings.unknown_structure,
            )
        )
    if "pga_g" not in motion:
        run.log.assume(
            Text(
                "No PGA was given. Where a model needs it, it is the PGA of the same intensity as the PGV (Worden 2012)."
            )
        )
    if settings.model == "hazus" or found["n_no_hazard"] == len(buildings):
        return found
    return _with_range(run, buildings, motion, found)
