"""The value column of a table or a layer, and its unit."""

import numpy as np
import pandas as pd

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.field import Request
from cinderfall_layers.hazards.names import choose_column, names_kind, unit_in
from cinderfall_layers.hazards.units import usual_spelling
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.values import as_number, as_text

UNIT_COLUMNS = ("unit", "units", "단위")
_BLANKS = ("nan", "na", "n/a", "#n/a", "null", "none", "-")


def numbers_in(request: Request, table: pd.DataFrame, name: str) -> np.ndarray:
    """NaN for a blank cell. Anything else that is no number is refused, naming the table's index."""
    numbers = as_number(table[name])
    odd = as_text(table[name][np.isnan(numbers)]).dropna()
    if len(odd := odd[~odd.str.lower().isin(_BLANKS)]):
        raise InputError(
            Text(
                "{cell!r} in row {row} of the column {name} is not a number.",
                cell=odd.iloc[0][:40],
                row=odd.index[0],
                name=name,
            ),
            Text("Write one plain number in each cell, with a decimal point and no unit."),
            request.path,
        )
    return numbers


def _unit(request: Request, table: pd.DataFrame, name: str) -> str | None:
    stated = [as_text(table[column]).dropna() for column in table if column.lower() in UNIT_COLUMNS]
    units = {usual_spelling(unit) or unit for column in stated for unit in column.unique()}
    # A shapefile cuts names at ten letters, so that snow_dep_m may once have been snow_dep_mm.
    cut_short = request.path.suffix.lower() == ".shp" and len(name) == 10 and name[-2] == "_"
    if not cut_short and (named := unit_in(name)):
        units.add(named)
    if len(units) > 1:
        cause = Text(
            "The values are said to be in different units: {units}.", units=", ".join(sorted(units))[:80]
        )
        raise InputError(cause, Text("Convert them to one."), request.path)
    return next(iter(units), None)


def value_column(request: Request, format: str, table: pd.DataFrame) -> tuple[str, np.ndarray, str | None]:
    """The column's name, its numbers and their unit."""
    numeric = [
        name
        for name in table
        if names_kind(name, request.kind) or not np.isnan(as_number(table[name].dropna().head(100))).all()
    ]
    name = choose_column(request, format, list(table), numeric)
    return name, numbers_in(request, table, name), _unit(request, table, name)
