"""One batch of a product's columns, as the fields that the models use."""

from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import TREATED_AS_UNKNOWN, Finding, Problem
from cinderfall_layers.registers import codes
from cinderfall_layers.registers.places import compose_places
from cinderfall_layers.registers.products import FIELDS, OSM_TAGS, Product
from cinderfall_layers.tables import values

_LARGEST = {"floor_area_m2": 5e6, "building_area_m2": 5e6, "height_m": 1000.0, "floors": 200.0}
_LARGEST |= {"households": 20_000.0, "families": 20_000.0}
_UNITS = {"floor_area_m2": "㎡|m2|m²", "building_area_m2": "㎡|m2|m²", "height_m": "m", "floors": "층|F"}
_UNITS |= {"households": "세대|가구", "families": "세대|가구"}
_YES_OR_NO = dict.fromkeys(("1", "y", "yes", "true", "o", "적용", "예", "여", "유"), 1.0) | dict.fromkeys(
    ("0", "n", "no", "false", "x", "미적용", "비적용", "아니오", "아니요", "부", "무"), 0.0
)
_PLATEAU_UNKNOWN = (-9999, 9999, 1)  # a measure, a storey count, a year


def not_understood(field: str) -> Problem:
    issue = Text("{field:term} is not understood or not plausible", field=field)
    return Problem(issue, TREATED_AS_UNKNOWN)


def _measure(field: str, raw: pd.Series) -> np.ndarray:
    numbers = values.as_number(raw)
    if not pd.api.types.is_numeric_dtype(raw) and (odd := np.isnan(numbers) & raw.notna().to_numpy()).any():
        bare = values.as_text(raw[odd]).str.replace(rf" ?(?:{_UNITS[field]})$", "", regex=True)
        numbers[odd] = values.as_number(bare)
    return np.where((numbers > 0) & (numbers <= _LARGEST[field]), numbers, np.nan)


def _parse(field: str, raw: pd.Series, product: Product) -> pd.Series:
    if field in codes.PARSERS:
        return pd.Series(values.as_category(raw, partial(product.parse, field)))
    if field in _LARGEST:
        return pd.Series(_measure(field, raw))
    if field in ("approval_date", "permit_date"):
        return pd.Series(values.as_date(raw))
    if field == "seismic_design":
        return pd.Series(values.as_category(raw, str.casefold)).map(_YES_OR_NO).astype("float32")
    text = values.as_text(raw)
    if field == "pnu" and product.name == "address_map":  # its building number starts with the lot's
        return text.str.slice(0, 19)
    return text


def _raw(columns: pa.Table, field: str, product: Product) -> pd.Series:
    if field in product.tags:
        pattern = f'"{product.tags[field]}"=>"(?P<value>[^"]*)"'
        column = pc.struct_field(pc.extract_regex(columns[OSM_TAGS].cast(pa.string()), pattern), [0])
    else:
        column = columns[columns.column_names.index(product.columns[field])]
    if pa.types.is_temporal(column.type) or pa.types.is_decimal(column.type):
        column = column.cast(pa.string())
    elif pa.types.is_binary(column.type) or pa.types.is_nested(column.type):
        column = pa.array([None if cell is None else str(cell) for cell in column.to_pylist()], pa.string())
    return column.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)


def _lost(field: str, raw: pd.Series, parsed: pd.Series, unknown: tuple[int, ...]) -> Finding:
    rows = np.flatnonzero(pd.isna(parsed.array) & pd.notna(raw.array))
    if len(rows):
        rows = rows[~np.isin(values.as_number(raw.take(rows)), unknown)]
    if not len(rows):
        return Finding(not_understood(field), rows)
    text = values.as_text(raw.take(rows)).dropna()
    return Finding(not_understood(field), text.index.to_numpy(), text.to_numpy())


def read_attributes(columns: pa.Table, n_rows: int, product: Product) -> tuple[pd.DataFrame, list[Finding]]:
    """The ``FIELDS``, with the place put together and missing where unknown, and the values not understood.

    Each row is read by itself, so the result does not depend on how a layer is cut into batches.
    """
    unknown = (0, *_PLATEAU_UNKNOWN) if product.name == "PLATEAU" else (0,)  # the products' ways to say so
    fields, findings = {}, []
    for field in FIELDS:
        if field not in product.columns and field not in product.tags:
            blank = _parse(field, pd.Series([None], dtype="str"), product)
            fields[field] = blank.array.take(np.zeros(n_rows, int))
            continue
        raw = _raw(columns, field, product)
        fields[field] = parsed = _parse(field, raw, product)
        findings.append(_lost(field, raw, parsed, unknown))
        if field in codes.PARSERS and codes.UNSTATED in parsed.cat.categories:
            fields[field] = parsed.cat.remove_categories([codes.UNSTATED])
    # Flats count 세대 and houses 가구. The few rows that fill in both mostly give one number twice.
    fields["households"] = np.fmax(*(np.asarray(fields.pop(name)) for name in ("households", "families")))
    return compose_places(pd.DataFrame(fields, copy=False)), findings
