"""What buildings and facilities share: an order and ids that do not depend on the file's row order."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cinderfall._errors import InputError
from cinderfall.attributes import assumed_counts, assumed_labels, mark_assumed
from cinderfall.runner.context import Run
from cinderfall_layers.notes import Finding, Problem, Text

_REPEATED = Problem(Text("id is repeated", "ID 중복"), Text("kept, with a number added", "번호를 붙여 유지"))
_STRIP_M = 250.0


def _steps(metres: np.ndarray, step: float) -> np.ndarray:
    """Whole steps. The odd offset keeps round coordinates away from a boundary that noise could cross."""
    return np.floor(np.nan_to_num(metres / step + 0.3719, nan=2.0**52)).astype(np.int64)


def _place_order(frame: pd.DataFrame, id_column: str) -> np.ndarray:
    """Strips from south to north, each from west to east; the attributes break ties."""
    x, y = frame["x"].to_numpy(), frame["y"].to_numpy()
    keys = pa.table({"strip": _steps(y, _STRIP_M), "east": _steps(x, 0.01), "north": _steps(y, 0.01)})
    order = (
        pc.sort_indices(keys, [(name, "ascending") for name in keys.column_names]).to_numpy().astype(np.int64)
    )
    same = (np.diff(keys["east"].to_numpy()[order]) == 0) & (np.diff(keys["north"].to_numpy()[order]) == 0)
    tied = np.flatnonzero(np.append(same, False) | np.append(False, same))
    ties = frame.take(order[tied]).drop(columns=["x", "y"]).round(3)
    ties = ties.astype(dict.fromkeys(ties.select_dtypes("category"), "str"))
    ties.insert(0, "place", np.cumsum(np.append(True, ~same))[tied])
    order[tied] = ties.sort_values(["place", id_column, *ties.columns.drop(["place", id_column])]).index
    return order


def _ids_from_place(frame: pd.DataFrame) -> pd.Series:
    east, north = (pd.Series(_steps(frame[axis].to_numpy(), 0.1), frame.index) for axis in "xy")
    east, north, row = (
        pd.Series(pa.array(part).cast(pa.string()), frame.index, "str")
        for part in (east, north, frame["row"] + 1)
    )
    return ("at_" + east + "_" + north).where(frame["x"].notna(), "row_" + row)


def settle(
    run: Run, layer: str, name: str, frame: pd.DataFrame, id_column: str, findings: Iterable[Finding]
) -> pd.DataFrame:
    """Give every row a distinct id, log the findings, and return the usable rows in order of place.

    ``frame`` is in file order, with NaN for ``x`` where a row cannot be used; ``row`` keeps that order.
    Every sum is later taken in order of place, so results are the same to the last bit however the
    file was sorted.
    """
    order = _place_order(frame, id_column)
    frame["row"] = np.arange(len(frame))
    mark_assumed(frame, id_column, missing := frame[id_column].isna())
    if missing.any():
        frame[id_column] = frame[id_column].fillna(_ids_from_place(frame.loc[missing, ["x", "y", "row"]]))
    repeated = np.zeros(len(frame), dtype=bool)
    while not frame[id_column].is_unique:
        ids = frame[id_column].take(order)
        ids = ids[ids.duplicated(keep=False)]
        number = ids.groupby(ids).cumcount() + 1
        renamed = (ids + "#" + number.astype("str"))[number > 1]
        frame.loc[renamed.index, id_column] = renamed
        repeated[renamed.index] = True
    for finding in (*findings, Finding(_REPEATED, np.flatnonzero(repeated & ~missing))):
        run.log.flag(layer, frame, id_column, finding)

    usable = order[frame["x"].notna().to_numpy()[order]]
    if not len(usable):
        wanted = "footprints (polygons)" if layer == "buildings" else "points or polygons"
        raise InputError(
            f"None of the {len(frame):,} rows has a usable shape.", f"Give a layer of {wanted}.", name
        )
    run.summary[layer] = {
        "input_rows": len(frame),
        "analysed": len(usable),
        "left_out": len(frame) - len(usable),
    }
    return frame.take(usable).reset_index(drop=True)


def record_assumed(run: Run, layer: str, frame: pd.DataFrame) -> None:
    """Turn the frame's marks into its ``assumed`` column, and count them in the summary and the log."""
    frame["assumed"] = assumed_labels(frame)
    run.summary[layer]["assumed"] = counts = assumed_counts(frame)
    action = Text("assumed; see the column 'assumed'", "가정값 사용('assumed' 열 참조)")
    for name, count in counts.items():
        if name != "geometry":  # repairs are listed one by one
            run.log.count(layer, Problem(Text(f"{name} is unknown", f"{name} 값 없음"), action), count)
