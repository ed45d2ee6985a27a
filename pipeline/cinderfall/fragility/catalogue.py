"""The standard greenhouses and sheds, and the load that each resists."""

import re
import unicodedata
from functools import cache

import numpy as np
import pandas as pd

from cinderfall._data import packaged_table

GRAVITY = 9.81
SNOW_DENSITY = 150.0
FAILURE_COEFFICIENT = 2.0
# Kinds that also serve as types, for a facility of no standard design.
_GENERIC = {"greenhouse": "온실", "shed": "축사", "tank": "탱크"}


def greenhouse_resistance_kpa(design_snow_mm: np.ndarray) -> np.ndarray:
    """Twice the weight of the design snow depth at 150 kg/m³ (derived from Ham et al. 2014)."""
    return FAILURE_COEFFICIENT * design_snow_mm * SNOW_DENSITY * GRAVITY / 1e6


def catalogue() -> pd.DataFrame:
    """One row for each ``facility_type``, with its ``kind`` (greenhouse, shed or tank) and design values.

    A shed resists 2·(D + 0.7·Ce·1.2·1.0·Sg·0.94): dead load plus the code's roof snow load (Ham et al. 2014).
    """
    return _read_catalogue().copy()


@cache
def _read_catalogue() -> pd.DataFrame:
    houses = packaged_table("fragility", "greenhouses.csv").assign(kind="greenhouse")
    houses["resistance_kpa"] = greenhouse_resistance_kpa(houses["design_snow_mm"])
    sheds = packaged_table("fragility", "sheds.csv").assign(kind="shed")
    roof_snow_kpa = 0.7 * sheds["exposure"] * 1.2 * 1.0 * sheds["ground_snow_kpa"] * 0.94
    sheds["resistance_kpa"] = FAILURE_COEFFICIENT * (sheds["dead_load_kpa"] + roof_snow_kpa)
    generic = pd.DataFrame(
        {"facility_type": [*_GENERIC], "name_ko": [*_GENERIC.values()], "kind": [*_GENERIC]}
    )
    return pd.concat([houses, sheds, generic]).set_index("facility_type")


def _key(name: str) -> str:
    """The multi-span (연동) standards are also known as 자동화."""
    name = unicodedata.normalize("NFKC", name).casefold().replace("자동화", "연동")
    if standard := re.search(r"(?<!\d)\d\d?\W*(?:단동|연동|광폭|포도|감귤)\W*\d\d?(?![\d-])", name):
        name = standard[0]  # without words around it, such as 내재해형
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"형\s*$", "", name))
    return "".join(f"-{int(part)}-" if part.isdecimal() else part for part in parts)


def catalogue_ids(names: pd.Series) -> pd.Series:
    """The id for each English or Korean name, however padded or spaced; missing where there is none."""
    korean = catalogue()["name_ko"]
    ids = {_key(name): type_id for type_id in korean.index for name in (type_id, korean[type_id])}
    return names.map({name: ids.get(_key(name)) for name in names.dropna().unique()}).astype("str")
