"""The address by which a group of buildings is known: a cluster, a firebreak or a cell."""

import numpy as np
import pandas as pd

from cinderfall_layers.registers.places import PLACE


def group_places(buildings: pd.DataFrame, group: np.ndarray, n_groups: int) -> pd.DataFrame:
    """For each group from 0, the ``address`` and ``building_name`` of one member. A ``group`` of −1 is none.

    It is the largest footprint among those that have an address or, failing that, a name.
    """
    has_address, has_name = (buildings[name].notna().to_numpy() for name in PLACE)
    known = np.flatnonzero((group >= 0) & (has_address | has_name))
    footprint_m2 = buildings["footprint_m2"].to_numpy()[known].round(1)
    claim = pd.Series(footprint_m2 + has_address[known] * footprint_m2.max(initial=0), known)
    best = claim.groupby(group[known], sort=False).idxmax()
    member = np.full(n_groups, -1)
    member[best.index] = best
    return pd.DataFrame({name: buildings[name].array.take(member, allow_fill=True) for name in PLACE})
