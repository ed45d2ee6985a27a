"""Tables as people save them: delimited text or xlsx, with titles, blank rows and stray spaces."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import pandas as pd

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.foreign import HEAD_BYTES, refuse_foreign
from cinderfall_layers.files.text import first_bytes, read_text
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.totals import without_totals
from cinderfall_layers.tables.values import THOUSANDS
from cinderfall_layers.tables.workbooks import Workbook, is_workbook, open_workbook

Row = tuple[int, list[str]]
"""A line's number and its cells."""
FRAME = Path("DataFrame")
"""What messages call a table that was given in Python."""
HEAD_ROWS = 60
MAX_COLUMNS = 2000
_DELIMITERS = ",\t;|"
_END = "\0"
_GROUPING = "[. \xa0\u202f]"
_COMMA_NUMBER = rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:{_GROUPING}\d{{3}})+)(?:,\d+)?(?:[eE][+-]?\d+)?"


def name_key(name: str) -> str:
    """A column's name without what people vary: case, width, spaces, underscores and hyphens."""
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", unicodedata.normalize("NFKC", name)).casefold()


@dataclass(frozen=True)
class Header:
    """The row that names the columns. ``rank`` orders the candidates: the higher, the likelier."""

    line: int
    names: list[str]
    rank: tuple[int, int]


def _is_comment(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith("#") and cells[0].strip() != "#"


def find_header(rows: Iterable[Row], spelling: Mapping[str, str]) -> Header:
    """The first row with most of the expected names, or else the first that is as full as the table.

    ``spelling`` gives the wanted name for each ``name_key``, or "" to keep the file's. Without a row, ``line`` is 0.
    """
    head = list(islice(((line, cells) for line, cells in rows if "".join(cells).strip()), HEAD_ROWS))
    head = [(line, [cell.strip() for cell in cells[: MAX_COLUMNS + 1]]) for line, cells in head]
    if not head:
        return Header(0, [], (-1, -1))
    hits = [len({name_key(cell) for cell in cells} & spelling.keys()) for _, cells in head]
    filled = [0 if _is_comment(cells) else sum(map(bool, cells)) for _, cells in head]
    if max(hits) > 1:
        best = hits.index(max(hits))
    else:
        full = max(sorted(filled)[len(filled) * 3 // 4], min(2, max(filled)))
        # The corner above a column of row numbers is often blank.
        best = next(k for k, count in enumerate(filled) if count + (count > 1 and not head[k][1][0]) >= full)
    line, cells = head[best]
    agreeing = sum(len(other) == len(cells) > 1 for _, other in head[best:])
    return Header(line, [spelling.get(name_key(cell)) or cell for cell in cells], (hits[best], agreeing))


def text_rows(text: str, delimiter: str, path: object) -> Iterator[Row]:
    reader = csv.reader(chain(io.StringIO(text), [_END]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            yield line, cells
            start, line = line, reader.line_num + 1
        line = start
    except csv.Error:  # a cell of absurd length
        pass
    raise InputError(
        Text("Line {line} opens a quotation mark that is never closed, or is far too long.", line=line),
        Text("Mend that line, or download the file again if it is cut short."),
        path,
    )


def find_text_header(text: str, spelling: Mapping[str, str], path: object) -> tuple[Header, str]:
    """The header of delimited text, and the delimiter. ``text`` may be only the file's beginning."""

    def readable(delimiter: str) -> Iterator[Row]:
        try:
            yield from text_rows(text[: 2**20], delimiter, path)
        except InputError:
            return

    found = [(find_header(readable(delimiter), spelling), delimiter) for delimiter in _DELIMITERS]
    return max(found, key=lambda pair: (pair[0].rank, len(pair[0].names)))


def find_sheet(
    book: Workbook, wanted: str | None, spelling: Mapping[str, str], path: object
) -> tuple[Header, str]:
    """The header of the ``wanted`` sheet, or else of the first with most of the expected names."""
    sheets = [name for name in book.sheets if wanted is None or name_key(name) == name_key(wanted)]
    if not sheets:
        raise InputError(
            Text("The workbook has no sheet {wanted!r}.", wanted=wanted),
            Text("It has {sheets}.", sheets=", ".join(book.sheets)),
            path,
        )
    found = [(find_header(book.rows(name), spelling), name) for name in sheets]
    return max(found, key=lambda pair: pair[0].rank[0])


def _distinct(names: list[str], expected: Collection[str], path: object) -> list[str]:
    distinct: list[str] = []
    for position, name in enumerate(names, 1):
        if name in distinct and name in expected:
            raise InputError(
                Text("Two columns stand for {name}.", name=name), Text("Remove or rename one of them."), path
            )
        name = name or f"column_{position}"
        while name in distinct:
            name += f"_{position}"
        distinct.append(name)
    return distinct


def trimmed(column: pd.Series) -> pd.Series:
    column = column.str.strip().str.strip("\u200b\ufeff")
    if column.str.startswith('="').any():  # how exporters keep leading zeros from Excel
        column = column.str.replace(r'^="(.*)"$', r"\1", regex=True)
    return column.mask(column == "")


def _frame(header: Header, rows: Iterable[Row], expected: Collection[str], path: object) -> pd.DataFrame:
    width = len(header.names)
    if not 0 < width <= MAX_COLUMNS:
        cause = (
            Text("The table has more than the limit of {max_columns:,} columns.", max_columns=MAX_COLUMNS)
            if width
            else Text("The table is empty.")
        )
        raise InputError(cause, Text("Save it as CSV or xlsx, with a row of column names."), path)
    lines, body, titles = [], [], None
    for line, cells in rows:
        if line == header.line:
            titles = cells
        if line <= header.line or not any(cells) or cells == titles:
            continue
        if cells[0].startswith("#") and (len(cells) < width or not any(cells[1:])):
            continue
        if len(cells) > width and "".join(cells[width:]).strip():
            raise InputError(
                Text(
                    "Line {line} has more cells than the {width} that the header in line {header_line} names.",
                    line=line,
                    width=width,
                    header_line=header.line,
                ),
                Text("Name every column, and put quotation marks around a value that holds a comma."),
                path,
            )
        lines.append(line)
        body.append(cells if len(cells) == width else (cells + [""] * width)[:width])
    columns = {}
    names = _distinct(header.names, expected, path)
    for given, name, texts in zip(
        header.names, names, zip(*body, strict=True) if body else [()] * width, strict=True
    ):
        column = trimmed(pd.Series(texts, lines, dtype="str"))
        if given or column.notna().any():
            columns[name] = column
    return pd.DataFrame(columns, lines).dropna(how="all")


def with_decimal_points(table: pd.DataFrame, delimiter: str, path: object) -> pd.DataFrame:
    """Respell the numbers of a table that was saved with decimal commas."""
    commas = [name for name in table if table[name].str.contains(",", regex=False).any()]
    numeric = [name for name in commas if table[name].dropna().str.fullmatch(_COMMA_NUMBER).mean() > 0.5]
    cells = pd.concat([table[name].dropna() for name in numeric] or [pd.Series([], dtype="str")])
    cells = cells[cells.str.contains(",", regex=False) & cells.str.fullmatch(_COMMA_NUMBER)]
    if cells.empty:
        return table
    if cells.str.fullmatch(THOUSANDS).all():
        if delimiter == ";" and not any(table[name].str.fullmatch(r"[+-]?\d*\.\d+").any() for name in table):
            raise InputError(
                Text("{cell!r} may have a decimal comma or a thousands separator.", cell=cells.iloc[0]),
                Text("Save the table as xlsx, or write numbers with a decimal point and no separator."),
                path,
            )
        return table
    for name in table:
        column = table[name]
        if name in numeric or column.dropna().str.fullmatch(_COMMA_NUMBER).all():
            plain = column.str.replace(_GROUPING, "", regex=True).str.replace(",", ".")
            table[name] = column.mask(column.str.fullmatch(_COMMA_NUMBER), plain)
    return table


def frame_text(frame: pd.DataFrame) -> str:
    """A DataFrame as CSV, so that its cells are read as a file's would be. A named index is a column."""
    shapes = [name for name, kind in frame.dtypes.items() if str(kind) == "geometry"]
    named = any(name is not None and name not in frame for name in frame.index.names)
    return pd.DataFrame(frame.drop(columns=shapes)).to_csv(index=named, lineterminator="\n")


def read_table(
    source: str | Path | pd.DataFrame,
    required: Collection[str] = (),
    *,
    optional: Collection[str] = (),
    aliases: Mapping[str, str] | None = None,
    hints: Collection[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    numbered: bool = False,
    warn: Callable[[Text], object] | None = None,
) -> pd.DataFrame:
    """Every cell as trimmed text, blanks missing. Read numbers from it with ``values.as_number``.

    ``required`` and ``optional`` columns get exactly that spelling, as do their ``aliases`` (another
    name: the wanted one), and help to find the header; ``hints`` only do that. With ``numbered`` the index is each
    row's line in the file. Rows of totals are left out, and ``warn`` is told of them.
    """
    spelling = dict.fromkeys(map(name_key, hints), "")
    spelling |= {name_key(other): name for other, name in (aliases or {}).items()}
    spelling |= {name_key(name): name for name in (*optional, *required)}
    path = FRAME if isinstance(source, pd.DataFrame) else source
    if path is not FRAME:
        refuse_foreign(first_bytes(path, HEAD_BYTES), path)
    if path is not FRAME and is_workbook(path):
        with open_workbook(path) as book:
            header, sheet = find_sheet(book, sheet, spelling, path)
            _require(required, header, path)
            table = _frame(header, book.rows(sheet), spelling.values(), path)
    else:
        text = frame_text(source) if path is FRAME else read_text(path, encoding)
        header, delimiter = find_text_header(text, spelling, path)
        _require(required, header, path)
        table = _frame(header, text_rows(text, delimiter, path), spelling.values(), path)
        if delimiter != ",":
            table = with_decimal_points(table, delimiter, path)
    table, notes = without_totals(table, path)
    if warn and notes:
        warn(*notes)
    return table if numbered else table.reset_index(drop=True)


def _require(required: Collection[str], header: Header, path: object) -> None:
    if header.names and (missing := [name for name in required if name not in header.names]):
        raise InputError(
            Text(
                "The table has no column {missing}; line {line} names {names}.",
                missing=", ".join(missing),
                line=header.line,
                names=", ".join(header.names)[:300],
            ),
            Text("Add it to the header."),
            path,
        )
