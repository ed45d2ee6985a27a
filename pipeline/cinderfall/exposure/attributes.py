"""Filling the attributes that a register lacks, and keeping count of what was filled."""

import numpy as np
import pandas as pd

_PREFIX = "assumed:"


def mark_assumed(frame: pd.DataFrame, attribute: str, rows: np.ndarray | pd.Series) -> None:
    """Record that ``attribute`` was assumed in the rows of this mask. The mark travels with the frame."""
    frame[_PREFIX + attribute] = was_assumed(frame, attribute) | np.asarray(rows, dtype=bool)


def joined(first: pd.DataFrame, *others: pd.DataFrame) -> pd.DataFrame:
    """The columns of frames that have the same rows, without copying. A later column wins, but marks add up."""
    whole = first.copy(deep=False)
    for other in others:
        for name, column in other.items():
            whole[name] = whole[name] | column if name.startswith(_PREFIX) and name in whole else column
    return whole


def was_assumed(frame: pd.DataFrame, attribute: str) -> np.ndarray:
    column = _PREFIX + attribute
    return frame[column].to_numpy() if column in frame else np.zeros(len(frame), dtype=bool)


def assumed_counts(frame: pd.DataFrame) -> dict[str, int]:
    marks = [column for column in frame if column.startswith(_PREFIX)]
    return {mark.removeprefix(_PREFIX): count for mark in marks if (count := int(frame[mark].sum()))}


def assumed_labels(frame: pd.DataFrame) -> pd.Categorical:
    """Each row's assumed attributes, separated by commas; empty where nothing was assumed."""
    names = list(assumed_counts(frame))
    bits = np.zeros(len(frame), dtype=np.int64)
    for position, name in enumerate(names):
        bits[was_assumed(frame, name)] |= 1 << position
    codes, patterns = pd.factorize(bits, sort=True)
    labels = [",".join(name for k, name in enumerate(names) if pattern >> k & 1) for pattern in patterns]
    return pd.Categorical.from_codes(codes, labels)


def as_modelled(buildings: pd.DataFrame) -> pd.DataFrame:
    """The structure, storeys and use under the names of result columns, which leave the input's own their names."""
    floors = buildings["floors"].round().clip(lower=1).astype("int32")
    columns = {
        "model_structure": buildings["structure"],
        "model_floors": floors,
        "model_use": buildings["use"],
    }
    return pd.DataFrame(columns, copy=False)


def storeys(buildings: pd.DataFrame, storey_height_m: float) -> pd.Series:
    """The storey count, or else the height over the storey height; NaN without either."""
    # Halves round up, also when the division falls a hair short of them.
    from_height = np.maximum(np.floor(buildings["height_m"] / storey_height_m + 0.5 + 1e-9), 1)
    return buildings["floors"].fillna(from_height)


def fill_buildings(buildings: pd.DataFrame, storey_height_m: float) -> None:
    """Fill ``floors`` (height over storey height, then 1) and ``floor_area_m2`` (footprint × floors).

    An unknown structure becomes ``"unknown"``. Use and approval date stay missing. They are marked as
    assumed because the rules then take it that no law required fire-resistive construction.
    """
    structure = buildings["structure"].cat
    buildings["structure"] = structure.set_categories(sorted({*structure.categories, "unknown"})).fillna(
        "unknown"
    )
    mark_assumed(buildings, "structure", buildings["structure"] == "unknown")
    for name in ("use", "approval_date", "floors", "floor_area_m2"):
        mark_assumed(buildings, name, buildings[name].isna())
    buildings["floors"] = storeys(buildings, storey_height_m).fillna(1)
    buildings["floor_area_m2"] = buildings["floor_area_m2"].fillna(
        buildings["footprint_m2"] * buildings["floors"]
    )
