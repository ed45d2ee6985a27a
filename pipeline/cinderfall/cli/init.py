"""``cinderfall init``."""

from pathlib import Path
from typing import Annotated

import typer

from cinderfall import InputError
from cinderfall.cli.inspect import say


def init(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Buildings, tables and hazard maps.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The scenario to write.")] = Path("scenario.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the scenario if it exists.")] = False,
) -> None:
    """Write a commented scenario for these files."""
    from cinderfall.runner.scenario_draft import draft_scenario

    if out.suffix.lower() != ".toml":
        raise InputError("A scenario is a .toml file.", "Give --out a name such as scenario.toml.", out)
    if out.exists() and not force:
        raise InputError(
            "The scenario exists already.", "Give another --out, or add --force to replace it.", out
        )
    draft = draft_scenario(files, out.parent)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(draft.text, "utf-8")
    except (OSError, UnicodeError) as error:
        raise InputError(f"The scenario cannot be written ({error}).", "Give another --out.", out) from error
    say(f"Wrote {out}.")
    for point in draft.open_points:
        say(f"  To settle: {point}")
    say(f'Then: cinderfall run "{out}"')
