"""Tables of points with a value, OpenQuake's CSV exports among them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import read_text
from cinderfall_layers.hazards.columns import numbers_in, value_column
from cinderfall_layers.hazards.field import Field, NotThisHazard, Request, damaged
from cinderfall_layers.hazards.formats.numbers import number_rows
from cinderfall_layers.hazards.scatter import point_field
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import name_key, read_table
from cinderfall_layers.vector.crs import WGS84

_SPELLINGS = {
    "lon": "lon longitude long lng 경도", "lat": "lat latitude 위도",
    "x": "x east easting x좌표 좌표x", "y": "y north northing y좌표 좌표y",
}  # fmt: skip
_AXES = {
    before + spelling + after: axis
    for axis, spellings in _SPELLINGS.items()
    for spelling in spellings.split()
    for before in ("", "#")
    for after in ("", "(m)", "(deg)", "(°)", "(도)")
}
_OPENQUAKE = re.compile(r"(?:gmv_|\d[\d.e-]*[~-])(PG[AV])|(PG[AV])[-~][\d.e-]+", re.I)
_OPENQUAKE_UNITS = {"pga": "g", "pgv": "cm/s"}


def _header_line(head: str, separators: str) -> str | None:
    for line in head.split("\n")[:100]:
        axes = {_AXES.get(name_key(cell.strip("\"' "))) for cell in re.split(separators, line)}
        if {"lon", "lat"} <= axes or {"x", "y"} <= axes:
            return line
    return None


def is_point_table(head: str) -> bool:
    return bool(_header_line(head, "[,;|\t]") or _header_line(head, r"\s+"))


def _spaced_table(path: Path, header: str) -> pd.DataFrame:
    names = [_AXES.get(name_key(name), name) for name in header.lstrip("# \t").split()]
    rows = number_rows(read_text(path).partition(header)[2].partition("\n")[2], path)
    if rows.shape[1] != len(set(names)) or len(set(names)) < len(names):
        raise damaged(
            path,
            Text("The rows hold {n} values, which the header does not name one by one.", n=rows.shape[1]),
        )
    return pd.DataFrame(rows, range(1, len(rows) + 1), names)


def _check_degrees(lon: np.ndarray, lat: np.ndarray, lines: pd.Index, path: Path) -> None:
    wrong = (np.abs(lat) > 90) | (np.abs(lon) > 360)
    if 0 < wrong.sum() < len(wrong) / 2:
        raise InputError(
            Text("The coordinates in line {line} are not degrees, unlike the others.", line=lines[wrong][0]),
            Text("Correct that row, or delete it if it is a total."),
            path,
        )
    if wrong.any():
        swapped = (np.abs(lon) <= 90).all() and (np.abs(lat) <= 360).all()
        raise InputError(
            Text("Longitude and latitude seem to be swapped.")
            if swapped
            else Text("lon and lat are not in degrees."),
            Text("Exchange the two column names.")
            if swapped
            else Text("Name the columns x and y, and give their CRS."),
            path,
        )


def read_point_table(request: Request, head: str = "") -> Field:
    """``head`` is the beginning of a text file; a workbook has none."""
    path = request.path
    notes: list[Text] = []
    spaced = None if _header_line(head, "[,;|\t]") else _header_line(head, r"\s+")
    table = (
        _spaced_table(path, spaced)
        if spaced
        else read_table(
            path if request.frame is None else request.frame,
            aliases=_AXES,
            sheet=request.layer,
            numbered=True,
            warn=notes.append,
        )
    )
    axes = next((pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= set(table)), None)
    if axes is None:
        raise NotThisHazard(
            Text("The table has no coordinates."), Text("Name them lon and lat, or x and y."), path
        )
    if any(name.lower().startswith("poe-") for name in table):
        raise NotThisHazard(
            Text("These are OpenQuake's hazard curves: probabilities, not shaking."),
            Text("Export the hazard map (hmaps) or the mean ground motion (avg_gmf)."),
            path,
        )
    openquake = "openquake" in head[:1000].lower() or any(map(_OPENQUAKE.fullmatch, table))
    format = "OpenQuake CSV" if openquake else Text("point table")
    chosen, values, unit = value_column(
        request, format, table.drop(columns=list(_SPELLINGS), errors="ignore")
    )
    if openquake and request.kind in chosen.name.lower():
        unit = unit or _OPENQUAKE_UNITS.get(request.kind)

    x, y = (numbers_in(request, table, axis, "°" if axes[0] == "lon" else "m") for axis in axes)
    if len(lost := table.index[(np.isnan(x) | np.isnan(y)) & ~np.isnan(values)]):
        raise InputError(
            Text("Row {row} has a value but no coordinates.", row=lost[0]),
            Text("Add them, or delete the row."),
            path,
        )
    if in_degrees := axes[0] == "lon" and request.crs is None:
        _check_degrees(x, y, table.index, path)
    placed = ~np.isnan(x + y)
    field = point_field(request, format, x[placed], y[placed], values[placed])
    crs = WGS84 if in_degrees else None
    return chosen.described(replace(field, crs=crs, unit=unit, warnings=(*notes, *field.warnings)))
