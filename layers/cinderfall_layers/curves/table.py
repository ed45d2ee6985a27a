"""Curves in a table: one row for a lognormal or GEV curve, or one for each point of a tabulated one."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from cinderfall_layers.curves.stored import StoredCurve, checked, hazard_named, type_key, unit_of
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.atomic import staged
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import FRAME, name_key, read_table
from cinderfall_layers.tables.values import as_number

Row = dict[str, Any]
FORMAT_VERSION = 1
_PARAMETERS = {
    "lognormal": ["median", "dispersion"],
    "gev": ["shape", "scale", "location"],
    "table": ["intensity", "p_fail"],
}
_NUMBERS = [column for columns in _PARAMETERS.values() for column in columns]
_INTENSITIES = ("median", "scale", "location", "intensity")
_OPTIONAL = ["unit", "model", "limit_state", "format_version", *_NUMBERS]
_ALIASES = {"probability": "p_fail", "beta": "dispersion", "name": "facility_type", "type": "facility_type"}
_FORMULA = ("=", "+", "-", "@")


def _model(rows: list[Row], place: str, path: Path) -> str:
    stated = {name_key(row["model"]).replace("tabulated", "table") for row in rows if row["model"]}
    filled = {column for row in rows for column in _NUMBERS if not math.isnan(row[column])}
    models = stated or {model for model, columns in _PARAMETERS.items() if filled.intersection(columns)}
    if len(models) != 1 or not models <= _PARAMETERS.keys():
        raise InputError(
            Text("{place} is not of one known model.", place=place),
            Text(
                "Give numbers for median and dispersion (model lognormal); shape, scale and location (gev); or "
                "rows of intensity and p_fail (table). Where a row has several, name one in the column model."
            ),
            path,
        )
    return models.pop()


def _curve(rows: list[Row], unit: str | None, path: Path) -> StoredCurve:
    first = rows[0]
    place = Text(
        "The curve for {facility_type} in line {line}",
        facility_type=first["facility_type"],
        line=first["line"],
    )
    model, units = _model(rows, place, path), {row["unit"] for row in rows} - {""}
    if (model != "table" and len(rows) > 1) or len(units) > 1:
        raise InputError(
            Text("{place} is given twice, or in two units.", place=place),
            Text("Keep one, or add a column limit_state."),
            path,
        )
    values = sorted(tuple(row[column] for column in _PARAMETERS[model]) for row in rows)
    parameters = tuple(zip(*values, strict=True)) if model == "table" else values[0]
    scale = unit_of(first["hazard"], units.pop() if units else unit, place, path)
    curve = StoredCurve(
        first["facility_type"], first["hazard"], first["limit_state"], model, parameters, *scale
    )
    return checked(curve, place, path)


def read_curve_table(source: Path | pd.DataFrame, unit: str | None) -> list[StoredCurve]:
    path = FRAME if isinstance(source, pd.DataFrame) else source
    table = read_table(
        source, ["facility_type", "hazard"], optional=_OPTIONAL, aliases=_ALIASES, numbered=True
    )
    table = table.reindex(columns=["facility_type", "hazard", *_OPTIONAL]).astype("str")
    if (as_number(table["format_version"].dropna()) != FORMAT_VERSION).any():
        cause = Text(
            "This file is not in version {format_version} of the curve format.", format_version=FORMAT_VERSION
        )
        raise InputError(cause, Text("Update Cinderfall, or export the curves again."), path)
    hazards = table["hazard"].map(hazard_named, na_action="ignore")
    if (wrong := hazards.isna() | table["facility_type"].isna()).any():
        raise InputError(
            Text("Line {line} has no facility_type, or no known hazard.", line=wrong.idxmax()),
            Text("Give a type in every row, and ash, snow, wind, pga or roof_ash."),
            path,
        )
    names = table["facility_type"].str.replace(r"^'(?=[=+@-])", "", regex=True)
    numbers = {column: as_number(table[column]) for column in _NUMBERS}
    for stated, rows in table.groupby(table["unit"].fillna(unit or "")).indices.items():
        for column in _INTENSITIES:
            numbers[column][rows] = as_number(table[column].take(rows), stated)
    table = table.fillna("").assign(facility_type=names, hazard=hazards, line=table.index, **numbers)
    curves: dict[tuple[str, str, str], list[Row]] = {}
    for row in table.to_dict("records"):
        curves.setdefault((type_key(row["facility_type"]), row["hazard"], row["limit_state"]), []).append(row)
    return [_curve(rows, unit, path) for rows in curves.values()]


def curve_table_text(table: pd.DataFrame) -> str:
    """CSV that ``read_curves`` reads back. A name that a spreadsheet would take for a formula gets an apostrophe."""
    names = table["facility_type"]
    table = table.assign(facility_type=names.mask(names.str.startswith(_FORMULA), "'" + names))
    return table.assign(format_version=FORMAT_VERSION).to_csv(
        index=False, float_format="%.8g", lineterminator="\n"
    )


def write_curve_table(table: pd.DataFrame, path: Path) -> None:
    """With a byte-order mark, without which Excel garbles Korean."""
    if path.suffix.lower() != ".csv":
        raise InputError(Text("Curves are written as CSV."), Text("End the name with .csv."), path)
    with staged(path.absolute().parent) as stage:
        (stage / path.name).write_text(curve_table_text(table), "utf-8-sig")
