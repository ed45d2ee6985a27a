"""``cinderfall inspect``."""

from pathlib import Path
from typing import Annotated

import typer

from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.text import Text, listed, verbatim


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file, zip archive or folder.")],
    layer: Annotated[
        str | None, typer.Option(metavar="NAME", help="The layer, where there are several.")
    ] = None,
) -> None:
    """Show what a file is, how it will be read, and what is missing."""
    from rich.cells import cell_len

    from cinderfall.studies.inspect.files import inspect_file

    words = terminal.words
    for report in inspect_file(file, layer):
        what = report.what if report.certain else Text("{what} (judged by its shapes)", what=report.what)
        terminal.say(listed([file.absolute().name, what], ": "))
        use = (
            Text("--{section} FILE", section=report.section)
            if report.key == "source"
            else Text("--set {section}.{key}=FILE", section=report.section, key=report.key)
        )
        if not report.section:
            use = verbatim("cinderfall run FILE")
        facts = {
            words.format_field(name): fact for name, fact in {Text("Give it as"): use, **report.facts}.items()
        }
        for name, fact in facts.items():
            gap = " " * (max(map(cell_len, facts)) - cell_len(name))
            print(f"  {name}{gap}  {words.format_field(fact)}")
        for note in report.notes:
            print("  " + words("Note: {note}", note=note))
        for setting, reason in report.missing.items():
            print("  " + words("Missing {setting}: {reason}", setting=setting, reason=reason))
        print()
