"""What buildings and facilities share: an order and ids that do not depend on the file's row order."""

from collections.abc import Iterable
from operator import methodcaller

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cinderfall._compiled import in_threads
from cinderfall.exposure.attributes import assumed_counts, assumed_labels, mark_assumed
from cinderfall.runner.context import Run
from cinderfall.runner.outcome import Outcome
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Finding, Problem
from cinderfall_layers.output.summary import Rows

_REPEATED = Problem(Text("id is repeated"), Text("kept, with a number added"))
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
        wanted = Text("footprints (polygons)") if layer == "buildings" else Text("points or polygons")
        raise InputError(
            Text("None of the {n:,} rows has a usable shape.", n=len(frame)),
            Text("Give a layer of {wanted}.", wanted=wanted),
            name,
        )

    columns = in_threads(methodcaller("take", usable), [column.array for _, column in frame.items()])
    return pd.DataFrame(dict(zip(frame, columns, strict=True)), copy=False)


def count_rows(input_rows: int, frame: pd.DataFrame) -> Rows:
    return {"input_rows": input_rows, "analysed": len(frame), "left_out": input_rows - len(frame)}


def label_assumed(run: Run, layer: str, frame: pd.DataFrame) -> Outcome[dict[str, int]]:
    """The frame's marks as the column ``assumed``, and their counts, which are logged too."""
    counts = assumed_counts(frame)
    action = Text("assumed; see the column 'assumed'")
    for name, count in counts.items():
        if name != "geometry":  # repairs are listed one by one
            run.log.count(layer, Problem(Text("{name:term} is unknown", name=name), action), count)
    return Outcome(pd.DataFrame({"assumed": assumed_labels(frame)}), counts)
