"""Combustion-limit distances."""

import numpy as np

from cinderfall._data import packaged_table
from cinderfall.fire.classes import FIRE_CLASSES

_AT_TEN_METRES = np.array([12.0, 6.0, 3.0, 0.0])
_EXPONENT = np.array([0.442, 0.322, 0.181, 0.0])


def limit_distance_m(
    classes: np.ndarray, footprint_m2: np.ndarray, tilt_deg: float | None = None, factor: float = 1.0
) -> np.ndarray:
    """How far fire jumps from each building; ``classes`` are positions in ``FIRE_CLASSES``.

    D = D10·(a/10)^r with a = √footprint (Kang et al. 2023, eq. 2-5). With ``tilt_deg`` from 55 to 90,
    Kato's k·a^r (their eq. 1 and Table 4), the distance interpolated between the table's rows.
    """
    side = np.sqrt(footprint_m2)
    if tilt_deg is None:
        return factor * _AT_TEN_METRES[classes] * (side / 10) ** _EXPONENT[classes]
    table = packaged_table("fire", "tilt.csv")
    distance = np.zeros(len(side))
    for row, unit in zip(table.to_dict("records"), np.eye(len(table)), strict=True):
        if weight := np.interp(tilt_deg, table["tilt_deg"], unit):
            k, r = (np.array([row.get(f"{name}_{part}", 0.0) for name in FIRE_CLASSES]) for part in "kr")
            distance += weight * k[classes] * side ** r[classes]
    return factor * distance
