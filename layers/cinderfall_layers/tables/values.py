"""Numbers, codes and dates as registers spell them, parsed a column at a time."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_SEPARATOR = "[,' \xa0\u2009\u202f\u2019]"
THOUSANDS = rf"[+-]?[1-9]\d{{0,2}}(?:{_SEPARATOR}\d{{3}})+(?:\.\d*)?"
_NUMBER = r"^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = r"^(?P<year>\d{4})\D{1,3}(?P<month>\d{1,2})(?:\D{1,3}(?P<day>\d{1,2}))?(?:\D|$)"
_PACKED = r"^(?P<year>\d{4})(?P<month>\d\d)?(?P<day>\d\d)?(?:\D*$|T| +\d\d?:|\d{6}$)"
_YEAR_LAST = r"^(?P<first>\d{1,2})[./-] ?(?P<second>\d{1,2})[./-] ?(?P<year>\d{4})(?:\D|$)"


def _arrow_text(column: pd.Series) -> pa.Array:
    numeric = pd.api.types.is_float_dtype(column) or pd.api.types.is_integer_dtype(column)
    cells = pa.array(column if numeric or column.dtype == "str" else column.astype("str"))
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    text = cells.cast(pa.large_string())
    if pa.types.is_floating(cells.type):  # beyond 2**53 the digits are lost, and the exponent shows it
        whole = pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 2.0**53))
        return pc.coalesce(pc.if_else(whole, cells, None).cast(pa.int64(), safe=False).cast(text.type), text)
    text = pc.utf8_trim_whitespace(text)
    blank = pc.equal(pc.binary_length(text), 0)
    return pc.if_else(blank, None, text) if blank.true_count else text


def as_text(column: pd.Series) -> pd.Series:
    """Trimmed text, with blanks missing and whole numbers without their ``.0``."""
    return pd.Series(pd.array(_arrow_text(column), "str"), column.index, name=column.name)


def _matching_numbers(text: pa.Array) -> np.ndarray:
    try:
        numbers = text.cast(pa.float64())
    except pa.ArrowInvalid:
        numbers = pc.if_else(pc.match_substring_regex(text, _NUMBER), text, None).cast(pa.float64())
    return numbers.to_numpy(zero_copy_only=False).copy()


def as_number(column: pd.Series) -> np.ndarray:
    """Floats; NaN where the cell is blank or is no finite number.

    Thousands separators, full-width digits and the typographic minus are understood. A decimal comma
    is not: only a whole table can tell it from a separator, and ``read_table`` does.
    """
    if pd.api.types.is_numeric_dtype(column):
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
    else:
        text = _arrow_text(column)
        numbers = _matching_numbers(text)
        if len(odd := np.flatnonzero(np.isnan(numbers) & text.is_valid().to_numpy(zero_copy_only=False))):
            text = pc.replace_substring_regex(pc.utf8_normalize(text.take(odd), "NFKC"), "^[−–]", "-")
            grouped = pc.match_substring_regex(text, f"^{THOUSANDS}$")
            numbers[odd] = _matching_numbers(
                pc.if_else(grouped, pc.replace_substring_regex(text, _SEPARATOR, ""), text)
            )
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _plain_code(text: str) -> str:
    """A spreadsheet formats codes as numbers: 21.0, or 21,005."""
    return re.sub(r"\.0+$", "", re.sub(_SEPARATOR, "", text) if re.fullmatch(THOUSANDS, text) else text)


def as_category(column: pd.Series, parse: Callable[[str], str | None]) -> pd.Categorical:
    """``parse`` applied to each distinct value; None becomes missing."""
    coded = _arrow_text(column).dictionary_encode()
    parsed = [parse(_plain_code(text)) for text in coded.dictionary.to_pylist()]
    categories = sorted({meaning for meaning in parsed if meaning is not None})
    position = {meaning: k for k, meaning in enumerate(categories)}
    codes = np.array([-1 if meaning is None else position[meaning] for meaning in (*parsed, None)])
    return pd.Categorical.from_codes(
        codes[coded.indices.fill_null(-1).to_numpy()], pd.Index(categories, "str")
    )


def _captured(text: pa.Array, pattern: str) -> np.ndarray:
    """One row of numbers for each of the pattern's groups; NaN where it took nothing."""
    groups = pc.extract_regex(text, pattern).flatten()
    numbers = [pc.if_else(pc.equal(group, ""), None, group).cast(pa.float64()) for group in groups]
    return np.array([group.to_numpy(zero_copy_only=False) for group in numbers])


def _date(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    month = np.where(month <= 12, month, 0)
    day = np.where((day <= 31) & (month > 0), day, 0)
    return np.where((year >= 1000) & (year <= 2100), year * 10_000 + month * 100 + day, np.nan)


def _from_digits(numbers: np.ndarray) -> np.ndarray:
    """YYYYMMDD, YYYYMM, YYYY, or a spreadsheet's count of days where that cannot be a date cut short."""
    numbers = np.where(np.isfinite(numbers), numbers, 0)
    digits = np.select([numbers < 1e4, numbers < 1e6], [1e4, 1e2], 1) * np.minimum(np.abs(numbers), 1e9)
    digits = np.where((numbers % 1 == 0) & (numbers > 0), digits, 0).astype(np.int64)
    if (counted := (numbers >= 21_000) & (numbers < 55_000)).any():
        days = pd.to_datetime(numbers[counted], unit="D", origin="1899-12-30")
        digits[counted] = days.year * 10_000 + days.month * 100 + days.day
    return _date(digits // 10_000, digits // 100 % 100, digits % 100)


def _from_year_last(text: pa.Array) -> np.ndarray:
    """Where day and month could be either way round, only the year is kept."""
    first, second, year = _captured(text, _YEAR_LAST)
    clear = (first > 12) | (second > 12) | (first == second)
    return _date(year, np.where(clear, np.minimum(first, second), 0), np.maximum(first, second))


def _from_month_name(text: pa.Array) -> np.ndarray:
    names = pc.extract_regex(pc.utf8_lower(text), f"(?P<name>{'|'.join(_MONTHS)})").flatten()[0]
    month = pc.index_in(names, pa.array(_MONTHS, names.type)).to_numpy(zero_copy_only=False) + 1.0
    year = _captured(text, r"(?:^|\D)(?P<year>\d{4})(?:\D|$)")[0]
    day = _captured(text, r"(?:^|[^\d:])(?P<day>\d{1,2})(?:[^\d:]|$)")[0]
    return np.where(np.isnan(month), np.nan, _date(year, month, day))


def as_date(column: pd.Series) -> np.ndarray:
    """Dates as the number YYYYMMDD. An unknown month or day is 00, so it sorts first in its year."""
    if pd.api.types.is_numeric_dtype(column):
        return _from_digits(as_number(column))
    text = _arrow_text(column)
    dates = np.full(len(text), np.nan)
    unread = text.is_valid().to_numpy(zero_copy_only=False).copy()
    # Nearly every date is 19960419 or 1996-04-19, which need no pattern.
    iso = pc.match_like(text, "____-__-__")
    packed = pc.if_else(iso, pc.replace_substring(text, "-", ""), text)
    plain = pc.and_(pc.ascii_is_decimal(packed), pc.equal(pc.binary_length(packed), 8))
    rows = np.flatnonzero(plain.fill_null(False).to_numpy(zero_copy_only=False))
    dates[rows], unread[rows] = _from_digits(packed.take(rows).cast(pa.float64()).to_numpy()), False
    readers: tuple[Callable[[pa.Array], np.ndarray], ...] = (
        lambda rest: _from_digits(as_number(rest.to_pandas())),
        lambda rest: _date(*_captured(rest, _PACKED)),
        _from_month_name,
        lambda rest: _date(*_captured(rest, _YEAR_FIRST)),
        _from_year_last,
    )
    for read in readers:
        if len(rows := np.flatnonzero(unread & np.isnan(dates))):
            dates[rows] = read(text.take(rows))
    return dates
