"""Pairing footprints with the rows of a register table. A footprint gets at most one row.

Both frames have ``lot`` (negative where unknown), ``register_id``, ``x`` and ``y``, and are in an order
that does not depend on their files': it breaks the last ties.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cinderfall._compiled import kernel

METHODS = ("key", "lot", "coordinates")
MAX_PAIRS_PER_LOT = 250_000
"""A lot number that more pairs share is a placeholder, and is not matched on."""
LOCALITY = 10**9
"""A lot number divided by this is its 법정동."""
_NEIGHBOURS = 8
Distances = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
"""The metres from the footprints at some positions to the points x, y."""


@kernel
def _first_come(building: np.ndarray, row: np.ndarray, row_of: np.ndarray, taken: np.ndarray) -> None:
    for k in range(len(building)):
        if row_of[building[k]] < 0 and not taken[row[k]]:
            row_of[building[k]] = row[k]
            taken[row[k]] = True


def _serial(keys: pd.Series) -> pd.Series:
    """A table's key without its district's prefix: 11680-9340 and 102419340 both give 9340."""
    return keys.str.replace(r"^\d{5}-?", "", regex=True)


def _pairs(left: pd.DataFrame, right: pd.DataFrame, on: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The index labels of the rows that agree."""
    pairs = left[on].reset_index(names="i").merge(right[on].reset_index(names="j"), on=on)
    return pairs["i"].to_numpy(), pairs["j"].to_numpy()


def _lot_pairs(buildings: pd.DataFrame, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    sizes = buildings["lot"].value_counts().mul(rows["lot"].value_counts(), fill_value=0)
    lots = sizes.index[(sizes > 0) & (sizes <= MAX_PAIRS_PER_LOT) & (sizes.index >= 0)]
    return _pairs(buildings[buildings["lot"].isin(lots)], rows[rows["lot"].isin(lots)], ["lot"])


def _by_key(buildings: pd.DataFrame, rows: pd.DataFrame) -> np.ndarray:
    """Footprints that share a key are parts of one building, and all get its row."""
    row_of = np.full(len(buildings), -1)
    left, right = (
        frame[["lot", "register_id"]].dropna().assign(locality=lambda keyed: keyed["lot"] // LOCALITY)
        for frame in (buildings, rows)
    )
    # A footprint's key is a serial number that other districts use too, so alone it proves nothing.
    whole = right[right["register_id"].str.len() >= 10]
    serial = right[right["lot"] >= 0].assign(register_id=lambda keyed: _serial(keyed["register_id"]))
    for table, on in ((right, ["locality"]), (serial, ["lot"]), (serial, ["locality"]), (whole, [])):
        on = [*on, "register_id"]
        i, j = _pairs(left[row_of[left.index] < 0], table.drop_duplicates(on, keep=False), on)
        row_of[i] = j

    # Any other prefix will do within the lot, if only one row there ends with the key.
    i, j = _lot_pairs(left[row_of[left.index] < 0], right[~right.index.isin(row_of)])
    ends = np.strings.endswith(
        rows["register_id"].take(j).to_numpy(dtype=str), buildings["register_id"].take(i).to_numpy(dtype=str)
    )
    i, j = i[ends], j[ends]
    sole = np.bincount(i, minlength=1)[i] == 1
    row_of[i[sole]] = j[sole]
    return row_of


def _near_pairs(buildings: pd.DataFrame, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    from scipy.spatial import KDTree

    _, nearest = KDTree(buildings[["x", "y"]]).query(rows[["x", "y"]], _NEIGHBOURS, distance_upper_bound=300)
    j, rank = np.nonzero(nearest < len(buildings))
    return buildings.index.to_numpy()[nearest[j, rank]], rows.index.to_numpy()[j]


def match_register(
    buildings: pd.DataFrame, rows: pd.DataFrame, distances: Distances, area_ratio: float, distance_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each footprint's row (-1 for none), and the position in ``METHODS`` of what found it.

    First by key. Then within the lot, the closest areas first, while the footprint and the row's
    ``ground_m2`` differ by at most ``area_ratio``; a lot's only footprint and only row may differ by its
    square, or have no area. Last by the row's coordinates, within ``distance_m`` and that wider ratio;
    a footprint that is known to be on another lot must hold the point and have no key of its own.
    """
    row_of = _by_key(buildings, rows)
    method = np.where(row_of >= 0, 0, -1).astype(np.int8)
    taken = np.isin(np.arange(len(rows)), row_of)
    ours, theirs = (
        {name: frame[name].to_numpy() for name in ("lot", "x", "y")} for frame in (buildings, rows)
    )
    footprint, ground, limit = (
        buildings["footprint_m2"].to_numpy(),
        rows["ground_m2"].to_numpy(),
        np.log(area_ratio),
    )

    def assign(name: str, i: np.ndarray, j: np.ndarray, *costs: np.ndarray) -> None:
        order = np.lexsort((j, i, *reversed(costs)))
        _first_come(i[order], j[order], row_of, taken)
        method[(row_of >= 0) & (method < 0)] = METHODS.index(name)

    i, j = _lot_pairs(buildings[["lot"]][row_of < 0], rows[["lot"]][~taken])
    misfit = np.abs(np.log(footprint[i] / ground[j]))
    alone = (np.bincount(i, minlength=1)[i] == 1) & (np.bincount(j, minlength=1)[j] == 1)
    fits = (misfit <= limit) | (alone & ~(misfit > 2 * limit))
    i, j = i[fits], j[fits]
    apart = np.hypot(ours["x"][i] - theirs["x"][j], ours["y"][i] - theirs["y"][j])
    assign("lot", i, j, misfit[fits].round(2), apart.round(2))

    placed = rows[["x", "y"]][~taken & np.isfinite(theirs["x"] + theirs["y"])]
    if len(placed) and (row_of < 0).any():
        i, j = _near_pairs(buildings[["x", "y"]][row_of < 0], placed)
        misfit = np.abs(np.log(footprint[i] / ground[j]))
        elsewhere = (ours["lot"][i] >= 0) & (theirs["lot"][j] >= 0) & (ours["lot"][i] != theirs["lot"][j])
        fits = ~(misfit > 2 * limit) & ~(elsewhere & buildings["register_id"].notna().to_numpy()[i])
        i, j, misfit, elsewhere = i[fits], j[fits], misfit[fits], elsewhere[fits]
        apart = distances(i, theirs["x"][j], theirs["y"][j])
        fits = apart <= np.where(elsewhere, 0, distance_m)
        assign("coordinates", i[fits], j[fits], apart[fits].round(2), misfit[fits].round(2))
    return row_of, method
