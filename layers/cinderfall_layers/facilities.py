"""Greenhouses, sheds and tanks."""

import numpy as np
import pandas as pd
import pyarrow as pa

from cinderfall_layers import values
from cinderfall_layers.notes import TREATED_AS_UNKNOWN, Finding, Problem, Text

TEXT_FIELDS = ("facility_id", "facility_type", "terrain", "anchored", "course_thickness_mm", "connection")
NUMBER_FIELDS = (
    "length_m", "height_m", "rafter_spacing_m", "design_snow_mm", "design_wind_ms", "diameter_m",
    "fill_height_m", "wall_thickness_mm", "liquid_density",
)  # fmt: skip


def read_facility_fields(columns: pa.Table, n_rows: int) -> tuple[pd.DataFrame, list[Finding]]:
    """Every known field, missing where the layer lacks it. The models judge whether a number is possible."""
    spelling = {name.strip().casefold(): name for name in columns.column_names}
    fields, findings = {}, []
    for field in TEXT_FIELDS + NUMBER_FIELDS:
        raw = (
            columns[spelling[field]].to_pandas() if field in spelling else pd.Series(np.full(n_rows, np.nan))
        )
        if field in TEXT_FIELDS:
            fields[field] = values.as_text(raw)
            continue
        fields[field] = values.as_number(raw)
        lost = values.as_text(raw[np.isnan(fields[field])]).dropna()
        issue = Text(f"{field} is not a number", f"{field} 값이 숫자가 아님")
        findings.append(Finding(Problem(issue, TREATED_AS_UNKNOWN), lost.index.to_numpy(), lost.to_numpy()))
    return pd.DataFrame(fields), findings
