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
from cinderfall_layers.registers.products import FIELDS, HELPING, OSM_TAGS, STAND_INS, Product
from cinderfall_layers.tables import values

_LARGEST = {"floor_area_m2": 5e6, "building_area_m2": 5e6, "height_m": 1000.0, "floors": 200.0}
_LARGEST |= {"households": 20_000.0, "families": 20_000.0}
_UNITS = {"floor_area_m2": "m2", "building_area_m2": "m2", "height_m": "m", "floors": "floors"}
_YES_OR_NO = dict.fromkeys(("1", "y", "yes", "true", "o", "적용", "예", "여", "유"), 1.0) | dict.fromkeys(
    ("0", "n", "no", "false", "x", "미적용", "비적용", "아니오", "아니요", "부", "무"), 0.0
)
_PLATEAU_UNKNOWN = (-9999, 9999, 1)  # a measure, a storey count, a year


def not_understood(field: str) -> Problem:
    issue = Text("{field:term} is not understood or not plausible", field=field)
    return Problem(issue, TREATED_AS_UNKNOWN)


def _measure(field: str, raw: pd.Series) -> np.ndarray:
    numbers = values.as_number(raw, _UNITS.get(field, "count"))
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


def _primary_name(names: pa.ChunkedArray) -> pa.ChunkedArray:
    """Overture's names are a record, which other formats than Parquet hold as JSON."""
    if pa.types.is_struct(names.type) and names.type.get_field_index("primary") >= 0:
        return pc.struct_field(names, "primary")
    if pa.types.is_nested(names.type):
        return names
    text = names.cast(pa.string())
    primary = pc.struct_field(pc.extract_regex(text, r"""["']primary["']: ?["'](?P<name>[^"']*)"""), [0])
    return pc.if_else(pc.starts_with(text, "{"), primary, text)


def _lot_from_parts(columns: pa.Table, names: tuple[str | None, ...]) -> pd.Series:
    """The address map's lot today. The one within its building number is the lot when that was issued."""
    district, town, village, forest, main, sub = (
        values.as_text(columns[name].to_pandas() if name else pd.Series(np.full(len(columns), np.nan)))
        for name in names
    )
    kind = forest.str.upper().map({"0": "1", "N": "1", "1": "2", "Y": "2"}).astype("str")
    lot = district + town.str.zfill(3).str[-3:] + village.fillna("0").str.zfill(2).str[-2:] + kind
    lot += main.str.zfill(4) + sub.fillna("0").str.zfill(4)
    return lot.where(lot.str.fullmatch(r"\d{19}") & (main.str.lstrip("0") != ""))


def _raw(columns: pa.Table, field: str, product: Product) -> pd.Series:
    if field in product.tags:
        pattern = f'"{product.tags[field]}"=>"(?P<value>[^"]*)"'
        column = pc.struct_field(pc.extract_regex(columns[OSM_TAGS].cast(pa.string()), pattern), [0])
    else:
        column = columns[columns.column_names.index(product.columns[field])]
    if field == "building_name" and product.name == "Overture":
        column = _primary_name(column)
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


def _refined(use: pd.Series, detail: pd.Categorical) -> pd.Series:
    uses, details = [None, *use.cat.categories], ["", *detail.categories]
    rows, pairs = pd.factorize(
        (use.cat.codes.to_numpy(int) + 1) * len(details) + detail.codes.astype(int) + 1
    )
    refined = [codes.refined_use(uses[pair // len(details)], details[pair % len(details)]) for pair in pairs]
    return pd.Series(pd.Categorical(pd.array(refined, "str")).take(rows))


def _coded(columns: pa.Table, field: str, product: Product, parsed: pd.Series) -> pd.Series:
    """The codes, with the meaning of the row's names where they say nothing."""
    for name in (name for name in STAND_INS.get(field, ()) if name in product.columns):
        if (silent := parsed.isna() | parsed.isin([codes.UNSTATED, "unknown"])).any():
            named = _parse(field, _raw(columns, name, product).where(silent), product)
            both = pd.Index(sorted({*parsed.cat.categories, *named.cat.categories}), "str")
            parsed = named.cat.set_categories(both).fillna(parsed.cat.set_categories(both))
    if field == "use" and "use_detail" in product.columns:
        return _refined(parsed, values.as_category(_raw(columns, "use_detail", product), codes.use_detail))
    return parsed


def read_attributes(columns: pa.Table, n_rows: int, product: Product) -> tuple[pd.DataFrame, list[Finding]]:
    """The ``FIELDS``, with the place put together and missing where unknown, and the values not understood.

    Each row is read by itself, so the result does not depend on how a layer is cut into batches.
    """
    unknown = (0, *_PLATEAU_UNKNOWN) if product.name == "PLATEAU" else (0,)  # the products' ways to say so
    fields, findings = {}, []
    for field in (field for field in FIELDS if field not in HELPING):
        if given := field in product.columns or field in product.tags:
            parsed = _parse(field, raw := _raw(columns, field, product), product)
        else:
            blank = _parse(field, pd.Series([None], dtype="str"), product)
            parsed = pd.Series(blank.array.take(np.zeros(n_rows, int)))
        if field in codes.PARSERS:
            parsed = _coded(columns, field, product, parsed)
        if given:
            findings.append(_lost(field, raw, parsed, unknown))
        if field in codes.PARSERS and codes.UNSTATED in parsed.cat.categories:
            parsed = parsed.cat.remove_categories([codes.UNSTATED])
        fields[field] = parsed
    if any(product.lot_columns):
        fields["pnu"] = _lot_from_parts(columns, product.lot_columns).fillna(fields["pnu"])
    # Flats count 세대 and houses 가구. The few rows that fill in both mostly give one number twice.
    fields["households"] = np.fmax(*(np.asarray(fields.pop(name)) for name in ("households", "families")))
    return compose_places(pd.DataFrame(fields, copy=False)), findings
