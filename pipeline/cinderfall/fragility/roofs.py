"""Collapse of building roofs under ash."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

COLLAPSE_LOAD_KPA = {"weak": 2.0, "medium_weak": 3.0, "medium_strong": 4.5, "strong": 7.0}


def roof_class(buildings: pd.DataFrame) -> pd.Categorical:
    """The strength of each roof from ``structure``, ``roof`` and ``approval_date`` (this project's mapping).

    A concrete structure whose roof is not recorded is taken to have a concrete one.
    """
    structure, roof = buildings["structure"], buildings["roof"]
    concrete = structure.isin(["concrete", "steel_concrete"])
    first_match = [
        ("weak", (structure == "light") | (roof == "slate")),
        ("medium_weak", roof == "tile"),
        ("strong", concrete & (buildings["approval_date"] >= 2005_00_00)),
        ("medium_strong", (roof == "concrete") | (concrete & roof.isna())),
        ("medium_weak", concrete | structure.isin(["timber", "heavy_steel"])),
    ]
    names = list(COLLAPSE_LOAD_KPA)
    codes = np.select([test for _, test in first_match], [names.index(name) for name, _ in first_match], 0)
    return pd.Categorical.from_codes(codes, names)


def roof_failure(load_kpa: np.ndarray, classes: pd.Categorical, dispersion: float = 0.2) -> np.ndarray:
    """Φ(ln(S/Q)/0.2), with Q from Table 9 of Ham et al. 2014 and the dispersion of Spence et al. 2005."""
    collapse_kpa = np.array([COLLAPSE_LOAD_KPA[name] for name in classes.categories])[classes.codes]
    with np.errstate(divide="ignore"):
        return ndtr(np.log(load_kpa / collapse_kpa) / dispersion)
