"""summary.xlsx: the report's answer and tables, a sheet each, with longer lists and unrounded numbers."""

import functools
import io
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from cinderfall_layers.language.words import printable
from cinderfall_layers.output.report.answer import cautions, statements
from cinderfall_layers.output.report.answer.scope import scope
from cinderfall_layers.output.report.drawing.lettering import text_width
from cinderfall_layers.output.report.labels import SHEETS
from cinderfall_layers.output.report.places import place_and_date
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.table import Field, Line, Table, cell_text

HEADER_ROW = 2
_A4 = 9
_NARROWEST, _WIDEST = 11, 90
_LINE_POINTS = 15
_MEASURED_ROWS = 50
_NUMBER_FORMATS = {
    "text": "@",
    "code": "@",
    "place": "@",
    "number": "0",
    "count": "#,##0",
    "amount": "[>=100]#,##0;[>=0.01]0.00;0.0000",
    "figure": "[>=100]#,##0;[>=1]0.0#;0.000",
    "chance": "[>=0.0001]0.00%;[>0]0.0E+00;0%",
    "share": "0.0%",
    "rate": "[>=1]#,##0.00;[>=0.001]0.00000;0.0E+00",
    "ratio": "[>=0.1]0.00;0.0000",
    "money": "#,##0",
    "degrees": "0.00000",
}
_LEAST_FIXED = 0.0001
_HEADER = {"bold": True, "bg_color": "#F3F4F6", "bottom": 1, "text_wrap": True}


def _characters(text: str) -> float:
    """The width of text in Excel's unit, that of a digit."""
    return 1.85 * text_width(text)


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Format) -> None:
    """Always as a string, so never as a formula, a link or a number."""
    text = printable(text)
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


class _Writer:
    def __init__(self, book: Workbook, study: Study) -> None:
        self._book, self._study, self._words = book, study, study.words
        self._style = functools.cache(lambda **look: book.add_format(look))

    def _sheet(self, name: str, title: str) -> Worksheet:
        sheet = self._book.add_worksheet(self._words(SHEETS[name]))
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        _write_text(sheet, 0, 0, title, self._style(bold=True, font_size=14))
        return sheet

    def answer(self, tables: Mapping[str, Table]) -> None:
        study, words = self._study, self._words
        sheet = self._sheet("answer", study.title)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 26)
        sheet.set_column(1, 1, 110)
        _write_text(sheet, 1, 0, place_and_date(study), self._style(bold=True))
        _write_text(sheet, 2, 0, scope(study), self._style(font_color="#57606A"))
        said = [(found.topic, " ".join((found.sentence, *found.details))) for found in statements(study)]
        said.append((words("How far to trust this.").rstrip("."), " ".join(cautions(study))))
        for row, (topic, text) in enumerate(said, 4):
            _write_text(sheet, row, 0, topic, self._style(bold=True, valign="top"))
            _write_text(sheet, row, 1, text, self._style(text_wrap=True, valign="top"))
            sheet.set_row(row, _LINE_POINTS * math.ceil(_characters(text) / 110) + 5)
        for row, (name, table) in enumerate(tables.items(), len(said) + 5):
            label = words(SHEETS[name])
            sheet.write_url(row, 0, f"internal:'{label}'!A1", string=label)
            _write_text(sheet, row, 1, table.title, self._style())

    def _look(self, field: Field, total: bool, value: Any) -> Format:
        look: dict[str, Any] = {"align": "right"} if field.numeric else {"text_wrap": True}
        look |= {"bold": True, "top": 1} if total else {}
        shown = _NUMBER_FORMATS[field.kind]
        if field.kind == "amount" and isinstance(value, float) and abs(value) < _LEAST_FIXED:
            shown = "0.0E+00" if value else "0"  # a format can hold only two conditions
        return self._style(num_format=shown, valign="top", **look)

    def _width(self, field: Field, lines: list[Line]) -> float:
        texts = [cell_text(self._words, field, line) for line in lines[:_MEASURED_ROWS]]
        needed = max(_characters(field.label) / 2 + 5, *(_characters(text) + 2 for text in texts))
        return min(max(needed, 19 if field.kind == "money" else _NARROWEST), _WIDEST)

    def table(self, name: str, table: Table) -> None:
        sheet, lines = self._sheet(name, table.title), table.lines(self._words)
        _write_text(sheet, 1, 0, table.note, self._style(font_color="#57606A"))
        sheet.set_row(HEADER_ROW, 4 * _LINE_POINTS if len(table.fields) > 5 else 2 * _LINE_POINTS)
        sheet.freeze_panes(HEADER_ROW + 1, 1 if len(table.fields) > 8 else 0)
        sheet.repeat_rows(HEADER_ROW)
        if table.most_printed and table.rows:
            sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + len(table.rows), len(table.fields) - 1)
        for column, field in enumerate(table.fields):
            sheet.set_column(column, column, self._width(field, lines))
            heading = self._style(**_HEADER, valign="top", align="right" if field.numeric else "left")
            _write_text(sheet, HEADER_ROW, column, field.label, heading)
            for row, line in enumerate(lines, HEADER_ROW + 1):
                value = line.cells.get(field.key, math.nan)
                if line.label and column == 0:
                    _write_text(sheet, row, 0, line.label, self._style(bold=line.total, top=int(line.total)))
                elif field.key not in line.cells:
                    continue
                elif field.numeric and not pd.isna(value) and math.isfinite(value):
                    sheet.write_number(row, column, value, self._look(field, line.total, value))
                else:
                    text = self._words("unknown") if field.numeric or pd.isna(value) else str(value)
                    _write_text(sheet, row, column, text, self._look(field, line.total, None))


def write_workbook(study: Study, tables: Mapping[str, Table], path: Path) -> None:
    order = list(SHEETS)
    tables = {name: tables[name] for name in sorted(tables, key=order.index)}
    with Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        writer = _Writer(book, study)
        writer.answer(tables)
        for name, table in tables.items():
            writer.table(name, table)
    path.write_bytes(buffer.getvalue())
