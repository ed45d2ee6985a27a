"""One layer in two runs: its rows paired, their differences, and the totals."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from cinderfall.runner.layers import defined
from cinderfall_layers.language.text import Text, listed
from cinderfall_layers.output.layer import Column, Layer, geometry_type
from cinderfall_layers.vector.crs import transform_shapes, transform_xy
from cinderfall_layers.vector.geometry import wkb_types
from cinderfall_layers.vector.slices import Batch

ID_COLUMNS = {
    "buildings": "building_id",
    "facilities": "facility_id",
    "grid": None,
    "districts": "district_name",
}
_CLASSES = ("fire_class", "roof_class", "facility_type", "fire_rank")
_SIDES: dict[str, Callable[[Text], Text]] = {
    "*_a": lambda label: listed([label, "A"], ": "),
    "*_b": lambda label: listed([label, "B"], ": "),
    "*_change": lambda label: Text("{label}: change", label=label),
}
_ROUNDING = 1e-9  # a smaller relative difference comes from the order of a sum, not from the inputs
_BURNT_M2 = "p_burn*floor_area_m2"
# The sums in the table of totals: the columns that are multiplied, and what the sum means.
TOTALS = {
    "buildings": {
        "rows": Text("Buildings", sense="count"),
        "floor_area_m2": Text("Floor area (m²)"),
        "ignition_rate": Text("Expected ignitions"),
        "p_burn": Text("Expected burnt buildings"),
        _BURNT_M2: Text("Expected burnt floor area (m²)"),
        "p_burn_6h": Text("Expected burnt buildings in 6 hours"),
        "p_burn_sim": Text("Expected burnt buildings in wind"),
        "p_collapse": Text("Expected collapses from shaking"),
        "p_roof_ash": Text("Expected roof collapses under ash"),
        "expected_displaced": Text("Expected displaced"),
        "expected_deaths": Text("Expected deaths"),
        "destroyed_per_year": Text("Buildings lost to earthquakes per year"),
        "burn_per_year": Text("Buildings with a fire per year"),
        "collapse_per_year": Text("Collapses per year"),
        "roof_ash_per_year": Text("Roof collapses under ash per year"),
        "displaced_per_year": Text("Displaced per year"),
        "deaths_per_year": Text("Deaths per year"),
        "loss_per_year": Text("Loss of buildings per year"),
    },
    "facilities": {
        "rows": Text("Facilities", sense="count"),
        "p_fail_ash": Text("Expected facility failures: ash"),
        "p_fail_snow": Text("Expected facility failures: snow"),
        "p_fail_wind": Text("Expected facility failures: wind"),
        "p_fail_quake": Text("Expected facility failures: shaking"),
        "fail_ash_per_year": Text("Facility failures per year: ash"),
        "fail_snow_per_year": Text("Facility failures per year: snow"),
        "fail_wind_per_year": Text("Facility failures per year: wind"),
        "fail_quake_per_year": Text("Facility failures per year: shaking"),
        "loss_per_year": Text("Loss of facilities per year"),
    },
}


def compared_columns(layer: str) -> list[Column]:
    """The id, the classes and every quantity."""
    return [c for name, c in defined(layer).items() if c.unit or name in (ID_COLUMNS[layer], *_CLASSES)]


def _geometry(layer: Layer) -> pa.Array:
    """WKB, row for row with ``layer.values``."""
    assert layer.records
    positions, parts = zip(*((rows, batch.wkb) for rows, batch in layer.records()), strict=True)
    return pa.concat_arrays(parts).take(np.argsort(np.concatenate(positions)))


def _shapes(wkb: pa.Array, source: CRS | None, target: CRS | None) -> np.ndarray:
    assert source and target
    return transform_shapes(shapely.from_wkb(wkb.to_numpy(zero_copy_only=False)), source, target)


def _keys(layer: Layer, ground_crs: CRS) -> pd.Index:
    """What makes a row the same in both runs: its id, a cell's corners, a district's name.

    Districts of one name (Seoul has two 신사동) are told apart by their order from west to east.
    """
    column = ID_COLUMNS[layer.name]
    if layer.name in ("buildings", "facilities") and layer.values[column].is_unique:
        return pd.Index(layer.values[column].astype("str"))
    bounds = np.round(2 * shapely.bounds(_shapes(_geometry(layer), layer.crs, ground_crs)))
    rows = pd.DataFrame(bounds).fillna(0).astype("int64").astype("str")
    names = (
        layer.values[column].astype("str").fillna("").reset_index(drop=True)
        if column
        else rows[0].str.cat(rows[[1, 2, 3]], sep=" ")
    )
    names = names.take(np.lexsort(bounds.T[::-1]))
    return pd.Index((names + "\0" + names.groupby(names).cumcount().astype("str")).sort_index())


def _difference(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.where(np.abs(b - a) <= _ROUNDING * np.abs(a), 0.0, b - a)


def _at(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """``values[rows]``, with NaN for row -1."""
    return np.append(values, np.nan)[rows]


def _numbers(layer: Layer, measure: str) -> np.ndarray:
    """A column or a product of columns; unknown throughout if the run has no such result."""
    product = np.ones(len(layer.values))
    for name in measure.split("*") if measure != "rows" else ():
        column = layer.values.get(name)
        known = column is not None and pd.api.types.is_numeric_dtype(column)
        product *= column.to_numpy(float, na_value=np.nan) if known else np.nan
    if measure == _BURNT_M2 and "burnt_share" in layer.values:  # results of format 1 have none
        product *= layer.values["burnt_share"].to_numpy(float, na_value=np.nan)
    return product


@dataclass(frozen=True)
class Pairing:
    """For each row of B, and then each that only A has, its position in each run, or -1.

    ``x`` and ``y`` are in A's ground system. ``moved_m`` is the distance between a row's two places.
    """

    a: Layer
    b: Layer
    in_a: np.ndarray
    in_b: np.ndarray
    x: np.ndarray
    y: np.ndarray
    moved_m: np.ndarray

    @classmethod
    def of(cls, a: Layer, b: Layer, ground_a: CRS, ground_b: CRS) -> "Pairing":
        found = _keys(a, ground_a).get_indexer(_keys(b, ground_a))
        gone = np.setdiff1d(np.arange(len(a.values)), found)
        in_a, in_b = np.append(found, gone), np.append(np.arange(len(found)), np.full(len(gone), -1))
        xa, ya = (_at(_numbers(a, axis), in_a) for axis in "xy")
        xb, yb = (
            _at(axis, in_b) for axis in transform_xy(_numbers(b, "x"), _numbers(b, "y"), ground_b, ground_a)
        )
        x, y = np.where(in_b < 0, xa, xb), np.where(in_b < 0, ya, yb)
        return cls(a, b, in_a, in_b, x, y, np.hypot(xb - xa, yb - ya))

    def _both(self, measure: str) -> tuple[np.ndarray, np.ndarray]:
        return _at(_numbers(self.a, measure), self.in_a), _at(_numbers(self.b, measure), self.in_b)

    def _texts(self, name: str) -> tuple[pd.Series, pd.Series]:
        a, b = (layer.values[name].convert_dtypes().astype("str").array for layer in (self.a, self.b))
        return pd.Series(a.take(self.in_a, allow_fill=True)), pd.Series(b.take(self.in_b, allow_fill=True))

    def _compared(self, column: Column, paired: np.ndarray) -> dict[str, Any]:
        """The column's values by pattern; nothing for an attribute that is the same throughout."""
        if not column.unit:
            text_a, text_b = self._texts(column.name)
            return {} if text_a[paired].equals(text_b[paired]) else {"*_a": text_a, "*_b": text_b}
        a, b = self._both(column.name)
        change = _difference(a, b)
        is_risk = column.unit == "probability" or bool(re.search("^expected_|_per_year$", column.name))
        differs = np.nan_to_num(change).any() or (np.isnan(a) != np.isnan(b))[paired].any()
        return {"*_a": a, "*_b": b, "*_change": change} if is_risk or differs else {}

    def layer(self) -> Layer:
        """The difference layer, in B's coordinate system and with B's shapes where B has the row."""
        name, key = f"{self.b.name}_change", ID_COLUMNS[self.b.name]
        patterns, sides = defined(name), (self.in_b < 0) + 2 * (self.in_a < 0)
        values = {
            "presence": pd.Categorical.from_codes(sides, ["both", "only_a", "only_b"]),
            "x": self.x,
            "y": self.y,
        }
        columns = [patterns["presence"]]
        for column in compared_columns(self.b.name):
            if column.name == key:
                id_a, id_b = self._texts(key)
                values[key] = id_b.fillna(id_a)
                columns.insert(0, column)
            elif column in self.a.columns and column in self.b.columns:
                for pattern, compared in self._compared(column, sides == 0).items():
                    label = _SIDES[pattern](column.label)
                    columns.append(
                        Column(pattern.replace("*", column.name), label, column.unit, column.meaning)
                    )
                    values[columns[-1].name] = compared
        gone = _geometry(self.a).take(self.in_a[self.in_b < 0])
        gone = pa.array(shapely.to_wkb(_shapes(gone, self.a.crs, self.b.crs)), pa.binary())
        wkb = pa.concat_arrays([_geometry(self.b), gone])
        if geometry_type(wkb_types(wkb)) == "Unknown":  # points in one run and footprints in the other
            points = shapely.point_on_surface(_shapes(wkb, self.b.crs, self.b.crs))
            wkb = pa.array(shapely.to_wkb(points, output_dimension=2), pa.binary())
        records = [(np.arange(len(wkb)), Batch(pa.table({}), wkb))]
        return Layer(
            name, pd.DataFrame(values), columns, self.b.crs, geometry_type(wkb_types(wkb)), records.__iter__
        )

    def totals(self, lang: str) -> Iterator[dict[str, Any]]:
        """A row that one run lacks counts as 0 in it. A row whose value is unknown stays out of the change."""
        for measure, description in TOTALS.get(self.b.name, {}).items():
            a, b = self._both(measure)
            if np.isnan(a).all() and np.isnan(b).all():
                continue
            total_a, total_b = (np.nan if np.isnan(side).all() else np.nansum(side) for side in (a, b))
            a[self.in_a < 0], b[self.in_b < 0] = 0, 0
            changes = _difference(a, b)
            known = ~np.isnan(changes)
            change = changes[known].sum() if known.any() and np.isfinite(total_a + total_b) else np.nan
            base = a[known].sum()
            yield {
                "layer": self.b.name,
                "measure": measure,
                "description": description.say(lang),
                "total_a": total_a,
                "total_b": total_b,
                "change": change,
                "change_share": change / base if base else np.nan,
                "n_unknown": int(np.count_nonzero(~known)),
            }
