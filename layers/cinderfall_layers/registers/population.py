"""Counts of people: by cell of the national grid, by polygon, or by the name of a district."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import read_text
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import name_key, read_table
from cinderfall_layers.tables.values import as_number, as_text
from cinderfall_layers.tables.workbooks import is_workbook

GRID_CRS = 5179
_LETTERS = "가나다라마바사아"
_CELL = rf"[{_LETTERS}]{{2}}(?:\d\d){{1,4}}|[{_LETTERS}]{{2}}(?:\d\d[ab]{{1,2}}){{2}}"
_ORIGIN, _SQUARE_M = (700_000.0, 1_300_000.0), 100_000.0
_SGIS_LINE = re.compile(r"^\W*(\d{4})\W+(\w+)\W+([a-z]{2}_[a-z]{2}_\d{3})[^\w\n]+(\S*?)[^\w\n]*$", re.M)
_SGIS_PEOPLE, _SGIS_HOUSEHOLDS = "to_in_001", "to_ga_001"
# The first pattern that a column matches decides.
_PEOPLE = (
    "residents|population|people|pop|tot_?pop|tot_ppltn",
    ".*총인구수?(\\(명\\))?",
    "인구수?(\\(명\\))?|주민수|val",
)
_HOUSEHOLDS = ("households|(.*_|총)?(세대|가구)수?",)
_NAMES = "district_name|name|district|adm_nm|.*행정(구역|동|기관).*|읍면동명?|시군구명?|동명?|지역명?|구분"
_HIDDEN = ("n/a", "na", "x", "-", "*")


@dataclass(frozen=True)
class Counts:
    """``count`` for each ``key``, of people or else of ``households``. ``hidden`` rows withhold a small count."""

    key: pd.Series
    count: np.ndarray
    column: str
    households: bool
    hidden: int = 0


def grid_cells(codes: pd.Series) -> pd.DataFrame | None:
    """``west``, ``south`` and ``size`` in EPSG:5179; None unless these are codes such as 다사495593.

    The letters count 100 km squares east and north, and each half of the rest divides the square: a digit into
    ten, and a or b into two.
    """
    if not len(codes) or not codes.str.fullmatch(_CELL).all() or codes.str.len().nunique() > 1:
        return None
    half, found = (len(codes.iloc[0]) - 2) // 2, {}
    for axis, name in enumerate(("west", "south")):
        found[name], size = _ORIGIN[axis] + _SQUARE_M * codes.str[axis].map(_LETTERS.index), _SQUARE_M
        for place in range(2 + axis * half, 2 + (axis + 1) * half):
            halved = codes.iloc[0][place] in "ab"
            size /= 2 if halved else 10
            found[name] += size * (codes.str[place] == "b" if halved else codes.str[place].astype(int))
    return pd.DataFrame(found | {"size": size})


def _matching(names: Iterable[str], patterns: Iterable[str]) -> str | None:
    """The last of several, since a table of months ends with the latest."""
    for pattern in patterns:
        if found := [
            name for name in names if re.fullmatch(pattern, name_key(name)) or re.fullmatch(pattern, name)
        ]:
            return found[-1]
    return None


def read_counts(table: pd.DataFrame, key: pd.Series, wanted: str | None, file: object) -> Counts:
    """The column of people, or failing that of households."""
    names = list(table)
    column = _matching(names, (*_PEOPLE, *_HOUSEHOLDS) if wanted is None else [re.escape(name_key(wanted))])
    if column is None:
        raise InputError(
            Text("No column with the number of people was found."),
            Text("Set people.column to one of: {columns}.", columns=", ".join(names)[:300]),
            file,
        )
    text = as_text(table[column])
    count = np.array(as_number(text.str.replace(r" ?(명|세대|가구)$", "", regex=True)))
    hidden = text.str.casefold().isin(_HIDDEN)
    if (wrong := (np.isnan(count) & text.notna() & ~hidden) | (count < 0)).any():
        raise InputError(
            Text(
                "{cell!r} in the column {column} is not a number of people.",
                cell=text[wrong].iloc[0][:40],
                column=column,
            ),
            Text("Write one plain number in each cell, or choose another column with people.column."),
            file,
        )
    pointed = text.str.fullmatch(r"[1-9]\d{0,2}\.\d{3}")
    if pointed.any() and (pointed | text.isna() | hidden | text.str.fullmatch(r"\d{1,3}")).all():
        raise InputError(
            Text(
                "{cell!r} in the column {column} may have a point between its thousands.",
                cell=text[pointed].iloc[0],
                column=column,
            ),
            Text("Write whole numbers of people, with no separator."),
            file,
        )
    if label := _matching(names, ["lbl"]):
        hidden |= as_text(table[label]).str.casefold().isin(_HIDDEN)
    count[hidden] = 0
    return Counts(key, count, column, _matching([column], _HOUSEHOLDS) is not None, int(hidden.sum()))


def _sgis(path: Path, encoding: str | None) -> Counts | None:
    """Statistics Korea's file has no header: year, cell, item and value."""
    text = "" if is_workbook(path) else read_text(path, encoding)
    if not _SGIS_LINE.search(text[:2000]):
        return None
    rows = pd.DataFrame(_SGIS_LINE.findall(text), columns=["year", "cell", "item", "value"], dtype="str")
    for item, name in ((_SGIS_PEOPLE, "people"), (_SGIS_HOUSEHOLDS, "households")):
        if len(kept := rows[rows["item"] == item]):
            kept = kept[kept["year"] == kept["year"].max()].drop_duplicates("cell")
            return read_counts(pd.DataFrame({name: kept["value"]}), kept["cell"], None, path)
    raise InputError(
        Text("The file has neither the total of people (to_in_001) nor that of households (to_ga_001)."),
        Text("Download 총인구 from SGIS."),
        path,
    )


def cell_column(table: pd.DataFrame) -> pd.Series | None:
    """The column of grid codes, if there is one."""
    for name in table:
        if as_text(table[name].dropna()[:20]).str.fullmatch(_CELL).any():
            return as_text(table[name])
    return None


def read_count_table(path: Path, column: str | None, sheet: str | None, encoding: str | None) -> Counts:
    """A table whose rows are grid cells or named districts. Rows that name neither are left out."""
    if counts := _sgis(path, encoding):
        return counts
    hints = ("gid", "val", "행정구역", "총인구수", "인구", "population", *filter(None, [column]))
    table = read_table(path, hints=hints, sheet=sheet, encoding=encoding)
    if (key := cell_column(table)) is not None:
        named = key.str.fullmatch(_CELL)
    else:
        texts = [name for name in table if np.isnan(as_number(table[name])).sum() > len(table) / 2]
        if not (names := [name for name in texts if _matching([name], [_NAMES])][-1:] or texts[:1]):
            raise InputError(
                Text("The table has neither grid codes nor names of districts."),
                Text(
                    "Give the national population grid, or a table with a name and a population in each row."
                ),
                path,
            )
        named = (key := table[names[0]]).notna()
    return read_counts(table[named], key[named], column, path)


def name_parts(name: str) -> tuple[str, ...]:
    """A district's name as words, without the code in brackets, the 제 of 역삼제1동, or dots between numbers."""
    plain = re.sub(r"\(\d+\)", " ", unicodedata.normalize("NFKC", name)).casefold()
    return tuple(re.sub(r"제(?=\d[\d.,·]*동)|[.,·ㆍᆞ]", "", plain).split())
