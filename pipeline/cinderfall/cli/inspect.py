"""``cinderfall inspect``."""

from pathlib import Path
from typing import Annotated

import typer


def say(line: str) -> None:
    """Print text from a user's file, without the control characters that a terminal would obey."""
    print("".join(letter if letter.isprintable() else " " for letter in line))


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file, zip archive or folder.")],
    layer: Annotated[
        str | None, typer.Option(metavar="NAME", help="The layer, where there are several.")
    ] = None,
) -> None:
    """Show what a file is, how it will be read, and what is missing."""
    from cinderfall.runner.inspection import inspect_file

    for report in inspect_file(file, layer):
        say(f"{file.absolute().name}: {report.what}{'' if report.certain else ' (judged by its shapes)'}")
        use = (
            f"--{report.section} FILE"
            if report.key == "source"
            else f"--set {report.section}.{report.key}=FILE"
        )
        facts = {"Give it as": use, **report.facts}
        for name, fact in facts.items():
            say(f"  {name:<{max(map(len, facts))}}  {fact}")
        for note in report.notes:
            say(f"  Note: {note}")
        for setting, reason in report.missing.items():
            say(f"  Missing {setting}: {reason}")
        print()
