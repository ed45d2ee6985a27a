"""The cells of xlsx workbooks, as text."""

import datetime
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.archives import is_zip, open_archive
from cinderfall_layers.files.text import existing_file, first_bytes
from cinderfall_layers.language.text import Text

MAX_SHEET_ROWS = 1_048_576
MAX_SHEET_BYTES = 4 * 2**30
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def is_workbook(path: str | Path) -> bool:
    if first_bytes(path, 4) == _COMPOUND_FILE:
        raise InputError(
            Text("This is an old Excel file (.xls), a Hangul document, or a workbook with a password."),
            Text("Save the table as .xlsx or CSV, without a password."),
            path,
        )
    if not is_zip(path):
        return False
    with open_archive(path) as archive:
        if "xl/workbook.xml" not in archive.members:
            return False
        if any(member.file_size > MAX_SHEET_BYTES for member in archive.members.values()):
            cause = Text(
                "A sheet expands to more than the limit of {most_gb} GB.", most_gb=MAX_SHEET_BYTES >> 30
            )
            raise InputError(cause, Text("Save it as CSV."), path)
        return True


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)  # Excel keeps 15 digits; a longer number stays in the form that shows the loss
    elif isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else unicodedata.normalize("NFC", str(value))


@contextmanager
def _damage_explained(path: object) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of styles and extensions
            yield
    except Exception as error:  # openpyxl passes on whatever its parts raise for a damaged file
        raise InputError(
            Text("The workbook cannot be read ({error}).", error=str(error)[:120]),
            Text("Open it in Excel and save it again."),
            path,
        ) from error


class Workbook:
    """``sheets`` are the visible ones."""

    def __init__(self, path: str | Path, book: Any) -> None:
        self._path, self._book = path, book
        self.sheets = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]

    def rows(self, name: str) -> Iterator[tuple[int, list[str]]]:
        """Each row with its number."""
        sheet = self._book[name]
        sheet.reset_dimensions()  # exporters often state a wrong size
        cells = sheet.iter_rows(values_only=True)
        for number in range(1, MAX_SHEET_ROWS + 1):
            with _damage_explained(self._path):
                row = next(cells, None)
            if row is None:
                return
            yield number, [_cell_text(value) for value in row]


@contextmanager
def open_workbook(path: str | Path) -> Iterator[Workbook]:
    import openpyxl

    with existing_file(path).open("rb") as file:  # by name, openpyxl would insist on the extension
        with _damage_explained(path):
            book = Workbook(
                path, openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            )
        yield book
