"""Hazus's curves in PGA for buildings and tanks, by name, so that they can be listed and drawn with the rest."""

from cinderfall._data import packaged_table
from cinderfall.fragility.shapes import LognormalCurve
from cinderfall.fragility.tanks.hazus import hazus_lognormal
from cinderfall.scenario import Scenario
from cinderfall.shaking.damage import STATES


def hazus_curves(scenario: Scenario) -> dict[str, LognormalCurve]:
    """Named as ``URML-pre-complete`` (type, code level, damage state) and ``tank-anchored-moderate``."""
    buildings = {
        f"{row['building_type']}-{row['code_level']}-{state}": LognormalCurve(
            row[f"{state}_g"], scenario.damage.dispersion
        )
        for row in packaged_table("shaking", "shaking_pga.csv").to_dict("records")
        for state in STATES
    }
    return buildings | {
        f"tank-{base}-{state}": LognormalCurve(*hazus_lognormal(base == "anchored", state))
        for base in ("anchored", "unanchored")
        for state in STATES
    }
