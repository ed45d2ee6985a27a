"""Korea's design hazards: the earthquake of KDS 17 10 00:2024, and the snow and gust for greenhouses."""

from functools import cache

import numpy as np
import pandas as pd

from cinderfall._data import packaged_table
from cinderfall.risk.districts import could_be_district, districts, in_province, listed_code

# KDS 17 10 00:2024, 4.2.1: the zone factor Z in g, the risk factor I by return period, and Fa at three levels on rock.
ZONE_G = {"I": 0.11, "II": 0.07}
RISK_FACTORS = {50: 0.4, 100: 0.57, 200: 0.73, 500: 1.0, 1000: 1.4, 2400: 2.0, 4800: 2.6}
_ROCK_G = (0.1, 0.2, 0.3)
_SITE_FACTORS = {
    "S1": (1.0, 1.0, 1.0),  # the building code's 1.12 is for spectra
    "S2": (1.4, 1.4, 1.3),
    "S3": (1.7, 1.5, 1.3),
    "S4": (1.6, 1.4, 1.2),
    "S5": (1.8, 1.3, 1.3),
}


def kds_pga_g(zone: str, return_period: int, site_class: str = "S1") -> float:
    """Z × I on rock. Multiplying it by Fa on soil is this project's reading of the standard."""
    rock = ZONE_G[zone] * RISK_FACTORS[return_period]
    return rock * float(np.interp(rock, _ROCK_G, _SITE_FACTORS[site_class]))


@cache
def mafra() -> pd.DataFrame:
    """By place: the 30-year ``snow_cm`` and ``gust_ms``, and for a station the place that it lies ``within``."""
    return packaged_table("risk", "mafra.csv").set_index("place")


def design_class(code: str, column: str) -> str | None:
    """A district's ``zone`` or ``mafra_place``; None if it cannot be known.

    A district that is newer than the list takes what its whole province shares. Otherwise its zone is I, since the
    standard names the districts of zone II.
    """
    if known := listed_code(code):
        return districts().loc[known, column]
    if not could_be_district(code):
        return None
    shared = districts().loc[in_province(code), column].unique()
    return shared[0] if len(shared) == 1 else "I" if column == "zone" else None
