"""Hazus's generic curves, for tanks that the finite-element model cannot take."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from cinderfall._data import packaged_table
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text


@cache
def _table() -> pd.DataFrame:
    return packaged_table("fragility.tanks", "hazus_tanks.csv", index_col=["anchored", "damage_state"])


def hazus_lognormal(anchored: bool, damage_state: str) -> tuple[float, float]:
    """The median in g and the dispersion."""
    if (anchored, damage_state) not in _table().index:
        raise InputError(
            Text("{damage_state!r} is not a damage state.", damage_state=damage_state),
            Text("Choose from slight, moderate, extensive, complete."),
        )
    median_g, dispersion = _table().loc[anchored, damage_state]
    return median_g, dispersion


def hazus_p_fail(pga_g: ArrayLike, *, anchored: bool, damage_state: str = "moderate") -> np.ndarray:
    """Φ(ln(PGA/median)/dispersion): the chance of this damage or worse to a steel tank on the ground."""
    median_g, dispersion = hazus_lognormal(anchored, damage_state)
    with np.errstate(divide="ignore"):
        return ndtr(np.log(np.asarray(pga_g, dtype=float) / median_g) / dispersion)
