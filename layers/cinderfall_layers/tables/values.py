"""Numbers, codes and dates as registers spell them, parsed a column at a time."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cinderfall_layers.tables.units import ratio, usual_unit

_SEPARATOR = "[,' \xa0\u2009\u202f\u2019]"
THOUSANDS = rf"[+-]?[1-9]\d{{0,2}}(?:{_SEPARATOR}\d{{3}})+(?:\.\d*)?"
_NUMBER = r"^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$"
_WITH_UNIT = re.compile(
    rf"(?:지상 ?)?(?P<number>{THOUSANDS}|[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?) ?\(?(?P<unit>[^\d(].*?)\)?"
)
_CLOCK = (
    r"(?i)(?P<before>오전|오후)? *(?P<hour>\d{1,2})(?::| ?시 ?)(?P<minute>\d\d?)?"
    r"(?::\d\d(?:\.\d+)?)? *(?P<after>[AP]M)?"
)
_PACKED_CLOCK = (
    r"^(?:\d{8}[ T]?|\d{4}\D{1,2}\d\d?\D{1,2}\d\d?\D?[ T]+)(?P<hour>\d\d??)(?:(?P<minute>\d\d)(?:\d\d)?)?Z?$"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = r"^(?P<year>\d{4})\D{1,5}(?P<month>\d{1,2})(?:\D{1,5}(?P<day>\d{1,2}))?(?:\D|$)"
_PACKED = r"^(?P<year>\d{4})(?P<month>\d\d)?(?P<day>\d\d)?(?:\D*$|T| +\d\d?:)"
_PACKED_WITH_TIME = r"^(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?: ?\d\d){1,3}$"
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


def _narrow(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _plain_numbers(column: pd.Series) -> np.ndarray:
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


def numbers_and_units(column: pd.Series) -> tuple[np.ndarray, pd.Categorical]:
    """Each cell's number, and the known unit that is written after it, if any."""
    numbers, codes = _plain_numbers(column), np.full(len(column), -1)
    odd = np.flatnonzero(np.isnan(numbers) & column.notna().to_numpy())
    if not len(odd) or pd.api.types.is_numeric_dtype(column):
        return numbers, pd.Categorical.from_codes(codes, [])
    cells, distinct = pd.factorize(as_text(column.take(odd)).fillna(""))
    matches = [_WITH_UNIT.fullmatch(_narrow(text).replace("−", "-")) for text in distinct]
    units = pd.Categorical([found and usual_unit(found["unit"]) for found in matches])
    bare = _plain_numbers(pd.Series([found and found["number"] for found in matches], dtype="str"))
    numbers[odd], codes[odd] = np.where(units.isna(), np.nan, bare)[cells], units.codes[cells]
    return numbers, pd.Categorical.from_codes(codes, units.categories)


def as_number(column: pd.Series, unit: str = "count") -> np.ndarray:
    """Floats; NaN where the cell is blank or is no finite number.

    ``unit`` is the column's. A cell that has its own after the number is converted to it, or is NaN if that cannot be.
    Thousands separators, full-width digits and the typographic minus are understood. A decimal comma
    is not: only a whole table can tell it from a separator, and ``read_table`` does.
    """
    numbers, units = numbers_and_units(column)
    if not len(units.categories):
        return numbers
    return numbers * np.array([*(ratio(own, unit) or np.nan for own in units.categories), 1])[units.codes]


def _plain_code(text: str) -> str:
    """A spreadsheet formats codes as numbers: 21.0, or 21,005."""
    text = _narrow(text) if re.search("[\uff01-\uff5e]", text) else text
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
        lambda rest: _from_digits(_plain_numbers(rest.to_pandas())),
        lambda rest: _date(*_captured(rest, _PACKED)),
        lambda rest: _date(*_captured(rest, _PACKED_WITH_TIME)),
        _from_month_name,
        lambda rest: _date(*_captured(rest, _YEAR_FIRST)),
        _from_year_last,
    )
    for read in readers:
        if len(rows := np.flatnonzero(unread & np.isnan(dates))):
            dates[rows] = read(pc.utf8_normalize(text.take(rows), "NFKC"))
    return dates


def _days(text: pd.Series) -> pd.Series:
    """Whole dates. One that is written with its year last takes the order of day and month from the others."""
    dates = as_date(text)
    first, second, year = _captured(_arrow_text(text), _YEAR_LAST)
    if (first > 12).any() != (second > 12).any():
        day, month = (first, second) if (first > 12).any() else (second, first)
        dates = np.where(np.isnan(year), dates, _date(year, month, day))
    dates[(dates % 100 == 0) & (dates % 10_000 > 0)] += 1
    return pd.to_datetime(as_text(pd.Series(dates, text.index)), format="%Y%m%d", errors="coerce")


def as_time(column: pd.Series) -> pd.Series:
    """Any date that ``as_date`` reads, with the time of day if there is one. 24:00 is the next midnight."""
    text = as_text(column)
    times = pd.to_datetime(text, format="%Y-%m-%d %H:%M", errors="coerce").astype("datetime64[us]")
    if (text := text[times.isna()].dropna().str.normalize("NFKC")).empty:
        return times
    clock = text.str.extract(_PACKED_CLOCK).combine_first(text.str.extract(_CLOCK))
    hour, minute = (clock[part].astype(float).fillna(0) for part in ("hour", "minute"))
    half = clock["before"].astype("str").fillna(clock["after"].astype("str")).str.upper()
    hour = hour.where(half.isna(), hour % 12 + 12 * half.isin(["오후", "PM"]))
    minutes = (60 * hour + minute).where((hour <= 24) & (minute < 60))
    counted = _plain_numbers(text)
    minutes = minutes.mask(counted < 1e5, np.round(counted % 1 * 1440))  # a spreadsheet's days
    return times.fillna(_days(text) + pd.to_timedelta(minutes, "min"))
