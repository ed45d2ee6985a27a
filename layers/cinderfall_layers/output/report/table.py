"""A table as data. The report, the workbook, the terminal and notebooks each lay it out in their own way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from cinderfall_layers.language.words import Words

Kind = Literal[
    "text",
    "place",
    "code",
    "number",
    "count",
    "amount",
    "figure",
    "chance",
    "share",
    "money",
    "degrees",
    "rate",
    "ratio",
]
"""``code`` is text to be copied as it is; ``number`` is a rank or an id; ``amount`` is an estimate."""


@dataclass(frozen=True)
class Field:
    """A column. One that is not ``printed`` is for the workbook alone, which has room for it."""

    key: str
    label: str
    kind: Kind
    printed: bool = True

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "place", "code")


@dataclass(frozen=True)
class Line:
    """A row by field key. A missing key is an empty cell, and a missing value is unknown.

    A ``label`` takes the place of the first cell, on lines that sum others up.
    """

    cells: Mapping[str, Any]
    label: str = ""
    total: bool = False


@dataclass(frozen=True)
class Table:
    """``rows`` may be the first few of ``n_rows``. ``sums`` is then over them all.

    ``apart`` is what belongs to the total but to no row, such as buildings outside every district.
    """

    title: str
    fields: Sequence[Field]
    rows: Sequence[Mapping[str, Any]]
    note: str = ""
    most_printed: int | None = None
    n_rows: int = 0
    sums: Mapping[str, float] = field(default_factory=dict)
    apart: Line | None = None

    def lines(self, words: Words, most: int | None = None) -> list[Line]:
        """The first rows, then whatever makes them add up to the total."""
        lines = [Line(row) for row in self.rows[:most]]
        if not self.sums:
            return lines
        if (left := self.n_rows - len(lines)) > 0:
            listed = pd.DataFrame(self.rows[:most], columns=list(self.sums)).sum()
            rest = {key: max(total - listed[key], 0) for key, total in self.sums.items()}
            lines.append(Line(rest, words("{n:count} {n:other|others}", n=left)))
        totals = dict(self.sums)
        if self.apart:
            lines.append(self.apart)
            parts = pd.DataFrame([self.sums, self.apart.cells], columns=list(self.sums), dtype=float)
            totals = parts.sum(min_count=1).to_dict()
        return [*lines, Line(totals, words("Total"), total=True)]


def cell_text(words: Words, column: Field, line: Line) -> str:
    """A cell rounded for reading."""
    if column.key not in line.cells:
        return ""
    return words.format_field(line.cells[column.key], "text" if column.kind == "place" else column.kind)
