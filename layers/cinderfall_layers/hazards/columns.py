"""The value column of a table or a layer, and its unit."""

import numpy as np
import pandas as pd

from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.choice import Choice, choose
from cinderfall_layers.hazards.field import Request
from cinderfall_layers.hazards.grids import speed
from cinderfall_layers.hazards.names import names_kind, unit_in
from cinderfall_layers.hazards.units import is_of_water, usual_spelling
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.values import as_number, as_text, numbers_and_units

UNIT_COLUMNS = ("unit", "units", "단위")
_BLANKS = ("nan", "na", "n/a", "#n/a", "null", "none", "-")


def numbers_in(request: Request, table: pd.DataFrame, name: str, unit: str) -> np.ndarray:
    """NaN for a blank cell. Anything else that is no number is refused, naming the table's index."""
    numbers = as_number(table[name], unit)
    odd = as_text(table[name][np.isnan(numbers)]).dropna()
    if len(odd := odd[~odd.str.lower().isin(_BLANKS)]):
        raise InputError(
            Text(
                "{cell!r} in row {row} of the column {name} is not a number.",
                cell=odd.iloc[0][:40],
                row=odd.index[0],
                name=name,
            ),
            Text("Write one number in each cell, with a decimal point."),
            request.path,
        )
    return numbers


def _unit_of_cells(request: Request, column: pd.Series) -> str | None:
    """The first of the cells' own units, provided that no number goes without one."""
    numbers, units = numbers_and_units(column)
    if not len(units.categories) or request.unit or (units.isna() & ~np.isnan(numbers)).any():
        return None
    return units.categories[0]


def _unit(request: Request, table: pd.DataFrame, name: str) -> str | None:
    stated = [as_text(table[column]).dropna() for column in table if column.lower() in UNIT_COLUMNS]
    units = {
        unit if is_of_water(unit) else usual_spelling(unit) or unit
        for column in stated
        for unit in column.unique()
    }
    # A shapefile cuts names at ten letters, so that snow_dep_m may once have been snow_dep_mm.
    cut_short = request.path.suffix.lower() == ".shp" and len(name) == 10 and name[-2] == "_"
    if not cut_short and (named := unit_in(name)):
        units.add(named)
    if len(units) > 1:
        cause = Text(
            "The values are said to be in different units: {units}.", units=", ".join(sorted(units))[:80]
        )
        raise InputError(cause, Text("Convert them to one."), request.path)
    return next(iter(units), None) or _unit_of_cells(request, table[name])


def value_column(request: Request, format: str, table: pd.DataFrame) -> tuple[Choice, np.ndarray, str | None]:
    """The column, its numbers and their unit. Of a wind's two components, the numbers are the speed."""
    numeric = [
        name
        for name in table
        if names_kind(name, request.kind)
        or not np.isnan(numbers_and_units(table[name].dropna().head(100))[0]).all()
    ]
    chosen = choose(request, format, list(table), dict.fromkeys(numeric, ""))
    unit = _unit(request, table, chosen.name)
    # Without a unit for the bare numbers the file will be refused for that, which is the clearer cause.
    of_cells = request.unit or unit or next(iter(numbers_and_units(table[chosen.name])[1].categories), "")
    numbers = numbers_in(request, table, chosen.name, of_cells)
    if chosen.partner:
        numbers = speed(numbers, numbers_in(request, table, chosen.partner, of_cells))
    return chosen, numbers, unit
