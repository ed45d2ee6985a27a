"""The columns of greenhouses, sheds and tanks."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text, any_of
from cinderfall_layers.notes import TREATED_AS_UNKNOWN, Finding, Problem
from cinderfall_layers.tables import values
from cinderfall_layers.tables.table import name_key

TEXT_FIELDS = ("facility_id", "facility_type", "terrain", "anchored", "course_thickness_mm", "connection")
NUMBER_FIELDS = (
    "length_m", "height_m", "rafter_spacing_m", "design_snow_mm", "design_wind_ms", "diameter_m",
    "fill_height_m", "wall_thickness_mm", "liquid_density",
)  # fmt: skip
# Other names for a column, the most telling first.
_NAMES = {
    "facility_id": "시설ID 시설번호 시설관리번호 관리번호 id",
    "facility_type": "시설규격 규격명 규격 시설유형 시설종류 유형 종류 type",
    "terrain": "지표면조도 지표면조도구분 노풍도",
    "anchored": "앵커 앵커여부 정착여부",
    "length_m": "길이 length",
    "height_m": "높이 동고 height",
    "rafter_spacing_m": "서까래간격 rafter_spacing",
    "design_snow_mm": "설계적설심 안전적설심 design_snow",
    "design_wind_ms": "설계풍속 안전풍속 design_wind",
    "diameter_m": "직경 지름 diameter",
    "fill_height_m": "액위 액면높이 fill_height",
    "wall_thickness_mm": "벽두께 옆판두께 wall_thickness",
    "liquid_density": "액체밀도 밀도",
}
# By the end of a field's name: the units that a header may state in brackets, and their factors.
_UNITS: dict[str, dict[str, float]] = {
    "m": {"m": 1, "cm": 0.01, "mm": 0.001},
    "mm": {"m": 1000, "cm": 10, "mm": 1},
    "ms": {"m/s": 1, "km/h": 1 / 3.6},
    "density": {"kg/m3": 1, "g/cm3": 1000, "t/m3": 1000},
}
_UNIT_NEEDED = ("design_snow_mm", "rafter_spacing_m")  # Korean standards state both in cm


def _name_and_unit(column: str) -> tuple[str, str | None]:
    key = name_key(column).replace("∕", "/")
    stated = re.fullmatch(r"(.+)[(\[]([^(\[]+)[)\]]", key)
    return (stated[1], stated[2]) if stated else (key, None)


def _factor(field: str, column: str, chosen: bool, file: object) -> float:
    name, unit = _name_and_unit(column)
    if field not in NUMBER_FIELDS or (
        not unit and (chosen or name == name_key(field) or field not in _UNIT_NEEDED)
    ):
        return 1
    units = _UNITS.get(field.rpartition("_")[2], {})
    if unit not in units:
        raise InputError(
            Text("The unit of the column {column!r} is not clear.", column=column),
            Text("End its name with {units}.", units=any_of(f"({known})" for known in units)),
            file,
        )
    return units[unit]


def facility_columns(
    columns: Sequence[str], overrides: Mapping[str, str], file: object
) -> dict[str, tuple[str, float]]:
    """For each field that the layer has: its column, and the factor that gives the field's unit."""
    spelling = {_name_and_unit(column)[0]: column for column in reversed(columns)}
    found = {}
    for field in TEXT_FIELDS + NUMBER_FIELDS:
        names = (field, field[:10], *_NAMES.get(field, "").split())  # a shapefile keeps ten letters
        if keys := [key for key in map(name_key, names) if key in spelling]:
            found[field] = spelling[keys[0]]
    cut_short = {field for field, column in found.items() if name_key(column) == name_key(field[:10])}
    exact = {name_key(column): column for column in columns}
    for field, column in overrides.items():
        if field in ("x", "y"):
            continue
        if field not in TEXT_FIELDS + NUMBER_FIELDS or (column and name_key(column) not in exact):
            raise InputError(
                Text(
                    "facilities.columns.{field} = {column!r} does not pair a field with a column.",
                    field=field,
                    column=column,
                ),
                Text(
                    "The fields are x, y, {fields}; the columns are {columns}.",
                    fields=", ".join(TEXT_FIELDS + NUMBER_FIELDS),
                    columns=", ".join(columns),
                ),
                file,
            )
        found[field] = column and exact[name_key(column)]
    return {
        field: (column, _factor(field, column, field in (*overrides, *cut_short), file))
        for field, column in found.items()
        if column
    }


def read_facility_fields(
    columns: pa.Table, n_rows: int, found: Mapping[str, tuple[str, float]]
) -> tuple[pd.DataFrame, list[Finding]]:
    """Every known field, missing where the layer lacks it. The models judge whether a number is possible."""
    fields, findings = {}, []
    for field in TEXT_FIELDS + NUMBER_FIELDS:
        raw, factor = pd.Series(np.full(n_rows, np.nan)), 1.0
        if field in found:
            column, factor = found[field]
            raw = columns[column].to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
        if field in TEXT_FIELDS:
            fields[field] = values.as_text(raw)
            continue
        fields[field] = values.as_number(raw) * factor
        lost = values.as_text(raw[np.isnan(fields[field])]).dropna()
        issue = Text("{field:term} is not a number", field=field)
        findings.append(Finding(Problem(issue, TREATED_AS_UNKNOWN), lost.index.to_numpy(), lost.to_numpy()))
    return pd.DataFrame(fields), findings
