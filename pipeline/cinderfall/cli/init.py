"""``cinderfall init``."""

from pathlib import Path
from typing import Annotated

import typer

from cinderfall import InputError
from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.text import Text


def init(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Buildings, tables and hazard maps.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The scenario to write.")] = Path("scenario.toml"),
    region: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|CODE", help="The district for design hazards, if there are no lot numbers."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the scenario if it exists.")] = False,
) -> None:
    """Write a commented scenario for these files."""
    from cinderfall.studies.inspect.draft import draft_scenario

    if out.suffix.lower() != ".toml":
        raise InputError(
            Text("A scenario is a .toml file."), Text("Give --out a name such as scenario.toml."), out
        )
    if out.exists() and not force:
        raise InputError(
            Text("The scenario exists already."),
            Text("Give another --out, or add --force to replace it."),
            out,
        )
    draft = draft_scenario(files, out.parent, terminal.words, region)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(draft.text, "utf-8")
    except (OSError, UnicodeError) as error:
        raise InputError(
            Text("The scenario cannot be written ({error}).", error=error), Text("Give another --out."), out
        ) from error
    terminal.say(Text("Wrote {file}", file=out))
    for point in draft.open_points:
        print("  " + terminal.words("To settle: {point}", point=point))
    terminal.say(Text('Then: cinderfall run "{file}"', file=out))
