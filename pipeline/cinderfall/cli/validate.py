"""``cinderfall validate``."""

from typing import Annotated

import typer

from cinderfall.cli.terminal import terminal
from cinderfall_layers.language.text import Text, listed


def validate(
    topics: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TOPIC]...", help="ash, rafter, house or wind; all by default."),
    ] = None,
    brief: Annotated[bool, typer.Option("--brief", help="Show only the totals and the misses.")] = False,
) -> None:
    """Compute each value that the source papers publish, and compare. Exits 1 on a miss."""
    from cinderfall.validation import published_values

    values, totals = published_values(topics), []
    for (topic, paper, table), rows in values.groupby(["topic", "paper", "table"], sort=False):
        lines = [
            [
                row.case,
                f"{row.published:.7g}",
                f"{row.computed:.8g}",
                f"{row.difference:+.1e}",
                f"{row.tolerance:.3g}",
                Text("ok") if row.passed else Text("MISS"),
            ]
            for row in rows.itertuples()
            if not (brief and row.passed)
        ]
        if lines:
            terminal.say(listed([paper, listed([topic, Text(table)])], ": "))
            terminal.table(
                [
                    Text("Case"),
                    Text("Published"),
                    Text("Computed"),
                    Text("Difference"),
                    Text("Tolerance"),
                    Text("Result"),
                ],
                lines,
            )
            typer.echo()
        used = (rows["difference"].abs() / rows["tolerance"]).max()
        totals.append(
            [
                topic,
                Text(table),
                Text("{passed} of {total}", passed=rows["passed"].sum(), total=len(rows)),
                f"{used:.0%}",
            ]
        )
    terminal.table(
        [Text("Topic"), Text("Values"), Text("Within tolerance"), Text("Most of a tolerance used")], totals
    )
    print()
    terminal.say(
        Text(
            "The GEV tolerance is half the last printed digit plus 0.00001, which one scale needs. The rafter and wind "
            "values are computed as the papers computed them, which is not as their text says: see docs/validation.md."
        )
    )
    if misses := (~values["passed"]).sum():
        terminal.say(
            Text("{misses} of {n_values} published values are MISSED.", misses=misses, n_values=len(values))
        )
        raise typer.Exit(1)
    terminal.say(Text("All {n_values} published values are reproduced.", n_values=len(values)))
