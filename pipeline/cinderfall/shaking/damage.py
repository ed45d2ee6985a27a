"""Seismic code levels, and damage and collapse of buildings from Hazus's PGA curves."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtr

from cinderfall._data import packaged_table

STATES = ("slight", "moderate", "extensive", "complete")
CODE_LEVELS = ("pre", "low", "moderate", "high")
# Korean seismic design applies from this date, to buildings of so many storeys or m².
_SEISMIC_DESIGN = np.array(
    [
        (0, np.inf, np.inf),
        (1988_03_01, 6, 100_000),
        (1996_01_06, 6, 10_000),
        (2005_07_18, 3, 1_000),
        (2015_09_22, 3, 500),
        (2017_02_04, 2, 500),
        (2017_12_01, 2, 200),
    ]
)
_MODERATE_CODE_FROM = 2005_07_18
_LARGEST_LIGHT_TIMBER_M2 = 465.0


@cache
def _curves() -> pd.DataFrame:
    table = packaged_table("shaking", "shaking_pga.csv")
    return table.set_index(table["building_type"] + "-" + table["code_level"])


def code_level(approval_date: np.ndarray, floors: np.ndarray, floor_area_m2: np.ndarray) -> np.ndarray:
    """Positions in ``CODE_LEVELS``: pre-code unless seismic design applied, then low, or moderate from 2005.

    Dates are YYYYMMDD, and an unknown one is pre-code. The levels are this project's mapping.
    """
    approved = np.nan_to_num(approval_date)
    era = np.searchsorted(_SEISMIC_DESIGN[:, 0], approved, side="right") - 1
    designed = (floors >= _SEISMIC_DESIGN[era, 1]) | (floor_area_m2 >= _SEISMIC_DESIGN[era, 2])
    return flagged_code_level(approved, designed)


def flagged_code_level(date: np.ndarray, designed: np.ndarray) -> np.ndarray:
    """As ``code_level``, where it is known which buildings have a seismic design. Without a date it is low."""
    return designed * (1 + (date >= _MODERATE_CODE_FROM).astype(np.int8))


def damage_curve(
    buildings: pd.DataFrame,
    concrete_type: str = "C1",
    unknown_structure: str = "masonry",
    level: np.ndarray | None = None,
) -> pd.Categorical:
    """Each building's Hazus type and code level, such as ``C1M-low`` (this project's mapping).

    An unknown structure is concrete from four storeys, and ``unknown_structure`` below. A type that
    Hazus does not list at a code level takes the next lower one.
    """
    floors, area = buildings["floors"].to_numpy(), buildings["floor_area_m2"].to_numpy()
    unknown_low = (buildings["structure"] == "unknown").to_numpy() & (floors < 4)

    def made_of(structure: str) -> np.ndarray:
        return (buildings["structure"] == structure).to_numpy() | (
            unknown_low & (structure == unknown_structure)
        )

    first_match = {
        "W1": made_of("timber") & (area <= _LARGEST_LIGHT_TIMBER_M2),
        "W2": made_of("timber"),
        "URML": made_of("masonry") & (floors < 3),
        "URMM": made_of("masonry"),
        "S3": made_of("light"),
        "S1L": made_of("heavy_steel") & (floors < 4),
        "S1M": made_of("heavy_steel"),
        f"{concrete_type}L": floors < 4,
        f"{concrete_type}M": floors < 8,
        f"{concrete_type}H": floors >= 8,
    }
    kind = np.select(list(first_match.values()), np.arange(len(first_match), dtype=np.int8))
    names = _curves().index
    rows = np.array([names.get_indexer([f"{name}-{level}" for level in CODE_LEVELS]) for name in first_match])
    rows[:, 2] = np.where(rows[:, 2] < 0, rows[:, 1], rows[:, 2])
    if level is None:
        level = code_level(buildings["approval_date"].to_numpy(), floors, area)
    return pd.Categorical.from_codes(rows[kind, level], names)


def damage_probabilities(
    pga_g: np.ndarray, curve: pd.Categorical, dispersion: float = 0.64
) -> dict[str, np.ndarray]:
    """``p_slight`` to ``p_complete``, the chance of that state or worse, and ``p_collapse``.

    P = Φ(ln(PGA/median)/dispersion); collapse is a share of complete damage that depends on the type.
    The medians (Hazus 6.1) are for a large earthquake in the western United States.
    """
    table = _curves().loc[curve.categories]
    with np.errstate(divide="ignore"):
        log_pga = np.log(pga_g)
    chances = {
        f"p_{state}": ndtr((log_pga - np.log(table[f"{state}_g"].to_numpy())[curve.codes]) / dispersion)
        for state in STATES
    }
    share = table["collapse_share_of_complete"].to_numpy()[curve.codes]
    return chances | {"p_collapse": chances["p_complete"] * share}
