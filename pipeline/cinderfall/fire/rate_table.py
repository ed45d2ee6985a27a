"""Ignitions by use, intensity, season and hour: the method of Japan's Cabinet Office, with the user's table."""

import re

import numpy as np
import pandas as pd

from cinderfall.shaking.intensity import JMA_CLASSES, jma_class, jma_intensity
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

RATE_COLUMNS = ("use", "intensity", "season", "hour", "rate")
_ANY = ("", "*", "any", "all", "전체")
_SEASONS = {"봄": "spring", "여름": "summer", "가을": "autumn", "fall": "autumn", "겨울": "winter"}
_HALVES = str.maketrans("약弱−–강強", "----++", " ")


def _words(column: pd.Series) -> pd.Series:
    """Lower-case text; empty for a cell that stands for any value."""
    text = column.fillna("").str.lower().str.replace(r"\.0+$", "", regex=True)
    return text.mask(text.isin(_ANY), "")


def _check(table: pd.DataFrame, column: str, good: pd.Series, wanted: str) -> None:
    if not good.all():
        cell = table[column].fillna("")[~good].iloc[0]
        raise InputError(
            Text("The rate table has {cell!r} for {column}.", cell=cell, column=column),
            Text("Write {wanted}.", wanted=wanted),
        )


def _parse(table: pd.DataFrame) -> pd.DataFrame:
    use, season = _words(table["use"]), _words(table["season"]).replace(_SEASONS)
    _check(
        table,
        "use",
        use.str.fullmatch(r"\d{0,5}|z\d{0,4}"),
        Text("a use code such as 01 or 01003, or nothing"),
    )
    _check(
        table,
        "season",
        season.isin(["", *_SEASONS.values()]),
        Text("spring, summer, autumn, winter or nothing"),
    )
    hour = _words(table["hour"]).str.replace(r"(:00)+$|\s*시$", "", regex=True)
    _check(
        table, "hour", hour.str.fullmatch(r"|[01]?\d|2[0-3]"), Text("a whole hour from 0 to 23, or nothing")
    )
    intensity = _words(table["intensity"]).str.translate(_HALVES)
    _check(
        table,
        "intensity",
        intensity.isin(JMA_CLASSES),
        Text("one of {jma_classes}", jma_classes=", ".join(JMA_CLASSES)),
    )
    _check(table, "rate", table["fires"].between(0, 1), Text("fires per building, such as 0.0002 or 0.02%"))
    return pd.DataFrame(
        {
            # A spreadsheet drops the leading zero of a code.
            "use": use.map(lambda code: re.sub(r"^(\d|\d{4})$", r"0\1", code).upper()),
            "level": intensity.map(JMA_CLASSES.index),
            "season": season,
            "hour": hour.str.lstrip("0").mask(hour.str.fullmatch("0+"), "0"),
            "fires": table["fires"],
        }
    )


def rates_by_use(table: pd.DataFrame, season: str, hour: int) -> dict[str, np.ndarray]:
    """Fires per building in each of ``JMA_CLASSES``, for each use-code prefix, at this season and hour.

    ``table`` has ``RATE_COLUMNS`` as text, and ``fires``, the rate as a number. A row that names the
    hour or season beats one that does not. A class with no row takes the rate of the class below it.
    """
    rows = _parse(table).drop_duplicates()
    if (twice := rows.duplicated(["use", "level", "season", "hour"])).any():
        row = table.loc[twice.idxmax(), list(RATE_COLUMNS[:-1])].dropna()
        raise InputError(
            Text("The rate table has two rates for {row}.", row=row.to_dict()), Text("Remove one of them.")
        )
    rows = rows[rows["season"].isin(["", season]) & rows["hour"].isin(["", str(hour)])]
    if rows.empty:
        raise InputError(
            Text("The rate table has no row for {season} at {hour} h.", season=season, hour=hour),
            Text("Set fire.season and fire.hour to a time that it has."),
        )
    rows = rows.sort_values(["hour", "season"]).drop_duplicates(["use", "level"], keep="last")
    wide = rows.pivot(index="use", columns="level", values="fires").reindex(columns=range(len(JMA_CLASSES)))
    return dict(zip(wide.index, wide.ffill(axis=1).fillna(0).to_numpy(), strict=True))


def table_ignition_rate(
    rates: dict[str, np.ndarray],
    use: pd.Series,
    pgv_cms: np.ndarray,
    collapse_fires: np.ndarray,
    resident_success: float,
    brigade_success: float,
) -> np.ndarray:
    """(table rate + fires from collapse) × the share that residents and then brigades fail to put out.

    A building takes the row with the longest prefix of its use code.
    """
    codes, uses = pd.factorize(use, use_na_sentinel=False)
    lookup = np.zeros((len(uses), len(JMA_CLASSES) + 1))  # the last column is for weaker shaking
    for position, code in enumerate(uses.astype("str").fillna("")):
        if not (prefixes := [prefix for prefix in rates if code.startswith(prefix)]):
            raise InputError(
                Text("The rate table has no row for the use {code}.", code=code or "(unknown)"),
                Text("Add rows with an empty use; they stand for every other use."),
            )
        lookup[position, :-1] = rates[max(prefixes, key=len)]
    fires = np.where(np.isnan(pgv_cms), np.nan, lookup[codes, jma_class(jma_intensity(pgv_cms))])
    return (fires + collapse_fires) * (1 - resident_success) * (1 - brigade_success)
