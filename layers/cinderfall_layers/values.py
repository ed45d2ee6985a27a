"""Numbers, codes and dates as registers spell them. Each distinct value is parsed once."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

_THOUSANDS = r"[+-]?\d{1,3}(?:,\d{3})+(?:\.\d*)?"


def as_text(column: pd.Series) -> pd.Series:
    """Trimmed text, with blanks missing and whole numbers without their ``.0``."""
    if pd.api.types.is_float_dtype(column):
        known = column.dropna()
        if (known.abs() < 2**63).all() and (known % 1 == 0).all():
            column = column.astype("Int64")
    text = column.astype("str").str.strip()
    return text.mask(text == "")


def as_number(column: pd.Series) -> np.ndarray:
    """Floats; NaN where the cell is blank or is no finite number."""
    if not pd.api.types.is_numeric_dtype(column):
        text = as_text(column)
        text = text.mask(text.str.fullmatch(_THOUSANDS), text.str.replace(",", ""))
        column = pd.to_numeric(text, errors="coerce")
    numbers = column.to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def as_category(column: pd.Series, parse: Callable[[str], str | None]) -> pd.Categorical:
    """``parse`` applied to each distinct value; None becomes missing."""
    codes, distinct = pd.factorize(as_text(column))
    parsed = pd.Categorical(pd.array([parse(re.sub(r"\.0+$", "", text)) for text in distinct], dtype="str"))
    return parsed.take(codes, allow_fill=True)


def as_date(column: pd.Series) -> np.ndarray:
    """Dates as the number YYYYMMDD. An unknown month or day is 00, so it sorts first in its year."""
    codes, distinct = pd.factorize(as_text(column))
    text = pd.Series(distinct, dtype="str").str.replace(r"^(\d{8}|\d{6}|\d{4})\.0+$", r"\1", regex=True)
    apart = text.str.extract(r"^(\d{4})\D+(\d{1,2})(?:\D+(\d{1,2}))?")
    packed = text.str.extract(r"^(\d{4})(\d{2})?(\d{2})?\D*$")
    year, month, day = apart.fillna(packed).astype(float).to_numpy().T
    month = np.where(month <= 12, month, 0)
    day = np.where((day <= 31) & (month > 0), day, 0)
    dates = np.where((year >= 1000) & (year <= 2100), year * 10_000 + month * 100 + day, np.nan)
    return np.append(dates, np.nan)[codes]
