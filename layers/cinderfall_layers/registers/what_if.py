"""What-if layers: demolitions, new roads and class changes, as shapes or as a table of building ids."""

import re
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import existing_file
from cinderfall_layers.language.text import Text, listed
from cinderfall_layers.registers import codes
from cinderfall_layers.tables.table import name_key, read_table
from cinderfall_layers.tables.values import as_category, as_number, as_text
from cinderfall_layers.vector.datasets import find_datasets
from cinderfall_layers.vector.geometry import clean_shapes
from cinderfall_layers.vector.parts import layer_names
from cinderfall_layers.vector.points import is_table
from cinderfall_layers.vector.source import open_vector

MAX_WIDTH_M = 1000.0
# A shapefile cuts building_id to ten letters.
_NAMES = {
    "action": ("조치", "구분"),
    "building_id": ("building_i", "건물 ID"),
    "fire_class": ("내화구조 유형",),
    "width_m": ("width", "폭", "폭원", "도로폭", "폭(m)", "도로폭(m)"),
}
_ACTIONS = {
    "demolish": "demolish(ed)?|demolition|remove|철거",
    "road": "(new)?road|도로(신설|개설|확폭)?",
    "fireproof": "fireproof(ed)?|retrofit|내화(보강|화)?",
    "reclass": "reclass|class(change)?|(유형)?변경",
}
_CLASSES = ("timber", "fire_protected", "quasi_resistive", "fire_resistive")


@dataclass(frozen=True)
class Changes:
    """``rows`` has ``row`` (its number for messages), ``action``, ``building_id``, ``fire_class`` and ``width_m``.

    ``fire_class`` is the class to give, and missing where buildings are removed. ``width_m`` is 0 for
    anything but a line with a width. ``shapes`` are in ground metres, or None.
    """

    name: str
    rows: pd.DataFrame
    shapes: np.ndarray
    files: tuple[Path, ...]
    warnings: tuple[Text, ...] = ()


def read_changes(
    source: Path | list[Path] | gpd.GeoDataFrame,
    ground_crs: CRS,
    *,
    layer: str | None = None,
    crs: str | int | None = None,
    encoding: str | None = None,
    road_width_m: float | None = None,
) -> Changes:
    """Read every change, or raise for the first row that does not say clearly what to do."""
    if isinstance(source, Path) and is_table(source):
        aliases = {alias: field for field, names in _NAMES.items() for alias in names}
        notes: list[Text] = []
        table = read_table(
            source,
            ["building_id"],
            optional=_NAMES,
            aliases=aliases,
            sheet=layer,
            encoding=encoding,
            numbered=True,
            warn=notes.append,
        )
        if table.empty:
            raise InputError(Text("The table lists no change."), Text("Add a row for each building."), source)
        shapes = np.full(len(table), None)
        return Changes(
            str(source),
            _interpret(table, shapes, None, source),
            shapes,
            (existing_file(source),),
            tuple(notes),
        )

    opened = open_vector(source, "what_if", layer=layer or _plan_layer(source), crs=crs, encoding=encoding)
    batch = opened.read()
    present = {name_key(name): name for name in batch.columns.column_names}
    table = pd.DataFrame(index=np.arange(len(batch.wkb)) + 1)
    for field, names in _NAMES.items():
        if name := next(filter(None, (present.get(name_key(name)) for name in (field, *names))), None):
            column = batch.columns[name].to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
            table[field] = as_text(column).array
    shapes = clean_shapes(batch.wkb, opened.crs, ground_crs, areas_only=False).ground
    rows = _interpret(table, shapes, road_width_m, opened.name)
    return Changes(opened.name, rows, shapes, opened.files, opened.warnings)


def _plan_layer(source: object) -> str | None:
    """In the results of ``cinderfall mitigate``, the plan is what is meant."""
    if isinstance(source, Path) and source.suffix.lower() == ".gpkg":
        datasets = find_datasets(source, "what_if")
        if any("plan" in layer_names(dataset) for dataset in datasets):
            return "plan"
    return None


def _action(text: str) -> str | None:
    return next((action for action, words in _ACTIONS.items() if re.fullmatch(words, name_key(text))), None)


def _interpret(
    table: pd.DataFrame, shapes: np.ndarray, road_width_m: float | None, name: object
) -> pd.DataFrame:
    table = table.reindex(columns=list(_NAMES)).astype("str")

    def refuse(wrong: pd.Series, fault: Text, remedy: Text, shown: str | None = None) -> None:
        """``shown`` is the column whose cell follows the fault."""
        if wrong.any():
            row, more = wrong.idxmax(), wrong.sum() - 1
            rows = (
                Text("Row {row} (and {more:,} more)", row=row, more=more)
                if more
                else Text("Row {row}", row=row)
            )
            fault = listed([fault, repr(str(table[shown][row])[:60])], " ") if shown else fault
            raise InputError(Text("{rows} {fault}.", rows=rows, fault=fault), remedy, name)

    def parsed(values: object) -> pd.Series:
        return pd.Series(values, table.index).astype("str")

    actions = Text("Write demolish, road, fireproof or reclass in the column action.")
    action = parsed(as_category(table["action"], _action))
    refuse(action.isna() & table["action"].notna(), Text("has the unknown action"), actions, "action")
    line = pd.Series(shapely.get_dimensions(shapes) == 1, table.index)
    action = action.mask(action.isna() & table["fire_class"].notna(), "reclass")
    action = action.mask(action.isna() & line, "road")
    refuse(action.isna(), Text("does not say what to do"), actions)

    fire_class = parsed(as_category(table["fire_class"], codes.fire_class)).where(action == "reclass")
    unknown, classes = (
        (action == "reclass") & ~fire_class.isin(_CLASSES),
        Text("Write one of {classes}.", classes=", ".join(_CLASSES)),
    )
    refuse(unknown & table["fire_class"].isna(), Text("has no fire_class to change to"), classes)
    refuse(unknown, Text("has the unknown fire_class"), classes, "fire_class")

    road, drawn = action == "road", ~shapely.is_missing(shapes)
    width_m = pd.Series(as_number(table["width_m"], "m"), table.index)
    widths = Text("Give the full width in metres in the column width_m, or in what_if.road_width_m.")
    stated = table["width_m"].notna() & (width_m != 0)  # a shapefile writes 0 for none
    refuse(line & stated & ~width_m.between(0, MAX_WIDTH_M), Text("has the width"), widths, "width_m")
    width_m = width_m.where(line & stated).mask(road & line & ~stated, road_width_m or np.nan)
    refuse(road & line & width_m.isna(), Text("is a road without a width"), widths)
    refuse(
        road & (shapely.get_dimensions(shapes) < 1),
        Text("is a road without a line or polygon"),
        Text("Draw the road."),
    )
    refuse(
        table["building_id"].isna() & ~drawn,
        Text("has neither a building_id nor a usable shape"),
        Text("Give one of them."),
    )
    rows = {
        "action": action,
        "building_id": table["building_id"].mask(road),
        "fire_class": fire_class.mask(action == "fireproof", "fire_resistive"),
        "width_m": width_m.fillna(0),
    }
    return pd.DataFrame(rows).reset_index(names="row")
