"""Chosen columns of a table that is too large to hold, a few thousand rows at a time."""

import csv
import io
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.archives import is_zip, open_archive
from cinderfall_layers.files.foreign import refuse_foreign
from cinderfall_layers.files.text import detect_encoding, existing_file, known_encoding, reading
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import (
    FRAME,
    Header,
    find_sheet,
    find_text_header,
    frame_text,
    trimmed,
    with_decimal_points,
)
from cinderfall_layers.tables.workbooks import Workbook, is_workbook, open_workbook

CHUNK_CHARACTERS = 2**23
_HEAD_BYTES = 2**20
_SHEET_ROWS = 20_000


@dataclass
class TableStream(ABC):
    """``malformed`` counts the lines passed over so far, because their cells do not fit the header."""

    path: Path
    header: Header
    format: str
    delimiter: str = ""
    malformed: int = 0

    def chunks(self, columns: Mapping[str, int], *, headerless: bool = False) -> Iterator[pd.DataFrame]:
        """The columns at these positions as trimmed text. With ``headerless``, the header is a row too."""
        for frame in self._read(sorted(set(columns.values())), headerless):
            frame = pd.DataFrame({name: trimmed(frame[position]) for name, position in columns.items()})
            frame = frame.dropna(how="all").reset_index(drop=True)
            yield (
                with_decimal_points(frame, self.delimiter, self.path)
                if self.delimiter in (";", "\t")
                else frame
            )

    @abstractmethod
    def _read(self, positions: list[int], headerless: bool) -> Iterator[pd.DataFrame]:
        """The cells as they stand, in columns named by their positions."""


def _picked(rows: list[list[str]], positions: list[int]) -> pd.DataFrame:
    cells = [[row[position] if position < len(row) else "" for position in positions] for row in rows]
    return pd.DataFrame(cells, columns=positions, dtype="str")


class _Sheet(TableStream):
    def __init__(self, path: Path, book: Workbook, spelling: Mapping[str, str], sheet: str | None) -> None:
        header, name = find_sheet(book, sheet, spelling, path)
        super().__init__(path, header, Text("xlsx, sheet {name}", name=name))
        self._rows = book.rows(name)

    def _read(self, positions: list[int], headerless: bool) -> Iterator[pd.DataFrame]:
        rows = (cells for line, cells in self._rows if line > self.header.line - headerless)
        while chunk := list(islice(rows, _SHEET_ROWS)):
            yield _picked(chunk, positions)


class _Delimited(TableStream):
    def __init__(
        self, path: Path, stream: IO[bytes], spelling: Mapping[str, str], encoding: str | None
    ) -> None:
        head = stream.read(_HEAD_BYTES)
        refuse_foreign(head, path)
        stream.seek(0)
        encoding = known_encoding(encoding, path) if encoding else detect_encoding(head)
        try:
            # Among millions of rows some have damaged characters, nearly always in names that are not read.
            self._text = io.TextIOWrapper(stream, encoding, "replace")
            header, delimiter = find_text_header(self._text.read(_HEAD_BYTES // 8), spelling, path)
        except UnicodeError as error:
            raise InputError(
                Text("The text is not {encoding}.", encoding=encoding), Text("Save the file as UTF-8."), path
            ) from error
        self._text.seek(0)
        super().__init__(
            path,
            header,
            Text("delimited text ({encoding})", encoding=encoding.removesuffix("-sig").upper()),
            delimiter,
        )

    def _read(self, positions: list[int], headerless: bool) -> Iterator[pd.DataFrame]:
        for _ in range(0 if headerless else self.header.line):
            self._text.readline()
        while text := self._text.read(CHUNK_CHARACTERS) + self._text.readline(CHUNK_CHARACTERS):
            for _ in range(0 if headerless else 100):  # a quoted cell may run over the end of a line
                if text.count('"') % 2 == 0:
                    break
                text += self._text.readline(_HEAD_BYTES)
            yield self._parse(text.lstrip("\ufeff"), positions, quoted=not headerless)

    def _parse(self, text: str, positions: list[int], quoted: bool) -> pd.DataFrame:
        width, wanted = len(self.header.names), [str(position) for position in positions]
        odd: list[str] = []

        def set_aside(row: pyarrow.csv.InvalidRow) -> str:
            odd.append(row.text)
            return "skip"

        data = (text + "\n").encode()
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(
                    use_threads=False, block_size=len(data) + 1, column_names=[str(k) for k in range(width)]
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter,
                    quote_char=quoted and '"',
                    newlines_in_values=quoted,
                    invalid_row_handler=set_aside,
                ),
                pyarrow.csv.ConvertOptions(
                    include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())
                ),
            )
            ragged = [
                next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
                if quoted
                else line.split(self.delimiter)
                for line in odd
                if line.strip(self.delimiter + " \t\x1a")
            ]
        except (pa.ArrowInvalid, csv.Error) as error:
            raise InputError(
                Text("The table is damaged ({error}).", error=str(error)[:120]),
                Text("Download or save it again."),
                self.path,
            ) from error
        # Blank cells at the end of a line are often left off, or added.
        fitting = [row for row in ragged if len(row) > width * 3 // 4 and not "".join(row[width:]).strip()]
        self.malformed += len(ragged) - len(fitting) + sum(line.count("\n") for line in odd)
        frame = table.to_pandas().set_axis(positions, axis=1)
        return pd.concat([frame, _picked(fitting, positions)], ignore_index=True) if fitting else frame


@contextmanager
def open_table(
    path: str | Path | pd.DataFrame,
    spelling: Mapping[str, str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Iterator[TableStream]:
    """An xlsx workbook, delimited text, or a zip archive with one text file in it. See ``find_header``."""
    if isinstance(path, pd.DataFrame):
        yield _Delimited(FRAME, io.BytesIO(frame_text(path).encode()), spelling, "utf-8")
        return
    found = existing_file(path)
    with ExitStack() as stack, reading(path):
        if is_workbook(found):
            yield _Sheet(found, stack.enter_context(open_workbook(found)), spelling, sheet)
            return
        if is_zip(found):
            archive = stack.enter_context(open_archive(found))
            texts = [name for name in archive.members if name.lower().endswith((".txt", ".csv"))]
            if len(texts) != 1:
                cause = Text("The archive holds {n_texts} text tables, not one.", n_texts=len(texts))
                raise InputError(cause, Text("Unpack it and give the table."), path)
            stream = stack.enter_context(archive.open(texts[0]))
        else:
            stream = stack.enter_context(found.open("rb"))
        yield _Delimited(found, stream, spelling, encoding)
