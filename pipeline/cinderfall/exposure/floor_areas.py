"""Floor areas that a footprint cannot hold. The thresholds are this project's own.

Registers repeat a whole complex's area on each of its buildings, drop decimal points, and attach a
building's record to a sliver of its outline. Ignition grows with floor area, so these matter.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

BASEMENT_STOREYS = 2
CONTRADICTION = 10
"""An area is wrong at this many times what both the footprint and the registered building area hold."""
ABSURDITY = 100
"""It is also wrong at this many times what the footprint holds, unless that may be a sliver."""
SLIVER_M2 = 50


@dataclass(frozen=True)
class AreaCheck:
    """Positions of buildings. ``shared`` get ``shared_m2`` each; the ``doubtful`` keep their area."""

    shared: np.ndarray
    shared_m2: np.ndarray
    wrong: np.ndarray
    doubtful: np.ndarray


def check_floor_areas(buildings: pd.DataFrame, storeys: np.ndarray, ratio: float, repair: bool) -> AreaCheck:
    """Judge the areas above ``ratio`` × footprint × (storeys + 2). Unknown storeys (NaN) are not judged.

    Such an area that several buildings of one lot all state is divided among them by volume.
    """
    area, footprint = buildings["floor_area_m2"].to_numpy(), buildings["footprint_m2"].to_numpy()
    levels = storeys + BASEMENT_STOREYS
    suspects = np.flatnonzero(area > ratio * footprint * levels)
    if not (repair and len(suspects)):
        return AreaCheck(suspects[:0], area[:0], suspects[:0], suspects)

    alike = np.flatnonzero(np.isin(area, area[suspects]))
    rows = buildings[["pnu", "floor_area_m2"]].take(alike).set_axis(alike)
    rows["volume"] = footprint[alike] * np.nan_to_num(storeys[alike], nan=1)
    rows["suspect"] = np.isin(alike, suspects)
    groups = rows.groupby(["pnu", "floor_area_m2"])
    shares = (rows["volume"] / groups["volume"].transform("sum"))[groups["suspect"].transform("sum") > 0]
    shared = shares.index[shares < 1].to_numpy()
    area = area.copy()
    area[shared] *= shares[shared].to_numpy()

    excess = area / (footprint * levels)
    registered = area / (buildings["building_area_m2"].to_numpy() * levels)
    wrong = (excess > CONTRADICTION) & (registered > CONTRADICTION) | (excess > ABSURDITY) & (
        footprint >= SLIVER_M2
    )
    wrong &= excess > ratio
    shared = shared[~wrong[shared]]
    return AreaCheck(shared, area[shared], np.flatnonzero(wrong), np.flatnonzero((excess > ratio) & ~wrong))
