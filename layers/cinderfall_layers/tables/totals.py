"""The rows of totals that people add to a table, which are no records."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.values import numbers_and_units

_CERTAIN = r"합\s*계|총\s*계|소\s*계|총\s*합\s*계?|누\s*계|sub[ -]?total|grand total"
_LIKELY = r"계|전\s*체|평\s*균|totals?|sum|average"
_LABEL = r"[\s\[(<]*(?:{})\s*(?:\(.*\))?[\s\])>:]*"


def total_rows(table: pd.DataFrame) -> np.ndarray:
    """Which rows are totals. A word that may also be a name, such as Total, counts only beside nothing but numbers."""
    label = _LABEL.format(f"{_CERTAIN}|{_LIKELY}")
    found = np.zeros(len(table), bool)
    for _, column in table.items():
        if pd.api.types.is_string_dtype(column):
            found |= column.str.fullmatch(label, case=False).to_numpy(bool, na_value=False)
    if found.sum() > len(table) / 2:  # then the word is one of the table's values
        return found & False
    for row in np.flatnonzero(found):
        cells = table.iloc[row].dropna().astype("str")
        words = [cell for cell in cells[np.isnan(numbers_and_units(cells)[0])] if cell != "-"]
        found[row] = all(re.fullmatch(label, word, re.I) for word in words) or any(
            re.fullmatch(_LABEL.format(_CERTAIN), word, re.I) for word in words
        )
    return found


def without_totals(table: pd.DataFrame, path: str | Path) -> tuple[pd.DataFrame, list[Text]]:
    """The table less its totals, and a note that counts them. Its index is each row's line."""
    if not (totals := total_rows(table)).any():
        return table, []
    note = Text(
        "{file} has {n:count} {n:row|rows} of totals, first in line {line}, which {n:was|were} left out.",
        file=Path(path).name,
        n=totals.sum(),
        line=table.index[totals][0],
    )
    return table[~totals], [note]
