"""Everything that a command prints, in the terminal's language and without obeying users' text."""

import sys
from collections.abc import Iterable, Sequence

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.catalogue import LANGUAGES, system_language
from cinderfall_layers.language.text import Text, listed
from cinderfall_layers.language.words import Words


class Terminal:
    """``asked`` is the language that --lang gave. Without it a scenario's counts, and then the system's."""

    def __init__(self) -> None:
        self.asked: str | None = None
        self.words = Words("en")

    def start(self, asked: str | None) -> None:
        self.asked, self.words = None, Words(system_language())
        if asked not in (None, *LANGUAGES):
            raise InputError(Text("There is no language {lang!r}.", lang=asked), Text("Choose en or ko."))
        self.follow(asked)
        self.asked = asked

    def follow(self, lang: object) -> None:
        if lang in LANGUAGES and not self.asked:
            self.words = Words(str(lang))

    def say(self, text: Text, style: str | None = None) -> None:
        from rich.console import Console

        Console(markup=False, highlight=False, emoji=False).print(
            self.words(text), style=style, soft_wrap=True
        )

    def warn(self, warnings: Iterable[Text]) -> None:
        for text in warnings:
            self.say(Text("Warning: {text}", text=text), "yellow")

    def refuse(self, error: InputError) -> None:
        cause = listed([error.file, error.cause], ": ") if error.file else error.cause
        for line in (Text("Error: {cause}", cause=cause), Text("Remedy: {remedy}", remedy=error.remedy)):
            print(self.words(line), file=sys.stderr)

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> None:
        """Columns that stay whole in a narrow terminal or a pipe. Those at ``right`` are aligned as numbers."""
        from rich.cells import cell_len

        first, *others = ([self.words.format_field(cell) for cell in row] for row in (header, *rows))
        widths = [max(map(cell_len, column)) for column in zip(first, *others, strict=True)]
        for row in (first, ["-" * width for width in widths], *others):
            gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
            cells = (
                gap + cell if k in right else cell + gap
                for k, (cell, gap) in enumerate(zip(row, gaps, strict=True))
            )
            print("  ".join(cells).rstrip())


terminal = Terminal()
