"""One batch of a product's columns, as the fields that the models use."""

import numpy as np
import pandas as pd
import pyarrow as pa

from cinderfall_layers import values
from cinderfall_layers.notes import TREATED_AS_UNKNOWN, Finding, Problem, Text
from cinderfall_layers.registers import codes
from cinderfall_layers.registers.products import FIELDS, Product

_CODED = {
    "structure": codes.structure_group,
    "use": codes.use_code,
    "roof": codes.roof_group,
    "fire_class": codes.fire_class,
}
_LARGEST = {"floor_area_m2": 5e6, "height_m": 1000.0, "floors": 200.0}


def _parse(field: str, raw: pd.Series) -> pd.Series:
    if field in _CODED:
        return pd.Series(values.as_category(raw, _CODED[field]))
    if field in _LARGEST:
        numbers = values.as_number(raw)
        return pd.Series(np.where((numbers > 0) & (numbers <= _LARGEST[field]), numbers, np.nan))
    return pd.Series(values.as_date(raw)) if field == "approval_date" else values.as_text(raw)


def read_attributes(columns: pa.Table, n_rows: int, product: Product) -> tuple[pd.DataFrame, list[Finding]]:
    """Every field of ``FIELDS``, missing where unknown, and the values that could not be understood.

    Each row is read by itself, so the result does not depend on how a layer is cut into batches.
    """
    fields, findings = {}, []
    for field in FIELDS:
        if field not in product.columns:
            fields[field] = _parse(field, pd.Series([None], dtype="str")).array.take(np.zeros(n_rows, int))
            continue
        raw = columns[product.columns[field]].to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
        fields[field] = _parse(field, raw)
        lost = values.as_text(raw[fields[field].isna()]).dropna()
        lost = lost[values.as_number(lost) != 0]  # zero is the register's way to say unknown
        issue = Text(f"{field} is not understood or not plausible", f"{field} 값을 해석할 수 없거나 비정상")
        findings.append(Finding(Problem(issue, TREATED_AS_UNKNOWN), lost.index.to_numpy(), lost.to_numpy()))
    return pd.DataFrame(fields), findings
