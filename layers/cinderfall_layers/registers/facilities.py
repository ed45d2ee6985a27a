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
from cinderfall_layers.tables.units import ratio, usual_unit

TEXT_FIELDS = (
    "facility_id", "facility_type", "facility_kind", "species", "terrain", "anchored", "course_thickness_mm",
    "connection", "business_status",
)  # fmt: skip
NUMBER_FIELDS = (
    "length_m", "height_m", "rafter_spacing_m", "design_snow_mm", "design_wind_ms", "diameter_m",
    "fill_height_m", "wall_thickness_mm", "liquid_density",
)  # fmt: skip
_KINDS = (
    "시설유형 시설종류 시설구분 시설형태 하우스유형 하우스종류 하우스형태 온실유형 온실형태 "
    "축사유형 축사종류 유형 종류 type"
)
# Other names for a column, the most telling first.
_NAMES = {
    "facility_id": "시설ID 시설번호 시설관리번호 관리번호 id",
    "facility_type": f"시설규격 규격명 규격 내재해형규격 내재해규격 하우스규격 {_KINDS}",
    "facility_kind": _KINDS,
    "species": "축종 축종명 주사육업종 사육업종 사육축종 주축종 등록축종 가축종류 축산업종 livestock animal",
    "business_status": "영업상태명 영업상태 영업상태구분명 운영상태 운영여부",
    "terrain": "지표면조도 지표면조도구분 노풍도",
    "anchored": "앵커 앵커여부 정착여부",
    "length_m": "길이 연장 동길이 시설길이 하우스길이 length",
    "height_m": "높이 동고 시설높이 하우스높이 height",
    "rafter_spacing_m": "서까래간격 rafter_spacing",
    "design_snow_mm": "설계적설심 안전적설심 설계적설 설계적설량 적설강도 design_snow design_snow_depth",
    "design_wind_ms": "설계풍속 안전풍속 풍속강도 design_wind design_wind_speed",
    "diameter_m": "직경 지름 diameter",
    "fill_height_m": "액위 액면높이 fill_height",
    "wall_thickness_mm": "벽두께 옆판두께 wall_thickness",
    "liquid_density": "액체밀도 밀도",
}
# By the end of a field's name: its unit, and those that a message offers.
_UNITS = {
    "m": ("m", "cm", "mm"),
    "mm": ("mm", "cm", "m"),
    "ms": ("m/s", "km/h"),
    "density": ("kg/m3", "g/cm3", "t/m3"),
}
_UNIT_NEEDED = ("design_snow_mm", "rafter_spacing_m")  # Korean standards state both in cm


def _units(field: str) -> tuple[str, ...]:
    return _UNITS[field.rpartition("_")[2]]


def _name_and_unit(column: str) -> tuple[str, str | None]:
    """The unit is in brackets, or after an underscore or space as in ``design_snow_cm``."""
    key = name_key(column).replace("∕", "/")
    if stated := re.fullmatch(r"(.+)[(\[]([^(\[]+)[)\]]", key):
        return stated[1], stated[2]
    ending = re.fullmatch(r"(.+)[_ ](\S+?)", column.strip())
    own = {name_key(name) for field in TEXT_FIELDS + NUMBER_FIELDS for name in (field, field[:10])}
    return (
        (name_key(ending[1]), ending[2])
        if ending and usual_unit(ending[2]) and key not in own
        else (key, None)
    )


def _unclear(field: str, column: str, file: object) -> InputError:
    return InputError(
        Text("The unit of the column {column!r} is not clear.", column=column),
        Text("End its name with {units}.", units=any_of(f"({known})" for known in _units(field))),
        file,
    )


def _factor(field: str, column: str, chosen: bool, file: object) -> float:
    """NaN where the header leaves the unit open, so that each cell must state its own."""
    name, unit = _name_and_unit(column)
    if field not in NUMBER_FIELDS:
        return 1
    if not unit:
        return 1 if chosen or name == name_key(field) or field not in _UNIT_NEEDED else np.nan
    if not (factor := ratio(unit, _units(field)[0])):
        raise _unclear(field, column, file)
    return factor


def facility_columns(
    columns: Sequence[str], overrides: Mapping[str, str], file: object
) -> dict[str, tuple[str, float]]:
    """For each field that the layer has: its column, and the factor that gives the field's unit."""
    spelling = {_name_and_unit(column)[0]: column for column in reversed(columns)}
    found: dict[str, str] = {}
    for field in TEXT_FIELDS + NUMBER_FIELDS:
        names = (field, field[:10], *_NAMES.get(field, "").split())  # a shapefile keeps ten letters
        free = (spelling[key] for key in map(name_key, names) if key in spelling)
        if named := [column for column in free if column not in found.values()]:
            found[field] = named[0]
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
    columns: pa.Table, n_rows: int, found: Mapping[str, tuple[str, float]], file: object = None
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
        bare = values.numbers_and_units(raw)[1].isna()
        numbers = values.as_number(raw, _units(field)[0])
        if np.isnan(factor) and np.isfinite(numbers[bare]).any():
            raise _unclear(field, column, file)
        fields[field] = np.where(bare, numbers * factor, numbers)
        lost = values.as_text(raw[np.isnan(fields[field])]).dropna()
        lost = lost[lost != "-"]
        issue = Text("{field:term} is not a number", field=field)
        findings.append(Finding(Problem(issue, TREATED_AS_UNKNOWN), lost.index.to_numpy(), lost.to_numpy()))
    return pd.DataFrame(fields), findings
