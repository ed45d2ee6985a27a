"""Station files of the Korea Meteorological Administration (ASOS and AWS): minute, hourly or daily."""

import datetime
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import detect_encoding, existing_file, first_bytes
from cinderfall_layers.hazards.meaning import as_load
from cinderfall_layers.hazards.units import conversion
from cinderfall_layers.language.text import Text, sentences
from cinderfall_layers.notes import Caveat
from cinderfall_layers.tables.table import name_key, read_table
from cinderfall_layers.tables.values import as_number, as_time
from cinderfall_layers.tables.workbooks import is_workbook, open_workbook

_TIME, _NUMBER, _NAME = "일시", "지점", "지점명"
# Best first. A daily file's 최대 풍속 is its highest ten-minute mean; its 평균 풍속 is the whole day's.
_GUSTS = ("최대순간풍속", "순간최대풍속", "순간풍속")
_MEANS = ("풍속", "최대풍속", "10분평균풍속", "1분평균풍속")
_QUANTITIES = {
    "wind": (*_MEANS, *_GUSTS, "평균풍속"),
    "mean": (*_MEANS, "평균풍속", *_GUSTS),
    "gust": (*_GUSTS, *_MEANS, "평균풍속"),
    "snow": ("적설", "일최심적설", "최심적설"),  # 신적설 is only the new snow
}
_USUAL_COLUMNS = (
    "풍속(m/s)",
    "최대 풍속(m/s)",
    "평균 풍속(m/s)",
    "최대 순간 풍속(m/s)",
    "적설(cm)",
    "일 최심적설(cm)",
)
_DIRECTIONS = ("풍향", "10분평균풍향", "1분평균풍향")
_CALM_MS = 0.5
_HIGHEST = {"m/s": 120.0, "mm": 12_000.0, "kPa": 100.0}
_TIME_CELL = re.compile(r"(?:^|[,;|\t])[\s\"\ufeff]*일\s*시[\s\"]*(?:$|[,;|\t])", re.MULTILINE)


@dataclass(frozen=True)
class StationRecord:
    """``values`` are in ``unit``, indexed by rising time, with nothing missing."""

    path: Path
    station: str
    column: str
    unit: str
    values: pd.Series
    warnings: tuple[Text, ...]
    gust: bool = False
    from_deg: pd.Series | None = None
    """Where the wind came from at the same times, if that was asked for."""


def is_station_file(source: object) -> bool:
    """Whether this is the path of a table with the column 일시."""
    if not isinstance(source, str | Path) or not os.path.isfile(os.path.expanduser(source)):
        return False
    if is_workbook(source):
        with open_workbook(source) as book:
            heads = (
                cells
                for sheet in book.sheets
                for _, (_, cells) in zip(range(20), book.rows(sheet), strict=False)
            )
            return any(_TIME in map(name_key, cells) for cells in heads)
    head = first_bytes(source, 8192)
    text = head.decode(detect_encoding(head), "ignore").replace("\r", "\n")
    return _TIME_CELL.search(unicodedata.normalize("NFKC", text)) is not None


def _column(table: pd.DataFrame, kind: str, measure: str | None, path: Path) -> tuple[str, str, str | None]:
    """The best column for this hazard, its quantity, and the unit in its name."""
    found = {}
    for name in table:
        quantity, _, unit = name_key(name).rstrip(")").partition("(")
        found[quantity] = name, quantity, unit or None
    for quantity in _QUANTITIES.get(measure or kind, _QUANTITIES[kind]):
        if quantity in found:
            return found[quantity]
    wanted = (
        Text("풍속, or 최대 풍속 in daily data")
        if kind == "wind"
        else Text("적설, or 일 최심적설 in daily data")
    )
    raise InputError(
        Text("The station file has no {kind} column.", kind=kind),
        Text("Download it again with {wanted}.", wanted=wanted),
        path,
    )


def _one_station(
    table: pd.DataFrame, wanted: str | int | None, setting: str, path: Path
) -> tuple[pd.DataFrame, str]:
    ids = table.reindex(columns=[_NUMBER, _NAME]).astype("str").ffill().fillna("")
    ids[_NUMBER] = ids[_NUMBER].str.replace(r"\.0+$", "", regex=True)
    labels = (ids[_NAME] + " " + ids[_NUMBER]).str.strip()
    rows = pd.Series(True, table.index) if wanted is None else (ids == str(wanted).strip()).any(axis=1)
    if labels[rows].nunique() != 1:
        cause = (
            Text("There is no single station {wanted}.", wanted=wanted)
            if wanted is not None
            else Text("The file holds several stations.")
        )
        offered = ", ".join(labels.unique()[:30])
        raise InputError(
            cause,
            Text("Set {setting} to a number or name among: {offered}.", setting=setting, offered=offered),
            path,
        )
    return table[rows], labels[rows].iloc[0] or path.stem


def _times(text: pd.Series, path: Path) -> pd.Series:
    times = as_time(text)
    if times.isna().any():
        line = times.index[times.isna()][0]
        cause = Text(
            "Line {line} has no date and time: {text!r}.", line=line, text=text.fillna("")[line][:40]
        )
        raise InputError(cause, Text("Write it as 2018-08-24 15:00, or download the file again."), path)
    return times


def _directions(table: pd.DataFrame, speed_ms: pd.Series, gust: bool, path: Path) -> pd.Series:
    """In degrees, as KMA writes even its 16 points; NaN where one is missing or faulty. A calm needs none."""
    columns = {name_key(name).partition("(")[0]: name for name in table}
    column = next((columns[quantity] for quantity in _DIRECTIONS if quantity in columns), None)
    remedy = Text("Download hourly data with 풍속 and 풍향.")
    if column is None or gust:
        raise InputError(
            Text("The station file has no mean wind speeds with their directions."), remedy, path
        )
    degrees = pd.Series(as_number(table[column]), table.index)
    degrees = degrees.where(degrees.between(0, 360))
    if not degrees.max() > 36 and (degrees.isna().all() or (degrees % 10 > 0).any()):
        raise InputError(Text("{column} does not hold directions in degrees.", column=column), remedy, path)
    if "풍향qc플래그" in columns:
        degrees = degrees.mask(np.isin(as_number(table[columns["풍향qc플래그"]]), (1, 9)))
    return degrees.mask(degrees.isna() & (speed_ms < _CALM_MS), 0)


def read_station(
    path: str | Path,
    kind: str,
    *,
    unit: str | None = None,
    measure: str | None = None,
    station: str | int | None = None,
    first_day: datetime.date | str | None = None,
    last_day: datetime.date | str | None = None,
    directions: bool = False,
) -> StationRecord:
    """One station's ``wind`` speeds or ``snow`` depths. A blank speed is missing; a blank depth is no snow.

    With ``directions``, as the simulation of fire needs them, a speed that has none is missing too.
    """
    path = existing_file(path)
    warnings: list[Text] = []
    table = read_table(
        path, [_TIME], optional=[_NUMBER, _NAME, *_USUAL_COLUMNS], numbered=True, warn=warnings.append
    )
    column, quantity, own_unit = _column(table, kind, measure, path)
    unit = unit or own_unit or ""
    standard, factor = as_load(*conversion(kind, unit, path), measure)
    table = table[
        table[_TIME].str.contains(r"\d") | np.isfinite(as_number(table[column], unit))
    ]  # not a row of units
    if table.empty:
        raise InputError(Text("The station file has no rows."), Text("Download it again."), path)
    setting = "simulation.wind_station" if directions else f"{kind}.station"
    table, label = _one_station(table, station, setting, path)
    times = _times(table[_TIME], path)
    values = pd.Series(as_number(table[column], unit) * factor, table.index)
    if kind == "snow":
        values[table[column].isna()] = 0.0
    rejected = ~values.between(0, _HIGHEST[standard]) & table[column].notna()
    for name in table:
        if name_key(name) == f"{quantity}qc플래그":  # 1 is an error, 9 missing
            rejected |= np.isin(as_number(table[name]), (1, 9)) & table[column].notna()
    gust = measure == "gust" if measure else quantity in _GUSTS
    if directions:
        degrees = _directions(table, values, gust, path)
        rejected |= degrees.isna()

    days = times.dt.normalize()
    wanted = days.between(pd.Timestamp(first_day or days.min()), pd.Timestamp(last_day or days.max()))
    kept = wanted & values.notna() & ~rejected
    if not kept.any():
        first, last = days.min(), days.max()
        lack = (
            Text("{column} has no values on those days.", column=column)
            if first_day or last_day
            else Text("{column} has no values.", column=column)
        )
        raise InputError(
            sentences(
                lack, Text("The file runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}.", first=first, last=last)
            ),
            Text("Choose {kind}.first_day and {kind}.last_day within that, or another file.", kind=kind),
            path,
        )
    if (lost := wanted & ~kept).any():
        count, line = lost.sum(), lost.idxmax()
        note = Text(
            "{count:,} values of {column} in {file} are missing or faulty and left out, first in line {line}.",
            count=count,
            column=column,
            file=path.name,
            line=line,
        )
        warnings.append(Caveat.of(note, Text("Check that the peak was not among them."), count))
    if quantity == "평균풍속":
        warnings.append(
            Text(
                "{column} is a whole day's mean, far below its strongest wind. Download 최대 풍속 or hourly data.",
                column=column,
            )
        )
    series = values[kept].groupby(times[kept].to_numpy()).max()  # downloads that were joined overlap
    from_deg = degrees[kept].groupby(times[kept].to_numpy()).first() if directions else None
    return StationRecord(path, label, column, standard, series, tuple(warnings), gust, from_deg)
