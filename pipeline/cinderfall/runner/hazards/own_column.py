"""A hazard that is a column of the buildings or facilities, so that each row has its own value."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyproj import CRS

from cinderfall.runner.context import Run
from cinderfall.runner.reading.buildings import open_buildings
from cinderfall.runner.reading.facilities import open_facilities
from cinderfall.scenario.hazards import OWN_COLUMN
from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.hazards.field import Request
from cinderfall_layers.hazards.scatter import REACH_M
from cinderfall_layers.hazards.sources import read_column
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import name_key
from cinderfall_layers.vector.crs import transform_xy

_OPENERS = {"buildings": open_buildings, "facilities": open_facilities}


@dataclass(frozen=True, kw_only=True)
class ColumnHazard(Hazard):
    """``by_row`` has, for each layer with the column, its values in the order of the input."""

    by_row: Mapping[str, np.ndarray]

    def of(self, layer: str, frame: pd.DataFrame, crs: CRS) -> np.ndarray:
        """Each row's own value. Rows from elsewhere, such as sheds among the buildings, take the nearest."""
        own, rows = self.by_row.get(layer, np.empty(0)), frame["row"].to_numpy()
        values = np.append(own, np.nan)[np.minimum(rows, len(own))]
        if (other := rows >= len(own)).any():
            values[other] = self.sample(frame["x"].to_numpy()[other], frame["y"].to_numpy()[other], crs)
        return values


def _cells(run: Run, layer: str, source: Any, column: str | None) -> pd.Series | None:
    """The layer's column, or a Series in the order of the layer's rows."""
    held = getattr(run.scenario, layer).source
    if (opened := _OPENERS[layer](run.scenario)) is None:
        return None
    if isinstance(source, pd.Series):
        index = held.index if isinstance(held, pd.DataFrame) else pd.RangeIndex(opened.n_rows)
        if source.index.equals(index):
            return source
        return source.reindex(index) if source.index.is_unique and index.isin(source.index).any() else None
    if name := next((name for name in opened.columns if name_key(name) == name_key(column or "")), None):
        batches = (batch.columns.select([name]) for part in opened.slices for batch in part.batches())
        return pa.concat_tables(batches, promote_options="permissive").to_pandas()[name]
    return None


def column_hazard(run: Run, kind: str, layers: list[str]) -> ColumnHazard | None:
    """None unless the source is a column. ``layers`` are those that the hazard acts on, the buildings first."""
    given = getattr(run.scenario, kind)
    source, is_series = given.source, isinstance(given.source, pd.Series)
    of_a_layer = isinstance(source, pd.DataFrame) and any(
        source is getattr(run.scenario, name).source for name in _OPENERS
    )
    if not (is_series or (of_a_layer and given.column) or (isinstance(source, str) and source == OWN_COLUMN)):
        return None
    name, hazard = str(source.name or kind) if is_series else given.column, None
    by_row: dict[str, np.ndarray] = {}
    for layer in dict.fromkeys([*layers, *_OPENERS]):
        if (cells := _cells(run, layer, source, name)) is not None and not (is_series and by_row):
            measure = getattr(given, "measure", None)
            request = Request(
                kind, Path(layer), given.unit, column=name, nodata=given.nodata, measure=measure
            )
            hazard, by_row[layer] = read_column(
                request, cells.set_axis(range(1, len(cells) + 1)).to_frame(name)
            )
    if hazard is None:
        raise InputError(
            Text("The index of the {kind} Series is not that of the buildings or facilities.", kind=kind)
            if is_series
            else Text("Neither the buildings nor the facilities have a column {name!r}.", name=name),
            Text("Give one of their columns, or a map with --{kind}.", kind=kind),
        )
    return ColumnHazard(**vars(hazard), by_row=by_row)


def place_column(run: Run, hazard: ColumnHazard, exposure: Mapping[str, pd.DataFrame]) -> ColumnHazard:
    """The hazard with a value near each row that has one, for the map and for rows without the column."""
    sites = [
        exposure[layer].loc[exposure[layer]["row"] < len(own), ["x", "y", "row"]]
        for layer, own in hazard.by_row.items()
    ]
    values = np.concatenate(
        [own[rows["row"]] for rows, own in zip(sites, hazard.by_row.values(), strict=True)]
    )
    points, ground_crs = np.concatenate([rows[["x", "y"]] for rows in sites]), run.ground_crs

    @cache
    def tree() -> Any:
        from scipy.spatial import KDTree

        return KDTree(points, balanced_tree=False)

    def sample(x: np.ndarray, y: np.ndarray, crs: CRS) -> np.ndarray:
        at = np.nan_to_num(np.column_stack(transform_xy(x, y, crs, ground_crs)), nan=1e15, posinf=1e15)
        return np.append(values, np.nan)[tree().query(at, distance_upper_bound=REACH_M)[1]]

    return replace(hazard, sample=sample)
